"""Time and memory on a plant ten times the size, with the same traffic, in three senses.

- same routes: copies of the plant are joined in a row, and only the first has routes;
- same density: every copy has the routes, so the optimum is a known multiple;
- longer trips: as many vehicles roam a new grid of that size.

Each figure is the median over the seeds, and each ratio the median of the seeds' ratios.
"""

from __future__ import annotations

import argparse
import tempfile
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from statistics import median

import measure

import cfps


def in_a_row(problem: cfps.Problem, copies: int, busy: int) -> cfps.Problem:
    """One road joins neighbours, so no leg can leave its copy. The first `busy` have routes."""
    nodes, edges, routes = [], [], []
    for copy in range(copies):
        name = {node.id: f"{copy}/{node.id}" for node in problem.nodes}
        nodes += [cfps.Node(name[node.id], node.hub) for node in problem.nodes]
        edges += [replace(e, source=name[e.source], target=name[e.target]) for e in problem.edges]
        for route in problem.routes if copy < busy else ():
            stops = tuple(replace(stop, node=name[stop.node]) for stop in route.stops)
            routes.append(cfps.Route(f"{copy}/{route.id}", stops, route.start))
    first, last, road = problem.nodes[0].id, problem.nodes[-1].id, problem.edges[0].length
    edges += [cfps.Edge(f"{a}/{last}", f"{b}/{first}", road) for a, b in pairwise(range(copies))]
    return replace(problem, nodes=tuple(nodes), edges=tuple(edges), routes=tuple(routes))


def plants(given: argparse.Namespace, seed: int) -> dict[str, tuple[cfps.Problem, int | None]]:
    """Each plant, with its optimum as a multiple of the base's where that is known."""
    traffic = {"vehicles": given.vehicles, "stops": 4, "seed": seed}
    base, factor = cfps.generate(size=given.size, **traffic), given.factor
    return {
        "base": (base, None),
        "same routes": (in_a_row(base, factor, 1), 1),
        "same density": (in_a_row(base, factor, factor), factor),
        "longer trips": (cfps.generate(size=round(given.size * factor**0.5), **traffic), None),
    }


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--size", type=int, default=12, help="the side of the base grid")
    parser.add_argument("--vehicles", type=int, default=10)
    parser.add_argument("--factor", type=int, default=10)
    parser.add_argument("--seeds", nargs="+", type=int, default=[1, 2, 3])
    parser.add_argument("--time-limit", type=float, default=60)
    given = parser.parse_args()
    measure.print_hardware()
    print(f"Limit {given.time_limit:g} s; seeds {given.seeds}. Memory includes Python and solvers.")
    runs: dict[str, list[measure.Run]] = defaultdict(list)
    sizes, faults = {}, []
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "plant.json")
        for seed in given.seeds:
            for name, (problem, multiple) in plants(given, seed).items():
                cfps.save(problem, file)
                runs[name].append(run := measure.run_cfps(file, given.time_limit))
                sizes[name] = len(problem.nodes), len(problem.routes)
                base, known = runs["base"][-1].result, {}
                if multiple and base.status == "optimal":
                    known = {"distance": multiple * base.distance}
                found = [run.failure] if run.failure else []
                found += measure.contradictions(problem, run.result, known)
                found += ["a planted instance is infeasible"] * (run.result.status == "infeasible")
                faults += [f"{name}, seed {seed}: {fault}" for fault in found]
    measure.print_header("plant", "nodes", "routes", "proven", "s", "× base", "MB", "× base")
    for name, own in runs.items():
        beside = list(zip(own, runs["base"], strict=True))
        measure.print_row(
            name,
            *sizes[name],
            f"{sum(run.result.status == 'optimal' for run in own)} of {len(own)}",
            median(seconds(run) for run in own),
            median(seconds(run) / seconds(base) for run, base in beside),
            median(run.megabytes for run in own),
            median(run.megabytes / base.megabytes for run, base in beside),
        )
    measure.finish(faults)


def seconds(run: measure.Run) -> float:
    return run.wall if run.failure else run.result.stats.seconds


if __name__ == "__main__":
    main()
