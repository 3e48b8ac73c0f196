"""A graph file's nodes and edges with their attributes, and which attribute is the weight."""

import re
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from shlex import quote
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError
from ...network.edges import check_distinct
from ...support.arrays import Indices, Mask, Vector
from ..arrow import texts
from ..columns import Picked
from ..edges import ChangedNetwork, EdgeList
from ..options import ReadOptions
from ..tables.evidence import WEIGHTS, heading, is_number
from ..tables.roles import either

Attributes = dict[str, Any]

# These tell an edge from its parallel ones, and say nothing of it.
EDGE_IDS = "id", "key", "networkx_key"
_NAMES = "label", "name"


@dataclass
class GraphDocument:
    """Nodes by id, and edges as columns. `weight` is the attribute that was chosen."""

    is_directed: bool = False
    attributes: Attributes = field(default_factory=dict)
    nodes: dict[Hashable, Attributes] = field(default_factory=dict)
    ids: list[Hashable] = field(default_factory=list)
    edges: list[Attributes] = field(default_factory=list)
    both: list[bool] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    weight: str | None = None

    def add_edge(
        self, source: Hashable, target: Hashable, given: Attributes, both: bool, line: int = 0
    ) -> None:
        """An edge between two ids, which goes `both` ways or not."""
        self.ids += source, target
        self.edges.append(given)
        self.both.append(both)
        if line:
            self.lines.append(line)

    def ends(self) -> Indices:
        """A row of two places among the nodes for each edge. Edges may bring new nodes."""
        self.nodes.update({node: {} for node in dict.fromkeys(self.ids) if node not in self.nodes})
        places = {node: at for at, node in enumerate(self.nodes)}
        return np.fromiter(map(places.__getitem__, self.ids), np.int32).reshape(-1, 2)

    def weights(self, labels: list[str]) -> Vector:
        """The chosen attribute of each edge, or 1."""
        weights = np.ones(len(self.edges))
        for at, given in enumerate(self.edges if self.weight else ()):
            value = given.get(self.weight or "", 1.0)
            try:
                weights[at] = float(value)
            except (TypeError, ValueError, OverflowError):
                source, target = (labels[end] for end in self.ends()[at])
                raise InputError(
                    f"{f'line {self.lines[at]}: ' if self.lines else ''}the edge {source!r} → "
                    f"{target!r} has a weight that is not a number ({str(value)[:80]!r})"
                ) from None
        return weights


def document_edges(
    document: GraphDocument, options: ReadOptions, notes: list[str], by_name: bool
) -> EdgeList:
    """Nodes are called by their ids or, `by_name`, by their names. The other also finds them."""
    ends = document.ends()
    labels, aliases = _labels(document, by_name, notes)
    document.weight = name = _weight_name(document, options, notes)
    if name and (missing := sum(name not in given for given in document.edges)):
        notes.append(f"edges with no {name!r} weigh 1 ({missing:,})")
    both: Mask | bool = np.array(document.both) if document.both else not document.is_directed
    return EdgeList(
        labels,
        ends,
        document.weights(labels) if name else None,
        f"the attribute {name!r}",
        np.array(document.lines) if document.lines else None,
        both,
        "parallel",
        aliases,
        document=document,
    )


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
    if likely := [key for key in numeric if heading(key) in WEIGHTS]:
        flags.sort(key=lambda flag: flag != f"--weight {quote(likely[0])}")
        raise InputError(
            f"no edge has a weight, but the attribute {likely[0]!r} may be it; "
            f"say which: {either([*flags, '--unweighted'])}"
        )
    if numeric:
        notes.append(f"no edge has a weight; to take another attribute, give {either(flags)}")
    return None


def _samples(edges: Iterable[Attributes]) -> Attributes:
    """A value of each attribute."""
    samples: Attributes = {}
    for given in edges:
        if not given.keys() <= samples.keys():
            samples = samples | {key: value for key, value in given.items() if key not in samples}
    return samples


def _is_numeric(value: Any) -> bool:
    return is_number(value) if isinstance(value, str) else type(value) in (int, float)


