"""Heuristics, which give upper bounds."""

from cfps.plugin import Heuristic, hookimpl


@hookimpl
def cfps_heuristics() -> list[Heuristic]:
    return []
