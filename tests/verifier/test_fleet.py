"""Every rule for jobs and vehicles holds at its boundary, and fails just beyond it."""

from dataclasses import replace
from fractions import Fraction as F

import pytest

from cfps import (
    Edge,
    Job,
    Node,
    Problem,
    Result,
    ScheduledRoute,
    Status,
    Task,
    Vehicle,
    Visit,
    verify,
)

TUG = Vehicle("tug1", "depot", "tug", range=F(4), charge_rate=F(3))
CARRY = Job("carry", (Task("pick", "a"), Task("drop", "a", after=("pick",))), ("tug",))
LOOK = Job("look", (Task("see", "a"),))
FLEET = Problem(
    (Node("depot"), Node("a")),
    (Edge("depot", "a", F(2)),),
    vehicles=(TUG, Vehicle("cart", "depot")),
    jobs=(CARRY, LOOK),
)
PICK, DROP, SEE = ("carry", "pick"), ("carry", "drop"), ("look", "see")
READY = 4 + F(4, 3)


def trip(name, vehicle, start, *tasks):
    start = F(start)
    middle = [Visit("a", start + 2, start + 2, i + 1, *task) for i, task in enumerate(tasks)]
    last = Visit("depot", start + 4, start + 4, len(tasks) + 1)
    return ScheduledRoute(name, (Visit("depot", start, start, 0), *middle, last), vehicle)


def faults(*trips, **changes):
    result = Result(Status.FEASIBLE, F(4 * len(trips)), routes=trips)
    return verify(replace(FLEET, **changes), result)


FIRST = trip("p", "tug1", 0, PICK, DROP)
WHOLE = trip("p", "tug1", 0, PICK, DROP, SEE)


def test_a_vehicle_recharges_between_routes_but_not_before_the_horizon():
    assert faults(trip("q", "tug1", READY, SEE), FIRST, horizon=READY + 4) == []
    assert faults(trip("q", "tug1", "5.333", SEE), FIRST) == [
        "vehicle tug1 starts route q at 5.333, before it has recharged after route p at 16/3"
    ]


def test_a_vehicle_drives_one_route_at_a_time():
    vehicles = (replace(TUG, charge_rate=None),)
    assert faults(FIRST, trip("q", "tug1", 4, SEE), vehicles=vehicles, gamma=F(99)) == []
    assert faults(FIRST, trip("q", "tug1", 3, SEE), vehicles=vehicles) == [
        "vehicle tug1 starts route q at 3, before it has ended route p at 4"
    ]


def test_two_vehicles_conflict_but_not_on_a_depot():
    assert faults(FIRST, trip("q", "cart", 4, SEE)) == []
    [fault] = faults(FIRST, trip("q", "cart", 3, SEE))
    assert "head-on" in fault


def test_range():
    assert faults(WHOLE) == []
    assert faults(WHOLE, vehicles=(replace(TUG, range=F("3.99")),)) == [
        "route p: is 4 long, beyond the range 3.99 of vehicle tug1"
    ]


def test_a_route_starts_and_ends_at_the_depot():
    assert "route p: stop 0 is on a, but is served on depot" in faults(
        WHOLE, vehicles=(replace(TUG, depot="a"),)
    )


def test_a_task_keeps_its_window_and_service():
    look = Job("look", (Task("see", "a", (F(3), F(4)), F(1)),))
    window, service = faults(WHOLE, jobs=(CARRY, look))
    assert "outside its window [3, 4]" in window and "service time 1" in service


@pytest.mark.parametrize(
    ("vehicle", "start", "tasks", "fault"),
    [
        ("tug1", 0, [PICK, DROP], "task see of job look is not served"),
        ("tug1", 0, [PICK, DROP, SEE, SEE], "task see of job look is served 2 times"),
        ("tug1", 0, [DROP, PICK, SEE], "task drop of job carry must come after task pick"),
        ("tug1", 0, [PICK, SEE, DROP], "job carry is interrupted by a task of another job"),
        ("tug1", 0, [PICK, DROP, SEE, ("x", "y")], "task y of job x is not in the instance"),
        ("tug1", -1, [PICK, DROP, SEE], "is on depot at -1, before its start 0"),
        ("cart", 0, [PICK, DROP, SEE], "job carry needs type tug, but vehicle cart has no type"),
        ("ghost", 0, [PICK, DROP, SEE], "vehicle ghost is not in the instance"),
        (None, 0, [PICK, DROP, SEE], "names no vehicle"),
    ],
)
def test_jobs_and_vehicles(vehicle, start, tasks, fault):
    [found] = faults(trip("p", vehicle, start, *tasks))
    assert found.endswith(fault)


def test_a_job_stays_on_one_route():
    assert faults(trip("p", "tug1", 0, PICK), trip("q", "tug1", 9, DROP, SEE)) == [
        "job carry is split over routes p and q"
    ]


def test_malformed_routes():
    assert "route p appears 2 times" in faults(FIRST, trip("p", "tug1", 9, SEE))
    assert "route q: has no visits" in faults(WHOLE, ScheduledRoute("q", (), "tug1"))
    half = trip("p", "tug1", 0, PICK, DROP, ("look", None))
    assert "route p: a visit of a names a job or a task, but not both" in faults(half)


def test_a_task_is_named_on_the_visit_that_serves_it():
    *before, see, last = WHOLE.visits
    moved = (*before, replace(see, job=None, task=None), replace(last, job="look", task="see"))
    assert faults(replace(WHOLE, visits=moved)) == [
        "route p: the visit for task see of job look must be stop 3"
    ]
