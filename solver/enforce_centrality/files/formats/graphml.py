"""GraphML. networkx's reader drops nested graphs and some defaults, and refuses mixed ones."""

from typing import Any, BinaryIO, NamedTuple

from ...errors import InputError
from ..columns import write_lines
from ..edges import ChangedNetwork, EdgeList
from ..options import ReadOptions
from ..source import Source
from .graph import Attributes, GraphDocument, declared_types, document_edges, revise
from .markup import XmlReader, escaped, typed

_IS_BOTH = {"true": False, "1": False, "false": True, "0": True}
_EDGE_DEFAULTS = {"directed": False, "undirected": True}


class _Key(NamedTuple):
    name: str
    kind: str
    scope: str


class _GraphmlReader(XmlReader):
    """Nested graphs are flattened: their nodes and edges join those of the outermost."""

    def __init__(self) -> None:
        super().__init__()
        self.document = GraphDocument()
        self.keys: dict[str, _Key] = {}
        self.defaults: dict[_Key, Any] = {}
        self.key = _Key("", "", "")
        self.is_plain = False
        self.has_graph = False
        # For each open graph whether its edges go both ways, and what each open element says.
        self.both: list[bool] = []
        self.owners: list[Attributes] = [self.document.attributes]

    def opened(self, name: str, attributes: dict[str, str]) -> None:
        self.is_plain = name in ("data", "default")
        if not self.path and name != "graphml":
            raise InputError(f"it is XML, but neither GraphML nor GEXF: it starts with <{name}>")
        if name == "data":
            if (key := self.needed(attributes, "key")) not in self.keys:
                raise InputError(f"line {self.line}: the key {key!r} is not declared")
            self.key = self.keys[key]
        elif "data" in self.path:
            if name == "Geometry":
                self.owners[-1].update({at: attributes[at] for at in "xy" if at in attributes})
        elif name == "edge":
            self._open_edge(attributes)
        elif name == "node":
            self.owners.append(self.document.nodes.setdefault(self.needed(attributes, "id"), {}))
        elif name == "key":
            key, get = self.needed(attributes, "id"), attributes.get
            self.key = _Key(get("attr.name", key), get("attr.type", "string"), get("for", "all"))
            self.keys[key] = self.key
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
            # yEd keeps labels in its drawing.
            if name in ("NodeLabel", "EdgeLabel") and (cell := "".join(self.text).strip()):
                self.owners[-1].setdefault("label", cell)
        elif name in ("node", "edge"):
            self.owners.pop()
        elif name == "graph":
            self.both.pop()
            self.owners.pop()
        self.is_plain = False

    def _open_graph(self, attributes: dict[str, str]) -> None:
        if self.has_graph and not self.both:
            raise InputError(f"line {self.line}: it holds a second graph; keep only one")
        inherited = self.both[-1] if self.both else True
        self.both.append(self._meaning(attributes, "edgedefault", _EDGE_DEFAULTS, inherited))
        self.owners.append({} if self.has_graph else self.document.attributes)
        self.document.is_directed, self.has_graph = not self.both[0], True

    def _open_edge(self, attributes: dict[str, str]) -> None:
        if not self.both:
            raise InputError(f"line {self.line}: an edge lies outside the graph")
        ends = self.needed(attributes, "source"), self.needed(attributes, "target")
        self.owners.append({"id": attributes["id"]} if "id" in attributes else {})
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
    """Nodes are called by their ids."""
    reader = _GraphmlReader()
    reader.run(source.data, "GraphML")
    document = reader.document
    for key, value in reader.defaults.items():
        for scope, items in (("node", document.nodes.values()), ("edge", document.edges)):
            for given in items if key.scope in (scope, "all") else ():
                given.setdefault(key.name, value)
    return document_edges(document, options, source.notes, by_name=False)


def write_graphml(file: BinaryIO, changed: ChangedNetwork) -> None:
    """The input's graph, with its attributes and the new weights."""
    revised = revise(changed)
    document = revised.document
    types = {
        "graph": declared_types([document.attributes]),
        "node": declared_types(document.nodes.values()),
        "edge": declared_types(revised.attributes) | dict.fromkeys(revised.names, "double"),
    }
    keys = {
        scope: {name: f"{scope[0]}{at}" for at, name in enumerate(found)}
        for scope, found in types.items()
    }

    def data(scope: str, given: Attributes) -> str:
        pairs = ((keys[scope][name], value) for name, value in given.items())
        return "".join(f'<data key="{key}">{escaped(value)}</data>' for key, value in pairs)

    ids = list(map(escaped, document.nodes))
    head = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">',
        *(
            f'<key id="{keys[scope][name]}" for="{scope}" attr.name="{escaped(name)}" '
            f'attr.type="{kind}"/>'
            for scope, found in types.items()
            for name, kind in found.items()
        ),
        f'<graph edgedefault="{"" if changed.is_directed else "un"}directed">',
        data("graph", document.attributes),
        *(
            f'<node id="{node}">{data("node", given)}</node>'
            for node, given in zip(ids, document.nodes.values(), strict=True)
        ),
    ]
    file.write("".join(f"{line}\n" for line in head if line).encode())
    source, target = revised.ends(ids)
    weights = (
        part
        for name in revised.names
        for part in (f'<data key="{keys["edge"][name]}">', revised.weights, "</data>")
    )
    extras = revised.extras(lambda given: data("edge", given))
    write_lines(
        file, '<edge source="', source, '" target="', target, '">', *weights, extras, "</edge>\n"
    )
    file.write(b"</graph>\n</graphml>\n")
