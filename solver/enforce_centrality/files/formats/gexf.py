"""GEXF, Gephi's own format. networkx's reader refuses mixed graphs, and Gephi's newer files."""

from typing import Any, BinaryIO

import numpy as np

from ...errors import InputError
from ..columns import write_lines
from ..edges import ChangedNetwork, EdgeList
from ..options import ReadOptions
from ..source import Source
from ..tables.evidence import DIRECTIONS
from .graph import Attributes, GraphDocument, declared_types, document_edges, revise
from .markup import XmlReader, escaped, typed

_NAMESPACE = "http://www.gexf.net/1.2draft"
_LOOKS = "color", "position", "size", "shape", "thickness"
# What the elements themselves say, beside their lists of attributes.
_OWN = {"node": ("label",), "edge": ("label", "weight")}


class _GexfReader(XmlReader):
    def __init__(self) -> None:
        super().__init__()
        self.document = GraphDocument()
        self.has_graph = False
        self.scope = self.title = self.kind = ""
        self.declared: dict[tuple[str, str], tuple[str, str]] = {}
        self.defaults: dict[str, Attributes] = {"node": {}, "edge": {}}
        self.owners: list[tuple[str, Attributes]] = []
        self.timed: set[str] = set()

    def opened(self, name: str, attributes: dict[str, str]) -> None:
        if name in ("node", "edge"):
            self._open_item(name, attributes)
        elif name == "attvalue" and self.owners:
            self._add_value(attributes)
        elif name in _LOOKS and self.owners:
            looks = self.owners[-1][1].setdefault("viz", {})
            if isinstance(looks, dict):
                looks[name] = {key: value for key, value in attributes.items() if ":" not in key}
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
        self.timed.clear()

    def _add_value(self, attributes: dict[str, str]) -> None:
        scope, given = self.owners[-1]
        key = attributes.get("for") or self.needed(attributes, "id")
        title, kind = self.declared.get((scope, key), (key, "string"))
        title = "weight" if scope == "edge" and title.casefold() == "weight" else title
        value: Any = typed(self.needed(attributes, "value"), kind)
        is_varying = title in self.timed and given[title] != value
        given[title] = "it varies over time" if is_varying else value
        self.timed.add(title)

    def _is_both(self, word: str | None, or_else: bool) -> bool:
        if word and word.lower() not in DIRECTIONS["type"]:
            raise InputError(f"line {self.line}: {word!r} is no type of edge")
        return DIRECTIONS["type"][word.lower()] if word else or_else


def read_gexf(source: Source, options: ReadOptions) -> EdgeList:
    """Nodes are called by their labels."""
    reader = _GexfReader()
    reader.run(source.data, "GEXF")
    return document_edges(reader.document, options, source.notes, by_name=True)


def write_gexf(file: BinaryIO, changed: ChangedNetwork) -> None:
    """The input's graph, with its attributes, its drawing and the new weights."""
    revised = revise(changed)
    nodes = revised.document.nodes
    chosen = [name for name in revised.names if name != "weight"]
    types = {
        "node": declared_types(nodes.values()),
        "edge": declared_types(revised.attributes) | dict.fromkeys(chosen, "double"),
    }
    keys = {
        scope: {name: at for at, name in enumerate(found) if name not in _OWN[scope]}
        for scope, found in types.items()
    }

    def values(scope: str, given: Attributes) -> str:
        pairs = ((keys[scope][name], value) for name, value in given.items() if name in keys[scope])
        return "".join(f'<attvalue for="{key}" value="{escaped(value)}"/>' for key, value in pairs)

    head = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        f'<gexf xmlns="{_NAMESPACE}" xmlns:viz="{_NAMESPACE}/viz" version="1.2">',
        f'<graph defaultedgetype="{"" if changed.is_directed else "un"}directed">',
    ]
    for scope, found in keys.items():
        declared = (
            f'<attribute id="{at}" title="{escaped(name)}" type="{types[scope][name]}"/>'
            for name, at in found.items()
        )
        head += [f'<attributes class="{scope}">', *declared, "</attributes>"] if found else []
    ids = list(map(escaped, nodes))
    head.append("<nodes>")
    for node, given in zip(ids, nodes.values(), strict=True):
        held = values("node", given)
        held = f"<attvalues>{held}</attvalues>" if held else ""
        head.append(f'<node id="{node}"{_marks("node", given)}>{held}{_looks(given)}</node>')
    file.write("\n".join([*head, "</nodes>", "<edges>", ""]).encode())
    source, target = revised.ends(ids)
    parts: list[Any] = ['<edge id="', np.arange(revised.weights.size), '" source="', source]
    parts += '" target="', target, '"', revised.extras(lambda given: _marks("edge", given))
    parts += (' weight="', revised.weights, '">') if "weight" in revised.names else (">",)
    if keys["edge"]:
        parts += "<attvalues>", revised.extras(lambda given: values("edge", given))
        for name in chosen:
            parts += f'<attvalue for="{keys["edge"][name]}" value="', revised.weights, '"/>'
        parts.append("</attvalues>")
    write_lines(file, *parts, revised.extras(_looks), "</edge>\n")
    file.write(b"</edges>\n</graph>\n</gexf>\n")


def _marks(scope: str, given: Attributes) -> str:
    return "".join(f' {name}="{escaped(given[name])}"' for name in _OWN[scope] if name in given)


def _looks(given: Attributes) -> str:
    looks = given["viz"] if isinstance(given.get("viz"), dict) else {}
    return "".join(
        f"<viz:{name}" + "".join(f' {key}="{escaped(it)}"' for key, it in marks.items()) + "/>"
        for name, marks in looks.items()
    )
