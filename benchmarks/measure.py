"""What the benchmarks share: timing a command, judging its answer, and printing tables."""

from __future__ import annotations

import json
import platform
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from importlib.metadata import version
from pathlib import Path
from typing import Any

import psutil

import cfps
from cfps.problem.numbers import show

# A child starts with its parent's peak memory on record, so a small process stands in between.
LAUNCHER = """
import resource, subprocess, sys, time
began = time.perf_counter()
with open(sys.argv[1], "wb") as output:
    try:
        code = subprocess.run(sys.argv[3:], stdout=output, timeout=float(sys.argv[2])).returncode
    except subprocess.TimeoutExpired:
        code = "overrun"
print(code, time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


@dataclass(frozen=True)
class Run:
    """One process. `megabytes` is its peak; `failure` says why it gave no answer."""

    result: cfps.Result
    wall: float
    megabytes: float
    failure: str | None = None


def run_command(command: list[object], limit: float) -> Run:
    """Run a Python command that prints a result. It is ended if it overruns `limit` by far."""
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "result.json")
        words = [sys.executable, "-Sc", LAUNCHER, output, 3 * limit + 60, sys.executable, *command]
        report = subprocess.run(
            list(map(str, words)), stdout=subprocess.PIPE, check=True, text=True
        )
        code, wall, peak = report.stdout.split()
        cost = float(wall), int(peak) / (2**20 if sys.platform == "darwin" else 2**10)
        if code in ("0", "3", "4"):
            return Run(cfps.load_result(output), *cost)
    return Run(cfps.Result(cfps.Status.UNKNOWN), *cost, f"the command failed ({code})")


def run_cfps(instance: Path, limit: float, *options: str) -> Run:
    """`cfps solve` in a process of its own."""
    words = ["-m", "cfps", "solve", instance, "--json", "--time-limit", limit, *options]
    return run_command(words, limit)


def known_answers(folder: Path) -> dict[str, dict[str, Any]]:
    """The folder's expected.json: by path, a `status` and `distance`, or `at_most`."""
    file = folder / "expected.json"
    if not file.is_file():
        sys.exit(f"error: {file} is missing; give the folder that holds it and the instances")
    return json.loads(file.read_text(encoding="utf-8"), parse_float=Fraction)


def as_known(result: cfps.Result) -> dict[str, Any]:
    """What `result` claims, in the form of an entry of expected.json."""
    if result.status == "feasible":
        return {"at_most": result.distance, "at_least": result.lower_bound}
    return {"status": result.status, "distance": result.distance}


def contradictions(
    problem: cfps.Problem, result: cfps.Result, known: Mapping[str, Any]
) -> list[str]:
    """Where `result` is invalid, or cannot be true together with `known`."""
    found = cfps.verify(problem, result) if result.has_schedule else []
    most, least = (known.get("distance", known.get(key)) for key in ("at_most", "at_least"))
    if result.has_schedule and known.get("status") == "infeasible":
        found.append("a schedule, but the instance is known to be infeasible")
    if result.has_schedule and least is not None and result.distance < Fraction(least):
        found.append(f"distance {result.distance}, below the known bound {least}")
    if most is not None:
        bound = result.distance if result.status == "optimal" else result.lower_bound
        if result.status == "infeasible":
            found.append(f"infeasible, but distance {most} is known")
        elif bound is not None and bound > Fraction(most):
            found.append(f"lower bound {bound}, above the known distance {most}")
    return found


def print_hardware(*packages: str) -> None:
    """One line on the machine, and on the versions of cfps, its solvers and `packages`."""
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    models = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    names = ("cfps", "z3-solver", "python-sat", *packages)
    print(
        f"{models[0] if models else platform.machine()}, {psutil.cpu_count()} cores, "
        f"{psutil.virtual_memory().total / 2**30:.0f} GiB, {platform.system()}; "
        f"Python {platform.python_version()}, {', '.join(f'{n} {version(n)}' for n in names)}."
    )


def print_header(*titles: str) -> None:
    """Begin a Markdown table."""
    print()
    print_row(*titles)
    print("|" + "---|" * len(titles))


def print_row(*cells: object) -> None:
    """A float gets three significant digits, or no decimals from 100 on."""
    print("| " + " | ".join(map(_cell, cells)) + " |", flush=True)


def finish(faults: list[str]) -> None:
    """End the script, with exit code 1 if an answer was wrong or a run failed."""
    print("\n" + ("\n".join(f"- FAULT: {fault}" for fault in faults) or "No faults."))
    sys.exit(bool(faults))


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if value >= 99.95 else f"{value:#.3g}"
    if isinstance(value, Fraction):
        return show(value)
    return "–" if value is None else str(value)
