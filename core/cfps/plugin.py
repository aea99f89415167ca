"""Everything that a backend or a strategy needs to import."""

from cfps.backend import Backend, Capability, Session, Solver, Verdict
from cfps.deadline import Deadline, Stopped
from cfps.errors import PluginError
from cfps.formats.plugin import Format
from cfps.hookspecs import hookimpl
from cfps.logic.translation import Translator
from cfps.models.items import Core, Cut, Item, Paths, Rule
from cfps.models.network import Network, Path
from cfps.models.traffic import Call, Leg, Stay, Timetable, Traffic
from cfps.strategies import CoreStrategy, Failure, Guidance, Heuristic, Oracle, SearchState

__all__ = [
    "Backend",
    "Call",
    "Capability",
    "Core",
    "CoreStrategy",
    "Cut",
    "Deadline",
    "Failure",
    "Format",
    "Guidance",
    "Heuristic",
    "Item",
    "Leg",
    "Network",
    "Oracle",
    "Path",
    "Paths",
    "PluginError",
    "Rule",
    "SearchState",
    "Session",
    "Solver",
    "Stay",
    "Stopped",
    "Timetable",
    "Traffic",
    "Translator",
    "Verdict",
    "hookimpl",
]
