"""Holds cfps against the CP-SAT baseline on generated instances, and verifies every schedule.

Each instance runs on all three backends. The four combinations of presolve and heuristics take
turns, unless --every-switch runs them all. A run that ends without a proof counts as undecided.
"""

from __future__ import annotations

import argparse
import time
from collections import Counter, defaultdict
from itertools import product
from pathlib import Path
from random import Random

import baseline
import measure

import cfps
from cfps.generators.tiny import tight_problem

BACKENDS = {
    "z3": {"backend": "z3"},
    "cvc5": {"backend": "cvc5"},
    "pysat": {"path_backend": "pysat"},
}
SWITCHES = list(product(["on", "off"], repeat=2))
OUTCOMES = ("optimal", "infeasible", "undecided", "wrong")


def instance(seed: int) -> cfps.Problem:
    """Four in five are congested random graphs; the fifth is a small plant of some family."""
    if seed % 5:
        return tight_problem(seed)
    rng = Random(seed)
    family = rng.choice(["grid", "warehouse", "corridor"])
    return cfps.generate(
        family,
        size=rng.randint(3, 4) if family == "grid" else rng.randint(2, 3),
        vehicles=rng.randint(2, 4),
        stops=rng.randint(1, 2),
        slack=rng.randint(0, 8),
        planted=rng.random() < 0.6,
        seed=seed,
    )


def attempt(
    problem: cfps.Problem, reference: cfps.Result, **options: object
) -> tuple[str, list[str]]:
    """One of OUTCOMES, and what is wrong."""
    try:
        result = cfps.solve(problem, **options)
    except Exception as error:  # a crash is a finding, and the run goes on
        return "wrong", [f"{type(error).__name__}: {error}"]
    found = measure.contradictions(problem, result, measure.as_known(reference))
    if found:
        return "wrong", found
    agreed = result.status == reference.status and result.status in ("optimal", "infeasible")
    return result.status.value if agreed else "undecided", []


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("count", nargs="?", type=int, default=2000)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--backends", nargs="+", choices=BACKENDS, default=list(BACKENDS))
    parser.add_argument("--every-switch", action="store_true")
    parser.add_argument("--time-limit", type=float, default=3, help="for each solve")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="save wrong and undecided ones")
    given = parser.parse_args()
    measure.print_hardware("cvc5", "ortools")
    tally: dict[tuple[str, str, str], Counter[str]] = defaultdict(Counter)
    faults, began = [], time.perf_counter()
    for seed in range(given.first_seed, given.first_seed + given.count):
        problem = instance(seed)
        reference = baseline.solve(problem, given.time_limit, workers=1)
        faults += [
            f"seed {seed}, CP-SAT: {f}" for f in measure.contradictions(problem, reference, {})
        ]
        for turn, backend in enumerate(given.backends, seed):
            for presolve, heuristics in SWITCHES if given.every_switch else [SWITCHES[turn % 4]]:
                started = time.perf_counter()
                outcome, found = attempt(
                    problem,
                    reference,
                    **BACKENDS[backend],
                    presolve=presolve == "on",
                    heuristics=None if heuristics == "on" else (),
                    time_limit=given.time_limit,
                )
                spent = time.perf_counter() - started
                tally[backend, presolve, heuristics].update({outcome: 1, "seconds": spent})
                where = f"seed {seed}, {backend}, presolve {presolve}, heuristics {heuristics}"
                faults += [f"{where}: {fault}" for fault in found]
                if given.keep and outcome in ("wrong", "undecided"):
                    given.keep.mkdir(parents=True, exist_ok=True)
                    cfps.save(problem, given.keep / f"{seed}-{outcome}.json")
    seconds = time.perf_counter() - began
    print(f"{given.count} instances from seed {given.first_seed}, in {seconds:.0f} s.")
    measure.print_header("backend", "presolve", "heuristics", *OUTCOMES, "s")
    for setting, counts in sorted(tally.items()):
        measure.print_row(*setting, *(counts[key] for key in (*OUTCOMES, "seconds")))
    measure.finish(faults)


if __name__ == "__main__":
    main()