def as_graph(document: GraphDocument, labels: Iterable[Hashable], is_directed: bool) -> Any:
    """The file as a networkx graph, from which a result takes the attributes."""
    import networkx as nx

    names, ends = list(labels), document.ends()
    listed = [
        (names[i], names[j], given)
        for (i, j), given in zip(ends.tolist(), document.edges, strict=True)
    ]
    if is_directed:
        marked = zip(listed, document.both, strict=True)
        listed += [(j, i, given) for (i, j, given), both in marked if both and i != j]
    pairs = {edge[:2] if is_directed else frozenset(edge[:2]) for edge in listed}
    kinds = (
        (nx.Graph, nx.DiGraph) if len(pairs) == len(listed) else (nx.MultiGraph, nx.MultiDiGraph)
    )
    graph = kinds[is_directed]()
    graph.graph.update(document.attributes)
    graph.add_nodes_from(zip(names, document.nodes.values(), strict=True))
    graph.add_edges_from(listed)
    return graph


class RevisedEdges(NamedTuple):
    """Each edge stems from a place in `attributes`, whose last is empty, for the new edges.

    Those lack the `names` under which the weight is to be written.
    """

    document: GraphDocument
    sources: Indices
    targets: Indices
    weights: Vector
    stems: Indices
    attributes: list[Attributes]
    names: list[str]

    def ends(self, ids: Iterable[str]) -> tuple[Picked, Picked]:
        """The sources and the targets, with the nodes spelt so."""
        cells = texts(list(ids))
        return Picked(cells, self.sources), Picked(cells, self.targets)

    def extras(self, spell: Callable[[Attributes], str]) -> Picked:
        """Each edge's other attributes, spelt so."""
        return Picked(
            texts([spell(given) if given else "" for given in self.attributes]), self.stems
        )

    def has_parallels(self) -> bool:
        """Whether two edges join the same pair."""
        pairs = self.sources.astype(np.int64) * len(self.document.nodes) + self.targets
        return np.unique(pairs).size < pairs.size


def revise(changed: ChangedNetwork) -> RevisedEdges:
    """An edge whose weight fell to 0 stays. Parallel edges share their total as they did."""
    assert changed.like is not None
    document: GraphDocument = changed.like.document
    ends, size = document.ends().astype(np.int64), len(changed.labels)
    stems, old = np.arange(len(ends)), document.weights(list(changed.labels))
    if changed.is_directed:
        is_both = np.array(document.both, bool) | (not changed.was_directed)
        back = stems[is_both & (ends[:, 0] != ends[:, 1])]
        ends, stems = np.concatenate((ends, ends[back, ::-1])), np.append(stems, back)
    else:
        ends.sort(axis=1)
    sources, targets, new = changed.edges(once=True)
    listed = ends[:, 0] * size + ends[:, 1]
    pairs, at = np.unique(
        np.append(listed, sources * np.int64(size) + targets), return_inverse=True
    )
    at, totals = at[: listed.size], np.bincount(at[listed.size :], new, pairs.size)
    counts, before = np.bincount(at, minlength=pairs.size), np.bincount(at, old[stems], pairs.size)
    shares = np.divide(old[stems], before[at], out=1 / counts[at], where=before[at] > 0)
    added = np.flatnonzero(counts == 0)
    # Other programs look for "weight", so it is written too unless it means something else.
    names = [document.weight or "weight"]
    if names != ["weight"] and not any("weight" in given for given in document.edges):
        names.append("weight")
    dropped = {*names, *EDGE_IDS}
    kept = [
        {} if given.keys() <= dropped else {k: v for k, v in given.items() if k not in dropped}
        for given in document.edges
    ]
    sources, targets = np.divmod(np.append(listed, pairs[added]), size)
    weights = np.concatenate((shares * totals[at], totals[added]), dtype=float)
    stems = np.append(stems, np.full(added.size, len(kept)))
    return RevisedEdges(document, sources, targets, weights, stems, [*kept, {}], names)


def declared_types(items: Iterable[Attributes]) -> dict[str, str]:
    """The type of each attribute with single values, by the names that GraphML and GEXF share."""
    found: dict[str, set[type]] = {}
    for given in items:
        for key, value in given.items():
            found.setdefault(key, set()).add(type(value))
    names: dict[str, set[type]] = {"boolean": {bool}, "long": {int}, "double": {int, float}}
    return {
        key: next((name for name, held in names.items() if kinds <= held), "string")
        for key, kinds in found.items()
        if dict not in kinds
    }
