"""GML. networkx's reader is not used, as it refuses repeated edges, repeated labels and UTF-8."""

import html
import re
from contextlib import suppress
from typing import Any, BinaryIO

from ...errors import InputError
from ...support.progress import progress
from ..edges import ChangedNetwork, EdgeList
from ..options import ReadOptions
from ..source import Source, check_depth
from .graph import Attributes, GraphDocument, document_edges, truth
from .revised import RevisedGraph

_TOKEN = re.compile(
    r'\s*+(?:([^\W\d][\w.]*+)\s*+(?:(\[)|"([^"]*+)"|([^\s\]\["]++))|(\])|#.*+|(\S)|\Z)'
)
_ENTITY = re.compile(r"&(?:#(\d{1,7})|#x[\da-fA-F]{1,6}|\w{1,30});")
_SPECIAL = re.compile(r'[^ -~]|[&"]')
_EDGES_A_REPORT = 100_000


def read(source: Source, options: ReadOptions) -> EdgeList:
    """Read a GML file. Nodes are called by their labels."""
    text = source.utf8(options.encoding).decode()
    document = GraphDocument()
    keys: list[str] = []
    lists: list[Attributes] = [{}]
    for token in _TOKEN.finditer(text):
        key, opening, string, word, closing, stray = token.groups()
        try:
            if opening:
                keys.append(key)
                lists.append({})
                check_depth(len(keys))
            elif key:
                _put(lists[-1], key, _number(word) if string is None else _unescaped(string))
            elif closing and keys:
                _close(keys, lists, document)
            elif closing or stray:
                raise InputError(f"{token[0].strip()!r} is out of place in a GML file")
            elif "#" in token[0]:
                source.lost[:] = ["the comments"]
        except InputError as error:
            raise InputError(f"line {text.count(chr(10), 0, token.end()) + 1}: {error}") from None
    if keys:
        raise InputError(f"it is truncated: the list {keys[-1]!r} is never closed")
    if not isinstance(graph := lists[0].pop("graph", None), dict):
        raise InputError("it holds several graphs; keep only one" if graph else "it holds no graph")
    document.is_directed = truth(graph.pop("directed", 0), "directed")
    document.source = lists[0], graph.pop("multigraph", None)
    document.attributes = graph
    for node in document.ids:
        if node not in document.nodes:
            raise InputError(f"an edge ends at {node!r}, which is the id of no node")
    return document_edges(document, options, source.notes, by_name=True)


def _close(keys: list[str], lists: list[Attributes], document: GraphDocument) -> None:
    """Finish the innermost list: a node, an edge, or an attribute of the list around it."""
    key, given = keys.pop(), lists.pop()
    if keys != ["graph"] or key not in ("node", "edge"):
        _put(lists[-1], key, given)
        return
    ids = [given.pop(name, None) for name in (("id",) if key == "node" else ("source", "target"))]
    if not all(isinstance(node, int | float | str) for node in ids):
        raise InputError("a node needs one id, and an edge one source and one target")
    if key == "edge":
        # Gephi says on each edge of a mixed graph whether it is directed.
        said = truth(given["directed"], "directed") if "directed" in given else None
        document.add_edge(ids, given, said)
        if len(document.edges) % _EDGES_A_REPORT == 0:
            progress.info(f"reading: {len(document.edges):,} edges")
    elif document.nodes.setdefault(ids[0], given) is not given:
        raise InputError(f"two nodes have the id {ids[0]!r}")


def _put(given: Attributes, key: str, value: Any) -> None:
    """Set an attribute. The values of a repeated key are collected in a list."""
    if key not in given:
        given[key] = value
    elif isinstance(given[key], list):
        given[key].append(value)
    else:
        given[key] = [given[key], value]


def _number(word: str) -> int | float | str:
    with suppress(ValueError):
        return int(word) if word.lstrip("+-").isdecimal() else float(word)
    return word


def _unescaped(string: str) -> str:
    return _ENTITY.sub(_character, string) if "&" in string else string


def _character(entity: re.Match[str]) -> str:
    # HTML drops or replaces control characters, which networkx writes by their numbers.
    code = int(entity[1] or 0)
    return chr(code) if 0 < code < 160 else html.unescape(entity[0])


def write(file: BinaryIO, changed: ChangedNetwork) -> None:
    """Write the input's graph with its attributes and the new weights."""
    revised = RevisedGraph(changed)
    document, ids = revised.document, list(revised.document.nodes)
    outside, multigraph = document.source
    facts = {"directed": int(revised.default)}
    facts |= {} if multigraph is None else {"multigraph": multigraph}
    facts |= document.attributes | ({"multigraph": 1} if revised.has_parallels() else {})
    lines = [_spelt({key: value}).lstrip() for key, value in outside.items()]
    lines += "graph [", _spelt(facts)
    lines += (f" node [{_spelt({'id': node} | given)} ]" for node, given in document.nodes.items())
    for edge in revised.edges():
        given = {"source": ids[edge.source], "target": ids[edge.target]} | revised.attributes(edge)
        given |= {} if edge.is_directed is None else {"directed": int(edge.is_directed)}
        lines.append(f" edge [{_spelt(given)} ]")
    file.write("\n".join([*lines, "]", ""]).encode())


def _spelt(given: Attributes) -> str:
    return "".join(
        f" {key} {_value(value)}"
        for key, values in given.items()
        for value in (values if isinstance(values, list) else [values])
    )


def _value(value: Any) -> str:
    if isinstance(value, dict):
        return f"[{_spelt(value)} ]"
    if isinstance(value, str):
        return '"' + _SPECIAL.sub(lambda found: f"&#{ord(found[0])};", value) + '"'
    return re.sub(r"^(-?\d+)E", r"\1.0E", repr(value).upper())
