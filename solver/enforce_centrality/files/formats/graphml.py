"""GraphML, including that of yEd, Neo4j and graph-tool.

networkx's reader is not used, because it drops nested graphs and some defaults, and refuses a graph
with both directed and undirected edges.
"""

from typing import BinaryIO
from xml.etree.ElementTree import Element

from ...errors import InputError
from ..edges import ChangedNetwork, EdgeList
from ..options import ReadOptions
from ..source import Source
from . import markup
from .graph import Attributes, GraphDocument, document_edges
from .revised import RevisedEdge, RevisedGraph, is_same_name

_DRAWN_LABELS = "NodeLabel", "EdgeLabel", "Label.Text"


def read(source: Source, options: ReadOptions) -> EdgeList:
    """Read a GraphML file. Nodes are called by their ids, and nested graphs join the outer one."""
    root, text = markup.read_tree(source.data, "GraphML")
    if root.tag != "graphml":
        raise InputError(f"it is XML, but neither GraphML nor GEXF: it starts with <{root.tag}>")
    # Neo4j leaves some keys undeclared, and gives one id to a node's key and an edge's.
    keys: dict[tuple[str, str], tuple[str, str]] = {}
    for key in root.iterfind("key"):
        name, scope = markup.needed(key, "id"), key.get("for", "all")
        keys[scope, name] = keys["", name] = _title(key), key.get("attr.type", "string")
    is_directed = bool(markup.direction(markup.only_graph(root), "edgedefault"))
    document = GraphDocument(is_directed, source=text)

    def walk(parent: Element, given: Attributes, default: bool | None) -> None:
        """Put the parent's data into `given`. `default` is a nested graph's own direction."""
        for element in parent:
            if element.tag == "data":
                key = markup.needed(element, "key")
                name, kind = keys.get((parent.tag, key)) or keys.get(("", key)) or (key, "")
                if len(element):
                    _read_drawing(element, given)
                elif element.text:
                    given[name] = markup.typed(element.text, kind)
            elif element.tag in ("hyperedge", "locator"):
                raise markup.fault(element, f"a {element.tag} cannot be read as edges")
            elif parent.tag == "edge" and element.tag in ("graph", "node", "edge"):
                raise markup.fault(element, f"<{element.tag}> cannot be read inside an edge")
            elif element.tag == "edge":
                own = {key: it for key, it in element.items() if key in ("id", "label")}
                walk(element, own, None)
                markup.add_edge(
                    document, element, own, markup.direction(element, "directed", default)
                )
            elif element.tag == "node":
                node = markup.needed(element, "id")
                walk(element, document.nodes.setdefault(node, {}), default)
            elif element.tag == "graph" and parent is not root:
                walk(element, {}, markup.direction(element, "edgedefault", default))
            else:
                walk(element, given, default)

    walk(root, document.attributes, None)
    for key in root.iterfind("key"):
        if cell := key.findtext("default"):
            value = markup.typed(cell, key.get("attr.type", "string"))
            document.set_default(key.get("for", "all"), _title(key), value)
    return document_edges(document, options, source.notes, by_name=False)


def _title(key: Element) -> str:
    return key.get("attr.name", key.attrib["id"])


def _read_drawing(data: Element, given: Attributes) -> None:
    """Take a label and a position from yEd's drawing, which is where yEd keeps them."""
    for element in data.iter():
        if element.tag == "Geometry":
            given.update({axis: it for axis, it in element.items() if axis in ("x", "y")})
        label = element.text if element.tag in _DRAWN_LABELS else None
        if label := (element.get("Text", "") if element.tag == "Label" else label or "").strip():
            given.setdefault("label", label)


def write(file: BinaryIO, changed: ChangedNetwork) -> None:
    """Write the input's own elements with the new weights and edges."""
    revised = RevisedGraph(changed)
    root = markup.editable_tree(revised.document.source)
    graphs = list(markup.below(root, "graph"))
    keys = {name: _weight_keys(root, name) for name in revised.names}
    for graph in graphs:
        if revised.flips:
            graph.set("edgedefault", "directed" if revised.default else "undirected")
        # These hints to parsers would be wrong once edges are added or removed.
        for hint in [key for key in graph.attrib if key.startswith("parse.")]:
            if hint != "parse.nodeids" and not revised.has_same_edges:
                del graph.attrib[hint]

    def edit(element: Element, edge: RevisedEdge) -> None:
        if edge.is_directed is not None:
            element.set("directed", str(edge.is_directed).lower())
        for name, weight in edge.weights.items():
            found = [it for it in markup.below(element, "data") if it.get("key") in keys[name]]
            for value in found or [markup.add(element, "data", {"key": keys[name][0]})]:
                value.text, value[:] = repr(weight), []

    markup.write_edges(file, revised, root, graphs[0], edit)


def _weight_keys(root: Element, name: str) -> list[str]:
    """Return the ids of the edges' keys with this name, after declaring them to hold doubles."""
    keys = [key for key in markup.below(root, "key") if "id" in key.attrib]
    found = [it for it in keys if it.get("for", "all") in ("edge", "all")]
    found = [key for key in found if is_same_name(_title(key), name)]
    if not found:
        # An undeclared key has its name for its id.
        fresh = name
        while fresh in {key.get("id") for key in keys}:
            fresh += "_"
        facts = {"id": fresh, "for": "edge", "attr.name": name, "attr.type": "double"}
        found = [markup.add(root, "key", facts)]
        # The schema wants the keys before the graph and its data.
        root[:] = sorted(root, key=lambda child: str(child.tag).endswith(("graph", "data")))
    for key in found:
        if key.get("attr.type", "double") not in ("double", "string"):
            key.set("attr.type", "double")
    return [key.attrib["id"] for key in found]
