"""GEXF, which is Gephi's own format.

networkx's reader is not used, because it refuses Gephi's newer files, and graphs with both directed
and undirected edges.
"""

from typing import Any, BinaryIO

from ...errors import InputError
from ..edges import ChangedNetwork, EdgeList, revise
from ..options import ReadOptions
from ..source import Source
from ..tables.evidence import DIRECTIONS
from .graph import (
    Attributes,
    GraphDocument,
    RevisedEdge,
    TimeSeries,
    document_edges,
    is_same_name,
    weight_names,
)
from .markup import Element, XmlReader, edit_edges, parse_for_editing, typed, write_edited

_VISUALS = "color", "position", "size", "shape", "thickness"


class _GexfReader(XmlReader):
    def __init__(self) -> None:
        super().__init__()
        self.document = GraphDocument()
        self.has_graph = False
        self.scope = self.title = self.kind = ""
        self.declared: dict[tuple[str, str], tuple[str, str]] = {}
        self.defaults: dict[str, Attributes] = {"node": {}, "edge": {}}
        self.owners: list[tuple[str, Attributes]] = []
        self.valued: set[str] = set()

    def opened(self, name: str, attributes: dict[str, str]) -> None:
        if name in ("node", "edge"):
            if "edge" in self.path or "data" in self.path:
                raise InputError(f"line {self.line}: <{name}> is out of place in a GEXF file")
            self._open_item(name, attributes)
        elif name == "attvalue" and self.owners:
            self._add_value(attributes)
        elif name in _VISUALS and self.owners:
            visuals = self.owners[-1][1].setdefault("viz", {})
            if isinstance(visuals, dict):
                visuals[name] = {key: value for key, value in attributes.items() if ":" not in key}
        elif name == "attributes":
            self.scope = attributes.get("class", "node")
        elif name == "attribute":
            key = self.needed(attributes, "id")
            self.title, self.kind = attributes.get("title", key), attributes.get("type", "string")
            self.declared[self.scope, key] = self.title, self.kind
        elif name == "graph":
            if self.has_graph:
                raise InputError(f"line {self.line}: it holds a second graph; keep only one")
            self.has_graph = True
            self.document.is_directed = not self._is_both(attributes.get("defaultedgetype"), True)

    def closed(self, name: str) -> None:
        if name in ("node", "edge"):
            scope, given = self.owners.pop()
            given.update(
                {key: value for key, value in self.defaults[scope].items() if key not in given}
            )
        elif name == "default" and self.scope in self.defaults:
            self.defaults[self.scope][self.title] = typed("".join(self.text), self.kind)

    def _open_item(self, name: str, attributes: dict[str, str]) -> None:
        given: Attributes = {"label": attributes["label"]} if "label" in attributes else {}
        if name == "node":
            self.document.nodes[self.needed(attributes, "id")] = given
        else:
            if "weight" in attributes:
                given["weight"] = typed(attributes["weight"], "double")
            ends = self.needed(attributes, "source"), self.needed(attributes, "target")
            both = self._is_both(attributes.get("type"), not self.document.is_directed)
            self.document.add_edge(*ends, given, both, self.line)
        self.owners.append((name, given))
        self.valued.clear()

    def _add_value(self, attributes: dict[str, str]) -> None:
        scope, given = self.owners[-1]
        key = attributes.get("for") or self.needed(attributes, "id")
        title, kind = self.declared.get((scope, key), (key, "string"))
        title = "weight" if scope == "edge" and title.casefold() == "weight" else title
        value: Any = typed(self.needed(attributes, "value"), kind)
        if title not in self.valued:
            given[title] = value
        elif isinstance(given.get(title), TimeSeries):
            given[title].append(value)
        elif given.setdefault(title, value) != value:
            given[title] = TimeSeries([given[title], value])
        self.valued.add(title)

    def _is_both(self, word: str | None, or_else: bool) -> bool:
        if word and word.lower() not in DIRECTIONS["type"]:
            raise InputError(f"line {self.line}: {word!r} is no type of edge")
        return DIRECTIONS["type"][word.lower()] if word else or_else


def read_gexf(source: Source, options: ReadOptions) -> EdgeList:
    """Read a GEXF file. Nodes are called by their labels."""
    reader = _GexfReader()
    reader.document.source = reader.run(source.data, "GEXF")
    if not reader.has_graph:
        raise InputError("it holds no graph")
    return document_edges(reader.document, options, source.notes, by_name=True)


def write_gexf(file: BinaryIO, changed: ChangedNetwork) -> None:
    """Write the input's own text with the new weights and edges."""
    revised, names = revise(changed), weight_names(changed)
    data = revised.listed.document.source
    root = parse_for_editing(data)
    graph = next(root.descendants("graph"), root)
    parent = (graph.named("edges") or [graph.add("edges", {})])[-1]
    if revised.flips:
        graph.set("defaultedgetype", "directed" if revised.is_directed else "undirected")
    if "count" in parent.attributes:
        parent.set(
            "count", revised.weights.size if len([*root.descendants("edges")]) == 1 else None
        )
    keys = {name: _weight_keys(graph, name) for name in names}

    def edit(element: Element, edge: RevisedEdge) -> None:
        if edge.is_directed is not None:
            element.set("type", "directed" if edge.is_directed else "undirected")
        elif revised.flips and "type" in element.attributes:
            element.set("type", None)
        for name, weight in edge.weights.items():
            values = [it for held in element.named("attvalues") for it in held.named("attvalue")]
            found = [
                it
                for it in values
                if (it.attributes.get("for") or it.attributes["id"]) in keys[name]
            ]
            is_own = name in ("weight", "label")
            if not (found or is_own):
                held = (element.named("attvalues") or [element.add("attvalues", {})])[0]
                found = [held.add("attvalue", {"for": keys[name][0]})]
            for value in found:
                value.set("value", weight)
            if is_own and (name in element.attributes or not found):
                element.set(name, weight)

    edit_edges(revised, names, root, parent, edit)
    write_edited(file, root, data)


def _weight_keys(graph: Element, name: str) -> list[str]:
    """Return the ids of the edges' attributes with this name, and declare them as doubles."""
    found = [
        attribute
        for declared in graph.named("attributes")
        if declared.attributes.get("class") == "edge"
        for attribute in declared.named("attribute")
        if is_same_name(attribute.attributes.get("title", attribute.attributes["id"]), name)
    ]
    for attribute in found:
        if attribute.attributes.get("type") in ("integer", "long", "short", "float"):
            attribute.set("type", "double")
    return [attribute.attributes["id"] for attribute in found] or [name]
