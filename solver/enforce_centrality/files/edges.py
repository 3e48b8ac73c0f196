"""From the edges that a file lists to a network: repeats, directions and weights."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import numpy as np
from scipy.sparse import coo_array, csr_array, issparse, triu

from ..errors import InputError
from ..network.network import Format, Network, as_network
from ..support.arrays import Indices, Mask, Vector, major_indices
from .options import ReadOptions
from .source import check_matrix, parsing

Reverses = Literal["same", "parallel", "either"]


@dataclass
class EdgeList:
    """What every format's reader gives. `ends` has a row of two places in `labels` for each edge.

    `origin` says where the `weights` came from; without any, each edge weighs 1. `both` marks the
    edges that go both ways, or says so of all. `reverses` says what such an edge is beside its
    reverse: the "same" edge again, a "parallel" one, or the same if all such pairs weigh alike.
    `kind`, `detail` and `document` are for `Format`.
    """

    labels: list[str]
    ends: Indices
    weights: Vector | None = None
    origin: str = ""
    lines: Indices | None = None
    both: Mask | bool = False
    reverses: Reverses = "same"
    aliases: Mapping[str, int] = field(default_factory=dict)
    kind: str = ""
    detail: str = ""
    document: Any = None


def count(number: int | np.integer, noun: str, verbs: str = "") -> str:
    """For example "1 edge was" or "2,000 edges were", for the verbs "was/were"."""
    verb = f" {verbs.split('/')[bool(number != 1)]}" if verbs else ""
    return f"{number:,} {noun}{'' if number == 1 else 's'}{verb}"


def matrix_edges(matrix: Any, first: int) -> EdgeList:
    """The entries of a matrix whose nodes are numbered from `first`."""
    check_matrix(matrix.shape, matrix.size)
    if matrix.dtype.kind not in "biuf":
        raise InputError(f"the matrix holds {matrix.dtype.name} values, which cannot be weights")
    with parsing("matrix"):
        if issparse(matrix) and matrix.format in ("csr", "csc", "bsr"):
            matrix.check_format()
        edges = coo_array(matrix, dtype=float)
    labels = list(map(str, range(first, first + matrix.shape[0])))
    return EdgeList(labels, np.column_stack(edges.coords), edges.data, "the entries")


def assemble(listing: EdgeList, options: ReadOptions) -> tuple[Network, str]:
    """The network, and a line on what was read. Its notes tell of rows dropped or summed."""
    shape = len(listing.labels), len(listing.labels)
    check_matrix(shape, len(listing.ends))
    weights = _weights(listing, options)
    notes = []
    if zeros := weights.size - np.count_nonzero(weights):
        notes.append(f"{count(zeros, 'row')} of weight 0 {'was' if zeros == 1 else 'were'} dropped")
    both = np.asarray(listing.both) & (not options.directed)
    is_undirected, repeats = bool(both.all()), 0
    matrix = csr_array(shape)
    for is_both in (False, True):
        if (chosen := (both == is_both) & (weights > 0)).any():
            at = slice(None) if chosen.all() else chosen
            part = coo_array((weights[at], tuple(listing.ends[at].T)), shape=shape).tocsr()
            repeats += np.count_nonzero(chosen) - part.nnz
            if is_both:
                part, parallel = _mirrored(part, listing, listing.reverses, notes)
                repeats += parallel
            repeats += matrix.multiply(part).nnz if matrix.nnz else 0
            matrix = matrix + part if matrix.nnz else part
    if options.directed is False and not is_undirected:
        matrix, is_undirected = _mirrored(matrix, listing, "same", notes)[0], True
    if repeats:
        notes.insert(0, f"{count(repeats, 'repeated edge', 'was/were')} summed")
    network = Network(matrix, tuple(listing.labels), not is_undirected, tuple(notes))
    network = as_network(network)
    edges = (matrix.nnz + np.count_nonzero(matrix.diagonal())) // 2 if is_undirected else matrix.nnz
    way = "undirected" if is_undirected else "directed"
    if not is_undirected and both.any():
        way += f" ({count(np.count_nonzero(both), 'undirected edge', 'goes/go')} both ways)"
    is_weighted = listing.weights is not None and options.weight is not None
    origin = f"weights from {listing.origin}" if is_weighted else "unweighted"
    sizes = f"{count(network.size, 'node')}, {count(edges, 'edge')}, {way}, {origin}"
    return network, "; ".join((sizes, *notes))


def _weights(listing: EdgeList, options: ReadOptions) -> Vector:
    """Each listed weight is checked on its own, since a sum could hide a negative one."""
    weights = listing.weights
    if weights is None:
        return np.ones(len(listing.ends))
    if options.weight is None:
        return (weights != 0).astype(float)
    for at in np.flatnonzero(~(np.isfinite(weights) & (weights >= 0)))[:1]:
        cause = "NaN" if np.isnan(weights[at]) else "negative" if weights[at] < 0 else "infinite"
        source, target = (listing.labels[end] for end in listing.ends[at])
        raise InputError(
            f"{'' if listing.lines is None else f'line {listing.lines[at]}: '}the weight of the "
            f"edge {source!r} → {target!r} is {cause} ({weights[at]:g})"
        )
    return weights


def _mirrored(
    matrix: csr_array, listing: EdgeList, reverses: Reverses, notes: list[str]
) -> tuple[csr_array, int]:
    """The edges both ways, and how many were summed with their reverses."""
    reverse = matrix.T.tocsr()
    twice = triu(matrix.multiply(reverse.astype(bool)), 1, "csr")
    again = triu(reverse.multiply(matrix.astype(bool)), 1, "csr")
    unequal = (abs(twice - again) > 1e-14 * twice).tocoo()
    if reverses == "parallel" or (reverses == "either" and unequal.nnz):
        return csr_array(matrix.maximum(reverse) + _both(twice.minimum(again))), twice.nnz
    if unequal.nnz:
        i, j = unequal.row[0], unequal.col[0]
        advice = "with --directed" if np.all(listing.both) else "without --undirected"
        raise InputError(
            f"it is to be undirected, but {listing.labels[i]!r} → {listing.labels[j]!r} has the "
            f"weight {matrix[i, j]:.15g} and its reverse {matrix[j, i]:.15g}; make them agree, or "
            f"read it {advice}"
        )
    if twice.nnz:
        notes.append(f"edges listed in both directions were counted once ({twice.nnz:,})")
    return matrix.maximum(reverse), 0


def _both(triangle: csr_array) -> csr_array:
    return triangle + triangle.T


@dataclass(frozen=True)
class ChangedNetwork:
    """`matrix` is to be written `like` the file of a network that `was_directed` or not."""

    matrix: csr_array
    labels: Sequence[str]
    like: Format | None
    was_directed: bool

    @cached_property
    def is_directed(self) -> bool:
        """An undirected network stays so if its change is symmetric."""
        return self.was_directed or (self.matrix != self.matrix.T).nnz > 0

    def edges(self, once: bool) -> tuple[Indices, Indices, Vector]:
        """Sources, targets and weights. With `once`, an undirected edge is listed one way."""
        sources, targets, weights = (
            major_indices(self.matrix),
            self.matrix.indices,
            self.matrix.data,
        )
        kept = sources <= targets if once and not self.is_directed else slice(None)
        return sources[kept], targets[kept], weights[kept]

    def rows(self, once: bool = False) -> tuple[Indices, Indices, Vector]:
        """The edges, and a loop of weight 0 for a node with none, so that a list still names it."""
        sources, targets, weights = self.edges(once)
        touched = np.zeros(len(self.labels), bool)
        touched[sources] = touched[targets] = True
        alone = np.flatnonzero(~touched).astype(sources.dtype)
        return np.append(sources, alone), np.append(targets, alone), np.append(weights, 0.0 * alone)
