"""GraphML, including that of yEd, Neo4j and graph-tool.

networkx's reader is not used, because it drops nested graphs and some defaults, and refuses a graph
with both directed and undirected edges.
"""

from typing import Any, BinaryIO, NamedTuple

import numpy as np

from ...errors import InputError
from ..edges import ChangedNetwork, EdgeList, revise
from ..options import ReadOptions
from ..source import Source
from .graph import (
    Attributes,
    GraphDocument,
    RevisedEdge,
    document_edges,
    is_same_name,
    weight_names,
)
from .markup import Element, XmlReader, edit_edges, parse_for_editing, typed, write_edited

_IS_BOTH = {"true": False, "1": False, "false": True, "0": True}
_DRAWN_LABELS = "NodeLabel", "EdgeLabel", "Label.Text"
_EDGE_DEFAULTS = {"directed": False, "undirected": True}


class _Key(NamedTuple):
    name: str
    kind: str
    scope: str


class _GraphmlReader(XmlReader):
    """Reads a GraphML file. The nodes and edges of nested graphs join the outermost one."""

    def __init__(self) -> None:
        super().__init__()
        self.document = GraphDocument()
        self.keys: dict[tuple[str, str], _Key] = {}
        self.defaults: dict[_Key, Any] = {}
        self.key = _Key("", "", "")
        self.is_plain = False
        self.has_graph = False
        # Two stacks: whether each open graph is undirected, and each open element's attributes.
        self.both: list[bool] = []
        self.owners: list[Attributes] = [self.document.attributes]

    def opened(self, name: str, attributes: dict[str, str]) -> None:
        self.is_plain = name in ("data", "default")
        if not self.path and name != "graphml":
            raise InputError(f"it is XML, but neither GraphML nor GEXF: it starts with <{name}>")
        if name == "data":
            # Neo4j leaves some keys undeclared, and gives one id to a node's key and an edge's.
            key = self.needed(attributes, "key")
            self.key = (
                self.keys.get((self.path[-1], key)) or self.keys.get(("", key)) or _Key(key, "", "")
            )
        elif "data" in self.path:
            if self.path[-1] in _DRAWN_LABELS:
                self._add_label(self.text_before)
            if name == "Geometry":
                self.owners[-1].update({at: attributes[at] for at in "xy" if at in attributes})
            elif name == "Label":
                self._add_label(attributes.get("Text", ""))
        elif name == "edge":
            self._open_edge(attributes)
        elif name == "node":
            self.owners.append(self.document.nodes.setdefault(self.needed(attributes, "id"), {}))
        elif name == "key":
            key, get = self.needed(attributes, "id"), attributes.get
            self.key = _Key(get("attr.name", key), get("attr.type", "string"), get("for", "all"))
            self.keys[self.key.scope, key] = self.keys["", key] = self.key
        elif name == "graph":
            self._open_graph(attributes)
        elif name in ("hyperedge", "locator"):
            raise InputError(f"line {self.line}: a {name} cannot be read as edges")

    def closed(self, name: str) -> None:
        if self.is_plain and (cell := "".join(self.text)):
            if name == "data":
                self.owners[-1][self.key.name] = typed(cell, self.key.kind)
            else:
                self.defaults[self.key] = typed(cell, self.key.kind)
        elif "data" in self.path:
            if name in _DRAWN_LABELS:
                self._add_label("".join(self.text))
        elif name in ("node", "edge"):
            self.owners.pop()
        elif name == "graph":
            self.both.pop()
            self.owners.pop()
        self.is_plain = False

    def _add_label(self, text: str) -> None:
        """Take a label from yEd's drawing, which is where yEd keeps it."""
        if text.strip():
            self.owners[-1].setdefault("label", text.strip())

    def _open_graph(self, attributes: dict[str, str]) -> None:
        if "edge" in self.path:
            raise InputError(f"line {self.line}: a graph inside an edge cannot be read")
        if self.has_graph and not self.both:
            raise InputError(f"line {self.line}: it holds a second graph; keep only one")
        inherited = self.both[-1] if self.both else True
        self.both.append(self._meaning(attributes, "edgedefault", _EDGE_DEFAULTS, inherited))
        self.owners.append({} if self.has_graph else self.document.attributes)
        self.document.is_directed, self.has_graph = not self.both[0], True

    def _open_edge(self, attributes: dict[str, str]) -> None:
        if not self.both or "edge" in self.path:
            raise InputError(f"line {self.line}: an edge lies outside the graph")
        ends = self.needed(attributes, "source"), self.needed(attributes, "target")
        self.owners.append({key: attributes[key] for key in ("id", "label") if key in attributes})
        both = self._meaning(attributes, "directed", _IS_BOTH, self.both[-1])
        self.document.add_edge(*ends, self.owners[-1], both, self.line)

    def _meaning(
        self, given: dict[str, str], name: str, words: dict[str, bool], or_else: bool
    ) -> bool:
        if name not in given:
            return or_else
        if (word := given[name].strip().lower()) not in words:
            raise InputError(f"line {self.line}: {name} cannot be {given[name]!r}")
        return words[word]


