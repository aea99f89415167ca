"""Drops conditions from an infeasible problem for as long as it stays infeasible."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from cfps.explanation.conditions import (
    Condition,
    Kind,
    conditions_of,
    stops_kept,
    subproblem,
    without_orphans,
)
from cfps.explanation.trials import Trials
from cfps.problem.data import Problem
from cfps.problem.result import Result

# With fewer windows a proof can be far harder than the first, so each trial has a budget of steps.
_LEAST_STEPS = 300
_STEPS_PER_ITERATION = 10


class Narrowing:
    """`kept` is proven infeasible at all times. Without any one of `needed`, it has a schedule."""

    def __init__(self, problem: Problem, result: Result, trials: Trials) -> None:
        self._problem, self._result, self._trials = problem, result, trials
        self._all = conditions_of(problem)
        self._steps: int | None = _LEAST_STEPS + _STEPS_PER_ITERATION * result.stats.iterations
        self.kept = frozenset(self._all)
        self.needed: set[Condition] = set()

    @property
    def minimal(self) -> bool:
        """Whether every condition that could still go is proven to be needed."""
        inner = {condition for condition in self.kept if condition.kind is Kind.STOP}
        return (self.kept - inner).union(self._ends()) <= self.needed

    def run(self) -> None:
        """Narrow until all is tried, or the time is up."""
        try:
            self._try_suspects()
            self._sweep()
            if self._trials.time_limit is not None:  # what time is left may go to the hard ones
                self._steps = None
                self._sweep()
        except KeyboardInterrupt:
            self._trials.interrupted = True

    def of_kind(self, *kinds: Kind) -> list[Condition]:
        """The kept conditions of these kinds, in the problem's order."""
        return [c for c in self._all if c.kind in kinds and c in self.kept]

    def _try_suspects(self) -> None:
        """A route or a job that the search has named probably fails all by itself."""
        owners = self.of_kind(Kind.ROUTE, Kind.JOB)
        for suspect in owners:
            named = repr(suspect.owner) in (self._result.reason or "")
            if named and len(owners) > 1 and self._drop([c for c in owners if c != suspect]):
                return

    def _sweep(self) -> None:
        for kind in Kind:
            if kind is Kind.STOP:
                while any(self._drop([end]) for end in self._ends() if end not in self.needed):
                    pass
                continue
            while self._halve(kind) and kind is Kind.JOB:
                pass  # a job that was needed may no longer be, now that another has gone

    def _halve(self, kind: Kind) -> bool:
        """Drop all of a kind, or else all of each half, and so on. Tells whether any went."""
        before = self.kept
        pending = [[c for c in self.of_kind(kind) if c not in self.needed]]
        while pending and not self._trials.ending:
            batch = pending.pop()
            if batch and not self._drop(batch) and len(batch) > 1:
                pending += batch[: len(batch) // 2], batch[len(batch) // 2 :]
        return self.kept != before

    def _ends(self) -> Iterator[Condition]:
        """Only a first or a last stop can go: without one in between, two legs would merge."""
        for route in self._problem.routes:
            if len(stops := stops_kept(route, self.kept)) > 1:
                yield from (Condition(Kind.STOP, route.id, i) for i in (stops[-1], stops[0]))

    def _drop(self, batch: Collection[Condition]) -> bool:
        rest = without_orphans(self.kept.difference(batch))
        solvable = self._has_schedule(rest)
        if solvable is False:
            self.kept = rest
            if any(condition.kind is Kind.JOB for condition in batch):
                self.needed.clear()
        elif solvable and len(batch) == 1:
            self.needed.update(batch)
        return solvable is False

    def _has_schedule(self, kept: frozenset[Condition]) -> bool | None:
        if not any(condition.kind in (Kind.ROUTE, Kind.JOB) for condition in kept):
            return True
        if self._trials.ending:
            return None
        return self._trials.has_schedule(subproblem(self._problem, kept), self._steps)
