"""Heuristics, which give upper bounds."""

from cfps.plugin import Heuristic, hookimpl
from cfps_plugins.heuristics.prioritised import Prioritised


@hookimpl
def cfps_heuristics() -> list[Heuristic]:
    return [Prioritised()]
