"""Graphs in JSON, which list their nodes and their edges as objects.

The programs differ in where they put things:

- networkx and D3 have "nodes" and "links" or "edges", with the attributes beside the ids.
- Gephi's graphology has a "key" for an id, nests the "attributes", and has "options.type".
- Cytoscape has both lists under "elements", or one list of both, and nests everything in "data".
- The JSON Graph Format wraps it all in "graph", and Neo4j has "relationships" with "properties".
- pandas writes a bare list of edges.

A changed network is written by editing the input's own objects, so it keeps its program's form.
"""

import json
from collections.abc import Hashable, Sequence
from copy import deepcopy
from functools import lru_cache
from itertools import compress
from typing import Any, BinaryIO, NamedTuple

from ...errors import InputError
from ...network.edges import id_spelling, join_spellings
from ...support.messages import option
from ..edges import ChangedNetwork, EdgeList
from ..options import ReadOptions
from ..source import MAX_DEPTH, Source, check_depth
from ..tables.headings import directed_pairs
from .graph import EDGE_IDS, Attributes, GraphDocument, document_edges, truth
from .revised import RevisedEdge, RevisedGraph, is_same_name

_EDGE_LISTS = "links", "edges", "relationships", "rels"
_NESTS = "attributes", "data", "properties", "metadata"
_GRAPH_TYPES = "undirected", "directed", "mixed"
# The keys that state an edge's direction, with their values for undirected and for directed.
_DIRECTIONS: dict[str, tuple[Any, Any]] = {
    "directed": (False, True),
    "undirected": (True, False),
    "type": ("undirected", "directed"),
    "Type": ("Undirected", "Directed"),
}


class _Parts(NamedTuple):
    """Where a file keeps things. `edge_list` holds the `edges`, and perhaps the `nodes` too."""

    graph: Attributes
    nodes: list[Attributes]
    edges: list[Attributes]
    edge_list: list[Attributes]
    is_directed: bool | None


def read(source: Source, options: ReadOptions) -> EdgeList:
    """Read a JSON graph. Nodes are called by their ids, or else by their names or positions."""
    data = source.utf8(options.encoding)
    graph, nodes, edges, _, is_directed = _parts(_loaded(data))
    facts = graph["graph"] if isinstance(graph.get("graph"), dict) else {}
    document = GraphDocument(bool(is_directed), facts | _nested(graph))
    for node, given in zip(_node_ids(nodes), map(_flattened, nodes), strict=True):
        if document.nodes.setdefault(node, given) is not given:
            raise InputError(f"two nodes are called {node!r}")
    for at, edge in enumerate(edges, 1):
        holder, keys = _end_keys(edge)
        if not keys:
            raise InputError(f"edge {at} lacks a 'source' or a 'target'")
        ends = _id(holder.pop(keys[0])), _id(holder.pop(keys[1]))
        given = _flattened(edge)
        document.add_edge(ends, given, _direction(given))
    document.source = data, _resolve_ends(document, source.notes)
    if {is_directed, options.directed, *document.directions} == {None}:
        source.notes.append(
            "it does not say that it is directed; if it is, give " + option("directed", True)
        )
    # Cytoscape's desktop program numbers the nodes itself, and keeps the user's ids as names.
    by_name = bool(nodes) and all("SUID" in given for given in document.nodes.values())
    return document_edges(document, options, source.notes, by_name)


def _loaded(data: bytes) -> Any:
    try:
        whole = json.loads(data)
    except RecursionError:
        check_depth(MAX_DEPTH + 1)
    except ValueError as error:
        raise InputError(f"it is not a whole, valid JSON file ({error})") from None
    level, depth = [whole], 0
    while level:
        check_depth(depth := depth + 1)
        held = (item.values() if type(item) is dict else item for item in level)
        level = [item for items in held for item in items if type(item) in (dict, list)]
    return whole


