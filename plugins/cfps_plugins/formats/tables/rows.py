"""A table's rows, and the names, numbers and flags in their cells."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from unicodedata import normalize

from cfps import InputError
from cfps.formats.plugin import Sketch, Source, brief, exact
from cfps_plugins.formats.tables.header import require_header, split_line

_NUMERIC = {"x", "y", "length", "capacity", "range", "charge_rate"} | {
    "earliest",
    "latest",
    "service",
    "start",
    "order",
}
_BLANK = {"", "-", "na", "n/a", "#n/a", "nan", "none", "null"}
_TRUE = {"true", "yes", "y", "t", "1", "x", "ja", "wahr", "sant", "oui", "vrai"}
_FALSE = {"false", "no", "n", "f", "0", "nein", "nej", "falsch", "falskt", "non", "faux"}
_EITHER = re.compile(r"[-+]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_GROUPED = re.compile(r"([-+]?[1-9][0-9]{0,2}([.,'’\s])[0-9]{3}(?:\2[0-9]{3})*)((?!\2)[.,][0-9]+)?")
_DECIMAL = re.compile(r"[-+]?[0-9]*([.,])[0-9]+([eE][-+]?[0-9]+)?")


@dataclass(frozen=True)
class Row:
    """The cells of the known columns. A column that the table lacks is blank."""

    table: Table
    place: str
    cells: dict[str, str]

    def error(self, cause: str, column: str) -> InputError:
        return self.table.source.error(cause, f"{self.place}, column {column!r}")

    def text(self, column: str) -> str:
        return self.cells.get(column, "")

    def name(self, column: str) -> str:
        if not self.text(column):
            raise self.error("the cell is empty", column)
        return self.cells[column]

    def names(self, column: str) -> tuple[str, ...]:
        return tuple(filter(None, map(str.strip, re.split("[,;|]", self.text(column)))))

    def flag(self, column: str) -> bool | None:
        word = self.text(column).casefold()
        if word not in _TRUE and word not in _FALSE and word not in _BLANK:
            raise self.error(f"expected yes or no, found {brief(self.text(column))}", column)
        return None if word in _BLANK else word in _TRUE

    def number(self, column: str) -> Fraction | None:
        text = self.text(column).replace("−", "-")
        if text.casefold() in _BLANK:
            return None
        try:
            return exact(_with_point(text, self.table.decimal))
        except InputError as error:
            raise self.error(error.cause, column) from None


class Table:
    """One file. `decimal` holds the decimal mark, and whether the user named it."""

    def __init__(self, source: Source, sketch: Sketch, decimal: str | None) -> None:
        self.source = source
        self.header = require_header(source, sketch)
        self.rows = list(self._rows(sketch))
        if not self.rows:
            raise source.error("there is no row below the header", f"line {self.header.line}")
        self.decimal = (decimal, True) if decimal else (self._decimal_mark(sketch), False)

    def _rows(self, sketch: Sketch) -> Iterator[Row]:
        header, text = self.header, io.StringIO(self.source.text)
        for number in range(1, header.line + 1):
            line = text.readline()
            if number < header.line and sum(map(bool, split_line(line, header.delimiter))) > 1:
                sketch.note("skipped what stands above the header", f"line {number}")
        reader = csv.reader(text, delimiter=header.delimiter, skipinitialspace=True)
        while True:
            place = f"line {header.line + reader.line_num + 1}"
            try:
                raw = next(reader, None)
            except csv.Error as error:
                raise self.source.error(f"not valid CSV: {error}", place) from None
            if raw is None:
                return
            cells = [cell.strip() for cell in raw]
            if any(cells) and cells != header.cells:
                self._check_shape(raw, place, sketch)
                known = {name: raw[i] for name, i in header.columns.items() if i < len(raw)}
                yield Row(self, place, {name: _clean(cell) for name, cell in known.items()})

    def _check_shape(self, cells: list[str], place: str, sketch: Sketch) -> None:
        header = self.header
        # A quote that is never closed swallows the rows after it.
        if any("\n" in cells[i] for i in header.columns.values() if i < len(cells)):
            raise self.source.error("a cell runs over several lines: is a quote missing?", place)
        for index, cell in enumerate(cells):
            if "\n" in cell and cell.count(header.delimiter) >= len(header.cells) - 1:
                sketch.note("a quoted cell runs over lines that look like rows", place)
            if not cell.strip() or (index < len(header.cells) and header.cells[index]):
                continue
            if index > max(header.columns.values()):
                hint = " (put a decimal comma in quotes)" if header.delimiter == "," else ""
                raise self.source.error(f"{brief(cell)} is under no header{hint}", place)
            sketch.note("ignored these columns", f"number {index + 1}")

    def _decimal_mark(self, sketch: Sketch) -> str | None:
        """The mark that the plain cases use; without any, the one that goes with the delimiter."""
        marks: set[str] = set()
        doubtful = []
        for row in self.rows:
            for text in (cell for column, cell in row.cells.items() if column in _NUMERIC):
                if text and text.casefold() in _BLANK:
                    sketch.note("took these cells as empty", f"{brief(text)} on {row.place}")
                elif _EITHER.fullmatch(text):
                    doubtful.append(text)
                elif grouped := _GROUPED.fullmatch(text):
                    marks.update((grouped[3] or "")[:1])
                elif plain := _DECIMAL.fullmatch(text):
                    marks.add(plain[1])
        if marks:
            return marks.pop() if len(marks) == 1 else None
        for text in doubtful if self.header.delimiter == ";" else ():
            sketch.note("took the comma for a decimal mark (--decimal settles it)", text)
        return {",": ".", ";": ","}.get(self.header.delimiter)


def _clean(cell: str) -> str:
    """Trimmed, and with accents composed, since programs differ in how they store them."""
    return normalize("NFC", cell.strip())


def _with_point(text: str, decimal: tuple[str | None, bool]) -> str:
    """The number with a decimal point, and nothing between its thousands."""
    mark, certain = decimal
    if either := _EITHER.fullmatch(text):
        if either[1] == mark:
            return text.replace(",", ".")
        if not certain:
            readings = f"{text.replace(',', '.')} or {text.replace(either[1], '')}"
            raise InputError(f"{text!r} may be {readings}: name the decimal mark with --decimal")
    if grouped := _GROUPED.fullmatch(text):
        return grouped[1].replace(grouped[2], "") + (grouped[3] or "").replace(",", ".")
    return text.replace(",", ".") if _DECIMAL.fullmatch(text) else text
