"""Every rule for given routes holds at its boundary, and fails just beyond it."""

import random
from dataclasses import replace
from fractions import Fraction as F

import pytest

from cfps import Edge, Node, Problem, Result, Route, ScheduledRoute, Status, Stop, Visit, verify

TINY = F(1, 10**9)
ROADS = (Edge("a", "b", F(4)), Edge("b", "c", F(1, 10)), Edge("c", "a", F(3), one_way=True))


def plant(*routes, hubs="", edges=ROADS, **more):
    return Problem(tuple(Node(n, n in hubs) for n in "abc"), edges, routes, **more)


def route(name, nodes):
    return Route(name, tuple(map(Stop, nodes)))


def trip(name, *visits):
    return ScheduledRoute(name, tuple(Visit(n, F(x), F(y), *rest) for n, x, y, *rest in visits))


def drive(name, source, target, leave, length=4):
    return trip(name, (source, leave, leave, 0), (target, leave + length, leave + length, 1))


def faults(problem, distance, *trips):
    return verify(problem, Result(Status.FEASIBLE, F(distance), routes=trips))


ALONE = plant(
    Route("r", (Stop("a"), Stop("c", (F("5.1"), F("5.1")), F(2))), start=F(1)), horizon=F("7.1")
)
VISITS = [("a", 1, 1, 0), ("b", 5, 5), ("c", "5.1", "7.1", 1)]
VALID = Result(Status.OPTIMAL, F("4.1"), F("4.1"), (trip("r", *VISITS),))


def test_a_schedule_on_every_boundary_is_valid():
    assert verify(ALONE, VALID) == []


@pytest.mark.parametrize(
    ("stop", "start", "fault"),
    [
        (Stop("c"), 1 + TINY, "is on a at 1, before its start 1.000000001"),
        (Stop("c", (F(0), F(5))), 0, "reaches stop 1 (c) at 5.1, outside its window [0, 5]"),
        (Stop("c", (F(6), F(9))), 0, "reaches stop 1 (c) at 5.1, outside its window [6, 9]"),
        (Stop("c", None, 2 + TINY), 0, "from 5.1 to 7.1, less than its service time 2.000000001"),
        (Stop("b"), 0, "stop 1 is on b, but is served on c"),
    ],
)
def test_stops(stop, start, fault):
    [found] = verify(plant(Route("r", (Stop("a"), stop), F(start))), VALID)
    assert found.startswith("route r: ") and found.endswith(fault)


def test_the_horizon_bounds_the_last_departure():
    assert verify(replace(ALONE, horizon=F("7.1") - TINY), VALID) == [
        "route r: leaves c at 7.1, after the horizon 7.099999999"
    ]


@pytest.mark.parametrize(
    ("visits", "fault"),
    [
        ([("a", 0, 0, 0), ("b", 5, 5, 1)], "leaves a at 0, so it reaches b at 4, not at 5"),
        ([("a", 0, 0, 0), ("b", 3, 5, 1)], "leaves a at 0, so it reaches b at 4, not at 3"),
        ([("a", 1, 0, 0), ("b", 4, 4, 1)], "leaves a at 0, before it arrives at 1"),
        ([("a", -4, -4, 0), ("b", 0, 0, 1)], "is on a at -4, before its start 0"),
        ([("a", 0, 0, 0), ("c", 3, 3), ("b", "3.1", 4, 1)], "no road leads from a to c (at 0)"),
        ([("a", 0, 0, 0), ("?", 3, 3), ("b", 4, 4, 1)], "no road leads from ? to b (at 3)"),
        ([("a", 0, 0, 0), ("a", 0, 0), ("b", 4, 4, 1)], "leg 0 passes a more than once"),
        ([("a", 0, 0, 0), ("b", 4, 4)], "must serve its stops 0 to 1 in order, but serves [0]"),
        (
            [("a", 0, 0, 1), ("b", 4, 4, 0)],
            "must serve its stops 0 to 1 in order, but serves [1, 0]",
        ),
        ([("a", 0, 0), ("a", 0, 0, 0), ("b", 4, 4, 1)], "begins on a, before its first stop"),
        ([("a", 0, 0, 0), ("b", 4, 4, 1), ("b", 4, 4)], "goes on to b after its last stop"),
        ([], "has no visits"),
    ],
)
def test_moves(visits, fault):
    assert f"route r: {fault}" in faults(plant(route("r", "ab")), 4, trip("r", *visits))


def test_an_empty_leg_has_no_gap_and_no_round_trip():
    problem = plant(route("r", "aa"))
    assert faults(problem, 0, trip("r", ("a", 0, 1, 0), ("a", 1, 1, 1))) == []
    assert faults(problem, 0, trip("r", ("a", 0, 1, 0), ("a", 2, 2, 1)))
    assert faults(problem, 8, trip("r", ("a", 0, 0, 0), ("b", 4, 4), ("a", 8, 8, 1))) == [
        "route r: leg 0 passes a more than once"
    ]


