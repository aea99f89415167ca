"""Conflict-free routing of automated guided vehicles, guided by unsatisfiable cores.

Names are imported on first use, so that `import cfps` loads no solver and no reader.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

from cfps.errors import CfpsError, InputError, Interrupted, PluginError
from cfps.problem.data import Edge, Job, Node, Problem, Route, Stop, Task, Vehicle
from cfps.problem.result import Progress, Result, ScheduledRoute, Stats, Status, Visit

if TYPE_CHECKING:
    from cfps.api import solve
    from cfps.explanation import explain
    from cfps.formats import convert, from_networkx, load, load_result, save
    from cfps.generators import generate
    from cfps.problem.builder import Builder
    from cfps.verifier import verify

__version__ = "0.1.0"

_HOMES = {
    "Builder": "cfps.problem.builder",
    "convert": "cfps.formats",
    "explain": "cfps.explanation",
    "from_networkx": "cfps.formats",
    "generate": "cfps.generators",
    "load": "cfps.formats",
    "load_result": "cfps.formats",
    "save": "cfps.formats",
    "solve": "cfps.api",
    "verify": "cfps.verifier",
}

__all__ = [
    "Builder",
    "CfpsError",
    "Edge",
    "InputError",
    "Interrupted",
    "Job",
    "Node",
    "PluginError",
    "Problem",
    "Progress",
    "Result",
    "Route",
    "ScheduledRoute",
    "Stats",
    "Status",
    "Stop",
    "Task",
    "Vehicle",
    "Visit",
    "convert",
    "explain",
    "from_networkx",
    "generate",
    "load",
    "load_result",
    "save",
    "solve",
    "verify",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'cfps' has no attribute {name!r}")
        return getattr(import_module(_HOMES[name]), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
