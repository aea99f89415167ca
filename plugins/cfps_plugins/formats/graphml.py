"""GraphML, the roadmaps of Continuous-CBS included."""

from __future__ import annotations

import io
import re
import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import cfps
from cfps import Problem
from cfps.formats.plugin import MAX_DEPTH, Format, Sketch, Source, brief

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

_MAX_KEYS = 200  # Each default is copied to every node or edge.
_KNOWN = {"hub", "x", "y", "pos", "coords", "length", "weight", "capacity"}


@dataclass(frozen=True)
class GraphML(Format):
    """GraphML. `length` names the edge attribute with the lengths, or is "euclidean"."""

    name: ClassVar[str] = "graphml"
    length: str | None = None

    def recognises(self, source: Source) -> bool:
        text = source.text.lstrip()
        return text.startswith("<") and bool(re.search(r"[<:]graphml\b", text))

    def read(self, source: Source) -> Problem:
        import networkx

        root = _parse(source)
        graphs = list(root.iter("graph"))
        if len(graphs) != 1:
            raise source.error(f"expected one graph with no graph inside it, found {len(graphs)}")
        if root.find(".//hyperedge") is not None:
            raise source.error("a hyperedge cannot be a road")
        graph = networkx.MultiDiGraph(name=str(source.path))
        names = Sketch(source.path)  # NetworkX would accept a node twice, or one never declared.
        keys = _Keys(source, root, "node", self.length)
        for number, node in enumerate(graphs[0].findall("node"), 1):
            place = f"node {number}"
            name = names.node(_required(source, node, "id", place), place).id
            graph.add_nodes_from([(name, keys.attributes(node, place))])
        keys = _Keys(source, root, "edge", self.length)
        default = graphs[0].get("edgedefault", "undirected")
        for number, edge in enumerate(graphs[0].findall("edge"), 1):
            place = f"edge {number}"
            u, v = (
                names.known(_required(source, edge, end, place), place)
                for end in ("source", "target")
            )
            directed = _is_directed(source, edge.get("directed", default), place)
            attributes = keys.attributes(edge, place)
            for ends in [(u, v)] if directed else [(u, v), (v, u)]:
                graph.add_edges_from([(*ends, graph.new_edge_key(*ends), attributes)])
        if graphs[0].find("data") is not None:
            warnings.warn(
                f"{source.path}: ignored the attributes of the graph itself", stacklevel=2
            )
        return cfps.from_networkx(graph, length=self.length)


class _Keys:
    """The attributes that are declared for nodes, or for edges."""

    def __init__(self, source: Source, root: Element, kind: str, wanted: str | None) -> None:
        self._source = source
        self._names: dict[str | None, str] = {}
        self._defaults: dict[str, str] = {}
        for key in root.findall("key"):
            name = key.get("attr.name") or key.get("yfiles.type") or key.get("id", "")
            if name != wanted and name.strip().lower() in _KNOWN:
                name = name.strip().lower()
            applies = key.get("for", "all") in (kind, "all")
            if applies or key.get("id") not in self._names:
                self._names[key.get("id")] = name
            if applies and (default := key.findtext("default", "").strip()):
                self._defaults[name] = default
        if len(self._defaults) > _MAX_KEYS:
            raise source.error(f"the keys with defaults are beyond the limit of {_MAX_KEYS}")

    def attributes(self, element: Element, place: str) -> dict[str, str]:
        found: dict[str, str] = {}
        for data in element.findall("data"):
            name = self._names.get(data.get("key"))
            if name is None:
                raise self._source.error(f"the key {brief(data.get('key'))} is not declared", place)
            if name in found:
                raise self._source.error(f"{brief(name)} is given twice", place)
            if (text := (data.text or "").strip()) or len(data):
                found[name] = text
        return self._defaults | found


def _parse(source: Source) -> Element:
    from defusedxml import DefusedXmlException, ElementTree

    if "<!ATTLIST" in source.text:  # Like an entity, it multiplies text.
        raise source.error("XML attribute lists are not read: write the attributes in place")
    depth = 0
    element: Any = None
    try:
        for event, element in ElementTree.iterparse(
            io.StringIO(source.text.lstrip()), ("start", "end")
        ):
            depth += 1 if event == "start" else -1
            if depth > MAX_DEPTH:
                raise source.error(f"the nesting is beyond the limit of {MAX_DEPTH} levels")
            if event == "end":
                element.tag = element.tag.rpartition("}")[2]
    except ElementTree.ParseError as error:
        cause, _, place = str(error).rpartition(": ")
        raise source.error(f"not valid XML: {cause}", place) from None
    except DefusedXmlException:
        raise source.error("XML entities are not read: write their text in place") from None
    root: Element = element
    return root


def _required(source: Source, element: Element, attribute: str, place: str) -> str:
    value = element.get(attribute)
    if value is None:
        raise source.error(f"the attribute {attribute!r} is missing", place)
    return value


def _is_directed(source: Source, word: str, place: str) -> bool:
    if word.lower() not in ("directed", "true", "1", "undirected", "false", "0"):
        raise source.error(f"{brief(word)} says neither directed nor undirected", place)
    return word.lower() in ("directed", "true", "1")
