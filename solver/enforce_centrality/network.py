"""A weighted network, and the one place where matrices and graphs are checked and become one."""

import sys
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import cached_property
from typing import Any
from unicodedata import normalize

import numpy as np
from scipy.sparse import coo_array, csr_array, issparse

from .arrays import Vector
from .errors import InputError

Scores = Vector | dict[Hashable, float]

_NAMES_SHOWN = 8


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """An adjacency matrix with the labels of its nodes.

    `matrix[i, j]` is the weight of the edge from `labels[i]` to `labels[j]`; it is symmetric when
    the network is not `directed`. `notes` holds what a reader has to say about its file, and
    `graph` the networkx graph that the network came from, if any.
    """

    matrix: csr_array
    labels: Sequence[Hashable] | None = None
    directed: bool = True
    notes: tuple[str, ...] = ()
    graph: Any = None

    def __repr__(self) -> str:
        return f"Network(nodes={self.size}, entries={self.matrix.nnz}, directed={self.directed})"

    @property
    def size(self) -> int:
        """The number of nodes."""
        return int(self.matrix.shape[0])

    @cached_property
    def _positions(self) -> dict[Hashable, int]:
        return {self.label(i): i for i in range(self.size)}

    def label(self, node: int) -> Hashable:
        """The label of a node, which for a bare matrix is its index."""
        return int(node) if self.labels is None else self.labels[node]

    def name(self, node: int) -> str:
        """A node as messages show it."""
        return repr(self.label(node))

    def names(self, nodes: Iterable[int]) -> str:
        """Several nodes as messages show them: the first few, and how many more there are."""
        nodes = list(nodes)
        shown = ", ".join(self.name(node) for node in nodes[:_NAMES_SHOWN])
        more = f" and {len(nodes) - _NAMES_SHOWN} more" if len(nodes) > _NAMES_SHOWN else ""
        return f"node{'s' if len(nodes) > 1 else ''} {shown}{more}"

    def index(self, label: Hashable) -> int:
        """The position of a node. A number also finds the label that spells it, as files have."""
        composed = normalize("NFC", str(label))
        for key in (label, str(label), composed, composed.replace("\u00a0", " ")):
            if isinstance(key, Hashable) and key in self._positions:
                return self._positions[key]
        if self.labels is None:
            raise InputError(f"unknown node {label!r}: nodes are numbered 0 to {self.size - 1}")
        spellings = {str(known).casefold(): known for known in self.labels}
        nearest = get_close_matches(str(label).casefold(), spellings, n=1, cutoff=0.5)
        hint = f"; did you mean {spellings[nearest[0]]!r}?" if nearest else ""
        raise InputError(f"unknown node {label!r}{hint}")

    def keyed(self, values: Vector) -> Scores:
        """One value a node, by label if the nodes have labels."""
        if self.labels is None:
            return values
        return dict(zip(self.labels, values.tolist(), strict=True))

    def per_node(self, values: Any, what: str) -> Vector:
        """A new array from one number a node, or from a mapping; NaN marks the nodes left out."""
        if isinstance(values, Mapping) or (self.labels is not None and hasattr(values, "items")):
            pairs = list(values.items())
            nodes: Any = [self.index(label) for label, _ in pairs]
            given = _real([value for _, value in pairs], f"the {what}")
            expected = len(pairs)
        else:
            nodes, given, expected = slice(None), _real(values, f"the {what}"), self.size
        if given.shape != (expected,):
            raise InputError(
                f"the {what} must have one number a node ({expected}), not the shape {given.shape}"
            )
        if not np.isfinite(given).all():
            bad = np.arange(self.size)[nodes][~np.isfinite(given)]
            raise InputError(f"the {what} is NaN or infinite at {self.names(bad)}")
        filled = np.full(self.size, np.nan)
        filled[nodes] = given
        return filled


def as_network(source: Any) -> Network:
    """Check a matrix, a networkx graph or a `Network`. The source is never modified."""
    if is_graph(source):
        source = _from_graph(source)
    network = source if isinstance(source, Network) else Network(source)
    network = replace(network, matrix=as_square(network.matrix, "the adjacency matrix"))
    if network.size == 0:
        raise InputError("the network has no nodes")
    if network.labels is not None and len(network.labels) != network.size:
        raise InputError(f"the network has {network.size} nodes but {len(network.labels)} labels")
    weights = network.matrix.data
    smallest = weights.min(initial=np.inf)
    if not (smallest >= 0 and weights.max(initial=0) < np.inf):
        entry = int(np.argmin(np.isfinite(weights) & (weights >= 0)))
        row = int(np.searchsorted(network.matrix.indptr, entry, side="right")) - 1
        edge = network.label(row), network.label(network.matrix.indices[entry])
        raise _bad_weight(*edge, float(weights[entry]))
    if smallest == 0:
        network = replace(network, matrix=network.matrix.copy())
        network.matrix.eliminate_zeros()
    return network


def as_square(source: Any, what: str) -> csr_array:
    """A square float64 matrix with sorted indices and no repeated entries."""
    if not issparse(source):
        source = _real(source, what)
    if source.ndim != 2 or source.shape[0] != source.shape[1]:
        raise InputError(f"{what} is not square: its shape is {source.shape}")
    if np.iscomplexobj(source):
        raise InputError(f"{what} holds complex numbers")
    if not (isinstance(source, csr_array) and source.dtype == np.float64):
        source = csr_array(source.astype(np.float64, copy=False))
    if not source.has_canonical_format:
        source = source.copy()
        source.sum_duplicates()
    return source


def is_graph(source: Any) -> bool:
    """Whether this is a networkx graph, found out without importing networkx."""
    networkx = sys.modules.get("networkx")
    return networkx is not None and isinstance(source, networkx.Graph)


def _real(values: Any, what: str) -> Vector:
    try:
        if not np.iscomplexobj(values):
            return np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{what} must hold numbers: {error}") from None
    raise InputError(f"{what} holds complex numbers")


def _bad_weight(source: Hashable, target: Hashable, weight: Any) -> InputError:
    if not isinstance(weight, float):
        cause = f"a weight that is not a number ({weight!r})"
    elif np.isnan(weight):
        cause = "a NaN weight"
    else:
        cause = f"a negative weight ({weight:g})" if weight < 0 else "an infinite weight"
    return InputError(f"the edge {source!r} → {target!r} has {cause}")


def _from_graph(graph: Any) -> Network:
    positions = {label: i for i, label in enumerate(graph)}
    rows, columns, weights = [], [], []
    for source, target, given in graph.edges(data="weight", default=1.0):
        try:
            weight = float(given)
        except (TypeError, ValueError):
            raise _bad_weight(source, target, given) from None
        # Checked here too, because the sum of parallel edges could hide a negative one.
        if weight < 0:
            raise _bad_weight(source, target, weight)
        ends = {(source, target)} if graph.is_directed() else {(source, target), (target, source)}
        for tail, head in ends:
            rows.append(positions[tail])
            columns.append(positions[head])
            weights.append(weight)
    matrix = coo_array((weights, (rows, columns)), shape=(len(graph), len(graph)), dtype=float)
    return Network(matrix.tocsr(), tuple(graph), graph.is_directed(), graph=graph)
