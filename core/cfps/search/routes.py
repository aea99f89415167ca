"""The search for an instance whose routes are given."""

from __future__ import annotations

from cfps.models.traffic import Impossible, Timetable, Traffic
from cfps.problem.result import ScheduledRoute, Visit
from cfps.search.anytime import PathSearch
from cfps.search.run import Run


def solve_routes(run: Run) -> None:
    """Search until the bounds meet, no paths are left, or the deadline stops it."""
    routes, units = run.problem.routes, run.network.units

    def present(timetable: Timetable) -> list[ScheduledRoute]:
        return [
            ScheduledRoute(route, tuple(Visit(n, units(x), units(y), s) for n, x, y, s in stays))
            for route, stays in ((route.id, timetable[route.id]) for route in routes)
        ]

    try:
        traffic = Traffic(run.network, routes, run.deadline, tighten=run.settings.presolve)
    except Impossible as impossible:
        run.prove_infeasible(str(impossible))
        return
    run.prove_lower_bound(traffic.shortest, "shortest paths")
    search = PathSearch(run, traffic, present)
    proof = search.proof
    while not search.finished and not run.settled:
        search.step()
        run.prove_lower_bound(proof.lower_bound, "path model")
    if run.settled:
        return
    if proof.complete:
        run.prove_infeasible("every choice of paths leads to a conflict or misses a window")
        return
    guidance = f"guidance {run.toolkit.guidance.name!r}"
    if run.upper_bound is None:
        run.give_up(f"the cuts of {guidance} leave no paths, but they may have removed solutions")
    else:
        run.give_up(f"the cuts of {guidance} may have removed shorter schedules")
