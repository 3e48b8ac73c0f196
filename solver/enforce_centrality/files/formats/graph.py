"""What the formats with attributes have in common: GraphML, GEXF, GML, JSON and networkx's lists.

Their readers fill a `GraphDocument`, from which `document_edges` chooses the nodes' labels and the
attribute that is the weight.
"""

import re
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from itertools import compress
from typing import Any

import numpy as np

from ...errors import InputError
from ...network.edges import check_distinct
from ...support.arrays import Indices, Mask, Vector
from ...support.messages import option
from ...support.wording import either
from ..edges import EdgeList
from ..options import ReadOptions
from ..tables.cells import is_number, shown
from ..tables.filters import kept_by_where
from ..tables.headings import WEIGHTS, find_name, heading
from ..tables.labels import Coded

Attributes = dict[str, Any]

# These attributes identify an edge, so they are no weights, and a reversed copy omits them.
EDGE_IDS = "id", "key", "networkx_key", "SUID"
_NO_WEIGHTS = *EDGE_IDS, "directed"
_NAMES = "label", "name"
_TRUTH = dict.fromkeys(("1", "true", "t", "yes", "y", "directed"), True)
_TRUTH |= dict.fromkeys(("0", "false", "f", "no", "n", "undirected", "mutual"), False)


class TimeSeries(list[Any]):
    """The values of an attribute that varies over time."""


def truth(value: object, name: str) -> bool:
    """Interpret an attribute such as `directed`, which programs spell as 1, "true" or "Y"."""
    if (word := str(value).strip().casefold().removesuffix(".0")) not in _TRUTH:
        raise InputError(f"{name!r} must be true or false, not {str(value)[:80]!r}")
    return _TRUTH[word]


@dataclass
class GraphDocument:
    """A graph file's attributes, its nodes by id, and its edges.

    `ids` holds each edge's source and target in turn. `edges`, `directions` and `lines` hold its
    attributes, whether it says that it is directed (None if it follows `is_directed`), and its
    line. `weight` is the attribute that was chosen as the weight. An attribute such as "Weight" is
    renamed "weight", and `spelling` remembers its own name. `source` is whatever else of the file
    its writer needs.
    """

    is_directed: bool = False
    attributes: Attributes = field(default_factory=dict)
    nodes: dict[Hashable, Attributes] = field(default_factory=dict)
    ids: list[Hashable] = field(default_factory=list)
    edges: list[Attributes] = field(default_factory=list)
    directions: list[bool | None] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    weight: str | None = None
    spelling: str = "weight"
    source: Any = None

    def add_edge(self, ends: Any, given: Attributes, said: bool | None, line: int = 0) -> None:
        """Add an edge between a pair of ids. `said` is its entry in `directions`."""
        self.ids += ends
        self.edges.append(given)
        self.directions.append(said)
        if line:
            self.lines.append(line)

    def ends(self) -> Indices:
        """Return each edge's ends as positions among the nodes. Unknown ids become nodes."""
        self.nodes.update({node: {} for node in dict.fromkeys(self.ids) if node not in self.nodes})
        places = {node: at for at, node in enumerate(self.nodes)}
        return np.fromiter(map(places.__getitem__, self.ids), np.int32).reshape(-1, 2)

    def weights(self, labels: list[str], kept: Mask | None) -> Vector:
        """Return the chosen attribute of each kept edge, or 1 where it is missing."""
        weights = np.ones(len(self.edges))
        for at in range(len(self.edges)) if kept is None else np.flatnonzero(kept).tolist():
            value = self.edges[at].get(self.weight or "", 1.0)
            try:
                weights[at] = float(value)
            except (TypeError, ValueError, OverflowError):
                source, target = (labels[end] for end in self.ends()[at])
                fault = "varies over time" if isinstance(value, TimeSeries) else "is not a number"
                raise InputError(
                    f"{f'line {self.lines[at]}: ' if self.lines else ''}the edge {source!r} → "
                    f"{target!r} has a weight that {fault} ({str(value)[:80]!r})"
                ) from None
        return weights


def document_edges(
    document: GraphDocument, options: ReadOptions, notes: list[str], by_name: bool
) -> EdgeList:
    """List the edges. Nodes are labelled by their ids, or by their names if `by_name` is set.

    Whichever of the two is not the label becomes an alias, which also finds the node.
    """
    declared = len(document.nodes)
    ends = document.ends()
    labels, aliases = _labels(document, by_name, notes)
    columns = [_column(document, name) for name in options.where]
    kept = kept_by_where(columns, options, "edge", notes) if columns else None
    document.weight = name = _weight_name(document, options, notes)
    if name and (missing := sum(name not in given for given in document.edges)):
        notes.append(f"edges with no {name!r} weigh 1 ({missing:,})")
    directed = [document.is_directed if said is None else said for said in document.directions]
    return EdgeList(
        labels,
        ends,
        document.weights(labels, kept) if name else None,
        f"the attribute {name!r}",
        np.array(document.lines) if document.lines else None,
        ~np.array(directed) if directed else not document.is_directed,
        "parallel",
        aliases,
        document=document,
        kept=kept,
        declared=declared,
    )


