"""The path model, (8) to (16): the shortest paths that no cut rules out. Boolean, cardinality.

Per leg, w says that a node is used and z that an edge is. On tightened traffic the model grows on
demand: a leg enters once a cut names it, and a node's rule once a path needs that node. What is
left out only relaxes the model, so an optimum that completes to legal paths is the true one.
"""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING

from cfps.models.items import Cut, Item, Paths
from cfps.models.network import Path
from cfps.models.traffic import Leg, Traffic

if TYPE_CHECKING:
    from pysmt.fnode import FNode

    from cfps.logic.formulas import Formulas
    from cfps.logic.solvers import WatchedSolver


class LegModel:
    """The variables and rules of one leg."""

    def __init__(
        self, traffic: Traffic, leg: Leg, manager: Formulas, solver: WatchedSolver
    ) -> None:
        self._network, self._leg = traffic.network, leg
        self._manager, self._solver = manager, solver
        self._source, self._target = leg.origin.node, leg.destination.node
        self._longest = leg.longest if traffic.tightened else sum(self._network.length.values())
        self.w: dict[str, FNode] = {}
        self.z: dict[tuple[str, str], FNode] = {}
        self._exits: dict[str, list[tuple[str, FNode]]] = {}
        if leg.shortest:
            self.require_flow(self._source)
            self.require_flow(self._target)

    def literal(self, use: Item) -> FNode:
        """w or z for a use; a constant where every path has it, or none."""
        m = self._manager
        if len(use.nodes) == 2:
            return self._edge(*use.nodes) if self._may_drive(*use.nodes) else m.FALSE()
        if use.nodes[0] in (self._source, self._target):
            return m.TRUE()
        return self._node(use.nodes[0]) if self._leg.shortest else m.FALSE()

    def require_flow(self, node: str) -> None:
        """(9) to (11), (13): a used node has one edge in and one out; an end has only one."""
        if node in self._exits:
            return
        network = self._network
        onward = [v for v, _ in network.successors[node] if self._may_drive(node, v)]
        self._exits[node] = [(v, self._edge(node, v)) for v in onward]
        unused = (
            [] if node in (self._source, self._target) else [self._manager.Not(self._node(node))]
        )
        if node != self._target:
            self._exactly_one([z for _, z in self._exits[node]], unused)
        if node != self._source:
            before = [u for u, _ in network.predecessors[node] if self._may_drive(u, node)]
            self._exactly_one([self._edge(u, node) for u in before], unused)

    def grow(self, detour: int | None = None) -> None:
        """Require flow at every node that a path passes within this detour; at all by default."""
        leg = self._leg
        longest = self._longest if detour is None else leg.shortest + detour
        frontier, seen = [self._source], {self._source}
        while frontier and leg.shortest:
            node = frontier.pop()
            self.require_flow(node)
            for v, _ in self._exits[node]:
                if v not in seen and leg.from_source[v] + leg.to_target[v] <= longest:
                    seen.add(v)
                    frontier.append(v)

    def read(self) -> Path:
        """The path in the solver's model, as far as the model's rules reach."""
        path = [self._source]
        while path[-1] != self._target and path[-1] in self._exits:
            taken = [v for v, z in self._exits[path[-1]] if self._solver.value(z)]
            if len(taken) != 1 or len(path) > len(self._exits):
                raise ValueError("its model breaks the rules of a path")
            path += taken
        return tuple(path)

    def _may_drive(self, u: str, v: str) -> bool:
        """Nothing enters the start or leaves the end, and a path must be quick enough."""
        leg, length = self._leg, self._network.length.get((u, v))
        if length is None or u == self._target or v == self._source or not leg.shortest:
            return False
        there, onward = leg.from_source.get(u), leg.to_target.get(v)
        return there is not None and onward is not None and there + length + onward <= self._longest

    def _node(self, node: str) -> FNode:
        if node not in self.w:
            self.w[node] = self._manager.flag("w")
        return self.w[node]

    def _edge(self, u: str, v: str) -> FNode:
        if (u, v) not in self.z:
            m, to_go = self._manager, self._leg.to_target
            z = self.z[u, v] = m.flag("z")
            unused = m.Not(z)
            # (8), in reduced costs: they differ from the length by a constant for each leg.
            self._solver.add_cost(z, self._network.length[u, v] + to_go[v] - to_go[u])
            for end in (u, v):  # (13): an unused node has no edges
                if end not in (self._source, self._target):
                    self._solver.add(m.Or(unused, self._node(end)))
            if (v, u) in self.z:  # (12)
                self._solver.add(m.Or(unused, m.Not(self.z[v, u])))
        return self.z[u, v]

    def _exactly_one(self, edges: list[FNode], unless: list[FNode]) -> None:
        self._solver.add(self._manager.Or(unless + edges))
        self._solver.add_at_most(edges, 1)


class PathModel:
    """All legs, and the cuts that tie them together."""

    def __init__(self, traffic: Traffic, manager: Formulas, solver: WatchedSolver) -> None:
        self._traffic, self._manager, self._solver = traffic, manager, solver
        self.legs: dict[Leg, LegModel] = {}
        self._cuts_on: defaultdict[Leg, list[Cut]] = defaultdict(list)

    def leg(self, leg: Leg) -> LegModel:
        """The leg's part of the model, which enters on first use."""
        if leg not in self.legs:
            self.legs[leg] = LegModel(self._traffic, leg, self._manager, self._solver)
            self.legs[leg].grow(0 if self._traffic.tightened else None)
        return self.legs[leg]

    def clause(self, cut: Cut) -> FNode:
        """(14) to (16): not all of the cut's uses."""
        m = self._manager
        literals = [self.leg(use.legs[0]).literal(use) for use in cut.uses]
        if m.FALSE() in literals:
            return m.TRUE()
        return m.Or([m.Not(literal) for literal in literals if literal is not m.TRUE()])

    def forbid(self, cut: Cut) -> None:
        """Add a cut."""
        self._solver.add(self.clause(cut))
        for leg in dict.fromkeys(use.legs[0] for use in cut.uses):
            self._cuts_on[leg].append(cut)

    def solve(self, previous: Paths) -> Paths | None:
        """The shortest paths that pass all cuts, or None. Ties go to the `previous` paths."""
        network = self._traffic.network
        while self._solver.minimize():
            paths, open_ends = dict(previous), {}
            for leg, model in self.legs.items():
                path = paths[leg] = model.read()
                if path[-1] != leg.destination.node:
                    open_ends[leg] = path[-1]
                    paths[leg] += network.shortest_path(path[-1], leg.destination.node)[1:]
            illegal = [leg for leg in open_ends if not self._legal(leg, paths)]
            if not illegal:
                return self._keep_ties(paths, previous)
            for leg in illegal:
                end = open_ends[leg]
                self.legs[leg].grow(leg.from_source[end] + leg.to_target[end] - leg.shortest)
                self.legs[leg].require_flow(end)
        return None

    def _legal(self, leg: Leg, paths: Paths) -> bool:
        simple = len(set(paths[leg])) == len(paths[leg])
        return simple and not any(cut.excludes(paths) for cut in self._cuts_on[leg])

    def _keep_ties(self, paths: dict[Leg, Path], previous: Paths) -> Paths:
        length = self._traffic.network.path_length
        for leg in self.legs:
            new, old = paths[leg], previous[leg]
            if new != old and length(new) == length(old):
                paths[leg] = old
                if not self._legal(leg, paths):
                    paths[leg] = new
        return paths
