"""Plans one leg among the others: A* over safe intervals, where a collision has a price.

Safe intervals are from Phillips and Likhachev (ICRA 2011), and pricing collisions from Li et al.,
MAPF-LNS2 (AAAI 2022). Here the cost is the distance, and time only has to fit the windows.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from heapq import heappop, heappush
from math import inf
from typing import NamedTuple

from cfps.plugin import Deadline, Leg, Stay
from cfps_plugins.heuristics.board import Block, Board, Plan

Victims = tuple[Leg, ...]


class _Label(NamedTuple):
    """A way to `node`. Labels order by cost, then by nearness to the target."""

    cost: float
    to_go: int
    arrive: int
    serial: int
    node: str
    detour: int
    victims: Victims
    visited: int
    parent: _Label | None


class LegPlanner:
    """One search. `price` gives what displacing a leg costs, in mean edges of detour."""

    def __init__(self, board: Board, leg: Leg, price: Callable[[Leg], float]) -> None:
        self._board, self._leg, self._price = board, leg, price
        self._network = board.traffic.network
        before, after = board.before.get(leg), board.after.get(leg)
        self._before = before if before in board.plans else None
        self._after = after if after in board.plans else None
        self._service = board.service_after(before) if before else leg.origin.service
        if leg.origin is leg.destination:
            self._service = 0
        self._latest = min(
            leg.destination.latest, leg.destination.leave_by - leg.destination.service
        )
        self._most_detour = leg.longest - leg.shortest
        if leg.trip and leg.trip.spare_range is not None:
            self._most_detour = leg.trip.spare_range - board.trip_detour(leg)
        self._near: dict[object, list[Block]] = {}

    def plan(self, budget: float, deadline: Deadline) -> tuple[Plan, Victims] | None:
        """The cheapest plan found within `budget`, and the legs that must make way for it."""
        leg, target = self._leg, self._leg.destination.node
        to_target, latest, mean_edge = leg.to_target, self._latest, self._board.mean_edge
        bits = {leg.origin.node: 1}
        settled: dict[tuple[str, int], int] = {}
        heap = sorted(self._starts())
        serial = len(heap)
        while heap:
            label = heappop(heap)
            cost, to_go, arrive, _, node, detour, victims, visited, parent = label
            if cost > budget:
                return None
            here = self._blocks(node, node)
            if parent:
                if node == target:
                    return self._read(label), victims
                interval = node, sum(block.end <= arrive for block in here) if here else 0
                if settled.get(interval, inf) <= arrive:
                    continue
                settled[interval] = arrive
            if not len(settled) % 512:
                deadline.check()
            ready = arrive if parent else arrive + self._service
            for other, length in self._network.successors[node] if to_go else [(node, 0)]:
                left = to_target.get(other)
                if left is None:
                    continue
                lost = length + left - to_go
                spent = cost + lost / mean_edge
                if spent > budget or ready + length + left > latest:
                    continue
                bit = bits.setdefault(other, 1 << len(bits))
                if (visited & bit and to_go) or detour + lost > self._most_detour:
                    continue
                there, lane = self._blocks(other, other), self._blocks((node, other), node)
                moves: Sequence[tuple[float, int, Victims]] = ((0, ready + length, victims),)
                if there or lane or other == target or not parent:
                    moves = self._moves(label, ready, other, length, here, lane, there)
                for price, reached, hit in moves:
                    serial += 1
                    fields = (other, detour + lost, hit, visited | bit, label)
                    heappush(heap, _Label(spent + price, left, reached, serial, *fields))
        return None

    def _starts(self) -> Iterator[_Label]:
        """Leave after the arrival that the leg before has planned, or displace that leg."""
        leg, before = self._leg, self._before
        origin = leg.origin
        if before:
            arrive = self._board.plans[before].stays[-1].arrive
            yield _Label(0, leg.shortest, arrive, 0, origin.node, 0, (), 1, None)
        price, victims = (self._price(before), (before,)) if before else (0, ())
        yield _Label(price, leg.shortest, origin.earliest, 1, origin.node, 0, victims, 1, None)

    def _held_from(self, label: _Label, depart: int) -> int:
        """When the stay began. A first stop that no plan pins down is reached just in time."""
        if label.parent or label.serial == 0:
            return label.arrive
        return min(self._leg.origin.latest, depart - self._service)

    def _moves(
        self,
        label: _Label,
        ready: int,
        other: str,
        length: int,
        here: Sequence[Block],
        lane: Sequence[Block],
        there: Sequence[Block],
    ) -> list[tuple[float, int, Victims]]:
        """Price, arrival and victims of each departure worth trying: now, or as a block ends."""
        leg = self._leg
        last = other == leg.destination.node
        first = max(ready, leg.destination.earliest - length) if last else ready
        limit = self._latest - length - leg.to_target[other]
        departures = {first, *(b.end for b in lane), *(b.end - length for b in there)}
        if not label.parent:
            departures.update(b.end + self._service for b in here)
        detour = label.detour + length - label.to_go  # of the whole leg, if this move is its last
        moves = []
        for depart in sorted(departures):
            if not first <= depart <= limit:
                continue
            since, reached = self._held_from(label, depart), depart + length
            met = [b.leg for b in here if b.start < depart and since < b.end]
            met += [b.leg for b in lane if b.start < depart < b.end]
            endings = self._endings(reached, detour) if last else ((reached, ()),)
            for until, displaced in endings:
                hit = met + [b.leg for b in there if b.start < until and reached < b.end]
                if None in hit:
                    continue
                victims, price = label.victims, 0.0
                for victim in (*hit, *displaced):
                    if victim and victim not in victims:
                        victims, price = (*victims, victim), price + self._price(victim)
                moves.append((price, reached, victims))
        return moves

    def _endings(self, reached: int, detour: int) -> Iterator[tuple[int, Victims]]:
        """Stay until the next leg sets off as planned, or displace that leg.

        A detour also makes the recharge longer, which may displace the next trip's first leg.
        """
        board, leg, after = self._board, self._leg, self._after
        served = reached + board.service_after(leg, detour)
        if leg.trip and served > leg.destination.leave_by:
            return
        delayed = board.delayed_by(leg, detour)
        if after and served <= (sets_off := board.plans[after].stays[0].depart):
            yield sets_off, delayed
        yield served, (after, *delayed) if after else delayed

    def _blocks(self, place: object, node: str) -> list[Block]:
        """Other routes' blocks on a place, in the time that this leg can spend at `node`."""
        blocks = self._near.get(place)
        if blocks is None:
            leg = self._leg
            first = leg.origin.earliest + leg.from_source[node]
            last = leg.destination.leave_by - leg.to_target[node]
            if node != leg.destination.node:
                last = self._latest - leg.to_target[node]
            blocks = self._near[place] = [
                block
                for block in self._board.blocks.get(place, ())
                if block[1] > first and block[0] < last and block[2] != leg.route
            ]
        return blocks

    def _read(self, goal: _Label) -> Plan:
        leg, after = self._leg, self._after
        depart = goal.arrive + leg.destination.service
        if after and after not in goal.victims:
            depart = self._board.plans[after].stays[0].depart
        stays = [Stay(goal.node, goal.arrive, depart, leg.destination.index)]
        label = goal
        while parent := label.parent:
            depart = label.arrive - self._network.length.get((parent.node, label.node), 0)
            stop = None if parent.parent else leg.origin.index
            stays.append(Stay(parent.node, self._held_from(parent, depart), depart, stop))
            label = parent
        return Plan(stays[::-1], goal.detour)
