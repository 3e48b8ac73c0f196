"""From the edges that a file lists to an adjacency matrix, and from a changed matrix back.

`assemble` checks the weights, sums repeated edges and applies the direction. A `ChangedNetwork` is
what every format's writer receives.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from inspect import signature
from typing import Any, Literal

import numpy as np
from scipy.sparse import coo_array, csr_array, issparse, triu

from ..errors import InputError
from ..network.network import Network, with_checked_matrix
from ..network.site import Site
from ..support.arrays import Indices, Mask, Vector, major_indices
from ..support.messages import option
from ..support.wording import counted
from .options import ReadOptions
from .source import MAX_NODES, check_matrix, parsing

Reverses = Literal["same", "parallel", "either"]

# Weights that differ by less than this fraction are equal but for the rounding of their sums.
WEIGHT_ROUNDING = 1e-14
_GIVE_COMBINE = "give " + option("combine", "sum") + ", mean, max or min"
_UNWEIGHTED = option("weight", None)


@dataclass
class EdgeList:
    """The edges as a file lists them, which is what every format's reader returns.

    Attributes
    ----------
    labels, ends
        Each row of `ends` holds an edge's source and target, as indices into `labels`.
    weights, origin
        The weights, or None if each edge weighs 1, and a phrase for where they came from.
    lines
        The line on which each edge stands, for messages, or None if that is unknown.
    both
        Marks the undirected edges. It may be one boolean for all of them.
    reverses
        What it means if an undirected edge is also listed in reverse: it is the "same" edge again,
        or a "parallel" one. With "either" it is the same edge if all such pairs weigh the same.
    aliases
        Other names of the nodes.
    columns
        The columns of a table that gave the ends, as in "origin → dest".
    kind, detail
        As in `Format`.
    document
        The rest of a graph file, for its writer.
    kept
        Marks the edges that `where` and `simple` keep, or is None if they keep all.
    as_listed
        Whether `directed` made each edge go only the way that it is listed.
    declared
        How many nodes a graph file lists by themselves. The later ones are only ends of edges.
    filtered
        The ends of a table's rows that `where` left out, with −1 for a label that is no node.
    site
        The rules for a plan, if a crawl was read as a site.
    others
        The other columns of a table of pairs, by heading.
    """

    labels: list[str]
    ends: Indices
    weights: Vector | None = None
    origin: str = ""
    lines: Any = None
    both: Mask | bool = False
    reverses: Reverses = "same"
    aliases: Mapping[str, int] = field(default_factory=dict)
    columns: str = ""
    kind: str = ""
    detail: str = ""
    document: Any = None
    kept: Mask | None = None
    as_listed: bool = False
    declared: int = MAX_NODES
    filtered: Indices | None = None
    site: Site | None = None
    others: dict[str, Any] = field(default_factory=dict)


def with_sparse_arrays(reader: Callable[..., Any]) -> Callable[..., Any]:
    """Make a reader of SciPy's return sparse arrays. From 1.18 it warns otherwise."""
    return partial(reader, spmatrix=False) if "spmatrix" in signature(reader).parameters else reader


def matrix_edges(matrix: Any, first: int) -> EdgeList:
    """List the entries of a matrix whose nodes are numbered from `first`."""
    check_matrix(matrix.shape, matrix.size)
    if matrix.dtype.kind not in "biuf":
        raise InputError(f"the matrix holds {matrix.dtype.name} values, which cannot be weights")
    with parsing("matrix"):
        if issparse(matrix) and matrix.format in ("csr", "csc", "bsr"):
            matrix.check_format()
        edges = coo_array(matrix, dtype=float)
    labels = list(map(str, range(first, first + matrix.shape[0])))
    return EdgeList(labels, np.column_stack(edges.coords), edges.data, "the entries")


def marked(pairs: Indices, size: int) -> csr_array:
    """Return the boolean matrix that marks these pairs, except for those with a negative end."""
    if pairs.min(initial=0) < 0:
        pairs = pairs[(pairs[:, 0] >= 0) & (pairs[:, 1] >= 0)]
    return coo_array((np.ones(len(pairs), bool), tuple(pairs.T)), shape=(size, size)).tocsr()


