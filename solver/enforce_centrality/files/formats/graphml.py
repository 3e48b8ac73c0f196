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
from .graph import document_edges
from .revised import RevisedEdge, RevisedGraph, is_same_name

_DRAWN_LABELS = "NodeLabel", "EdgeLabel", "Label.Text"


class _GraphmlReader(markup.XmlReader):
    """Reads a GraphML file. The nodes and edges of nested graphs join the outermost one."""

    def __init__(self) -> None:
        super().__init__()
        # A key is its scope, name and type.
        self.key, self.is_plain = ("", "", ""), False
        self.keys: dict[tuple[str, str], tuple[str, str, str]] = {}
        # Two stacks: the direction that each nested graph gives, and each element's attributes.
        self.nested: list[bool | None] = [None]
        self.owners = [self.document.attributes]

    def opened(self, name: str, attributes: dict[str, str]) -> None:
        self.is_plain = name in ("data", "default") and "data" not in self.path
        if not self.path and name != "graphml":
            raise InputError(f"it is XML, but neither GraphML nor GEXF: it starts with <{name}>")
        if name == "data" and self.is_plain:
            # Neo4j leaves some keys undeclared, and gives one id to a node's key and an edge's.
            key = self.needed(attributes, "key")
            self.key = self.keys.get((self.path[-1], key)) or self.keys.get(
                ("", key), ("", key, "")
            )
        elif "data" in self.path:
            self._add_label(self.path[-1], attributes.get("Text") if name == "Label" else None)
            if name == "Geometry":
                self.owners[-1].update({at: attributes[at] for at in "xy" if at in attributes})
        elif name == "edge":
            self.owners.append({it: attributes[it] for it in ("id", "label") if it in attributes})
            said = self.direction(attributes, "directed")
            self.add_edge(attributes, self.owners[-1], self.nested[-1] if said is None else said)
        elif name == "node":
            self.owners.append(self.document.nodes.setdefault(self.needed(attributes, "id"), {}))
        elif name == "key":
            key, get = self.needed(attributes, "id"), attributes.get
            self.key = get("for", "all"), get("attr.name", key), get("attr.type", "string")
            self.keys[self.key[0], key] = self.keys["", key] = self.key
        elif name in ("hyperedge", "locator") or (name == "graph" and "edge" in self.path):
            raise self.fault(f"a {name} inside <{self.path[-1]}> cannot be read as edges")
        elif name == "graph" and "graph" in self.path:
            said = self.direction(attributes, "edgedefault")
            self.nested.append(self.nested[-1] if said is None else said)
            self.owners.append({})
        elif name == "graph":
            self.open_graph(attributes, "edgedefault")

    def closed(self, name: str) -> None:
        if self.is_plain and (cell := "".join(self.text)):
            scope, title, kind = self.key
            if name == "data":
                self.owners[-1][title] = markup.typed(cell, kind)
            else:
                self.defaults.append((scope, title, markup.typed(cell, kind)))
        elif "data" in self.path:
            self._add_label(name, None)
        elif name in ("node", "edge"):
            self.owners.pop()
        elif name == "graph" and "graph" in self.path:
            del self.nested[-1], self.owners[-1]
        self.is_plain = False

    def _add_label(self, holder: str, label: str | None) -> None:
        """Take a label from yEd's drawing: the one given, or the text so far in its `holder`."""
        if label := (label or ("".join(self.text) if holder in _DRAWN_LABELS else "")).strip():
            self.owners[-1].setdefault("label", label)


def read(source: Source, options: ReadOptions) -> EdgeList:
    """Read a GraphML file. Nodes are called by their ids."""
    document = _GraphmlReader().read(source.data, "GraphML")
    return document_edges(document, options, source.notes, by_name=False)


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
    found = [key for key in found if is_same_name(key.get("attr.name", key.attrib["id"]), name)]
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
