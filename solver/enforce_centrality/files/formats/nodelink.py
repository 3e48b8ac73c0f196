"""Node-link JSON, as networkx and D3 have it."""

import json
from collections.abc import Hashable
from typing import Any, BinaryIO

import numpy as np

from ...errors import InputError
from ..arrow import texts
from ..columns import Picked, write_lines
from ..edges import ChangedNetwork, EdgeList
from ..options import ReadOptions
from ..source import MAX_DEPTH, Source, check_depth
from .graph import Attributes, GraphDocument, document_edges, revise

_ENDS = ("source", "target"), ("from", "to")


def read_nodelink(source: Source, options: ReadOptions) -> EdgeList:
    """Nodes are called by their ids, or by their names if they have none."""
    whole = _loaded(source.utf8(options.encoding))
    # A bare list is a frame's records, which are directed as its CSV would be.
    whole = {"edges": whole, "directed": True} if isinstance(whole, list) else whole
    key = "links" if "links" in whole else "edges"
    nodes, edges = _objects(whole.get("nodes", [])), _objects(whole.get(key))
    if whole.get("directed", False) not in (True, False):
        raise InputError("'directed' must be true or false")
    facts = whole["graph"] if isinstance(whole.get("graph"), dict) else {}
    document = GraphDocument(bool(whole.get("directed")), facts)
    has_ids = all("id" in given for given in nodes)
    for at, given in enumerate(nodes):
        node = _id(given.pop("id") if has_ids else given.get("name", at))
        if document.nodes.setdefault(node, given) is not given:
            raise InputError(f"two nodes are called {node!r}")
    for at, given in enumerate(edges, 1):
        names = next((pair for pair in _ENDS if pair[0] in given and pair[1] in given), None)
        if names is None:
            raise InputError(f"edge {at} lacks a 'source' or a 'target'")
        tail, head = _id(given.pop(names[0])), _id(given.pop(names[1]))
        document.add_edge(tail, head, given, not document.is_directed)
    _resolve(document)
    listing = document_edges(document, options, source.notes, by_name=False)
    listing.detail = key
    return listing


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


def _objects(items: Any) -> list[Attributes]:
    if isinstance(items, list) and all(isinstance(item, dict) for item in items):
        return items
    raise InputError(
        "it is JSON, but has no lists of objects called 'nodes', and 'links' or 'edges'"
    )


def _id(value: Any) -> Hashable:
    """A list was a tuple. D3 saves a link's ends as whole nodes once it has drawn them."""
    if type(value) is dict:
        value = value.get("id", value.get("name"))
    if value is None or type(value) is dict:
        raise InputError("a node, or an end of an edge, has no id")
    return tuple(map(_id, value)) if type(value) is list else value


def _resolve(document: GraphDocument) -> None:
    """Ends that are no ids spell them or, as in older files, are places in the list of nodes."""
    known = list(document.nodes)
    strangers = [end for end in document.ids if end not in document.nodes]
    if not (known and strangers):
        return
    spelt = {str(node): node for node in known}
    if all(str(end) in spelt for end in strangers):
        document.ids = [spelt.get(str(end), end) for end in document.ids]
    elif all(type(end) is int and 0 <= end < len(known) for end in document.ids):
        document.ids = [known[end] for end in document.ids if isinstance(end, int)]
    else:
        raise InputError(f"an edge ends at {strangers[0]!r}, which is the id of no node")


def write_nodelink(file: BinaryIO, changed: ChangedNetwork) -> None:
    """The input's graph, with its attributes and the new weights."""
    assert changed.like is not None
    revised = revise(changed)
    document = revised.document
    head = {
        "directed": changed.is_directed,
        "multigraph": revised.has_parallels(),
        "graph": document.attributes,
        "nodes": [given | {"id": node} for node, given in document.nodes.items()],
    }
    file.write(f'{json.dumps(head)[:-1]}, "{changed.like.detail}": ['.encode())
    source, target = revised.ends(map(json.dumps, document.nodes))
    weights = (
        part for name in revised.names for part in (f", {json.dumps(name)}: ", revised.weights)
    )
    commas = Picked(texts(["\n", ",\n"]), np.arange(revised.weights.size).clip(max=1))
    write_lines(
        file,
        commas,
        '{"source": ',
        source,
        ', "target": ',
        target,
        *weights,
        revised.extras(_spelt),
        "}",
    )
    file.write(b"\n]}\n")


def _spelt(given: Attributes) -> str:
    return f", {json.dumps(given)[1:-1]}"
