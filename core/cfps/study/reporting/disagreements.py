"""Claims that cannot be true.

A verified schedule shows that the optimum is at most its distance. `optimal`, `infeasible` and a
lower bound each claim that it is at least some value. Two runs disagree exactly when such a
claim lies above such a schedule, and then the claim is the one that is wrong. Schedules of
different lengths never disagree by themselves.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from cfps.problem.numbers import show
from cfps.study.records import Record, Row


@dataclass(frozen=True)
class Refutation:
    """A run, its false claim, and what shows it to be false."""

    wrong: Row
    claim: str
    evidence: str

    def __str__(self) -> str:
        return f"{self.wrong.instance.name}: {label(self.wrong)} {self.claim}, but {self.evidence}"


def label(row: Row) -> str:
    """Which of an instance's runs this is."""
    again = f", repetition {row.run.repetition}" if row.run.repetition else ""
    return f"{row.configuration.name} (seed {row.run.seed}{again})"


def shortest(rows: Sequence[Row]) -> dict[str, tuple[Fraction, Row]]:
    """By an instance's digest, the least verified distance and the first run that reached it."""
    best: dict[str, tuple[Fraction, Row]] = {}
    for row in rows:
        digest, distance = row.instance.digest, row.record.distance
        if distance is not None and (digest not in best or distance < best[digest][0]):
            best[digest] = distance, row
    return best


def refutations(rows: Sequence[Row]) -> list[Refutation]:
    """Every run that the verifier or a verified schedule proves wrong, once."""
    best, found = shortest(rows), []
    for row in rows:
        if row.record.status == "invalid":
            evidence = f"the verifier finds: {row.record.reason}"
            found.append(Refutation(row, "gives a schedule", evidence))
        elif row.instance.digest in best:
            distance, witness = best[row.instance.digest]
            if claim := _claim_above(row.record, distance):
                evidence = f"{label(witness)} has a verified schedule of distance {show(distance)}"
                found.append(Refutation(row, claim, evidence))
    return found


def _claim_above(record: Record, distance: Fraction) -> str | None:
    if record.status == "infeasible":
        return "says that no schedule exists"
    if record.status == "optimal" and record.distance is not None and record.distance > distance:
        return f"says that {show(record.distance)} is optimal"
    if record.lower_bound is not None and record.lower_bound > distance:
        return f"gives the lower bound {show(record.lower_bound)}"
    return None