def assemble(listed: EdgeList, options: ReadOptions) -> tuple[Network, str]:
    """Build the network, and the line that says what was read. Record in `listed` what was kept."""
    shape = len(listed.labels), len(listed.labels)
    check_matrix(shape, len(listed.ends))
    filtered = listed.filtered if listed.kept is None else listed.ends[~listed.kept]
    weights = _weights(listed, options)
    is_edge = weights > 0
    notes = []
    if zeros := np.count_nonzero(~is_edge if listed.kept is None else listed.kept & ~is_edge):
        notes.append(
            f"{counted(zeros, 'row')} of weight 0 {'were' if zeros > 1 else 'was'} dropped"
        )
    listed.as_listed = bool(options.directed)
    both = np.asarray(listed.both) & (not options.directed)
    if options.directed is False and (options.simple or options.combine):
        both = np.asarray(True)
    if options.combine and not (options.simple or both.any()):
        needed = option("undirected", True) + " or " + option("simple", True)
        raise InputError("it is directed, so " + option("combine") + " needs " + needed)
    if options.simple:
        weights = _simplified(listed, weights, both, options, notes)
        is_edge = weights > 0
    is_undirected, repeats = bool(both.all()), 0
    matrix = csr_array(shape)
    for is_both in (False, True):
        if (chosen := (both == is_both) & is_edge).any():
            at = slice(None) if chosen.all() else chosen
            part = coo_array((weights[at], tuple(listed.ends[at].T)), shape=shape).tocsr()
            repeats += np.count_nonzero(chosen) - part.nnz
            if is_both:
                part, parallel = _mirrored(part, listed, listed.reverses, options.combine, notes)
                repeats += parallel
            repeats += matrix.multiply(part).nnz if matrix.nnz else 0
            matrix = matrix + part if matrix.nnz else part
    if options.directed is False and not is_undirected:
        matrix, is_undirected = _mirrored(matrix, listed, "same", None, notes)[0], True
    if repeats:
        notes.insert(0, f"{counted(repeats, 'repeated edge', 'was/were')} summed")
    network = Network(
        matrix, tuple(listed.labels), not is_undirected, tuple(notes), site=listed.site
    )
    if filtered is not None:
        pairs = marked(filtered, network.size)
        pairs = pairs + pairs.T if is_undirected else pairs
        network = replace(network, filtered=pairs > matrix.astype(bool))
    edges = (matrix.nnz + np.count_nonzero(matrix.diagonal())) // 2 if is_undirected else matrix.nnz
    way = "undirected" if is_undirected else "directed"
    if not is_undirected and both.any():
        way += f" ({counted(np.count_nonzero(both), 'undirected edge', 'goes/go')} both ways)"
    is_weighted = listed.weights is not None and options.weight is not None
    origin = f"weights from {listed.origin}" if is_weighted else "unweighted"
    facts = counted(network.size, "node"), counted(edges, "edge"), way, listed.columns, origin
    return with_checked_matrix(network), "; ".join((", ".join(filter(None, facts)), *notes))


def _weights(listed: EdgeList, options: ReadOptions) -> Vector:
    """Return each edge's weight. Each is checked, since a sum could hide a negative one."""
    weights = listed.weights
    if weights is None:
        weights = np.ones(len(listed.ends))
    elif options.weight is None:
        weights = (weights != 0).astype(float)
    if listed.kept is not None:
        weights = np.where(listed.kept, weights, 0.0)
    for at in np.flatnonzero(~(np.isfinite(weights) & (weights >= 0)))[:1]:
        cause = "NaN" if np.isnan(weights[at]) else "negative" if weights[at] < 0 else "infinite"
        advice = "; " + _UNWEIGHTED + " ignores the weights" if cause == "negative" else ""
        source, target = (listed.labels[end] for end in listed.ends[at])
        raise InputError(
            f"{'' if listed.lines is None else f'line {listed.lines[at]}: '}the weight of the "
            f"edge {source!r} → {target!r} is {cause} ({weights[at]:g})" + advice
        )
    return weights