def test_the_routes_are_those_of_the_instance():
    one = VALID.routes[0]
    assert faults(ALONE, 0) == ["route r is missing"]
    assert "route q is not in the instance" in faults(ALONE, "8.2", one, replace(one, id="q"))
    assert faults(ALONE, "8.2", one, one) == ["route r appears 2 times"]


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"distance": F(5), "lower_bound": None}, "the distance is given as 5, but 4.1 is driven"),
        ({"distance": None}, "the result gives no distance"),
        ({"distance": float("nan")}, "the distance is nan, which is not a finite number"),
        ({"lower_bound": F(5)}, "the lower bound 5 exceeds the distance 4.1"),
        ({"lower_bound": F(4)}, "optimal, but the lower bound 4 is below the distance 4.1"),
        ({"status": Status.INFEASIBLE}, "holds no schedule: its status is infeasible"),
        ({"status": Status.UNKNOWN}, "holds no schedule: its status is unknown"),
        ({"routes": (ScheduledRoute("r", (Visit("a", None, 1),)),)}, "is not a finite number"),
    ],
)
def test_the_claims_of_the_result(change, fault):
    [found] = verify(ALONE, replace(VALID, **change))
    assert found.endswith(fault)


def test_a_feasible_result_may_have_a_gap():
    assert verify(ALONE, replace(VALID, status=Status.FEASIBLE, lower_bound=F(4))) == []


def test_a_node_is_free_gamma_after_a_departure_and_a_hub_always():
    def meet(second, hubs=""):
        problem = plant(route("p", "a"), route("q", "a"), hubs=hubs, gamma=F(1, 2))
        return faults(problem, 0, trip("q", ("a", second, 9, 0)), trip("p", ("a", 0, 2, 0)))

    assert meet("2.5") == meet(0, hubs="a") == []
    assert meet(F("2.5") - TINY) == [
        "routes p and q are on a from 0 to 2 and from 2.499999999 to 9, less than gamma = 0.5 apart"
    ]


def test_a_long_stay_conflicts_with_every_visitor():
    stays = [trip("p", ("a", 0, 20, 0)), trip("q", ("a", 2, 2, 0)), trip("r", ("a", 9, 9, 0))]
    found = faults(plant(*(route(name, "a") for name in "pqr")), 0, *stays)
    assert [fault[:14] for fault in found] == ["routes p and q", "routes p and r"]


def test_a_vehicle_label_does_not_join_two_given_routes():
    stays = [replace(trip(name, ("a", 0, 0, 0)), vehicle="v") for name in "pq"]
    assert len(faults(plant(route("p", "a"), route("q", "a")), 0, *stays)) == 1


def test_a_vehicle_is_never_in_its_own_way():
    visits = [("a", 0, 0, 0), ("b", 4, 4, 1), ("a", 8, 8, 2), ("b", 12, 12, 3)]
    assert faults(plant(route("r", "abab"), gamma=F(50)), 12, trip("r", *visits)) == []


@pytest.mark.parametrize("capacity", [1, 2])
def test_entries_are_gamma_apart(capacity):
    edges = (Edge("a", "b", F(4), capacity),)
    problem = plant(route("p", "ab"), route("q", "ab"), hubs="ab", edges=edges)
    assert faults(problem, 8, drive("p", "a", "b", 0), drive("q", "a", "b", 1)) == []
    assert faults(problem, 8, drive("p", "a", "b", 0), drive("q", "a", "b", 1 - TINY)) == [
        "routes p and q enter a -> b at 0 and 0.999999999, less than gamma = 1 apart"
    ]


@pytest.mark.parametrize(
    ("back_at", "capacity", "meet"),
    [(14, 1, False), (14 - TINY, 1, True), (8, 1, False), (8 + TINY, 1, True), (10, 2, False)],
)
def test_head_on_with_a_shorter_way_back(back_at, capacity, meet):
    edges = (Edge("a", "b", F(4), 1, True), Edge("b", "a", F(2), capacity, True))
    problem = plant(route("p", "ab"), route("q", "ba"), hubs="ab", edges=edges)
    found = faults(problem, 6, drive("p", "a", "b", 10), drive("q", "b", "a", back_at, 2))
    assert ["meet head-on between a and b" in fault for fault in found] == [True] * meet


def test_any_single_change_of_a_tight_schedule_is_a_fault_and_no_crash():
    rng = random.Random(0)
    values = {"node": ["", "?"], "arrive": [F(-1), F(1, 3)], "depart": [F(-1), 99], "stop": [-1, 7]}
    for _ in range(100):
        visits, at, key = list(VALID.routes[0].visits), rng.randrange(3), rng.choice(list(values))
        visits[at] = replace(visits[at], **{key: rng.choice(values[key])})
        assert faults(ALONE, "4.1", ScheduledRoute("r", tuple(visits)))
