"""The fleet search: ComSat's public instances, and generated plants of 10 vehicles and 40 jobs.

Targets: the known answers, in under 1 s at the median and 10 s at most; an answer for each 2026
file within 60 s; a schedule and a lower bound for each generated plant within 30 s.
"""

from __future__ import annotations

import argparse
import statistics
import warnings
from itertools import product
from pathlib import Path
from typing import Any

import measure

import cfps

FAMILIES = ("grid", "warehouse", "corridor")


def known_instances(folder: Path, backend: str | None) -> list[str]:
    """Every ComSat file that has a known answer."""
    known = {k: v for k, v in measure.known_answers(folder).items() if k.startswith("comsat/")}
    if not known:
        return [f"{folder / 'expected.json'} has no entry under comsat/"]
    faults, seconds, agreed = [], {}, 0
    for name, entry in known.items():
        problem = cfps.load(folder / name)
        result = cfps.solve(problem, backend=backend, time_limit=60)
        seconds[name] = result.stats.seconds
        found = measure.contradictions(problem, result, entry)
        if (result.status, result.distance) != (entry["status"], entry.get("distance")):
            found.append(f"{result.status} {result.distance}, but {entry} is known")
        agreed += not found
        faults += [f"{name}: {fault}" for fault in found]
    slowest, median = max(seconds, key=seconds.__getitem__), statistics.median(seconds.values())
    measure.print_header("files", "as known", "median s", "most s", "slowest", "target met")
    met = agreed == len(known) and median < 1 and seconds[slowest] <= 10
    measure.print_row(len(known), agreed, median, seconds[slowest], slowest, _yes(met))
    return faults


def recent_instances(folder: Path, backend: str | None) -> list[str]:
    """The files of 2026, whose answers are not known."""
    files = sorted((folder / "comsat" / "2026").glob("*.json"))
    _header("file")
    faults = [] if files else [f"{folder} has no files under comsat/2026"]
    for file in files:
        faults += _row(file.name, cfps.load(file), backend=backend, time_limit=60)
    return faults


def generated_plants(seeds: int, backend: str | None) -> list[str]:
    """All are feasible, since their windows lie around a planted schedule."""
    _header("plant")
    faults = []
    for family, seed in product(FAMILIES, range(seeds)):
        problem = cfps.generate(family, vehicles=10, jobs=40, seed=seed)
        faults += _row(f"{family}, seed {seed}", problem, True, backend=backend, time_limit=30)
    return faults


def _header(first: str) -> None:
    titles = "status", "distance", "lower bound", "first schedule s", "s", "target met"
    measure.print_header(first, *titles)


def _row(name: str, problem: cfps.Problem, feasible: bool = False, **options: Any) -> list[str]:
    result = cfps.solve(problem, **options)
    faults = measure.contradictions(problem, result, {})
    if feasible and result.status == "infeasible":
        faults.append("infeasible, but a schedule was planted")
    met = not faults and result.status != "unknown"
    figures = result.distance, result.lower_bound, result.stats.first_seconds, result.stats.seconds
    measure.print_row(name, result.status, *figures, _yes(met))
    return [f"{name}: {fault}" for fault in faults]


def _yes(met: bool) -> str:
    return "yes" if met else "NO"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds comsat/ and expected.json")
    parser.add_argument("--backend", help="for every model; by default cfps chooses")
    parser.add_argument("--seeds", type=int, default=2, help="generated plants a family")
    given = parser.parse_args()
    warnings.simplefilter("ignore", UserWarning)  # on what the files hold and cfps ignores
    measure.print_hardware()
    print("All runs in one process; seconds are each result's `stats.seconds`.")
    faults = known_instances(given.folder, given.backend)
    faults += recent_instances(given.folder, given.backend)
    faults += generated_plants(given.seeds, given.backend)
    measure.finish(faults)


if __name__ == "__main__":
    main()
