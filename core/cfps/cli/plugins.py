"""`cfps plugins`."""

from __future__ import annotations

import inspect
import json
from typing import TYPE_CHECKING, Any

from cfps.cli import options as shared

if TYPE_CHECKING:
    from cfps.extension import Plugin


def command(plugin: shared.Plugins = None, as_json: shared.Json = False) -> None:
    """List the backends and strategies, with their options."""
    from cfps.registry import HOOKS, Registry

    with shared.stray_output_to_stderr():
        registry = Registry(plugin or ())
        listing = {
            hook.removeprefix("cfps_"): [_describe(found) for found in registry.all(base).values()]
            for base, hook in HOOKS.items()
        }
    listing["broken"] = [{"name": name, "error": why} for name, why in registry.broken.items()]
    if as_json:
        print(json.dumps({"format": 1, **listing}, indent=1, default=str))
    else:
        _print(listing)


def _describe(plugin: Plugin) -> dict[str, Any]:
    from cfps.backend import Backend
    from cfps.extension import Blame
    from cfps.strategies import Guidance
    from cfps.toolkit import options_of

    with Blame(plugin):
        reason = plugin.unavailable()
        version = None if reason else plugin.version()
    about = {
        "name": plugin.name,
        "summary": inspect.cleandoc(type(plugin).__doc__ or "").partition("\n")[0],
        "available": reason is None,
        "reason": reason,
        "version": version,
        "options": options_of(plugin),
    }
    if isinstance(plugin, Backend):
        return {**about, "capabilities": sorted(plugin.capabilities)}
    if isinstance(plugin, Guidance):
        return {**about, "keeps_solutions": plugin.keeps_solutions}
    return about


def _print(listing: dict[str, list[dict[str, Any]]]) -> None:
    from rich.console import Console
    from rich.table import Table

    table = Table.grid(padding=(0, 2))
    for kind, entries in listing.items():
        if entries:
            table.add_row(kind, style="bold")
        for entry in entries:
            lines = [
                entry.get("error") or entry["summary"],
                entry.get("reason") and f"unavailable: {entry['reason']}",
                ", ".join(entry.get("capabilities", ())),
                " ".join(f"{key}={value}" for key, value in entry.get("options", {}).items()),
            ]
            table.add_row(
                f"  {entry['name']}", entry.get("version"), "\n".join(filter(None, lines))
            )
    Console(markup=False, emoji=False, highlight=False).print(table)
