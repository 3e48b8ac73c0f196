"""What the formats with attributes have in common: GraphML, GEXF, GML, JSON and networkx's lists.

Their readers fill a `GraphDocument`, from which `document_edges` chooses the nodes' labels and the
attribute that is the weight. Their writers take from `each_edge` what has changed on each edge.
"""

import re
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import compress
from shlex import quote
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError
from ...network.edges import check_distinct
from ...support.arrays import Indices, Mask, Vector
from ..edges import ChangedNetwork, EdgeList, RevisedEdges
from ..options import ReadOptions
from ..tables.evidence import WEIGHTS, heading, is_number, shown
from ..tables.roles import either, matching

Attributes = dict[str, Any]

# These attributes identify an edge, so they are no weights, and a reversed copy omits them.
EDGE_IDS = "id", "key", "networkx_key", "SUID"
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

    `ids` holds each edge's source and target in turn. `edges`, `both` and `lines` hold its
    attributes, whether it is undirected, and its line. `weight` is the attribute that was chosen as
    the weight. An attribute such as "Weight" is renamed "weight", and `spelling` remembers its own
    name. `source` is whatever else of the file its writer needs.
    """

    is_directed: bool = False
    attributes: Attributes = field(default_factory=dict)
    nodes: dict[Hashable, Attributes] = field(default_factory=dict)
    ids: list[Hashable] = field(default_factory=list)
    edges: list[Attributes] = field(default_factory=list)
    both: list[bool] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    weight: str | None = None
    spelling: str = "weight"
    source: Any = None

    def add_edge(
        self, source: Hashable, target: Hashable, given: Attributes, both: bool, line: int = 0
    ) -> None:
        """Add an edge between two ids. `both` says that it is undirected."""
        self.ids += source, target
        self.edges.append(given)
        self.both.append(both)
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
    kept = _kept_edges(document, options, notes)
    document.weight = name = _weight_name(document, options, notes)
    if name and (missing := sum(name not in given for given in document.edges)):
        notes.append(f"edges with no {name!r} weigh 1 ({missing:,})")
    both: Mask | bool = np.array(document.both) if document.both else not document.is_directed
    return EdgeList(
        labels,
        ends,
        document.weights(labels, kept) if name else None,
        f"the attribute {name!r}",
        np.array(document.lines) if document.lines else None,
        both,
        "parallel",
        aliases,
        document=document,
        kept=kept,
        declared=declared,
    )


def _kept_edges(document: GraphDocument, options: ReadOptions, notes: list[str]) -> Mask | None:
    """Mark the edges whose attributes meet the conditions of --where."""
    if not options.where:
        return None
    kept, keys = np.ones(len(document.edges), bool), list(_samples(document.edges))
    for name, wanted in options.where.items():
        if not (alike := [key for key in keys if key.casefold() == name.casefold()]):
            raise InputError(f"no edge has {name!r}; the attributes are {shown(keys)}")
        key = name if name in alike else alike[0]
        kept &= matching([str(given.get(key, "")) for given in document.edges], name, wanted)
    notes.append(f"--where kept {np.count_nonzero(kept):,} of {kept.size:,} edges")
    return kept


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
    wanted = (
        options.columns[2]
        if len(options.columns or "") == 3 and options.columns
        else options.weight
    )
    if wanted is None or options.weight is None:
        return None
    samples = _samples(document.edges)
    name = "weight" if wanted is True else wanted
    alike = [key for key in samples if key.casefold() == name.casefold()]
    if wanted is True and alike not in ([], ["weight"]):
        document.spelling = name if name in alike else alike[0]
        for given in document.edges:
            for key in alike:
                if key != name and key in given:
                    given.setdefault(name, given.pop(key))
        return name
    if alike:
        return name if name in alike else alike[0]
    numeric = [key for key, value in samples.items() if key not in EDGE_IDS and _is_numeric(value)]
    flags = [f"--weight {quote(key)}" for key in numeric]
    if wanted is not True:
        raise InputError(f"no edge has {name!r}; give {either([*flags, '--unweighted'])}")
    if not options.simple and (likely := [key for key in numeric if heading(key) in WEIGHTS]):
        flags.sort(key=lambda flag: flag != f"--weight {quote(likely[0])}")
        raise InputError(
            f"no edge has a weight, but the attribute {likely[0]!r} may be it; "
            f"say which: {either([*flags, '--unweighted'])}"
        )
    if numeric:
        notes.append(f"no edge has a weight; to take another attribute, give {either(flags)}")
    return None


def _samples(edges: Iterable[Attributes]) -> Attributes:
    """Return one value of each attribute that any edge has."""
    samples: Attributes = {}
    for given in edges:
        if not given.keys() <= samples.keys():
            samples = samples | {key: value for key, value in given.items() if key not in samples}
    return samples


def _is_numeric(value: Any) -> bool:
    return is_number(value) if isinstance(value, str) else type(value) in (int, float)


def as_graph(listed: EdgeList, is_directed: bool) -> Any:
    """Return the file as a networkx graph, from which a result copies the attributes."""
    import networkx as nx

    document, names = listed.document, listed.labels
    rows = zip(listed.ends.tolist(), document.edges, document.both, strict=True)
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


class RevisedEdge(NamedTuple):
    """One edge to write. `origin` is its index in the file, or −1 for a new edge.

    `weights` holds the attributes that must be set. `is_directed` is None if the edge may follow
    the file's default, or what it says already.
    """

    origin: int
    source: int
    target: int
    is_reversed: bool
    weights: dict[str, float]
    is_directed: bool | None


def weight_names(changed: ChangedNetwork) -> list[str]:
    """Return the attributes that receive the new weights.

    They go into the attribute that they came from. Other programs look for "weight", so it is
    written too, unless the file uses that name for something else.
    """
    assert changed.input_format is not None
    document: GraphDocument = changed.input_format.listed.document
    taken = [key for key in _samples(document.edges) if key.casefold() == "weight"]
    if document.weight is None:
        if taken:
            changed.notes.append(
                f"the edges' {taken[0]!r} was not read, and the new weights replace it"
            )
        return taken[:1] or ["weight"]
    return (
        [document.spelling]
        if document.weight == "weight"
        else [document.weight] + ["weight"] * (not taken)
    )


def is_same_name(key: str, name: str) -> bool:
    """Tell whether a file's attribute has this name. Only "weight" may differ in case."""
    return key == name or key.casefold() == name.casefold() == "weight"


