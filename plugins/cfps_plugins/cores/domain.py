"""Cores shaped by the plant and the clock.

Roselli, Vader, Fabian and Åkesson leave the use of the problem's structure in finding cores as
future work. This is deletion on groups (Nadel, FMCAD 2010) and then on what is left of them. Late
groups and items are tried first, so the core tells of the first thing that goes wrong.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from cfps.plugin import Core, CoreStrategy, Item, Leg, Oracle, Rule
from cfps_plugins.cores.deletion import shrink


@dataclass
class Domain(CoreStrategy):
    """A minimal core of early items, dropping whole corridors or pairs of legs first."""

    name = "domain"

    group: Literal["corridor", "legs", "none"] = "corridor"
    """What is dropped together: a run of places that the same legs take, or a set of legs."""
    keep: Literal["earliest", "latest"] = "earliest"
    """Which end of the timetable the core should come from."""

    def extract(self, items: Sequence[Item], oracle: Oracle) -> Core:
        sign = -1 if self.keep == "earliest" else 1
        # An edge ties a leg down more than a node does, so a cut without edges removes more.
        order = sorted(items, key=lambda item: (item.rule is not Rule.USES_EDGE, sign * item.time))
        blamed = set(oracle.core())
        groups = _corridors if self.group == "corridor" else _by_legs
        for group in groups(order) if self.group != "none" else ():
            rest = [item for item in order if item not in group]
            if blamed.isdisjoint(group):
                order = rest
            elif not oracle.satisfiable(rest):
                order, blamed = rest, set(oracle.core())
        return shrink([item for item in order if item in blamed], oracle)


def _by_legs(items: Sequence[Item]) -> list[set[Item]]:
    groups: defaultdict[frozenset[Leg], set[Item]] = defaultdict(set)
    for item in items:
        groups[frozenset(item.legs)].add(item)
    return list(groups.values())


def _corridors(items: Sequence[Item]) -> list[set[Item]]:
    """Items on places that touch, and that the same legs take. Edges and nodes are kept apart."""
    visitors: defaultdict[str, set[Leg]] = defaultdict(set)
    for item in items:
        for node in item.nodes:
            visitors[node].update(item.legs)
    legs = {
        item: frozenset.intersection(*(frozenset(visitors[n]) for n in item.nodes))
        for item in items
    }
    runs: dict[tuple[frozenset[Leg], str], frozenset[str]] = {}
    for item in items:
        run = frozenset(item.nodes).union(*(runs.get((legs[item], n), ()) for n in item.nodes))
        runs |= {(legs[item], node): run for node in run}
    groups: defaultdict[object, set[Item]] = defaultdict(set)
    for item in items:
        groups[item.rule is Rule.USES_EDGE, legs[item], runs[legs[item], item.nodes[0]]].add(item)
    return list(groups.values())
