"""What the backends that come from a Python package share."""

from __future__ import annotations

from functools import cache
from importlib import import_module, metadata
from importlib.util import find_spec
from typing import ClassVar

from cfps.plugin import Backend

_version = cache(metadata.version)


class WheelBackend(Backend):
    """Imports its solver only when a search uses it, so a missing one breaks nothing else."""

    module: ClassVar[str]
    distribution: ClassVar[str]

    def unavailable(self) -> str | None:
        return None if find_spec(self.module) else f"the package {self.distribution} is missing"

    def load(self) -> None:
        import_module(f"{__package__}.{self.module}.solver")

    def version(self) -> str | None:
        return _version(self.distribution)