def _parts(whole: Any) -> _Parts:
    graph = whole if isinstance(whole, dict) else {}
    # A bare list is directed, as a table is, and so is the JSON Graph Format by default.
    default = None if graph else True
    wrapped = graph.get("graphs") if isinstance(graph.get("graphs"), list) else [graph.get("graph")]
    if not any(key in graph for key in _EDGE_LISTS) and wrapped and isinstance(wrapped[0], dict):
        if len(wrapped) > 1:
            raise InputError("it holds several graphs; keep only one")
        if any(key in wrapped[0] for key in _EDGE_LISTS):
            graph, default = wrapped[0], True
    holder = graph.get("elements", graph) if graph else whole
    if isinstance(holder, dict):
        key = next((key for key in _EDGE_LISTS if key in holder), "")
        nodes, edges = holder.get("nodes", []), _objects(holder.get(key))
        edge_list, default = edges, True if key in _EDGE_LISTS[2:] else default
        if isinstance(nodes, dict):
            nodes = [{"id": node} | _objects([given])[0] for node, given in nodes.items()]
        elif isinstance(nodes, list):
            nodes = [{"id": it} if isinstance(it, str | int) else it for it in nodes]
    else:
        edge_list = _objects(holder or None)
        is_node = [isinstance(it.get("data"), dict) and not _end_keys(it)[1] for it in edge_list]
        nodes = list(compress(edge_list, is_node))
        edges = [item for item, skipped in zip(edge_list, is_node, strict=True) if not skipped]
    kind = _options(graph).get("type")
    if graph.get("directed") is not None:
        default = truth(graph["directed"], "directed")
    elif kind or (edges and "key" in edges[0] and nodes and "key" in _objects(nodes)[0]):
        default = kind != "undirected"
    return _Parts(graph, _objects(nodes), edges, edge_list, default)


def _objects(items: Any) -> list[Attributes]:
    if isinstance(items, list) and all(isinstance(item, dict) for item in items):
        return items
    raise InputError(
        "it is JSON, but has no lists of objects called 'nodes', and 'links' or 'edges'"
    )


def _options(graph: Attributes) -> Attributes:
    """Return graphology's options, or an empty dict."""
    options = graph.get("options")
    return options if isinstance(options, dict) and options.get("type") in _GRAPH_TYPES else {}


def _nests(item: Attributes) -> list[Attributes]:
    return [item[key] for key in _NESTS if type(item.get(key)) is dict]


def _nested(item: Attributes) -> Attributes:
    return {key: value for nest in reversed(_nests(item)) for key, value in nest.items()}


def _flattened(item: Attributes) -> Attributes:
    """Return the attributes of a node or an edge, with the nested ones among them."""
    if item.keys().isdisjoint(_NESTS):
        return item
    own = {key: it for key, it in item.items() if key not in _NESTS or type(it) is not dict}
    return _nested(item) | own


def _node_ids(nodes: list[Attributes]) -> list[Hashable]:
    """Take the ids out of the nodes. Without ids they have their names, or else their positions."""
    nested = [node["data"] if type(node.get("data")) is dict else node for node in nodes]
    for holders, key in ((nodes, "id"), (nodes, "key"), (nested, "id")):
        if all(key in holder for holder in holders):
            return [_id(holder.pop(key)) for holder in holders]
    names = [_id(node.get("name", at)) for at, node in enumerate(nodes)]
    return names if len(set(names)) == len(names) else list(range(len(nodes)))


def _end_keys(edge: Attributes) -> tuple[Attributes, tuple[str, ...]]:
    """Return the object that holds an edge's ends, and their two keys, or none."""
    if "source" in edge and "target" in edge:
        return edge, ("source", "target")
    for holder in (edge, *_nests(edge)):
        if keys := _named_ends(tuple(holder)):
            return holder, keys
    return edge, ()


@lru_cache(maxsize=64)
def _named_ends(keys: tuple[str, ...]) -> tuple[str, ...]:
    standard = [it for it in (("source", "target"), ("from", "to")) if {*it} <= {*keys}]
    pairs = standard[:1] or [(keys[i], keys[j]) for i, j in directed_pairs(keys)]
    return pairs[0] if len(pairs) == 1 else ()


def _direction(edge: Attributes) -> bool | None:
    """Return whether an edge says that it is directed, or None if it does not say."""
    if edge.get("directed") is not None:
        return truth(edge["directed"], "directed")
    if edge.get("undirected") is not None:
        return not truth(edge["undirected"], "undirected")
    kind = edge.get("type", edge.get("Type"))
    is_direction = isinstance(kind, str) and kind.casefold() in ("directed", "undirected")
    return truth(kind, "type") if is_direction else None


