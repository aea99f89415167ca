"""Table I of Roselli, Vader, Fabian and Åkesson again: PC (`none`), GPC (`paper`) and `sound`.

As in the paper, no heuristic runs and a search ends at its first schedule. The published seconds
are from other hardware. PC's iterations depend on how ties between equally short paths fall.
"""

from __future__ import annotations

import argparse
from itertools import product
from pathlib import Path

import measure

import cfps

# Iterations and seconds, for instances 1 to 5.
PUBLISHED = {
    "none": [(2, "0.25"), (24, "8.81"), (54, "35.92"), (15, "643.40"), (1, "21.20")],
    "paper": [(1, "0.16"), (1, "0.40"), (1, "1.08"), (1, "184.60"), (1, "128.40")],
    "sound": [(None, None)] * 5,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds paper/ and expected.json")
    parser.add_argument(
        "--instances", nargs="+", type=int, choices=range(1, 6), default=range(1, 6)
    )
    parser.add_argument("--guidance", nargs="+", choices=PUBLISHED, default=list(PUBLISHED))
    parser.add_argument("--presolve", nargs="+", choices=["on", "off"], default=["on", "off"])
    parser.add_argument("--time-limit", type=float, default=60)
    given = parser.parse_args()
    known = measure.known_answers(given.folder)
    measure.print_hardware()
    print(f"Limit {given.time_limit:g} s; all runs in one process.")
    measure.print_header(
        *("instance", "guidance", "presolve", "status", "distance", "optimum"),
        *("iterations", "published", "s", "published"),
    )
    faults = []
    for number, guidance, presolve in product(given.instances, given.guidance, given.presolve):
        name = f"paper/table1-{number}.json"
        problem, entry = cfps.load(given.folder / name), known.get(name, {})
        result = cfps.solve(
            problem,
            guidance=guidance,
            heuristics=(),
            presolve=presolve == "on",
            first=True,
            time_limit=given.time_limit,
        )
        iterations, seconds = PUBLISHED[guidance][number - 1]
        measure.print_row(
            *(number, guidance, presolve, result.status, result.distance, entry.get("distance")),
            *(result.stats.iterations, iterations, result.stats.seconds, seconds),
        )
        found = measure.contradictions(problem, result, entry)
        faults += [f"{name}, {guidance}, presolve {presolve}: {fault}" for fault in found]
    measure.finish(faults)


if __name__ == "__main__":
    main()
