"""The core strategies compared on checks, core size and CPU time, with the heuristics off.

    python benchmarks/cores.py [INSTANCE ...] [--core domain --core marco:cores=2 ...]

It runs generated instances, and the files given. With `--check FOLDER` it instead audits every
strategy on every backend, on the instances in FOLDER's tight/ and errata/.
"""

from __future__ import annotations

import _thread
import argparse
import gc
import math
import shlex
import signal
import sys
import threading
import time
import warnings
from itertools import product
from pathlib import Path
from statistics import fmean

from measure import (
    as_known,
    contradictions,
    finish,
    known_answers,
    print_hardware,
    print_header,
    print_row,
)

import cfps

CORES = ["deletion", "domain", "marco", "native", "progression", "quickxplain", "smallest"]
BACKENDS = ["z3", "cvc5", "pysat", "smtlib"]
PLANTS = [("grid", 10, 12), ("grid", 12, 18), ("warehouse", 10, 10), ("corridor", 10, 8)]
SHIFT_SECONDS = 0.1


def timed(problem: cfps.Problem, choice: str, limit: float) -> tuple[cfps.Result, float]:
    """The result and its CPU seconds. `choice` is NAME or NAME:KEY=VALUE,KEY=VALUE."""
    core, _, settings = choice.partition(":")
    options = {core: dict(pair.split("=") for pair in settings.split(",") if pair)}
    gc.collect()  # or one run pays for the garbage of another
    began, done, spent = time.process_time(), threading.Event(), threading.Event()

    def interrupt_when_spent() -> None:
        """A limit in CPU time, unlike `time_limit`, is fair on a busy machine."""
        while not done.wait(0.05):
            if time.process_time() - began > limit:
                spent.set()
                return _thread.interrupt_main()

    watcher = threading.Thread(target=interrupt_when_spent, daemon=True)
    watcher.start()
    try:
        result = cfps.solve(problem, core=core, options=options, heuristics=())
        done.set()
        watcher.join()
    except KeyboardInterrupt:
        if not spent.is_set():
            raise
        result = cfps.Result(cfps.Status.UNKNOWN)
    return result, time.process_time() - began


def proven(result: cfps.Result) -> bool:
    return result.status in ("optimal", "infeasible")


def audit(folder: Path, cores: list[str]) -> list[str]:
    """Wrong answers. A refuted or unconfirmed claim raises."""
    warnings.filterwarnings("error", "the check")
    answers = known_answers(folder)
    problems = {n: cfps.load(folder / n) for n in answers if n.startswith(("tight/", "errata/"))}
    options = {
        "smtlib": {"command": shlex.join([str(Path(sys.executable).with_name("z3")), "-in"])}
    }
    faults = []
    print_header(f"right, of {len(problems)}", *BACKENDS)
    for core in cores:
        right = dict.fromkeys(BACKENDS, 0)
        for backend, (name, problem) in product(BACKENDS, problems.items()):
            chosen = {"backend": backend, "core": core, "options": options, "heuristics": ()}
            result, known = cfps.solve(problem, check=True, **chosen), answers[name]
            if (result.status, result.distance) == (known["status"], known.get("distance")):
                right[backend] += 1
            else:
                faults.append(f"{name}, {core} on {backend}: {result.status} {result.distance}")
        print_row(f"`{core}`", *right.values())
    return faults


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("instances", nargs="*", type=Path)
    parser.add_argument("--core", action="append", help="NAME, or NAME:KEY=VALUE,KEY=VALUE")
    parser.add_argument("--seeds", type=int, default=3, help="generated instances of each plant")
    parser.add_argument("--limit", type=float, default=3, help="CPU seconds a run")
    parser.add_argument("--check", type=Path, metavar="FOLDER", help="audit; do not measure")
    arguments = parser.parse_args()
    choices, limit = arguments.core or CORES, arguments.limit
    if arguments.check:
        finish(audit(arguments.check, choices))
    problems = {path.name: cfps.load(path) for path in arguments.instances}
    for family, size, vehicles in PLANTS:
        for seed in range(arguments.seeds):
            problem = cfps.generate(family, size=size, vehicles=vehicles, seed=seed)
            problems[f"{family}-{vehicles}-{seed}"] = problem
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts without
    print_hardware()
    for choice in choices:  # imports are not measured
        timed(cfps.generate(), choice, limit)
    gc.freeze()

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