def _column(document: GraphDocument, name: str) -> Coded:
    """Return an attribute of each edge, for the option `where`."""
    if (key := find_name(keys := list(sample_attributes(document.edges)), name)) is None:
        raise InputError(f"no edge has {name!r}; the attributes are {shown(keys)}")
    return [str(given.get(key, "")) for given in document.edges], np.arange(len(document.edges))


def _labels(
    document: GraphDocument, by_name: bool, notes: list[str]
) -> tuple[list[str], dict[str, int]]:
    ids = list(map(str, document.nodes))
    check_distinct(ids, "two nodes are")
    if re.search("[\ud800-\udfff]", "".join(ids)):
        raise InputError("a node's id has half of a Unicode character")
    keys = dict.fromkeys(key for given in document.nodes.values() for key in given)
    for key in (key for name in _NAMES for key in keys if key.casefold() == name):
        pairs = zip(document.nodes.values(), ids, strict=True)
        names = [str(given.get(key, "")) or node for given, node in pairs]
        if len(set(names)) < len(names):
            if by_name:
                notes.append(f"nodes are called by their ids, since several have the same {key}")
        elif names != ids:
            if not by_name:
                notes.append(f"nodes are called by their ids; their {key!r} also finds them")
            labels, others = (names, ids) if by_name else (ids, names)
            return labels, {other: at for at, other in enumerate(others)}
    return ids, {}


def _weight_name(document: GraphDocument, options: ReadOptions, notes: list[str]) -> str | None:
    if options.weight is None:
        return None
    wanted, samples = (*options.columns[2:], options.weight)[0], sample_attributes(document.edges)
    name = "weight" if wanted is True else wanted
    if (found := find_name(samples, name)) and wanted is not True:
        return found
    if found:
        document.spelling = found
        for key in [key for key in samples if key != name == key.casefold()]:
            for given in (given for given in document.edges if key in given):
                given.setdefault(name, given.pop(key))
        return name
    numeric = [key for key, it in samples.items() if key not in _NO_WEIGHTS and _is_numeric(it)]
    likely = [] if options.simple else [key for key in numeric if heading(key) in WEIGHTS][:1]
    choices = [option("weight", key) for key in dict.fromkeys([*likely, *numeric, None])]
    if wanted is not True:
        raise InputError(f"no edge has {name!r}; give " + either(choices))
    if likely:
        fact = f"no edge has a weight, but the attribute {likely[0]!r} may be it"
        raise InputError(f"{fact}; say which: " + either(choices))
    if numeric:
        fact = "no edge has a weight; to take another attribute, give "
        notes.append(fact + either(choices[:-1]))
    return None


def sample_attributes(edges: Iterable[Attributes]) -> Attributes:
    """Return one value of each attribute that any edge has."""
    samples: Attributes = {}
    for given in edges:
        if not given.keys() <= samples.keys():
            samples |= {key: value for key, value in given.items() if key not in samples}
    return samples


def _is_numeric(value: Any) -> bool:
    return is_number(value) if isinstance(value, str) else type(value) in (int, float)


def as_graph(listed: EdgeList, is_directed: bool) -> Any:
    """Return the file as a networkx graph, from which a result copies the attributes."""
    import networkx as nx

    document, names = listed.document, listed.labels
    is_both = np.broadcast_to(listed.both, len(listed.ends)).tolist()
    rows = zip(listed.ends.tolist(), document.edges, is_both, strict=True)
    kept = list(rows if listed.kept is None else compress(rows, listed.kept))
    edges = [(names[i], names[j], given) for (i, j), given, _ in kept]
    if is_directed and not listed.as_listed:
        edges += [(names[j], names[i], given) for (i, j), given, both in kept if both and i != j]
    pairs = {edge[:2] if is_directed else frozenset(edge[:2]) for edge in edges}
    kinds = (nx.Graph, nx.DiGraph) if len(pairs) == len(edges) else (nx.MultiGraph, nx.MultiDiGraph)
    graph = kinds[is_directed]()
    graph.graph.update(document.attributes)
    graph.add_nodes_from(zip(names, document.nodes.values(), strict=True))
    graph.add_edges_from(edges)
    return graph
