"""What vehicles owe each other: rules (5), (6) and (7)."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from cfps.problem.data import Problem
from cfps.problem.numbers import show
from cfps.verifier.trips import Clock, Trip

# A place is closed to others in [from, until). Then: the driver, the trip, the visit's position.
Hold = tuple[int, int, int, int, int]


def conflict_faults(problem: Problem, clock: Clock, trips: list[Trip]) -> list[str]:
    """Each two vehicles that are too close on a node or a road."""
    gamma, hubs, when = clock.ticks(problem.gamma), problem.hubs, clock.show
    stays: dict[str, list[Hold]] = defaultdict(list)
    entries: dict[tuple[str, str], list[Hold]] = defaultdict(list)
    drivers: dict[tuple[str, str], int] = {}
    for t, trip in enumerate(trips):
        fleet_vehicle = trip.vehicle if problem.is_fleet else None
        key = ("route", trip.id) if fleet_vehicle is None else ("vehicle", fleet_vehicle)
        driver = drivers.setdefault(key, len(drivers))
        nodes, arrivals, departures = trip.nodes, trip.arrivals, trip.departures
        for i, node in enumerate(nodes):
            if node not in hubs:
                stays[node].append((arrivals[i], departures[i] + gamma, driver, t, i))
        for i, length in enumerate(trip.lengths):
            if length:
                entry = departures[i]
                entries[nodes[i], nodes[i + 1]].append((entry, entry + gamma, driver, t, i))

    def both(a: Hold, b: Hold) -> str:
        return f"routes {trips[a[3]].id} and {trips[b[3]].id}"

    apart = f"less than gamma = {show(problem.gamma)} apart"
    faults = [
        f"{both(a, b)} are on {node} from {when(a[0])} to {when(a[1] - gamma)} "
        f"and from {when(b[0])} to {when(b[1] - gamma)}, {apart}"
        for node, holds in stays.items()
        for a, b in _overlaps(holds)
    ]
    for (u, v), holds in entries.items():
        faults += [
            f"{both(a, b)} enter {u} -> {v} at {when(a[0])} and {when(b[0])}, {apart}"
            for a, b in _overlaps(holds)
        ]
        if u < v and (v, u) in entries:
            there, back = problem.arcs[u, v], problem.arcs[v, u]
            if there.capacity == back.capacity == 1:
                faults += [
                    f"{both(a, b)} meet head-on between {u} and {v}, which they drive "
                    f"from {when(a[0])} to {when(a[1])} and from {when(b[0])} to {when(b[1])}"
                    for a, b in _head_on(trips, holds + entries[v, u])
                ]
    return faults


def _head_on(trips: list[Trip], entries: list[Hold]) -> Iterator[tuple[Hold, Hold]]:
    drives = [(s, s + (trips[t].lengths[i] or 0), driver, t, i) for s, _, driver, t, i in entries]
    for a, b in _overlaps(drives):
        if trips[a[3]].nodes[a[4]] != trips[b[3]].nodes[b[4]]:
            yield a, b


def _overlaps(holds: list[Hold]) -> list[tuple[Hold, Hold]]:
    """The holds of different drivers that share an instant, in one sweep through time."""
    pairs = []
    holds.sort()
    open_holds: list[Hold] = []
    free_from = holds[0][0]
    for hold in holds:
        if hold[0] >= free_from:
            open_holds, free_from = [hold], hold[1]
            continue
        open_holds = [other for other in open_holds if other[1] > hold[0]]
        pairs += [(other, hold) for other in open_holds if other[2] != hold[2]]
        open_holds.append(hold)
        free_from = max(free_from, hold[1])
    return pairs
