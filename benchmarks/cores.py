"""The core strategies compared on checks, core size and CPU time, with the heuristics off.

    python benchmarks/cores.py [INSTANCE ...] [--core domain --core marco:cores=2 ...]

It runs generated instances, and the files given.
"""

from __future__ import annotations

import argparse
import math
import time
from pathlib import Path
from statistics import fmean

from measure import as_known, contradictions, finish, print_hardware, print_header, print_row

import cfps
from cfps.plugin import Stopped

CORES = ["deletion", "domain", "marco", "native", "progression", "quickxplain", "smallest"]
PLANTS = [("grid", 10, 12), ("grid", 12, 18), ("warehouse", 10, 10), ("corridor", 10, 8)]
SHIFT_SECONDS = 0.1


def timed(problem: cfps.Problem, choice: str, limit: float) -> tuple[cfps.Result, float]:
    """The result and its CPU seconds. `choice` is NAME or NAME:KEY=VALUE,KEY=VALUE."""
    core, _, settings = choice.partition(":")
    options = {core: dict(pair.split("=") for pair in settings.split(",") if pair)}
    began = time.process_time()

    def stop_when_spent(_: cfps.Progress) -> None:
        if time.process_time() - began > limit:
            raise Stopped("out of CPU time")

    result = cfps.solve(
        problem,
        core=core,
        options=options,
        heuristics=(),
        time_limit=10 * limit,
        on_progress=stop_when_spent,
    )
    return result, time.process_time() - began


def proven(result: cfps.Result) -> bool:
    return result.status in ("optimal", "infeasible")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("instances", nargs="*", type=Path)
    parser.add_argument("--core", action="append", help="NAME, or NAME:KEY=VALUE,KEY=VALUE")
    parser.add_argument("--seeds", type=int, default=5, help="generated instances of each plant")
    parser.add_argument("--limit", type=float, default=10, help="CPU seconds a run")
    arguments = parser.parse_args()
    choices, limit = arguments.core or CORES, arguments.limit
    problems = {path.name: cfps.load(path) for path in arguments.instances}
    for family, size, vehicles in PLANTS:
        for seed in range(arguments.seeds):
            problem = cfps.generate(family, size=size, vehicles=vehicles, seed=seed)
            problems[f"{family}-{vehicles}-{seed}"] = problem
    print_hardware()
    for choice in choices:  # imports are not measured
        timed(cfps.generate(), choice, limit)

    print_header("CPU seconds", *choices)
    rows, faults = [], []
    for name, problem in problems.items():
        row = {choice: timed(problem, choice, limit) for choice in choices}
        rows.append(row)
        print_row(name, *(seconds if proven(result) else None for result, seconds in row.values()))
        for known in [as_known(result) for result, _ in row.values() if proven(result)][:1]:
            for choice, (result, _) in row.items():
                faults += [f"{name}, {choice}: {c}" for c in contradictions(problem, result, known)]

    common = [row for row in rows if all(proven(result) for result, _ in row.values())]
    print(f"\nCounts are over the {len(common)} of {len(rows)} instances that all have proven.")
    print(
        f"Time is a geometric mean over all, shifted by {SHIFT_SECONDS} s; {limit:g} s if unproven."
    )
    print_header("core", "proven", "iterations", "cores", "checks a core", "core size", "CPU s")
    for choice in choices:
        stats = [row[choice][0].stats for row in common]
        cores = sum(s.cores for s in stats)
        runs = [row[choice] for row in rows]
        seconds = [min(spent, limit) if proven(result) else limit for result, spent in runs]
        print_row(
            f"`{choice}`",
            sum(proven(result) for result, _ in runs),
            sum(s.iterations for s in stats),
            cores,
            sum(s.core_checks for s in stats) / max(cores, 1),
            sum((s.mean_core_size or 0) * s.cores for s in stats) / max(cores, 1),
            math.exp(fmean(math.log(s + SHIFT_SECONDS) for s in seconds)) - SHIFT_SECONDS,
        )
    finish(faults)


if __name__ == "__main__":
    main()
