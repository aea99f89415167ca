"""The yardstick: an instance with routes as one CP-SAT model. Prints a result as JSON.

Each leg is a circuit over the nodes that it can reach in time, and each node is a machine with
optional intervals. Arcs cost what they add to the shortest path. Needs `pip install ".[bench]"`.
"""

from __future__ import annotations

import argparse
import time
from collections import defaultdict
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import combinations, pairwise, product
from math import ceil, inf, lcm

import networkx as nx
from ortools.sat.python import cp_model

import cfps
from cfps.formats.jsontext import dumps
from cfps.formats.results import result_to_data

Variable = cp_model.IntVar


@dataclass(frozen=True)
class Use:
    """If all of `when` hold, a route is on a node, or enters an edge, within [soonest, latest]."""

    route: str
    when: tuple[Variable, ...]
    arrive: Variable
    depart: Variable
    soonest: int
    latest: int

    def may_meet(self, after_own: int, other: Use, after_other: int) -> bool:
        """Whether two routes need an order, each keeping the place for a while after it leaves."""
        return (
            self.route != other.route
            and other.soonest < self.latest + after_own
            and self.soonest < other.latest + after_other
        )


@dataclass
class Leg:
    """The nodes that a leg may pass, and the arcs that may leave each."""

    stays: dict[str, Use]
    exits: dict[str, dict[str, Variable]] = field(default_factory=lambda: defaultdict(dict))


class Hopeless(Exception):
    """A route misses a window even on shortest paths in an empty plant."""


