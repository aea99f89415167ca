"""What each run is worth, and the averages that compare configurations."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Literal

from cfps.study.records import Goal, Manifest, Row

Verdict = Literal["solved", "timeout", "memout", "failed", "wrong", "unproven"]
VIRTUAL_BEST = "virtual best"


@dataclass(frozen=True)
class Score:
    """A run's verdict. `seconds` is its time if it is solved, and its time limit if not."""

    row: Row
    verdict: Verdict
    seconds: float

    @property
    def solved(self) -> bool:
        return self.verdict == "solved"

    @property
    def penalised(self) -> float:
        return self.seconds if self.solved else 2 * self.seconds


@dataclass(frozen=True)
class Contestant:
    """A configuration's scores. Every contestant of a study has the same cases, in one order."""

    name: str
    scores: list[Score]

    @property
    def solved(self) -> list[Score]:
        return [score for score in self.scores if score.solved]

    @property
    def par2(self) -> float:
        """The mean time, with twice the limit for each unsolved run."""
        return fmean(score.penalised for score in self.scores)

    def shifted_geometric_mean(self, shift: float) -> float:
        """exp(mean(log(time + shift))) - shift, with the limit for each unsolved run."""
        return shift * math.expm1(fmean(math.log1p(s.seconds / shift) for s in self.scores))


def score(row: Row, goal: Goal, refuted: Collection[str]) -> Score:
    """Solved means: the goal was reached within the time limit, and no claim is refuted."""
    record, limit = row.record, row.configuration.time_limit
    reached = record.seconds if record.status in ("optimal", "infeasible") else None
    if goal == "schedule" and record.distance is not None:
        reached = record.seconds if record.first_seconds is None else record.first_seconds
    verdict: Verdict
    if row.run.key in refuted:
        verdict = "wrong"
    elif reached is not None and reached <= limit:
        return Score(row, "solved", reached)
    elif record.status in ("crash", "error"):
        verdict = "failed"
    elif record.status == "memout":
        verdict = "memout"
    elif record.status == "timeout" or record.seconds >= limit:
        verdict = "timeout"
    else:
        verdict = "unproven"
    return Score(row, verdict, limit)


def contestants(manifest: Manifest, scores: Iterable[Score]) -> list[Contestant]:
    """The configurations that have begun, on the cases that all of them have finished."""
    by_configuration: dict[int, dict[tuple[int, int, int], Score]] = defaultdict(dict)
    for each in scores:
        by_configuration[each.row.run.configuration][each.row.case] = each
    done = [set(cases) for cases in by_configuration.values()]
    common = sorted(set.intersection(*done)) if done else []
    return [
        Contestant(manifest.configurations[index].name, [cases[case] for case in common])
        for index, cases in sorted(by_configuration.items())
        if common
    ]


def virtual_best(field: Sequence[Contestant]) -> Contestant:
    """On each case, the quickest run that solved it; where none did, any with the least limit."""
    cases = zip(*(contestant.scores for contestant in field), strict=True)
    best = [min(case, key=lambda each: (not each.solved, each.seconds)) for case in cases]
    return Contestant(VIRTUAL_BEST, best)


def solved_by_all(field: Sequence[Contestant]) -> list[int]:
    """The positions of the cases solved by every contestant that solved any."""
    cases = zip(*(each.scores for each in field if each.solved), strict=True)
    return [index for index, case in enumerate(cases) if all(each.solved for each in case)]


def mean(values: Iterable[float | None]) -> float | None:
    """The mean of the values that are known, if any is."""
    known = [value for value in values if value is not None]
    return fmean(known) if known else None
