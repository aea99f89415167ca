"""The expected values here were worked out on paper."""

from itertools import product

import pytest

from cfps.study.reporting import tables
from cfps.study.reporting.disagreements import refutations
from cfps.study.reporting.figures import ratios
from cfps.study.reporting.runs import scored
from cfps.study.reporting.scores import contestants, virtual_best
from study.support import made_up, record


def compare(records, **options):
    manifest, rows = made_up(records, **options)
    scores = scored(manifest, rows)
    return manifest, scores, contestants(manifest, scores)


def by_name(table):
    keys = [column.key for column in table.columns]
    return {row[0]: dict(zip(keys, row, strict=True)) for row in table.rows}


TWO = {
    "a": [
        record("optimal", 1, 10, iterations=2, gap=0.0, phases={"paths": 0.75}),
        record("infeasible", 3, iterations=4, phases={"paths": 1.5, "cores": 1.5}),
        record("timeout", 17),
    ],
    "b": [
        record("optimal", 7, 10, iterations=9, gap=0.0),
        record("crash", 0.1),
        record("feasible", 15.01, 12, 10, iterations=50, gap=0.2),
    ],
}


def test_par2_and_the_shifted_geometric_mean():
    manifest, _, field = compare(TWO, limit=15)
    a, b, best = by_name(tables.summary(manifest, field, 3)).values()
    assert a["par2"] == pytest.approx((1 + 3 + 30) / 3)
    assert b["par2"] == pytest.approx((7 + 30 + 30) / 3)
    assert a["sgm"] == pytest.approx(4.0396842)  # the cube root of 2 * 4 * 16, less 1
    assert b["sgm"] == pytest.approx(11.6992084)  # the cube root of 8 * 16 * 16, less 1
    assert (a["solved"], a["timeout"], a["iterations"]) == (2, 1, 3)
    assert (b["solved"], b["timeout"], b["failed"], b["iterations"]) == (1, 1, 1, 9)
    assert (b["gap_percent"], b["gap_runs"]) == (pytest.approx(10), 2)
    assert (best["solved"], best["par2"]) == (2, a["par2"])


def test_another_shift():
    _, _, [only] = compare({"a": [record("infeasible", 6), record("infeasible", 15)]}, limit=20)
    assert only.shifted_geometric_mean(10) == pytest.approx(10)  # the root of 16 * 25, less 10


def test_the_virtual_best_takes_each_case_from_the_quickest():
    a = [record("infeasible", 1), record("memout", 0.1), record("infeasible", 8)]
    b = [record("infeasible", 4), record("infeasible", 6), record("infeasible", 2)]
    _, _, field = compare({"a": a, "b": b})
    best = virtual_best(field)
    assert (len(best.solved), best.par2) == (3, pytest.approx(3))
    assert [ratios(each, best) for each in field] == [[1, 4], [1, 1, 4]]


def test_the_other_tables():
    _, scores, field = compare(TWO, limit=15)
    effort = tables.effort(field)
    assert [row["iterations"] for row in by_name(effort).values()] == [2, 9]
    assert "1 of 3 runs" in effort.note
    assert tables.phases(field).rows[0] == pytest.approx(["a", 0.75, 0.5, 0.25 / 3, 17 / 3])
    assert tables.instances(field, scores).rows == [
        ["i0", 10, 1, 7],
        ["i1", None, 3, "failed"],
        ["i2", 12, "timeout", "timeout"],
    ]


def test_excess_is_measured_from_the_best_known_schedule():
    a = [record("feasible", 1, 110), record("feasible", 1, 50), record("unknown")]
    b = [record("feasible", 1, 100), record("feasible", 1, 60), record("infeasible")]
    _, scores, field = compare({"a": a, "b": b})
    assert tables.quality(field, scores).rows == [["a", 3, 2, 1, 5, 0], ["b", 3, 2, 1, 10, 1]]


@pytest.mark.parametrize(
    ("ending", "goal", "verdict", "seconds"),
    [
        (record("optimal", 10, 5), "proof", "solved", 10),
        (record("optimal", 10.5, 5), "proof", "timeout", 10),
        (record("feasible", 2, 5), "proof", "unproven", 10),
        (record("feasible", 10.1, 5, first_seconds=2), "schedule", "solved", 2),
        (record("feasible", 11, 5, first_seconds=10.5), "schedule", "timeout", 10),
        (record("infeasible", 3), "schedule", "solved", 3),
        (record("unknown", 3), "schedule", "unproven", 10),
        (record("invalid", 3), "schedule", "wrong", 10),
        (record("error", 11), "proof", "failed", 10),
    ],
)
def test_verdicts(ending, goal, verdict, seconds):
    _, [score], _ = compare({"a": [ending]}, goal=goal)
    assert (score.verdict, score.seconds) == (verdict, seconds)


def test_a_partial_study_compares_like_with_like():
    quick, slow = record("infeasible", 1), record("infeasible", 9)
    manifest, _, field = compare({"a": [quick, slow], "b": [quick, None], "c": [None, None]})
    assert [(each.name, each.par2) for each in field] == [("a", 1), ("b", 1)]
    assert "Only 1 of each configuration's 2 runs" in tables.summary(manifest, field, 2).note


NO_SCHEDULE = 99
CLAIMS = [
    *(record(status) for status in ("infeasible", "unknown", "timeout", "crash")),
    *(record("optimal", distance=distance) for distance in (1, 2, 3)),
    *(record("unknown", bound=bound) for bound in (1, 2, 3)),
    *(record("feasible", distance=d, bound=b) for d, b in product((1, 2, 3), (None, 1, 2, 3))),
]


def holds(claim, optimum):
    if claim.status == "infeasible":
        return optimum == NO_SCHEDULE
    if claim.status == "optimal":
        return optimum == claim.distance
    return (claim.lower_bound or 0) <= optimum <= (claim.distance or NO_SCHEDULE)


def test_runs_disagree_exactly_when_no_optimum_fits_both():
    for a, b in product(CLAIMS, repeat=2):
        possible = any(
            holds(a, optimum) and holds(b, optimum) for optimum in (1, 2, 3, NO_SCHEDULE)
        )
        assert bool(refutations(made_up({"a": [a], "b": [b]})[1])) != possible, (a, b)


def test_the_refuted_run_is_the_wrong_one_however_small_the_difference():
    longer = "1000000000000000001/1000000000000000000"
    runs = {"a": [record("optimal", distance=longer)], "b": [record("optimal", distance=1)]}
    assert [str(found) for found in refutations(made_up(runs)[1])] == [
        "i0: a (seed 0) says that 1.000000000000000001 is optimal, "
        "but b (seed 0) has a verified schedule of distance 1"
    ]
    assert [score.verdict for score in compare(runs)[1]] == ["wrong", "solved"]


def test_different_instances_never_disagree():
    assert not refutations(made_up({"a": [record("infeasible"), record("optimal", 1, 4)]})[1])
