"""Core strategies, one a file."""

from cfps.plugin import CoreStrategy, hookimpl
from cfps_plugins.cores.deletion import Deletion
from cfps_plugins.cores.domain import Domain
from cfps_plugins.cores.marco import Marco
from cfps_plugins.cores.native import Native
from cfps_plugins.cores.progression import Progression
from cfps_plugins.cores.quickxplain import QuickXplain
from cfps_plugins.cores.smallest import Smallest


@hookimpl
def cfps_cores() -> list[CoreStrategy]:
    return [Deletion(), Domain(), Marco(), Native(), Progression(), QuickXplain(), Smallest()]