def _simplified(
    listed: EdgeList, weights: Vector, both: Mask, options: ReadOptions, notes: list[str]
) -> Vector:
    """Return the weights with 0 for each self-link, and for each repeat of an earlier pair."""
    is_edge, is_loop = weights > 0, listed.ends[:, 0] == listed.ends[:, 1]
    rows = np.flatnonzero(is_edge & ~is_loop)
    ends = np.where(both[..., None], np.sort(listed.ends), listed.ends)[rows].astype(np.int64)
    pairs = ends[:, 0] * len(listed.labels) + ends[:, 1]
    order = np.argsort(pairs, kind="stable")
    rows, starts = rows[order], np.flatnonzero(np.diff(pairs[order], prepend=-1))
    low, high = (it.reduceat(weights[rows], starts) for it in (np.minimum, np.maximum))
    for at in np.flatnonzero(high - low > WEIGHT_ROUNDING * high)[: int(options.combine is None)]:
        source, target = (listed.labels[end] for end in listed.ends[rows[starts[at]]])
        raise InputError(
            option("simple", True) + f" counts each pair once, but {source!r} → {target!r} has the "
            f"weights {low[at]:.15g} and {high[at]:.15g}; " + _GIVE_COMBINE + ", or " + _UNWEIGHTED
        )
    total = np.add.reduceat(weights[rows], starts)
    combined = {"sum": total, "mean": total / np.diff(starts, append=rows.size), "min": low}
    simple = np.zeros(weights.size)
    simple[rows[starts]] = combined.get(options.combine or "", high)
    listed.kept = (~is_edge | (simple > 0)) & (True if listed.kept is None else listed.kept)
    repeats, loops = rows.size - starts.size, np.count_nonzero(is_edge & is_loop)
    if repeats or loops:
        notes.append(f"{counted(repeats, 'repeat')} and {counted(loops, 'self-link')} were dropped")
    return simple


def _mirrored(
    matrix: csr_array, listed: EdgeList, reverses: Reverses, combine: str | None, notes: list[str]
) -> tuple[csr_array, int]:
    """Make the matrix symmetric. Also return how many edges were summed with their reverses."""
    reverse = matrix.T.tocsr()
    # The two weights of each pair that is listed in both directions, in the upper triangle.
    upper = triu(matrix.multiply(reverse.astype(bool)), 1, "csr")
    lower = triu(reverse.multiply(matrix.astype(bool)), 1, "csr")
    unequal = (abs(upper - lower) > WEIGHT_ROUNDING * upper).tocoo()
    larger = matrix.maximum(reverse)
    if not upper.nnz:
        return larger, 0
    twice = "edges listed in both directions"
    is_parallel = reverses == "parallel" or (reverses == "either" and unequal.nnz > 0)
    if combine or is_parallel:
        total = upper + lower
        combined = {"mean": total / 2, "max": upper.maximum(lower), "min": upper.minimum(lower)}
        pairs = combined.get(combine or "", total)
        notes += [f"{twice} got the {combine} of the two ({upper.nnz:,})"] if combine else []
        one_way = larger - larger.multiply((upper + upper.T).astype(bool))
        return csr_array(one_way + pairs + pairs.T), 0 if combine else upper.nnz
    if unequal.nnz:
        i, j = unequal.row[0], unequal.col[0]
        advice = "with " + option("directed", True)
        if not np.all(listed.both):
            advice = "without " + option("undirected", True)
        fault = (
            f"it is to be undirected, but {listed.labels[i]!r} → {listed.labels[j]!r} has the "
            f"weight {matrix[i, j]:.15g} and its reverse {matrix[j, i]:.15g}; "
        )
        raise InputError(fault + _GIVE_COMBINE + ", or read it " + advice)
    notes.append(f"{twice} were counted once ({upper.nnz:,})")
    return larger, 0


@dataclass(frozen=True)
class ChangedNetwork:
    """A changed `matrix`, to be written in the format of the file that `listed` its edges.

    `detail` is as in `Format`. With `drop_removed`, a graph file's edge whose weight fell to 0 is
    left out. Writers append to `notes` what their format cannot express.
    """

    matrix: csr_array
    labels: Sequence[str]
    was_directed: bool
    drop_removed: bool
    listed: Any = None
    detail: str = ""
    notes: list[str] = field(default_factory=list)

    @cached_property
    def is_directed(self) -> bool:
        """Whether the result is directed. A symmetric change keeps a network undirected."""
        return self.was_directed or (self.matrix != self.matrix.T).nnz > 0

    def edges(self, once: bool) -> tuple[Indices, Indices, Vector]:
        """Return sources, targets and weights. `once` lists an undirected edge one way only."""
        sources, targets = major_indices(self.matrix), self.matrix.indices
        kept = sources <= targets if once and not self.is_directed else slice(None)
        return sources[kept], targets[kept], self.matrix.data[kept]

    def rows(self, once: bool = False) -> tuple[Indices, Indices, Vector]:
        """Return the edges, and a loop of weight 0 for each isolated node, so that it is named."""
        sources, targets, weights = self.edges(once)
        touched = np.zeros(len(self.labels), bool)
        touched[sources] = touched[targets] = True
        alone = np.flatnonzero(~touched).astype(sources.dtype)
        if not alone.size:
            return sources, targets, weights
        return np.append(sources, alone), np.append(targets, alone), np.append(weights, 0.0 * alone)
