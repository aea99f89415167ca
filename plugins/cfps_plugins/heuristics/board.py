"""The legs planned so far, and the nodes and edges that they hold."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from cfps.plugin import Leg, Stay, Timetable, Traffic


class Plan(NamedTuple):
    """A leg's stays, both stops included. At a stop they cover what was known when it was made."""

    stays: list[Stay]
    detour: int


class Block(NamedTuple):
    """Other routes keep out of the open span from `start` to `end`. No `leg` means for good."""

    start: int
    end: int
    route: str
    leg: Leg | None


class Board:
    """Blocks on a node bar being there; blocks on an edge bar entering it."""

    def __init__(self, traffic: Traffic) -> None:
        self.traffic = traffic
        self.plans: dict[Leg, Plan] = {}
        self.blocks: defaultdict[object, list[Block]] = defaultdict(list)
        self.detour = 0
        lengths = traffic.network.length.values()
        # The unit of prices: ticks themselves may be too large for a float.
        self.mean_edge = max(1, sum(lengths) // max(1, len(lengths)))
        self.before: dict[Leg, Leg] = {}
        self.after: dict[Leg, Leg] = {}
        for route, legs in traffic.routes.items():
            for first, second in pairwise(legs):
                self.after[first], self.before[second] = second, first
            gamma = traffic.network.gamma
            for call in dict.fromkeys([legs[0].origin, *(leg.destination for leg in legs)]):
                # Wherever in its window the vehicle arrives, this much is barred.
                block = Block(
                    call.latest - gamma, call.earliest + call.service + gamma, route, None
                )
                if block.start < block.end and call.node not in traffic.network.hubs:
                    self.blocks[call.node].append(block)

    def put(self, leg: Leg, plan: Plan | None) -> None:
        """Replace the leg's plan, or with None remove it."""
        if old := self.plans.pop(leg, None):
            self.detour -= old.detour
            for place, block in self._blocks_of(leg, old):
                self.blocks[place].remove(block)
        if plan:
            self.plans[leg] = plan
            self.detour += plan.detour
            for place, block in self._blocks_of(leg, plan):
                self.blocks[place].append(block)

    def trip_detour(self, leg: Leg) -> int:
        """The detours planned so far on the battery charge that `leg` uses."""
        legs = leg.trip.legs if leg.trip else ()
        return sum(self.plans[other].detour for other in legs if other in self.plans)

    def service_after(self, leg: Leg, detour: int = 0) -> int:
        """The stay needed at the leg's destination, with the recharge for detours and one more."""
        if leg.trip and leg is leg.trip.legs[-1]:
            return leg.destination.service + leg.trip.recharge(self.trip_detour(leg) + detour)
        return leg.destination.service

    def delayed_by(self, leg: Leg, detour: int) -> tuple[Leg, ...]:
        """The next trip's first leg, if one more detour leaves too little time to recharge."""
        last = leg.trip.legs[-1] if leg.trip else None
        if last in self.plans and (following := self.after.get(last)) in self.plans:
            stay = self.plans[following].stays[0].depart - self.plans[last].stays[-1].arrive
            if stay < self.service_after(last, detour):
                return (following,)
        return ()

    def drains(self, leg: Leg) -> list[Leg]:
        """The legs whose detours take range from this one, or time to recharge before it."""
        trips = dict.fromkeys(other.trip for other in (leg, self.before.get(leg, leg)))
        legs = (other for trip in trips if trip for other in trip.legs)
        return [other for other in legs if other in self.plans and self.plans[other].detour]

    def timetable(self) -> Timetable:
        """The plans joined up, once every leg has one."""
        timetable = {}
        for route, legs in self.traffic.routes.items():
            stays: list[Stay] = []
            for leg in legs:
                origin, *onward = self.plans[leg].stays
                if stays:
                    stays[-1] = stays[-1]._replace(depart=origin.depart)
                elif leg.origin is not leg.destination:
                    stays.append(origin)
                stays += onward
            timetable[route] = stays
        return timetable

    def _blocks_of(self, leg: Leg, plan: Plan) -> Iterator[tuple[object, Block]]:
        network, route = self.traffic.network, leg.route
        gamma, hubs = network.gamma, network.hubs
        for node, arrive, depart, _ in plan.stays:
            if node not in hubs:
                yield node, Block(arrive - gamma, depart + gamma, route, leg)
        for (u, _, enter, _), (v, leave, _, _) in pairwise(plan.stays):
            if u in hubs and u != v:
                yield (u, v), Block(enter - gamma, enter + gamma, route, leg)
            if (u, v) in network.single_lanes:
                yield (v, u), Block(enter - network.length[v, u], leave, route, leg)
