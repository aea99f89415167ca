"""VDMA's Layout Interchange Format (LIF), up to version 1."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, ClassVar

from msgspec import Struct

from cfps import InputError, Problem
from cfps.formats.plugin import Format, Sketch, Source, brief
from cfps_plugins.formats.nurbs import Curve

Name = str | int


class _Position(Struct):
    x: Fraction
    y: Fraction


class _Use(Struct, rename="camel"):
    vehicle_type_id: Name
    trajectory: Curve | None = None


class _Node(Struct, rename="camel"):
    node_id: Name
    node_position: _Position
    vehicle_type_node_properties: tuple[_Use, ...] = ()


class _Edge(Struct, rename="camel"):
    start_node_id: Name
    end_node_id: Name
    vehicle_type_edge_properties: tuple[_Use, ...] = ()


class _Station(Struct, rename="camel"):
    station_id: Name


class _Layout(Struct):
    nodes: tuple[_Node, ...] = ()
    edges: tuple[_Edge, ...] = ()
    stations: tuple[_Station, ...] | None = None


class _File(Struct):
    layouts: tuple[_Layout, ...]


_READ = {key for kind in (_Use, _Node, _Edge) for key in kind.__struct_encode_fields__}
_LABELS = {"mapId", "edgeId", "nodeName", "edgeName", "nodeDescription", "edgeDescription"}


@dataclass(frozen=True)
class Lif(Format):
    """VDMA's Layout Interchange Format: the nodes and edges that one vehicle type may use."""

    name: ClassVar[str] = "lif"
    vehicle_type: str | None = None

    def recognises(self, source: Source) -> bool:
        data = source.json
        return isinstance(data, dict) and ("layouts" in data or "metaInformation" in data)

    def read(self, source: Source) -> Problem:
        if isinstance(source.json, dict) and "origins" in source.json:
            raise source.error("LIF 2 is not read: export the layout as LIF 1", "origins")
        layouts = source.decode(source.json, _File).layouts
        sketch = Sketch(source.path)
        chosen = self._choose_type(layouts, sketch)
        levels, closed = _add_nodes(layouts, chosen, sketch)
        for level, layout in enumerate(layouts):
            for index, edge in enumerate(layout.edges):
                place = f"layouts[{level}].edges[{index}]"
                u, v = (
                    sketch.known(edge.start_node_id, place),
                    sketch.known(edge.end_node_id, place),
                )
                use = _use(edge.vehicle_type_edge_properties, chosen)
                shown = f"{brief(u)} -> {brief(v)}"
                if use is None or u in closed or v in closed:
                    sketch.note(f"dropped the edges that are closed to {brief(chosen)}", shown)
                    continue
                if levels[u] != levels[v]:
                    sketch.note(
                        "measured the edges between layouts without height or lift time", shown
                    )
                length = None
                if use.trajectory:
                    length = use.trajectory.length(f"{place}: trajectory")
                    sketch.note("measured trajectories numerically, to 3 decimals", shown)
                sketch.road(u, v, length, place, one_way=True)
            for station in layout.stations or ():
                sketch.note("dropped the stations (their nodes stay)", brief(station.station_id))
        if closed and len(closed) == len(sketch.nodes):
            raise source.error(f"no node is open to the vehicle type {brief(chosen)}")
        for name in closed:
            del sketch.nodes[name]
        for key in _unread_keys(source.json, chosen):
            sketch.note("ignored these properties", brief(key))
        return sketch.build()

    def _choose_type(self, layouts: tuple[_Layout, ...], sketch: Sketch) -> str | None:
        """The type that was asked for, or the one with the most edges; None if none is named."""
        edges: Counter[str] = Counter()
        for layout in layouts:
            for node in layout.nodes:
                edges.update(
                    {str(use.vehicle_type_id): 0 for use in node.vehicle_type_node_properties}
                )
            for edge in layout.edges:
                edges.update(str(use.vehicle_type_id) for use in edge.vehicle_type_edge_properties)
        if self.vehicle_type is not None:
            if str(self.vehicle_type) not in edges:
                known = ", ".join(map(brief, edges)) or "none"
                raise InputError(
                    f"unknown vehicle type {brief(self.vehicle_type)}: the file has {known}"
                )
            return str(self.vehicle_type)
        chosen = max(edges, key=edges.__getitem__, default=None)
        for other in edges:
            if other != chosen:
                sketch.note(
                    f"chose the vehicle type {brief(chosen)}; --vehicle-type picks another",
                    brief(other),
                )
        return chosen


def _add_nodes(
    layouts: tuple[_Layout, ...], chosen: str | None, sketch: Sketch
) -> tuple[dict[str, int], set[str]]:
    """Each node's layout, and the nodes that are closed to the chosen type."""
    levels, closed = {}, set()
    for level, layout in enumerate(layouts):
        for index, node in enumerate(layout.nodes):
            place, point = f"layouts[{level}].nodes[{index}]", node.node_position
            name = sketch.node(node.node_id, place, x=point.x, y=point.y).id
            levels[name] = level
            if _use(node.vehicle_type_node_properties, chosen) is None:
                closed.add(name)
                sketch.note(f"dropped the nodes that are closed to {brief(chosen)}", brief(name))
    if len(layouts) > 1:
        sketch.note(f"merged {len(layouts)} layouts into one plant")
    return levels, closed


def _use(uses: tuple[_Use, ...], chosen: str | None) -> _Use | None:
    if chosen is None:
        return _Use("")
    return next((use for use in uses if str(use.vehicle_type_id) == chosen), None)


def _unread_keys(data: Any, chosen: str | None) -> Iterator[str]:
    for layout in data["layouts"]:
        for key, kind in (("nodes", "Node"), ("edges", "Edge")):
            for part in layout.get(key, ()):
                uses = part.get(f"vehicleType{kind}Properties", ())
                for entry in (part, *(use for use in uses if str(use["vehicleTypeId"]) == chosen)):
                    yield from (name for name in entry if name not in _READ and name not in _LABELS)
