"""Finds plugins: installed entry points, single files, and objects."""

from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import pluggy

from cfps import hookspecs
from cfps.backend import Backend
from cfps.errors import CfpsError, InputError, PluginError, nearest
from cfps.extension import Plugin
from cfps.strategies import CoreStrategy, Guidance, Heuristic

if TYPE_CHECKING:
    from cfps.formats.plugin import Format

P = TypeVar("P", bound=Plugin)
HOOKS: Mapping[type[Plugin], str] = {
    Backend: "cfps_backends",
    CoreStrategy: "cfps_cores",
    Guidance: "cfps_guidance",
    Heuristic: "cfps_heuristics",
}


@cache
def _installed() -> list[EntryPoint]:
    return sorted(entry_points(group="cfps"), key=lambda point: (point.name, point.value))


class Registry:
    """`plugins` holds paths of Python files, strategies, backends, and objects with hooks.

    An object in `chosen` takes the place of any other of its kind and name.
    """

    def __init__(self, plugins: Iterable[object] = (), chosen: Iterable[Plugin] = ()) -> None:
        self._chosen = list(chosen)
        self._manager = pluggy.PluginManager("cfps")
        self._manager.add_hookspecs(hookspecs)
        self._given: list[Plugin] = []
        self.broken: dict[str, str] = {}
        for point in _installed():
            try:
                self._register(point.load(), point.value)
            except Exception as error:
                cause = self.broken[point.name] = f"{type(error).__name__}: {error}"
                warnings.warn(f"plugin {point.name!r} failed to load: {cause}", stacklevel=2)
        for plugin in plugins:
            if isinstance(plugin, Plugin):
                self._given.append(plugin)
            elif isinstance(plugin, str | os.PathLike):
                self._register(_import_file(Path(plugin)), str(plugin))
            else:
                self._register(plugin, f"{type(plugin).__name__} object {id(plugin):#x}")

    def all(self, base: type[P]) -> dict[str, P]:
        """Every plugin of one kind, by name."""
        offered = self._collect(HOOKS[base])
        offered += [("an object", plugin) for plugin in self._given if isinstance(plugin, base)]
        found: dict[str, P] = {}
        sources: dict[str, str] = {}
        for source, plugin in offered:
            if not isinstance(plugin, base) or not isinstance(getattr(plugin, "name", None), str):
                wanted = f"a {base.__name__} object with a `name`"
                raise PluginError(f"plugin {source} offers {plugin!r}, which is not {wanted}")
            if plugin.name in found:
                both = f"{sources[plugin.name]} and {source}"
                raise PluginError(f"{both} both offer a {base.kind} called {plugin.name!r}")
            found[plugin.name], sources[plugin.name] = plugin, source
        found |= {plugin.name: plugin for plugin in self._chosen if isinstance(plugin, base)}
        return dict(sorted(found.items()))

    def get(self, base: type[P], name: str) -> P:
        """The plugin of one kind that has this name."""
        found = self.all(base)
        if name in self.broken and name not in found:
            raise PluginError(f"plugin {name!r} failed to load: {self.broken[name]}")
        if name not in found:
            choices = f"{nearest(name, found)}; there are: {', '.join(found)}"
            raise InputError(f"unknown {base.kind} {name!r}{choices}")
        return found[name]

    def formats(self) -> list[Format]:
        """The readers of outside formats."""
        return [reader for _, reader in self._collect("cfps_formats")]

    def observers(self) -> list[Callable[[Mapping[str, Any]], None]]:
        """The `cfps_observe` hooks, each wrapped to name its plugin if it fails."""

        def named(hook: pluggy.HookImpl) -> Callable[[Mapping[str, Any]], None]:
            return lambda event: _call(hook, *[event][: len(hook.argnames)])

        return [named(hook) for hook in self._manager.hook.cfps_observe.get_hookimpls()]

    def _collect(self, name: str) -> list[tuple[str, Any]]:
        hooks = getattr(self._manager.hook, name).get_hookimpls()
        return [(hook.plugin_name, offer) for hook in hooks for offer in _call(hook) or ()]

    def _register(self, plugin: object, name: str) -> None:
        try:
            self._manager.register(plugin, name)
            self._manager.check_pending()
        except (pluggy.PluginValidationError, ValueError) as error:
            raise PluginError(f"plugin {name}: {error}") from error


def _call(hook: pluggy.HookImpl, *arguments: object) -> Any:
    try:
        return hook.function(*arguments)
    except CfpsError:
        raise
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        raise PluginError(f"plugin {hook.plugin_name} failed: {cause}") from error


def _import_file(path: Path) -> object:
    name = f"cfps_plugin_file_{path.stem}"
    spec = spec_from_file_location(name, path)
    if not path.is_file() or spec is None or spec.loader is None:
        raise InputError("there is no such Python file", file=str(path))
    module = sys.modules[name] = module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
    except Exception as error:
        raise PluginError(
            f"plugin {path} failed to load: {type(error).__name__}: {error}"
        ) from error
    return module
