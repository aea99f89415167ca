"""CSV tables of nodes, edges, stops, vehicles and tasks, alone or joined to a plant."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from cfps import InputError, Problem
from cfps.formats.plugin import Format, Source, brief
from cfps_plugins.formats.tables.assembly import assemble
from cfps_plugins.formats.tables.header import find_header


@dataclass(frozen=True)
class Tables(Format):
    """CSV tables, each known by its header. `decimal` settles whether 1,234 is a thousand."""

    name: ClassVar[str] = "csv"
    joins: ClassVar[bool] = True
    decimal: str | None = None

    def recognises(self, source: Source) -> bool:
        suffix = source.path.suffix.lower()
        if suffix in (".json", ".yaml", ".yml") or source.text.lstrip().startswith(("{", "<")):
            return False
        # A .csv file without a known header gets this format's message, which lists them.
        return suffix in (".csv", ".tsv") or find_header(source) is not None

    def join(self, sources: Sequence[Source], base: Problem | None) -> Problem:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"expected '.' or ',', found {brief(self.decimal)}", "--decimal")
        return assemble(sources, base, self.decimal)
