"""Pairs of nodes that come with labels, as a pattern or with costs, at their places in A."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy.sparse import coo_array

from .errors import InputError
from .files.headings import COSTS
from .frames import frame_edges
from .graphs import Edges, is_a
from .matrices import real
from .network import Network, edges_of


def marked_pairs(network: Network, pattern: Any) -> coo_array:
    """Ones at the edges of a graph, a frame or another network, or at a list of pairs."""
    if isinstance(pattern, Network):
        ends = np.column_stack(pattern.matrix.nonzero())
        labels = range(pattern.size) if pattern.labels is None else pattern.labels
        return _at_edges(network, Edges(labels, ends, np.ones(len(ends))))
    if is_a(pattern, "pandas", "DataFrame"):
        return _at_edges(network, frame_edges(pattern, None, missing=0))
    if is_a(pattern, "pandas", "Series") and pattern.index.nlevels == 2:
        pattern = pattern.index[pattern.fillna(0).to_numpy(bool)]
    edges = edges_of(pattern, None)
    return _at_pairs(network, pattern, "pattern") if edges is None else _at_edges(network, edges)


def priced_pairs(network: Network, cost: Any) -> coo_array:
    """The costs in a frame, or in a mapping or Series by pair."""
    if is_a(cost, "pandas", "DataFrame"):
        return _at_edges(network, frame_edges(cost, "weight", COSTS, missing=0))
    listed = _at_pairs(network, cost.keys(), "cost")
    try:
        listed.data = np.array([value for _, value in cost.items()], float).reshape(listed.nnz)
    except (TypeError, ValueError):
        raise InputError("the cost must map each pair to a number") from None
    return listed


def _at_pairs(network: Network, pairs: Iterable[Any], what: str) -> coo_array:
    """Ones at the pairs, in their order."""
    try:
        labels = [end for source, target in pairs for end in (source, target)]
    except (TypeError, ValueError):
        raise InputError(f"the {what} must be a matrix or (source, target) pairs") from None
    rows, columns = network.indices(labels).astype(np.int32).reshape(-1, 2).T
    return coo_array((np.ones(rows.size), (rows, columns)), shape=network.matrix.shape)


def _at_edges(network: Network, edges: Edges) -> coo_array:
    used, at = np.unique(edges.ends, return_inverse=True)
    places = network.indices([edges.labels[node] for node in used.tolist()]).astype(np.int32)
    ends, numbers = places[at.reshape(-1, 2)], real(edges.weights, "the cost")
    back = np.flatnonzero(edges.both & (ends[:, 0] != ends[:, 1]))
    ends, numbers = np.concatenate((ends, ends[back, ::-1])), np.append(numbers, numbers[back])
    return coo_array((numbers, tuple(ends.T)), shape=network.matrix.shape)
