"""Upper bounds for a fleet: plans from local search, each given a short path search.

A plan mostly fails on a few legs. Those get a toll, and the local search goes round them.
"""

from __future__ import annotations

from collections.abc import Iterable

from cfps.models.fleet import Fleet
from cfps.models.plans import Plan, shortest, tours_of
from cfps.models.traffic import Leg
from cfps.search.fleet.annealer import Annealer
from cfps.search.fleet.days import Days
from cfps.search.fleet.trial import Trial
from cfps.search.run import Run

_PATIENCE = 30
"""How often a leg may be planned again before its plan is given up, at first."""
_IDLING_PERCENT_A_FAILURE = 3
_PROHIBITIVE_EDGES = 16
"""The toll that closes a link, in edges of mean length: that of a third failure."""


class Scout:
    """Call `step` for as long as it seems worth it. It proves nothing."""

    def __init__(self, run: Run, fleet: Fleet) -> None:
        self._run, self._fleet = run, fleet
        lengths = run.network.length.values()
        self._edge = sum(lengths) // max(1, len(lengths)) + 1
        with run.meter.phase("heuristics"):
            self._days = Days(fleet, _PROHIBITIVE_EDGES * self._edge)
            self._annealer = Annealer(fleet, self._days, run.random, run.deadline)
        self._tried: set[Plan] = set()
        self._fruitless = self._failures = 0
        self._unplaced = len(fleet.jobs)

    @property
    def stale(self) -> bool:
        """Whether it has found nothing for a while.

        The while grows with the jobs, and shrinks with those that no draft has had room for.
        """
        return self._fruitless > len(self._fleet.jobs) ** 4 // (2000 * (1 + self._unplaced) ** 2)

    def step(self) -> None:
        """Make some moves, and try the best new plan among them."""
        run, best = self._run, self._run.upper_bound
        with run.meter.phase("heuristics"):
            plan = self._candidate()
        if plan:
            self._try(plan)
        elif not self._annealer.draft.left_out or self._fruitless % 8 == 7:
            self._days.relent()
        self._fruitless = self._fruitless + 1 if run.upper_bound == best else 0

    def _candidate(self) -> Plan | None:
        run, annealer = self._run, self._annealer
        found: tuple[int, Plan] | None = None
        for _ in range(2 * len(self._fleet.jobs)):
            # Until a plan works, needless changes only bring new conflicts.
            annealer.move(cold=run.upper_bound is None and self._fruitless % 8 < 7)
            draft = annealer.draft
            self._unplaced = min(self._unplaced, len(draft.left_out))
            if not draft.left_out and (not found or draft.cost < found[0]):
                plan = annealer.plan(draft)
                if plan not in self._tried and run.improves(shortest(self._fleet, tours_of(plan))):
                    found = draft.cost, plan
            if found and not self._tried:  # a first schedule is worth more than a short one
                break
        return found[1] if found else None

    def _try(self, plan: Plan) -> None:
        run, best = self._run, self._run.upper_bound
        self._tried.add(plan)
        trial, patience = Trial(run, self._fleet, plan), _PATIENCE + self._failures
        for _ in range(patience // 3):
            trial.guess()
            if run.upper_bound == best and max(trial.trouble.values(), default=0) > patience:
                break
        worst = max(trial.trouble.values(), default=0)
        troubled = [leg for leg, count in trial.trouble.items() if 2 * count > worst]
        if run.upper_bound == best and troubled and (best is None or 3 * worst > patience):
            self._avoid(trial, troubled)
        elif run.upper_bound == best:  # its detours are too long, or the heuristics do not say
            trial.advance(2 + self._failures if best is None else 1)
            if run.upper_bound == best:
                named = [use.legs[0] for cut in trial.proof.cuts for use in cut.uses]
                self._levy(trial, named or troubled, self._edge // 4)
        trial.proof.close()
        if run.upper_bound is None:
            self._failures += 1
            self._days.charge_idling(_IDLING_PERCENT_A_FAILURE)

    def _avoid(self, trial: Trial, legs: list[Leg]) -> None:
        """A leg within a job cannot be avoided, but its neighbours and a tight range can."""
        around: list[Leg] = []
        for leg in legs:
            around += trial.proof.traffic.routes[leg.route][max(0, leg.index - 1) : leg.index + 2]
            spare = leg.trip.spare_range if leg.trip else None
            if leg.trip and spare is not None and spare < 2 * self._edge:
                around += leg.trip.legs[1:-1]
        self._levy(trial, (leg for leg in around if leg not in legs), self._edge)
        self._levy(trial, legs, 4 * self._edge)

    def _levy(self, trial: Trial, legs: Iterable[Leg], toll: int) -> None:
        vehicles = self._run.problem.vehicles
        links = {
            vehicles[day.vehicle].id: [link for tour in day.tours for link in tour.links]
            for day in trial.plan
        }
        dearer = dict.fromkeys(links[leg.route][leg.index] for leg in legs)
        self._days.levy(dearer, max(1, toll))
