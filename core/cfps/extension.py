"""What all backends and strategies have in common."""

from __future__ import annotations

from types import TracebackType
from typing import ClassVar

from cfps.errors import CfpsError, PluginError


class Plugin:
    """A named piece of behaviour. If it is a dataclass, its fields are its options."""

    kind: ClassVar[str]
    name: ClassVar[str]

    def unavailable(self) -> str | None:
        """Why this cannot run here, or None if it can. Must be quick: import no solver."""
        return None

    def load(self) -> None:
        """Import what it needs. Called before the clock starts, and only if it takes part."""

    def version(self) -> str | None:
        """The version to record in results, if it has one of its own."""
        return None


def failure_of(plugin: Plugin, error: Exception) -> PluginError:
    """An error that names the plugin in which `error` arose."""
    return PluginError(f"{plugin.kind} {plugin.name!r} failed: {type(error).__name__}: {error}")


class Blame:
    """Within this block, a stray exception becomes a `PluginError` that names the plugin."""

    def __init__(self, plugin: Plugin) -> None:
        self._plugin = plugin

    def __enter__(self) -> None:
        return None

    def __exit__(self, kind: object, error: BaseException | None, _: TracebackType | None) -> None:
        if isinstance(error, Exception) and not isinstance(error, CfpsError):
            raise failure_of(self._plugin, error) from error
