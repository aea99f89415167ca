"""Core strategies, one a file."""

from cfps.plugin import CoreStrategy, hookimpl
from cfps_plugins.cores.deletion import Deletion
from cfps_plugins.cores.native import Native


@hookimpl
def cfps_cores() -> list[CoreStrategy]:
    return [Deletion(), Native()]
