"""GEXF, which is Gephi's own format.

networkx's reader is not used, because it refuses Gephi's newer files, and graphs with both directed
and undirected edges.
"""

from typing import BinaryIO
from xml.etree.ElementTree import Element

from ..edges import ChangedNetwork, EdgeList
from ..options import ReadOptions
from ..source import Source
from . import markup
from .graph import Attributes, TimeSeries, document_edges
from .revised import RevisedEdge, RevisedGraph, is_same_name

_VISUALS = "color", "position", "size", "shape", "thickness"


class _GexfReader(markup.XmlReader):
    def __init__(self) -> None:
        super().__init__()
        # The scope, title and type of the attribute that is being declared, and of all by id.
        self.scope = self.title = self.kind = ""
        self.declared: dict[tuple[str, str], tuple[str, str]] = {}
        # For each open node or edge: which it is, its attributes, and those that had an <attvalue>.
        self.owners: list[tuple[str, Attributes, set[str]]] = []

    def opened(self, name: str, attributes: dict[str, str]) -> None:
        if name in ("node", "edge"):
            given: Attributes = {"label": attributes["label"]} if "label" in attributes else {}
            self.owners.append((name, given, set()))
            if name == "node":
                self.document.nodes[self.needed(attributes, "id")] = given
                return
            if "weight" in attributes:
                given["weight"] = markup.typed(attributes["weight"], "double")
            self.add_edge(attributes, given, self.direction(attributes, "type"))
        elif name == "attvalue" and self.owners:
            self._add_value(attributes)
        elif name in _VISUALS and self.owners:
            if isinstance(visuals := self.owners[-1][1].setdefault("viz", {}), dict):
                visuals[name] = {key: value for key, value in attributes.items() if ":" not in key}
        elif name == "attributes":
            self.scope = attributes.get("class", "node")
        elif name == "attribute":
            key = self.needed(attributes, "id")
            self.title, self.kind = attributes.get("title", key), attributes.get("type", "string")
            self.declared[self.scope, key] = self.title, self.kind
        elif name == "graph":
            self.open_graph(attributes, "defaultedgetype")

    def closed(self, name: str) -> None:
        if name in ("node", "edge"):
            self.owners.pop()
        elif name == "default":
            value = markup.typed("".join(self.text), self.kind)
            self.defaults.append((self.scope, self.title, value))

    def _add_value(self, attributes: dict[str, str]) -> None:
        scope, given, valued = self.owners[-1]
        key = attributes.get("for") or self.needed(attributes, "id")
        title, kind = self.declared.get((scope, key), (key, "string"))
        title = "weight" if scope == "edge" and title.casefold() == "weight" else title
        value = markup.typed(self.needed(attributes, "value"), kind)
        if title not in valued:
            given[title] = value
        elif isinstance(given[title], TimeSeries):
            given[title].append(value)
        elif given[title] != value:
            given[title] = TimeSeries([given[title], value])
        valued.add(title)


def read(source: Source, options: ReadOptions) -> EdgeList:
    """Read a GEXF file. Nodes are called by their labels."""
    document = _GexfReader().read(source.data, "GEXF")
    return document_edges(document, options, source.notes, by_name=True)


def write(file: BinaryIO, changed: ChangedNetwork) -> None:
    """Write the input's own elements with the new weights and edges."""
    revised = RevisedGraph(changed)
    root = markup.editable_tree(revised.document.source)
    graph = next(markup.below(root, "graph"))
    lists = list(markup.below(graph, "edges")) or [markup.add(graph, "edges", {})]
    if revised.flips:
        graph.set("defaultedgetype", "directed" if revised.default else "undirected")
    for edges in [] if revised.has_same_edges else lists:
        if edges.attrib.pop("count", None) and len(lists) == 1:
            edges.set("count", str(revised.weights.size))
    keys = {name: _weight_keys(graph, name) for name in revised.names}

    def edit(element: Element, edge: RevisedEdge) -> None:
        if edge.is_directed is not None:
            element.set("type", "directed" if edge.is_directed else "undirected")
        for name, weight in edge.weights.items():
            values = markup.below(element, "attvalue")
            found = [it for it in values if (it.get("for") or it.get("id")) in keys[name]]
            if name in ("weight", "label") and (name in element.attrib or not found):
                element.set(name, repr(weight))
            elif not found:
                held = list(markup.below(element, "attvalues")) or [
                    markup.add(element, "attvalues", {})
                ]
                found = [markup.add(held[0], "attvalue", {"for": keys[name][0]})]
            for value in found:
                value.set("value", repr(weight))

    markup.write_edges(file, revised, root, lists[-1], edit)


def _weight_keys(graph: Element, name: str) -> list[str]:
    """Return the ids of the edges' attributes with this name, and declare them as doubles."""
    groups = [it for it in markup.below(graph, "attributes") if it.get("class") == "edge"]
    declared = [it for group in groups for it in markup.below(group, "attribute")]
    found = [it for it in declared if is_same_name(it.get("title", it.attrib["id"]), name)]
    for attribute in found:
        if attribute.get("type") in ("integer", "long", "short", "float"):
            attribute.set("type", "double")
    return [attribute.attrib["id"] for attribute in found] or [name]
