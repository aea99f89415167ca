"""Finding a table's delimiter, its header row and its kind."""

from __future__ import annotations

import csv
import io
import re
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import islice

from cfps.formats.plugin import Sketch, Source, brief

_DELIMITERS = ",;\t|"
_MAX_LINES_ABOVE = 50

_TIMES = {
    "earliest": ("windowstart", "windowopen", "opens"),
    "latest": ("windowend", "windowclose", "closes", "deadline"),
    "service": ("servicetime", "duration"),
}
_NODE = ("nodeid", "location")

# For each kind of table, its columns with their other spellings. The first kind that fits is taken.
COLUMNS: dict[str, dict[str, tuple[str, ...]]] = {
    "edges": {
        "from": ("source", "fromnode", "startnode"),
        "to": ("target", "tonode", "endnode"),
        "length": ("distance", "weight"),
        "capacity": ("lanes",),
        "one_way": ("directed",),
    },
    "tasks": {
        "job": ("jobid",),
        "node": _NODE,
        "task": ("taskid", "id"),
        **_TIMES,
        "after": ("precedence",),
        "vehicle_types": ("vehicletype", "types", "type"),
    },
    "stops": {
        "route": ("routeid", "vehicle", "agent"),
        "node": _NODE,
        "order": ("stop", "sequence", "seq"),
        **_TIMES,
        "start": ("starttime",),
    },
    "vehicles": {
        "id": ("vehicle", "vehicleid", "name"),
        "depot": (),
        "type": ("vehicletype",),
        "range": (),
        "charge_rate": (),
    },
    "nodes": {"id": ("node", "nodeid", "name"), "hub": ("ishub",), "x": (), "y": ()},
}
_REQUIRED = {
    kind: list(columns)[: 1 if kind == "nodes" else 2] for kind, columns in COLUMNS.items()
}
_NEEDED = "; ".join(f"{' and '.join(names)} for {kind}" for kind, names in _REQUIRED.items())
_NOT_OF_NODES = {"from", "to", "route", "job", "task", "earliest", "latest", "chargerate"}
_WITH_UNIT = re.compile(r"([^(\[]*)[(\[][^(\[]*[)\]]\s*")


@dataclass(frozen=True)
class Header:
    """`columns` gives the position of each known column among `cells`."""

    kind: str
    delimiter: str
    line: int
    cells: list[str]
    columns: dict[str, int]


def find_header(source: Source) -> Header | None:
    """The first row that names two known columns, or else one that names the ids of nodes."""
    found = []
    lines = (
        entry for entry in enumerate(io.StringIO(source.text), 1) if entry[1].strip(",;\t|\n ")
    )
    for number, line in islice(lines, _MAX_LINES_ABOVE + 1):
        for delimiter in _DELIMITERS:
            cells = split_line(line, delimiter)
            if header := _as_header(cells, delimiter, number):
                found.append(header)
    return min(
        found,
        key=lambda h: (len(h.columns) < 2, h.line, -len(h.columns), -len(h.cells)),
        default=None,
    )


def split_line(line: str, delimiter: str) -> list[str]:
    """The trimmed cells of one line. A line that is no CSV, as a title may be, has none."""
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return []
    return [cell.strip() for cell in cells]


def require_header(source: Source, sketch: Sketch) -> Header:
    """The header, with a warning of the columns that are left out, or an error if one matters."""
    header = find_header(source)
    if header is None:
        raise source.error(f"no header row was found: it needs the columns {_NEEDED}")
    place = f"line {header.line}"
    read = {_plain(header.cells[index]) for index in header.columns.values()}
    used = set(header.columns.values())
    for index, cell in enumerate(header.cells):
        if index in used:
            if _WITH_UNIT.fullmatch(cell):
                sketch.note("converted no units, and speed is 1", brief(cell))
        elif _plain(cell) in read:
            raise source.error(f"the column {brief(cell)} is there twice", place)
        elif header.kind == "nodes" and _plain(cell) in _NOT_OF_NODES:
            raise source.error(f"a table with {brief(cell)} needs more columns: {_NEEDED}", place)
        elif meant := _misspelled(_plain(cell), header):
            raise source.error(f"unknown column {brief(cell)} (did you mean {meant}?)", place)
        elif cell:
            sketch.note("ignored these columns", brief(cell))
    return header


def _plain(cell: str) -> str:
    with_unit = _WITH_UNIT.fullmatch(cell)
    return re.sub(r"[\s_#?\-\u200b\ufeff]", "", with_unit[1] if with_unit else cell).casefold()


def _as_header(cells: list[str], delimiter: str, line: int) -> Header | None:
    names = [_plain(cell) for cell in cells]
    for kind, spellings in COLUMNS.items():
        columns = {}
        for column, others in spellings.items():
            if name := next((n for n in (_plain(column), *others) if n in names), None):
                columns[column] = names.index(name)
        if all(column in columns for column in _REQUIRED[kind]):
            return Header(kind, delimiter, line, cells, columns)
    return None


def _misspelled(name: str, header: Header) -> str | None:
    """What a column probably meant. To leave out a window or a length would change the answer."""
    if name in ("window", "timewindow", "tw") and header.kind in ("stops", "tasks"):
        return "two columns, 'earliest' and 'latest'"
    absent = [column for column in COLUMNS[header.kind] if column not in header.columns]
    if header.kind == "nodes":  # Any table whose key column is misspelled looks like this kind.
        absent += ["route", "job", "depot", "from"]
    spelled = {_plain(column): column for column in absent}
    matches = get_close_matches(name[:100], spelled, n=1, cutoff=0.75)
    return repr(spelled[matches[0]]) if matches else None
