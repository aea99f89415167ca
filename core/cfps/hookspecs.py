"""The hooks that a plugin may implement, each marked with `@cfps.plugin.hookimpl`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import pluggy

if TYPE_CHECKING:
    from cfps.backend import Backend
    from cfps.formats.plugin import Format
    from cfps.strategies import CoreStrategy, Guidance, Heuristic

hookspec = pluggy.HookspecMarker("cfps")
hookimpl = pluggy.HookimplMarker("cfps")


@hookspec
def cfps_backends() -> Iterable[Backend]:
    """Return `Backend` objects, for `--backend`, `--path-backend` and `--capacity-backend`."""
    raise NotImplementedError


@hookspec
def cfps_cores() -> Iterable[CoreStrategy]:
    """Return `CoreStrategy` objects, for `--core`."""
    raise NotImplementedError


@hookspec
def cfps_guidance() -> Iterable[Guidance]:
    """Return `Guidance` objects, for `--guidance`."""
    raise NotImplementedError


@hookspec
def cfps_heuristics() -> Iterable[Heuristic]:
    """Return `Heuristic` objects, for `--heuristic`."""
    raise NotImplementedError


@hookspec
def cfps_formats() -> Iterable[Format]:
    """Return `Format` objects, which let `cfps convert` read further kinds of file."""
    raise NotImplementedError


@hookspec
def cfps_observe(event: Mapping[str, Any]) -> None:
    """Receive each event of a search as it happens: the same objects that `--trace` writes."""
