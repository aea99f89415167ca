"""The backends and strategies of one search, chosen and checked before any work starts."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeVar, get_type_hints

import cfps
from cfps.backend import Backend, Capability
from cfps.errors import InputError, nearest
from cfps.extension import Blame, Plugin
from cfps.registry import Registry
from cfps.settings import Settings
from cfps.strategies import CoreStrategy, Guidance, Heuristic

P = TypeVar("P", bound=Plugin)

# The only place in `cfps` that names a plugin. The first backend that is installed is taken.
DEFAULT_PATH_BACKENDS = ("pysat", "z3", "cvc5")
DEFAULT_CAPACITY_BACKENDS = ("z3", "cvc5")
DEFAULT_GUIDANCE = "sound"
DEFAULT_CORE = "deletion"


@dataclass(frozen=True)
class Toolkit:
    """What a search runs with."""

    settings: Settings
    path_backend: Backend
    capacity_backend: Backend
    guidance: Guidance
    core: CoreStrategy
    heuristics: tuple[Heuristic, ...]

    @property
    def plugins(self) -> tuple[Plugin, ...]:
        """Every plugin that takes part."""
        return self.path_backend, self.capacity_backend, self.guidance, self.core, *self.heuristics

    def versions(self) -> dict[str, str]:
        """The versions of cfps, the solvers, and the plugins that have one."""
        versions = {"cfps": cfps.__version__}
        for plugin in self.plugins:
            with Blame(plugin):
                if version := plugin.version():
                    versions[plugin.name] = version
        return versions

    def record(self) -> dict[str, Any]:
        """The settings with every default filled in, as a result keeps them."""
        return {
            "path_backend": self.path_backend.name,
            "capacity_backend": self.capacity_backend.name,
            "guidance": self.guidance.name,
            "core": self.core.name,
            "heuristics": [heuristic.name for heuristic in self.heuristics],
            **{key: getattr(self.settings, key) for key in _PLAIN_SETTINGS},
            "options": {p.name: options_of(p) for p in self.plugins if options_of(p)},
        }


_PLAIN_SETTINGS = ("presolve", "time_limit", "first", "seed", "check")


def assemble(settings: Settings, registry: Registry) -> Toolkit:
    """Choose the plugins. Raises `InputError` for a combination that cannot work."""
    _require_sane(settings)

    def choose(base: Any, name: str) -> Any:
        plugin = _with_options(registry.get(base, name), settings.options.get(name, {}))
        with Blame(plugin):
            if reason := plugin.unavailable():
                raise InputError(f"{plugin.kind} {name!r} is unavailable: {reason}")
        return plugin

    def installed(names: tuple[str, ...]) -> str:
        backends = registry.all(Backend)
        return next((n for n in names if n in backends and not backends[n].unavailable()), names[0])

    both = choose(Backend, settings.backend) if settings.backend else None
    path_name = settings.path_backend or settings.backend or installed(DEFAULT_PATH_BACKENDS)
    capacity_name = settings.capacity_backend or (
        both.name if both and _has_clocks(both) else installed(DEFAULT_CAPACITY_BACKENDS)
    )
    path_backend, capacity_backend = choose(Backend, path_name), choose(Backend, capacity_name)
    if not _has_clocks(capacity_backend):
        able = ", ".join(n for n, backend in registry.all(Backend).items() if _has_clocks(backend))
        cause = "cannot solve the capacity model, which needs difference logic"
        raise InputError(f"backend {capacity_name!r} {cause}; these can: {able}")
    guidance = choose(Guidance, settings.guidance or DEFAULT_GUIDANCE)
    names = settings.heuristics
    if names is None:
        defaults = (name for name, found in registry.all(Heuristic).items() if found.by_default)
        names = tuple(defaults) if guidance.uses_heuristics else ()
    heuristics = tuple(choose(Heuristic, name) for name in names)
    core = choose(CoreStrategy, settings.core or DEFAULT_CORE)
    toolkit = Toolkit(settings, path_backend, capacity_backend, guidance, core, heuristics)
    _require_known_owners(settings, registry)
    return toolkit


def options_of(plugin: Plugin) -> dict[str, Any]:
    """A plugin's options and their values."""
    fields: tuple[dataclasses.Field[Any], ...] = ()
    if dataclasses.is_dataclass(type(plugin)):
        fields = dataclasses.fields(plugin)  # type: ignore[arg-type]
    return {field.name: getattr(plugin, field.name) for field in fields if field.init}


def _has_clocks(backend: Backend) -> bool:
    return Capability.DIFFERENCE_LOGIC in backend.capabilities


def _require_sane(settings: Settings) -> None:
    limit, seed = settings.time_limit, settings.seed
    if limit is not None and not (isinstance(limit, int | float) and 0 <= limit < math.inf):
        raise InputError(f"must be a number of seconds, 0 or more, not {limit!r}", "time limit")
    if not isinstance(seed, int) or not 0 <= seed < 2**31:
        raise InputError(f"must be a whole number from 0 to {2**31 - 1}, not {seed!r}", "seed")


def _require_known_owners(settings: Settings, registry: Registry) -> None:
    """Options for a plugin that takes no part, as in a study's matrix, must still be valid."""
    if not settings.options:
        return
    bases: tuple[Any, ...] = (Backend, CoreStrategy, Guidance, Heuristic)
    known = {name: plugin for base in bases for name, plugin in registry.all(base).items()}
    for name, options in settings.options.items():
        if name not in known:
            raise InputError(f"unknown plugin {name!r}{nearest(name, known)}", "options")
        _with_options(known[name], options)


def _with_options(plugin: P, options: Mapping[str, Any]) -> P:
    if not options:
        return plugin
    import msgspec

    known, values = options_of(plugin), {}
    for key, value in options.items():
        place = f"option {plugin.name}.{key}"
        if key not in known:
            choices = f"{nearest(key, known)}; it has: {', '.join(known) or 'none'}"
            raise InputError(f"{plugin.kind} {plugin.name!r} has no such option{choices}", place)
        try:
            values[key] = msgspec.convert(value, get_type_hints(type(plugin))[key], strict=False)
        except msgspec.ValidationError as error:
            raise InputError(f"{value!r} will not do: {error}", place) from error
    try:
        changed: P = dataclasses.replace(plugin, **values)  # type: ignore[type-var]
    except ValueError as error:
        raise InputError(str(error), f"options of {plugin.name}") from error
    return changed
