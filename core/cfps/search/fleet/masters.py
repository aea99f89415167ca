"""Router and Assign on their solvers."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from cfps.extension import failure_of
from cfps.logic.optimizer import CoreGuidedOptimizer, Outcome
from cfps.logic.solvers import WatchedSolver
from cfps.models.assign import AssignModel
from cfps.models.fleet import Fleet
from cfps.models.matching import Prices
from cfps.models.plans import Link, Plan, Tour
from cfps.models.router import RouterModel
from cfps.search.run import Run


@contextmanager
def _working(run: Run, phase: str) -> Iterator[None]:
    with run.meter.phase(phase):
        try:
            yield
        except ValueError as error:
            raise failure_of(run.toolkit.capacity_backend, error) from error


class Router:
    """Minimises through cores on every backend: each core raises the bound, and stays valid."""

    def __init__(self, run: Run, fleet: Fleet, prices: Prices) -> None:
        self._run, self._base, manager = run, prices.bound, run.session.manager
        with _working(run, "router"):
            solver = WatchedSolver(run.toolkit.capacity_backend, run.session)
            self.model = RouterModel(fleet, prices.costs, manager, solver)
        self._optimizer = CoreGuidedOptimizer(manager, solver, thorough=True)
        for link, cost in prices.costs.items():
            if cost:
                self._optimizer.add_cost(self.model.links[link], cost)

    @property
    def lower_bound(self) -> int:
        """No routes that are left, and could beat the best schedule, are shorter."""
        return self._base + self._optimizer.lower_bound

    def step(self) -> tuple[Outcome, list[Tour]]:
        """One step of the optimizer, and the routes if it has found any."""
        run = self._run
        with _working(run, "router"):
            if run.upper_bound is not None:
                self._optimizer.stay_below(run.upper_bound - self._base)
            outcome = self._optimizer.step()
            return outcome, self.model.read() if outcome in (Outcome.MODEL, Outcome.OPTIMUM) else []


class Assigner:
    """Gives plans for one set of routes, until none is left."""

    def __init__(
        self, run: Run, fleet: Fleet, tours: Sequence[Tour], known: Sequence[Plan]
    ) -> None:
        self._run = run
        with _working(run, "assign"):
            self._solver = WatchedSolver(run.toolkit.capacity_backend, run.session)
            self.model = AssignModel(fleet, tours, run.session.manager, self._solver)
            for part in known:
                self.model.learn(part)

    def next_plan(self) -> Plan | None:
        """A plan that holds none of the parts learnt so far."""
        with _working(self._run, "assign"):
            return self.model.read() if self._solver.satisfiable(self.model.assumptions) else None

    def culprits(self) -> list[Link]:
        """Once no plan is left: a few links that no plan can hold together."""
        with _working(self._run, "assign"):
            return self.model.links_behind(self._solver.minimal_core(self.model.assumptions))

    def close(self) -> None:
        """Release the solver."""
        self._solver.close()