class Baseline:
    """The model, in whole ticks. That loses nothing: the earliest schedule has whole times."""

    def __init__(self, problem: cfps.Problem) -> None:
        self.problem, self.model = problem, cp_model.CpModel()
        stops = [stop for route in problem.routes for stop in route.stops]
        moments = [r.start for r in problem.routes] + [t for s in stops for t in s.window or ()]
        spans = [e.length for e in problem.edges] + [s.service for s in stops] + [problem.gamma]
        self.scale = lcm(*(n.denominator for n in (*moments, *spans, problem.horizon or 0)))
        self.gamma = self.ticks(problem.gamma)
        self.length = {arc: self.ticks(edge.length) for arc, edge in problem.arcs.items()}
        # In an earliest schedule, a visit delays what follows by its service and one more span.
        enough = max(moments, default=0) + len(stops) * (len(problem.nodes) + 1) * max(spans)
        self.horizon = self.ticks(enough if problem.horizon is None else problem.horizon)
        self.roads = nx.DiGraph()
        self.roads.add_nodes_from(node.id for node in problem.nodes)
        self.roads.add_weighted_edges_from((u, v, d) for (u, v), d in self.length.items())
        self.reversed = self.roads.reverse()
        self.on_node: dict[str, list[Use]] = defaultdict(list)
        self.on_arc: dict[tuple[str, str], list[Use]] = defaultdict(list)
        self.at_stop: dict[str, list[Use]] = {}
        self.legs: dict[tuple[str, int], Leg] = {}
        self.shortest = 0
        self.extras: list[cp_model.LinearExpr] = []
        for route in problem.routes:
            self._drive(route)
        self._share_nodes()
        self._share_roads()
        self.model.minimize(cp_model.LinearExpr.sum(self.extras) + self.shortest)

    def ticks(self, number: Fraction) -> int:
        return int(number * self.scale)

    def _drive(self, route: cfps.Route) -> None:
        """Rules (1), (2) and (4)."""
        reach = nx.single_source_dijkstra_path_length
        nodes = [stop.node for stop in route.stops]
        to_go = [reach(self.reversed, node) for node in nodes[1:]]
        direct = [far.get(node, inf) for far, node in zip(to_go, nodes[:-1], strict=True)]
        work = [self.ticks(stop.service) for stop in route.stops]
        windows = [tuple(map(self.ticks, s.window)) if s.window else (0, inf) for s in route.stops]
        soonest = [max(self.ticks(route.start), windows[0][0])]
        for i, way in enumerate(direct):
            soonest.append(max(soonest[i] + work[i] + way, windows[i + 1][0]))
        last_in, last_out = [0] * len(nodes), [self.horizon] * len(nodes)
        for i in reversed(range(len(nodes))):
            if i < len(direct):
                last_out[i] = last_in[i + 1] - direct[i]
            last_in[i] = min(last_out[i] - work[i], windows[i][1])
            if soonest[i] > last_in[i]:
                raise Hopeless
        stays = [self._stay(route.id, (), *span) for span in zip(soonest, last_out, strict=True)]
        self.at_stop[route.id] = stays
        self.shortest += sum(direct)
        came = stays[0]
        for i, stay in enumerate(stays):
            self.model.add(stay.arrive <= last_in[i])
            self.model.add(stay.depart - stay.arrive >= work[i])
            if i < len(direct) and not direct[i]:
                self.model.add(stays[i + 1].arrive == stay.depart)
                continue
            # Stops in a row on one node hold it as one stay.
            held = Use(route.id, (), came.arrive, stay.depart, came.soonest, stay.latest)
            self.on_node[nodes[i]].append(held)
            if i < len(direct):
                came = stays[i + 1]
                self.model.add(came.arrive - stay.depart >= direct[i])
                leg = self.legs[route.id, i] = Leg({nodes[i]: stay, nodes[i + 1]: came})
                self._connect(route.id, leg, soonest[i] + work[i], last_in[i + 1], to_go[i])

    def _stay(self, route: str, when: tuple[Variable, ...], soonest: int, latest: int) -> Use:
        times = [self.model.new_int_var(soonest, latest, "") for _ in "xy"]
        return Use(route, when, *times, soonest, latest)

    def _connect(self, route: str, leg: Leg, leave: int, due: int, to_go: dict[str, int]) -> None:
        """A simple path between the leg's two stays, with rule (3)."""
        source, target = leg.stays
        gone = nx.single_source_dijkstra_path_length(self.roads, source, cutoff=due - leave)
        within = [n for n in gone if leave + gone[n] + to_go.get(n, inf) <= due]
        index = {node: i for i, node in enumerate(within)}
        loop = [(index[target], index[source], True)]
        for node in within:
            if node not in leg.stays:
                passes = self.model.new_bool_var("")
                stay = self._stay(route, (passes,), leave + gone[node], due - to_go[node])
                self.model.add(stay.depart >= stay.arrive)
                leg.stays[node] = stay
                self.on_node[node].append(stay)
                loop.append((index[node], index[node], ~passes))
        arcs = [(u, v) for u in within if u != target for v in self.roads[u] if v in index]
        for u, v in arcs:
            span = leave + gone[u], due - to_go[v] - self.length[u, v]
            if v != source and span[0] <= span[1]:
                takes = leg.exits[u][v] = self.model.new_bool_var("")
                entry = leg.stays[u].depart
                on_time = self.model.add(leg.stays[v].arrive - entry == self.length[u, v])
                on_time.only_enforce_if(takes)
                loop.append((index[u], index[v], takes))
                self.on_arc[u, v].append(Use(route, (takes,), entry, entry, *span))
                self.extras.append((self.length[u, v] - to_go[u] + to_go[v]) * takes)
        self.model.add_circuit(loop)

    def _share_nodes(self) -> None:
        """Rule (5)."""
        for node, uses in self.on_node.items():
            if node not in self.problem.hubs:
                self._keep_apart(uses, node)

    def _share_roads(self) -> None:
        """Rules (6) and (7). Where an end of the road is no hub, (5) implies (6)."""
        arcs = self.problem.arcs
        for (u, v), uses in self.on_arc.items():
            if {u, v} <= self.problem.hubs:
                self._keep_apart(uses, u)
            if u < v and (v, u) in self.on_arc and arcs[u, v].capacity == arcs[v, u].capacity == 1:
                for a, b in product(uses, self.on_arc[v, u]):
                    self._in_turn(a, self.length[u, v], b, self.length[v, u])

    def _keep_apart(self, uses: list[Use], node: str) -> None:
        uses = [a for a in uses if any(a.may_meet(self.gamma, b, self.gamma) for b in uses)]
        if not uses:
            return
        out = min((self.length[node, v] for v in self.roads[node]), default=inf)
        back = min((self.length[u, node] for u in self.reversed[node]), default=inf)
        if out + back < self.gamma:
            # A vehicle may return within gamma of itself, which a machine would forbid.
            for a, b in combinations(uses, 2):
                self._in_turn(a, self.gamma, b, self.gamma)
            return
        self.model.add_no_overlap(
            self.model.new_optional_interval_var(
                use.arrive,
                self.model.new_int_var(self.gamma, self.gamma + use.latest - use.soonest, ""),
                use.depart + self.gamma,
                use.when[0] if use.when else True,
                "",
            )
            for use in uses
        )

    def _in_turn(self, a: Use, after_a: int, b: Use, after_b: int) -> None:
        if not a.may_meet(after_a, b, after_b):
            return
        a_leads, both = self.model.new_bool_var(""), (*a.when, *b.when)
        self.model.add(b.arrive - a.depart >= after_a).only_enforce_if(*both, a_leads)
        self.model.add(a.arrive - b.depart >= after_b).only_enforce_if(*both, ~a_leads)

    def read(self, solver: cp_model.CpSolver, route: cfps.Route) -> cfps.ScheduledRoute:
        """The visits of `route` in the solver's best solution."""
        stays = self.at_stop[route.id]
        walk = [(route.stops[0].node, stays[0], 0)]
        for i, (a, b) in enumerate(pairwise(route.stops)):
            node = a.node
            while node != b.node:
                leg = self.legs[route.id, i]
                node = next(v for v, takes in leg.exits[node].items() if solver.value(takes))
                if node != b.node:
                    walk.append((node, leg.stays[node], None))
            walk.append((node, stays[i + 1], i + 1))

        def moment(variable: Variable) -> Fraction:
            return Fraction(solver.value(variable), self.scale)

        visits = (cfps.Visit(n, moment(s.arrive), moment(s.depart), stop) for n, s, stop in walk)
        return cfps.ScheduledRoute(route.id, tuple(visits))