def _id(value: Any) -> Hashable:
    """Return an id. A list was a tuple, and D3 and Neo4j give a link's ends as whole nodes."""
    if type(value) is dict:
        value = value.get("id", value.get("index", value.get("name")))
    if value is None or type(value) is dict:
        raise InputError("a node, or an end of an edge, has no id")
    return tuple(map(_id, value)) if type(value) is list else value


def _resolve_ends(document: GraphDocument, notes: list[str]) -> bool:
    """Match the edges' ends with the nodes, and tell whether they are positions in their list.

    An end may also spell an id differently, as "7" does the number 7.
    """
    known = list(document.nodes)
    strangers = list(dict.fromkeys(end for end in document.ids if end not in document.nodes))
    if known:
        spelt = {id_spelling(str(node)): node for node in known} if strangers else {}
        same = {end: spelt.get(id_spelling(str(end))) for end in strangers}
    else:
        keys = [id_spelling(str(end)) if type(end) is float else str(end) for end in strangers]
        pairs, spelt = zip(strangers, join_spellings(keys), strict=True), {}
        same = {end: spelt.setdefault(key, end) for end, key in pairs}
    if by_position := None in same.values():
        if not all(type(end) is int and 0 <= end < len(known) for end in document.ids):
            raise InputError(f"an edge ends at {strangers[0]!r}, which is the id of no node")
        if any(end in document.nodes for end in document.ids):
            notes.append(
                f"no node has the id {strangers[0]}, so the ends of all edges were read as "
                "positions in the list of nodes, from 0"
            )
        same = dict(enumerate(known))
    document.ids = [same.get(end, end) for end in document.ids] if same else document.ids
    return by_position


def write(file: BinaryIO, changed: ChangedNetwork) -> None:
    """Write the input's own objects with the new weights and edges."""
    data, by_position = changed.listed.document.source
    graph, nodes, edges, edge_list, _ = _parts(whole := json.loads(data))
    revised, settings = RevisedGraph(changed, as_arcs=not graph), _options(graph)
    ids = range(len(changed.labels)) if by_position else list(revised.document.nodes)
    blank, written = _blank(edges[0] if edges else {"source": 0, "target": 0}), []
    for edge in revised.edges():
        item = edges[edge.origin] if edge.origin >= 0 else blank
        written.append(deepcopy(item) if edge.is_reversed or edge.origin < 0 else item)
        _edit(written[-1], edge, ids, bool(settings))
    edge_list[:] = (nodes if edge_list is not edges else []) + written
    if settings and (revised.flips or revised.is_mixed):
        settings["type"] = "mixed" if revised.is_mixed else _GRAPH_TYPES[revised.default]
    elif revised.flips and graph:
        graph["directed"] = revised.default
    for holder, key in ((graph, "multigraph"), (settings, "multi")):
        if key in holder and not holder[key] and revised.has_parallels():
            holder[key] = True
    file.write(json.dumps(whole).encode() + b"\n")


def _blank(edge: Attributes) -> Attributes:
    """Return an edge of the same form, without its attributes."""
    holder, keys = _end_keys(edge)
    nests = [key for key in _NESTS if type(edge.get(key)) is dict]
    blank: Attributes = {key: dict.fromkeys(keys if edge[key] is holder else ()) for key in nests}
    blank |= {"group": "edges"} if edge.get("group") == "edges" else {}
    return dict.fromkeys(keys if holder is edge else ()) | blank


def _edit(item: Attributes, edge: RevisedEdge, ids: Sequence[Any], is_graphology: bool) -> None:
    """Set an edge's ends, weights and direction, each where and how the file keeps it."""
    holder, (source, target) = _end_keys(item)
    if edge.origin < 0:
        holder[source], holder[target] = ids[edge.source], ids[edge.target]
    elif edge.is_reversed:
        holder[source], holder[target] = holder[target], holder[source]
        for key in EDGE_IDS:
            holder.pop(key, None)
    if is_graphology and edge.weights:
        item.setdefault("attributes", {})
    holders = [*_nests(item), item]
    for name, weight in edge.weights.items():
        found = [(it, key) for it in holders for key in it if is_same_name(key, name)]
        for holder, key in found or [(holders[0], name)]:
            holder[key] = weight
    if edge.is_directed is not None:
        found = [
            (it, key) for it in holders for key in it if _direction({key: it[key]}) is not None
        ]
        for holder, key in found or [(item, "undirected" if is_graphology else "directed")]:
            holder[key] = _DIRECTIONS[key][edge.is_directed]
