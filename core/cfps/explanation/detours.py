"""Explains a schedule: which legs make a detour, and what stands in the way of a shortest path."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from cfps.deadline import Deadline
from cfps.explanation.findings import Explanation, Finding
from cfps.explanation.itinerary import Claim, Itinerary
from cfps.explanation.places import place_finding
from cfps.explanation.trials import Trials
from cfps.explanation.wording import counted, listing, way
from cfps.logic.solvers import WatchedSolver
from cfps.models.conflicts import Meetings, Track
from cfps.models.driven import Driven, driven_in
from cfps.models.items import Item, Rule
from cfps.models.network import Network, Path
from cfps.models.questions import Questions
from cfps.models.traffic import Leg, Traffic
from cfps.problem.data import Problem
from cfps.problem.numbers import show
from cfps.problem.result import Result, Status
from cfps.search.run import Run


def explain_schedule(problem: Problem, result: Result, trials: Trials) -> Explanation:
    """A finding for each detour, followed by the places that force it."""
    detours = _Detours(problem, driven_in(problem, result))
    cut_short = trials.inspect(problem, result, detours.investigate) if detours.legs else None
    findings = [_summary(problem, result, detours)]
    for leg in detours.legs:
        findings += detours.findings(leg)
    if cut_short and len(detours.causes) < len(detours.legs):
        left = counted(len(detours.legs) - len(detours.causes), "detour")
        findings.append(Finding("incomplete", f"No cause was found for {left}: {cut_short}."))
    return Explanation(result, tuple(findings))


def _summary(problem: Problem, result: Result, detours: _Detours) -> Finding:
    assert result.distance is not None
    shortest = detours.network.units(detours.traffic.shortest)
    text = f"The schedule has distance {show(result.distance)}"
    if result.status is Status.OPTIMAL:
        text += ", and none is shorter."
    else:
        bound = f"; none is below {show(result.lower_bound)}" if result.lower_bound else ""
        text += f", which is not proven the least{bound}."
    if not detours.legs:
        return Finding("summary", f"{text} No detour was needed: every leg takes a shortest path.")
    doomed = result.lower_bound is not None and result.lower_bound > shortest
    text += f" {'On its routes, s' if problem.is_fleet else 'S'}hortest paths would add up to "
    text += f"{show(shortest)}{', but have no schedule' * doomed}."
    return Finding("summary", text, tuple(dict.fromkeys(map(detours.route_of, detours.legs))))


class _Detours:
    """Puts each detour back on a shortest path, with all else as scheduled, and sees what fails."""

    def __init__(self, problem: Problem, driven: Driven) -> None:
        self._problem, self._driven = problem, driven
        self.network = network = Network(problem)
        self.traffic = Traffic(network, driven.routes, Deadline(), batteries=driven.batteries)
        self._paths = {leg: driven.paths[leg.route][leg.index] for leg in self.traffic.legs}
        self.legs = [leg for leg, p in self._paths.items() if network.path_length(p) > leg.shortest]
        self.causes: dict[Leg, list[Finding]] = {}

    def route_of(self, leg: Leg) -> str:
        """The id of the result's route that drives `leg`."""
        return self._driven.labels[leg.route][leg.index][0]

    def investigate(self, run: Run) -> None:
        """Fill in `causes`, for as long as there is time."""
        questions = Questions(self.traffic, run.session.manager, run.deadline)
        meetings = Meetings(self.traffic)

        def blocked(tracks: Sequence[Track]) -> list[Item]:
            question = questions.by_conflict(tracks, meetings.among(tracks))
            with WatchedSolver(run.toolkit.capacity_backend, run.session) as solver:
                solver.add_all(question.formulas)
                if solver.satisfiable(list(question.guards.values())):
                    return []
                core = set(solver.minimal_core(solver.core()))
            return [item for item, guard in question.guards.items() if guard in core]

        for leg, path in self._paths.items():
            run.deadline.check()
            meetings.place(Track(self.network, leg, path))
        for leg in self.legs:
            scheduled = meetings.tracks[leg]
            meetings.place(direct := Track(self.network, leg, self._shortest(leg)))
            groups = [[other, direct] for other in meetings.between[direct]]
            groups.append(list(meetings.tracks.values()))
            self.causes[leg] = self._places(leg, next(filter(None, map(blocked, groups)), []))
            meetings.place(scheduled)

    def findings(self, leg: Leg) -> list[Finding]:
        """The detour, and its causes if they are known."""
        route, path, direct = self.route_of(leg), self._paths[leg], self._shortest(leg)
        extra = show(self.network.units(self.network.path_length(path) - leg.shortest))
        taken, avoided = _difference(path, direct)
        text = f"From {path[0]} to {path[-1]}, route {route} drives {way(taken)}"
        text += f", which is {extra} longer than {way(avoided)}."
        causes = self.causes.get(leg)
        others = [other for cause in causes or () for other in cause.routes if other != route]
        if causes:
            text += " On the shorter way, with all other paths unchanged, no timing keeps"
            text += f" {listing([route, *others])} apart:"
        elif causes is not None:
            text += " The shorter way would do too."
        routes = tuple(dict.fromkeys((route, *others)))
        return [Finding("detour", text, routes, taken, tuple(pairwise(taken))), *(causes or ())]

    def _shortest(self, leg: Leg) -> Path:
        return self.network.shortest_path(leg.origin.node, leg.destination.node)

    def _places(self, changed: Leg, core: list[Item]) -> list[Finding]:
        claims: defaultdict[tuple[Rule, Path], list[Claim]] = defaultdict(list)
        for item in sorted(core, key=lambda item: item.time):
            either_way = item.rule is Rule.HEAD_ON
            place = min(item.nodes, item.nodes[::-1]) if either_way else item.nodes
            for use in item.uses:
                claims[item.rule, place] += self._claims(changed, use.legs[0], use.nodes)
        return [place_finding(self._problem, *key, found) for key, found in claims.items()]

    def _claims(self, changed: Leg, leg: Leg, place: Path) -> list[Claim]:
        legs = self.traffic.routes[leg.route]
        route = next(route for route in self._driven.routes if route.id == leg.route)
        stops = list(route.stops)
        for call in (own.destination for own in legs):  # a stay at the depot covers the recharge
            stops[call.index] = replace(stops[call.index], service=self.network.units(call.service))
        paths = [self._shortest(own) if own is changed else self._paths[own] for own in legs]
        labels = self._driven.labels[leg.route]
        itinerary = Itinerary(self.network, replace(route, stops=tuple(stops)), labels, paths)
        calls = [call for call in (leg.origin, leg.destination) if (call.node,) == place]
        claims = [itinerary.at_stop(call.index) for call in calls]
        return claims or list(filter(None, [itinerary.on_leg(leg.index, place)]))


def _difference(a: Path, b: Path) -> tuple[Path, Path]:
    """Both paths from where they first part to where they join for good."""
    start = next(i for i, (u, v) in enumerate(zip(a, b, strict=False)) if u != v) - 1
    tail = next(i for i, (u, v) in enumerate(zip(a[::-1], b[::-1], strict=False)) if u != v) - 1
    return a[start : len(a) - tail], b[start : len(b) - tail]