def read_graphml(source: Source, options: ReadOptions) -> EdgeList:
    """Read a GraphML file. Nodes are called by their ids."""
    reader = _GraphmlReader()
    document = reader.document
    document.source = reader.run(source.data, "GraphML")
    if not reader.has_graph:
        raise InputError("it holds no graph")
    for key, value in reader.defaults.items():
        for scope, items in (("node", document.nodes.values()), ("edge", document.edges)):
            for given in items if key.scope in (scope, "all") else ():
                given.setdefault(key.name, value)
    return document_edges(document, options, source.notes, by_name=False)


def write_graphml(file: BinaryIO, changed: ChangedNetwork) -> None:
    """Write the input's own text with the new weights and edges."""
    revised, names = revise(changed), weight_names(changed)
    data = revised.listed.document.source
    root = parse_for_editing(data)
    graphs = list(root.descendants("graph"))
    keys = {name: _weight_keys(root, name, data) for name in names}
    for graph in graphs:
        if revised.flips:
            graph.set("edgedefault", "directed" if revised.is_directed else "undirected")
        # These hints to parsers would be wrong once edges are added or removed.
        if not np.array_equal(revised.origins, np.arange(len(revised.listed.ends))):
            for hint in [key for key in graph.attributes if key.startswith("parse.")]:
                graph.set(hint, None if hint != "parse.nodeids" else graph.attributes[hint])

    def edit(element: Element, edge: RevisedEdge) -> None:
        if edge.is_directed is not None:
            element.set("directed", str(edge.is_directed).lower())
        elif revised.flips and "directed" in element.attributes:
            element.set("directed", None)
        for name, weight in edge.weights.items():
            found = [it for it in element.named("data") if it.attributes["key"] in keys[name]]
            for value in found or [element.add("data", {"key": keys[name][0]})]:
                value.content = repr(weight).encode()

    edit_edges(revised, names, root, graphs[0], edit)
    write_edited(file, root, data)


def _weight_keys(root: Element, name: str, data: bytes) -> list[str]:
    """Return the ids of the edges' keys with this name, after declaring them to hold doubles."""
    keys = [key for key in root.named("key") if key.attributes.get("for", "all") in ("edge", "all")]
    titles = [key.attributes.get("attr.name", key.attributes["id"]) for key in keys]
    found = [key for key, title in zip(keys, titles, strict=True) if is_same_name(title, name)]
    for key in found:
        if key.attributes.get("attr.type", "double") not in ("double", "string"):
            key.set("attr.type", "double")
    if found:
        return [key.attributes["id"] for key in found]
    # An undeclared key has its name for its id.
    taken, fresh = {key.attributes["id"] for key in root.named("key")}, name
    while fresh in taken:
        fresh += "_"
    key = root.new("key", {"id": fresh, "for": "edge", "attr.name": name, "attr.type": "double"})
    at = next((at for at, it in enumerate(root.children) if it.name not in ("desc", "key")), 0)
    key.replacement = key.spell(data) + b"\n"
    key.start = key.end = root.children[at].start
    root.children.insert(at, key)
    return [fresh]
