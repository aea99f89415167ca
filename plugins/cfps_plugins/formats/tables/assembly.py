"""Putting tables, and the plant that they are joined to, together into a problem."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from unicodedata import normalize

from cfps import Job, Problem, Route, Stop, Task, Vehicle
from cfps.formats.plugin import Sketch, Source, brief
from cfps_plugins.formats.tables.rows import Row, Table


def assemble(sources: Sequence[Source], base: Problem | None, decimal: str | None) -> Problem:
    """The problem in the tables, whatever their order, on top of `base`."""
    sketch = Sketch()
    rows: dict[str, list[Row]] = {
        kind: [] for kind in ("nodes", "edges", "stops", "vehicles", "tasks")
    }
    for source in sources:
        sketch.file = source.path
        table = Table(source, sketch, decimal)
        rows[table.header.kind] += table.rows
    if not (base or rows["nodes"] or rows["edges"]):
        raise sources[0].error(
            "there is no plant: add a table of edges, or a plant in another format"
        )
    assembly = _Assembly(sketch, base)
    assembly.add_nodes(rows["nodes"])
    assembly.add_edges(rows["edges"])
    assembly.note_lone_nodes(rows["nodes"])
    assembly.add_routes(rows["stops"])
    assembly.add_vehicles(rows["vehicles"])
    assembly.add_jobs(rows["tasks"])
    if rows["tasks"] and not assembly.vehicles:
        raise rows["tasks"][0].table.source.error(
            "there are no vehicles: add a table with the columns id and depot"
        )
    return sketch.build(
        routes=assembly.routes,
        vehicles=assembly.vehicles,
        jobs=assembly.jobs,
        horizon=base.horizon if base else None,
        gamma=base.gamma if base else 1,
    )


class _Assembly:
    def __init__(self, sketch: Sketch, base: Problem | None) -> None:
        self.sketch, self.base = sketch, base
        self.routes = list(base.routes if base else ())
        self.vehicles = list(base.vehicles if base else ())
        self.jobs = list(base.jobs if base else ())
        sketch.nodes.update((node.id, node) for node in (base.nodes if base else ()))
        self.joined: set[str] = set()
        self.spellings = {normalize("NFC", name): name for name in sketch.nodes}

    def node(self, row: Row, column: str) -> str:
        """The node in a cell, with its accents stored as the plant has them."""
        name = row.name(column)
        return self.spellings.get(name, name)

    def each(self, rows: list[Row]) -> Iterator[Row]:
        """The rows, with the sketch's messages naming the file of the current one."""
        for row in rows:
            self.sketch.file = row.table.source.path
            yield row

    def locate(self, part: str, row: Row) -> None:
        self.sketch.file = row.table.source.path
        self.sketch.locate(part, row.place)

    def add_nodes(self, rows: list[Row]) -> None:
        """A row for a node of the plant changes the cells that it fills."""
        unchanged = dict(self.sketch.nodes)
        for row in self.each(rows):
            name = self.node(row, "id")
            cells = {"hub": row.flag("hub"), "x": row.number("x"), "y": row.number("y")}
            given = {field: value for field, value in cells.items() if value is not None}
            if name in unchanged:
                self.sketch.nodes[name] = replace(unchanged.pop(name), **given)  # type: ignore[arg-type]
                continue
            self.sketch.node(name, row.place, **given)
            if self.base:
                self.sketch.note("added nodes that the plant did not have", brief(name))

    def add_edges(self, rows: list[Row]) -> None:
        """A row for a road of the plant replaces it, and keeps its length if it gives none."""
        sketch, old = self.sketch, self.base.arcs if self.base else {}
        implied = not sketch.nodes
        seen: dict[tuple[str, str], tuple[object, Row]] = {}
        for row in self.each(rows):
            u, v, one_way = self.node(row, "from"), self.node(row, "to"), bool(row.flag("one_way"))
            for name in (u, v):
                if implied and name not in sketch.nodes:
                    sketch.node(name, row.place)
            length, capacity = row.number("length"), row.number("capacity")
            if before := old.get((u, v)) or old.get((v, u)):
                sketch.note("replaced these roads of the plant", f"{brief(u)} - {brief(v)}")
                length = before.length if length is None else length
            if capacity is None:
                capacity = Fraction(before.capacity if before else 1)
            road = length, capacity, one_way
            for arc in [(u, v)] if one_way or u == v else [(u, v), (v, u)]:
                first_road, first = seen.setdefault(arc, (road, row))
                if first_road != road:
                    cause = f"{brief(arc[0])} -> {brief(arc[1])} differs from {first.place}"
                    raise row.table.source.error(
                        f"{cause} (an edge runs both ways unless it is one_way)", row.place
                    )
            if first is row:
                sketch.road(u, v, length, row.place, capacity=capacity, one_way=one_way)
            else:
                sketch.note("merged rows that repeat an edge", row.place)
        for (u, v), edge in old.items():
            if (u, v) not in seen and (v, u) not in seen:
                sketch.road(u, v, edge.length, capacity=edge.capacity, one_way=True)
        self.joined = {name for arc in (*seen, *old) for name in arc}

    def note_lone_nodes(self, rows: list[Row]) -> None:
        """They may be a row of totals, or a footnote."""
        for row in self.each(rows):
            if self.node(row, "id") not in self.joined:
                self.sketch.note("no edge meets these nodes", brief(row.name("id")))

    def add_routes(self, rows: list[Row]) -> None:
        for name, group in _grouped(rows, "route").items():
            part, stops = f"routes[{len(self.routes)}]", []
            self.locate(part, group[0])
            for index, row in enumerate(_in_order(group)):
                self.locate(f"{part}.stops[{index}]", row)
                stops.append(
                    Stop(self.node(row, "node"), _window(row), row.number("service") or Fraction(0))
                )
            starts = [(start, row) for row in group if (start := row.number("start")) is not None]
            for start, row in starts:
                if start != starts[0][0]:
                    raise row.error(
                        f"route {brief(name)} has another start on {starts[0][1].place}", "start"
                    )
            self.routes.append(Route(name, tuple(stops), starts[0][0] if starts else Fraction(0)))

    def add_vehicles(self, rows: list[Row]) -> None:
        for row in rows:
            self.locate(f"vehicles[{len(self.vehicles)}]", row)
            limits = row.number("range"), row.number("charge_rate")
            self.vehicles.append(
                Vehicle(row.name("id"), self.node(row, "depot"), row.text("type") or None, *limits)
            )

    def add_jobs(self, rows: list[Row]) -> None:
        for name, group in _grouped(rows, "job").items():
            part, tasks = f"jobs[{len(self.jobs)}]", []
            self.locate(part, group[0])
            for index, row in enumerate(group):
                self.locate(f"{part}.tasks[{index}]", row)
                id = row.name("task") if "task" in row.table.header.columns else str(index + 1)
                service = row.number("service") or Fraction(0)
                tasks.append(
                    Task(id, self.node(row, "node"), _window(row), service, row.names("after"))
                )
            if len(group) > 1 and "after" not in group[0].table.header.columns:
                self.sketch.note(
                    "there is no column 'after', so a job's tasks may come in any order"
                )
            typed = [(types, row) for row in group if (types := row.names("vehicle_types"))]
            for types, row in typed[1:]:
                if set(types) != set(typed[0][0]):
                    raise row.error(
                        f"job {brief(name)} has other types on {typed[0][1].place}", "vehicle_types"
                    )
            self.jobs.append(Job(name, tuple(tasks), typed[0][0] if typed else None))


def _grouped(rows: list[Row], column: str) -> dict[str, list[Row]]:
    groups: dict[str, list[Row]] = {}
    for row in rows:
        groups.setdefault(row.name(column), []).append(row)
    return groups


def _in_order(stops: list[Row]) -> list[Row]:
    if not any(row.text("order") for row in stops):
        return stops
    by_order: dict[Fraction, Row] = {}
    for row in stops:
        order = row.number("order")
        if order is None or order in by_order:
            raise row.error("each stop of a route needs a number of its own", "order")
        by_order[order] = row
    return [by_order[order] for order in sorted(by_order)]


def _window(row: Row) -> tuple[Fraction, Fraction] | None:
    earliest, latest = row.number("earliest"), row.number("latest")
    if latest is None and earliest is not None:
        raise row.error("a window that opens must also close: give a late time", "latest")
    return None if latest is None else (earliest or Fraction(0), latest)
