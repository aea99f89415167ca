"""cfps with its default settings beside the CP-SAT baseline, and the speed targets.

Every solve has a process of its own, and they run one at a time. Seconds are `stats.seconds`,
which include building the models; a run without a proof counts as the limit.
"""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from dataclasses import dataclass
from fnmatch import fnmatch
from pathlib import Path
from statistics import geometric_mean

import measure

import cfps

ROWS = {
    "table1": ["paper/table1-[45].json"],
    "small": ["scale/v01*.json", "scale/v020*.json"],
    "v030": ["scale/v030*.json"],
    "v050": ["scale/v050*.json"],
    "v100": ["scale/v100*.json"],
}


@dataclass(frozen=True)
class Pair:
    """Both programs on one instance."""

    ours: measure.Run
    baseline: measure.Run | None
    limit: float

    def counted(self, run: measure.Run) -> float:
        proven = run.result.status in ("optimal", "infeasible")
        return min(run.result.stats.seconds, self.limit) if proven else self.limit

    @property
    def speedup(self) -> float | None:
        return self.counted(self.baseline) / self.counted(self.ours) if self.baseline else None

    @property
    def gap(self) -> float | None:
        gap = self.ours.result.gap
        return None if gap is None else float(100 * gap)


def main() -> None:
    given = arguments()
    known = measure.known_answers(given.folder)
    measure.print_hardware(*(() if given.no_baseline else ("ortools",)))
    print(f"Limit {given.time_limit:g} s; CP-SAT has {given.workers} workers.")
    measure.print_header(
        *("instance", "status", "distance", "gap %", "first schedule s", "s", "command s", "MB"),
        *("CP-SAT status", "CP-SAT distance", "CP-SAT s", "times faster"),
    )
    pairs: dict[str, list[Pair]] = {}
    faults = []
    for row in given.rows:
        files = sorted(file for pattern in ROWS[row] for file in given.folder.glob(pattern))
        if not files:
            faults.append(f"{given.folder} has no instance of the row {row}")
        for file in (file for file in files if fnmatch(file.stem, given.only)):
            pair = compare(file, given)
            pairs.setdefault(row, []).append(pair)
            entry = known.get(file.relative_to(given.folder).as_posix(), {})
            faults += [f"{file.stem}: {fault}" for fault in judge(cfps.load(file), pair, entry)]
    measure.print_header("instances", "target", "measured", "met")
    for row, measured in pairs.items():
        for target, value, met in targets(row, measured):
            measure.print_row(f"{row} ({len(measured)})", target, value, "yes" if met else "no")
    measure.finish(faults)


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds paper/, scale/ and expected.json")
    parser.add_argument("--rows", nargs="+", choices=ROWS, default=list(ROWS))
    parser.add_argument("--only", default="*", metavar="GLOB", help="instance names, as '*-1'")
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--workers", type=int, default=2, help="for CP-SAT")
    parser.add_argument("--no-baseline", action="store_true", help="run cfps alone")
    parser.add_argument(
        "--baseline",
        type=Path,
        default=Path(__file__).with_name("baseline.py"),
        help="another script that takes INSTANCE SECONDS WORKERS and prints a result",
    )
    return parser.parse_args()


def compare(file: Path, given: argparse.Namespace) -> Pair:
    limit = given.time_limit
    ours, other = measure.run_cfps(file, limit), None
    if not given.no_baseline:
        other = measure.run_command([given.baseline, file, limit, given.workers], limit)
    pair, result = Pair(ours, other, limit), ours.result
    theirs = (other.result.status, other.result.distance, pair.counted(other)) if other else ()
    measure.print_row(
        *(file.stem, result.status, result.distance, pair.gap, result.stats.first_seconds),
        *(result.stats.seconds, ours.wall, round(ours.megabytes)),
        *(theirs or [None] * 3),
        pair.speedup,
    )
    return pair


def judge(problem: cfps.Problem, pair: Pair, known: dict[str, object]) -> Iterator[str]:
    for name, run in (("cfps", pair.ours), ("CP-SAT", pair.baseline)):
        if run:
            found = (
                [run.failure] if run.failure else measure.contradictions(problem, run.result, known)
            )
            yield from (f"{name}: {fault}" for fault in found)
    if pair.baseline:
        claim = measure.as_known(pair.baseline.result)
        for fault in measure.contradictions(problem, pair.ours.result, claim):
            yield f"cfps against CP-SAT: {fault}"


def targets(row: str, pairs: list[Pair]) -> Iterator[tuple[str, object, bool]]:
    """Each target of a row: its words, the value of the worst instance, and whether it is met."""

    def at_most(words: str, values: list[float | None], most: float) -> tuple[str, object, bool]:
        worst = None if None in values else max(values)
        return words.format(most), worst, worst is not None and worst <= most

    speedups = [pair.speedup for pair in pairs if pair.speedup]
    if row in ("table1", "small", "v030"):
        proven = sum(pair.ours.result.status == "optimal" for pair in pairs)
        yield "all proven optimal", proven, proven == len(pairs)
    if row == "table1":
        if speedups:
            yield "each 10 times faster", min(speedups), min(speedups) >= 10
        yield at_most("the whole command within {} s", [pair.ours.wall for pair in pairs], 1)
    if row == "small" and speedups:
        mean = geometric_mean(speedups)
        yield "5 times faster, geometric mean", mean, mean >= 5
    if row == "v030":
        yield at_most("within {} s", [pair.ours.result.stats.seconds for pair in pairs], 60)
    if row in ("v050", "v100"):
        seconds, percent = (10, 2) if row == "v050" else (30, 3)
        firsts = [pair.ours.result.stats.first_seconds for pair in pairs]
        yield at_most("a first schedule within {} s", firsts, seconds)
        yield at_most("within {}% of the lower bound", [pair.gap for pair in pairs], percent)
    if row == "v100":
        yield at_most("at most {} MB", [pair.ours.megabytes for pair in pairs], 2000)


if __name__ == "__main__":
    main()
