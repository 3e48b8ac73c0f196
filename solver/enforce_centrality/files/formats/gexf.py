"""GEXF, which is Gephi's own format.

networkx's reader is not used, because it refuses Gephi's newer files, and graphs with both directed
and undirected edges.
"""

from typing import Any, BinaryIO
from xml.etree.ElementTree import Element

from ..edges import ChangedNetwork, EdgeList
from ..options import ReadOptions
from ..source import Source
from . import markup
from .graph import Attributes, GraphDocument, TimeSeries, document_edges
from .revised import RevisedEdge, RevisedGraph, is_same_name

_VISUALS = "color", "position", "size", "shape", "thickness"


def read(source: Source, options: ReadOptions) -> EdgeList:
    """Read a GEXF file. Nodes are called by their labels."""
    root, text = markup.read_tree(source.data, "GEXF")
    graph = markup.only_graph(root)
    document = GraphDocument(bool(markup.direction(graph, "defaultedgetype")), source=text)
    declared = {
        (group.get("class", "node"), markup.needed(attribute, "id")): attribute
        for group in graph.iter("attributes")
        for attribute in group.iter("attribute")
    }
    for node in markup.below(root, "node"):
        document.nodes[markup.needed(node, "id")] = _attributes(node, declared)
    for edge in markup.below(root, "edge"):
        markup.add_edge(document, edge, _attributes(edge, declared), markup.direction(edge, "type"))
    for (scope, key), attribute in declared.items():
        if (default := attribute.findtext("default")) is not None:
            value = markup.typed(default, attribute.get("type", "string"))
            document.set_default(scope, attribute.get("title", key), value)
    return document_edges(document, options, source.notes, by_name=True)


def _attributes(item: Element, declared: dict[tuple[str, str], Element]) -> Attributes:
    """Return the label, the weight, the drawing and the declared values of a node or an edge."""
    given: Attributes = {"label": item.attrib["label"]} if "label" in item.attrib else {}
    if item.tag == "edge" and "weight" in item.attrib:
        given["weight"] = markup.typed(item.attrib["weight"], "double")
    values: dict[str, list[Any]] = {}
    for child in item:
        if child.tag in _VISUALS:
            drawn = {k: it for k, it in child.items() if k != markup.LINE and ":" not in k}
            given.setdefault("viz", {})[child.tag] = drawn
        for value in child.iter("attvalue") if child.tag not in ("nodes", "node") else ():
            key = value.get("for") or markup.needed(value, "id")
            attribute: Any = declared.get((item.tag, key), {})
            title, kind = attribute.get("title", key), attribute.get("type", "string")
            title = "weight" if item.tag == "edge" and title.casefold() == "weight" else title
            values.setdefault(title, []).append(markup.typed(markup.needed(value, "value"), kind))
    for title, series in values.items():
        given[title] = series[0] if len(set(series)) == 1 else TimeSeries(series)
    return given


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
            edges.set("count", str(revised.size))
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
