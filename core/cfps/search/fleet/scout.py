"""Upper bounds for a fleet: plans from local search, each given a short path search."""

from __future__ import annotations

from collections import Counter

from cfps.models.fleet import Fleet
from cfps.models.plans import Link, Plan, shortest, tours_of
from cfps.search.fleet.annealer import Annealer, Draft
from cfps.search.fleet.trial import Trial
from cfps.search.run import Run

_STEPS_A_TRIAL = 6


class Scout:
    """Call `step` for as long as it seems worth it. It proves nothing."""

    def __init__(self, run: Run, fleet: Fleet) -> None:
        self._run, self._fleet = run, fleet
        with run.meter.phase("heuristics"):
            self._annealer = Annealer(fleet, run.random, run.deadline)
        self._tried: set[Plan] = set()
        self._idle = 0
        lengths = run.network.length.values()
        self._toll = sum(lengths) // max(1, len(lengths)) + 1

    @property
    def stale(self) -> bool:
        """Whether it has found nothing for a while. The more jobs, the longer the while."""
        return self._idle > len(self._fleet.jobs) ** 3 // 100

    def step(self) -> None:
        """Make some moves, and try the best new plan among them."""
        run, best = self._run, self._run.upper_bound
        with run.meter.phase("heuristics"):
            plan = self._candidate()
        if plan:
            self._try(plan)
        self._idle = self._idle + 1 if run.upper_bound == best else 0

    def _candidate(self) -> Plan | None:
        run, annealer = self._run, self._annealer
        found: tuple[Draft, Plan] | None = None
        for _ in range(2 * len(self._fleet.jobs)):
            annealer.move()
            draft = annealer.draft
            if not draft.left_out and (not found or draft.cost < found[0].cost):
                plan = annealer.plan(draft)
                if plan not in self._tried and run.improves(shortest(self._fleet, tours_of(plan))):
                    found = draft, plan
        return found[1] if found else None

    def _try(self, plan: Plan) -> None:
        run, best = self._run, self._run.upper_bound
        self._tried.add(plan)
        trial = Trial(run, self._fleet, plan)
        trial.advance(_STEPS_A_TRIAL)
        trial.proof.close()
        if run.upper_bound == best:
            self._annealer.shun(self._suspects(trial), self._toll)

    def _suspects(self, trial: Trial) -> list[Link]:
        vehicles = self._run.problem.vehicles
        links = {
            vehicles[day.vehicle].id: [link for tour in day.tours for link in tour.links]
            for day in trial.plan
        }
        named = Counter(
            links[leg.route][leg.index]
            for cut in trial.proof.cuts[-10:]
            for leg in dict.fromkeys(use.legs[0] for use in cut.uses)
        )
        return list(named)