def each_edge(revised: RevisedEdges, names: list[str]) -> Iterator[RevisedEdge]:
    """Yield the edges with what must be written on each, so that all the rest can stay as it is."""
    document: GraphDocument = revised.listed.document
    # An attribute that the weights did not come from is written on every edge.
    always = names[1:] if document.weight else names
    columns: list[np.ndarray] = [
        revised.origins,
        revised.sources,
        revised.targets,
        revised.is_reversed,
    ]
    columns += revised.weights, revised.both, revised.is_changed
    for origin, source, target, is_reversed, weight, both, is_changed in zip(
        *(column.tolist() for column in columns), strict=True
    ):
        said = not document.is_directed if origin < 0 else document.both[origin]
        # After a flip, only an edge that contradicted the old default still does.
        follows = both == said or (revised.flips and said != document.is_directed)
        weights = dict.fromkeys(names if is_changed else always, weight)
        yield RevisedEdge(
            origin, source, target, is_reversed, weights, None if follows else not both
        )


def revised_attributes(document: GraphDocument, edge: RevisedEdge) -> Attributes:
    """Return an edge's attributes with its new weight, for a format that is written from them."""
    given = document.edges[edge.origin] if edge.origin >= 0 else {}
    return {
        document.spelling if key == document.weight == "weight" else key: value
        for key, value in given.items()
        if not (edge.is_reversed and key in EDGE_IDS)
    } | edge.weights