def solve(problem: cfps.Problem, seconds: float = 60, workers: int = 2) -> cfps.Result:
    """The limit is on CP-SAT alone; `stats.seconds` also counts building the model."""
    if problem.is_fleet:
        raise cfps.InputError("the baseline takes routes, not a fleet")
    began = time.perf_counter()

    def result(status: str, *answer: object) -> cfps.Result:
        stats = cfps.Stats(seconds=time.perf_counter() - began)
        return cfps.Result(cfps.Status(status), *answer, stats=stats)

    try:
        baseline = Baseline(problem)
    except Hopeless:
        return result("infeasible")
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = workers
    solver.parameters.max_presolve_iterations = 1  # the model comes pruned; more only cost time
    solver.parameters.max_time_in_seconds = seconds
    status = solver.status_name(solver.solve(baseline.model)).lower()
    if status == "model_invalid":
        raise cfps.InputError(f"CP-SAT refuses the model: {baseline.model.validate()}")
    if status in ("infeasible", "unknown"):
        return result(status)
    extra = solver.value(cp_model.LinearExpr.sum(baseline.extras))
    distance = Fraction(baseline.shortest + extra, baseline.scale)
    bound = Fraction(ceil(solver.best_objective_bound - 1e-6), baseline.scale)
    routes = tuple(baseline.read(solver, route) for route in problem.routes)
    return result(status, distance, distance if status == "optimal" else bound, routes)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instance")
    parser.add_argument("seconds", nargs="?", type=float, default=60)
    parser.add_argument("workers", nargs="?", type=int, default=2)
    given = parser.parse_args()
    try:
        print(dumps(result_to_data(solve(cfps.load(given.instance), given.seconds, given.workers))))
    except cfps.InputError as error:
        parser.error(str(error))
