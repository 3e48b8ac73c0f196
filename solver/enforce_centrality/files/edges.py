"""From a list of edges to a network: repeats, directions and weights."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import coo_array, csr_array

from ..errors import InputError
from ..network import Network, as_network
from .layout import EDGES, Layout
from .limits import check_matrix
from .numbers import is_number
from .source import Source
from .table import Table, read_table
from .twins import merge_spaces, twin_notes


def read_edges(source: Source, layout: Layout) -> tuple[coo_array, list[str], str]:
    """The edges as listed, the labels in order of appearance, and the delimiter."""
    table = read_table(source, EDGES, layout)
    labels, codes = table.labels, table.codes
    if table.may_start_with_header and _starts_with_header(table):
        source.notes.append(f"line {table.lines[0]} was taken for a heading: {labels[:2]}")
        labels, codes = labels[2:], codes[1:] - 2
    labels, codes = merge_spaces(labels, codes)
    source.notes += twin_notes(labels)
    weights = np.ones(len(codes)) if table.numbers is None else table.numbers
    shape = len(labels), len(labels)
    check_matrix(shape, weights.size)
    edges = coo_array((weights, (codes[:, 0], codes[:, 1])), shape=shape)
    check_weights(edges, labels, table.lines)
    return edges, labels, table.delimiter


def _starts_with_header(table: Table) -> bool:
    """Two words that appear nowhere else are a header above numbers, and doubtful above words."""
    labels, codes = table.labels, table.codes
    if len(codes) < 3 or codes[0, 1] == 0 or codes[1:].min() < 2:
        return False
    if any(is_number(label) or len(label) == 1 for label in labels[:2]):
        return False
    if all(map(is_number, labels[2:])):
        return True
    raise InputError(
        f"line {table.lines[0]}: {labels[:2]} may be a header or an edge; "
        "say which: --header or --no-header"
    )


def check_weights(edges: coo_array, labels: Sequence[str], lines: Sequence[int] = ()) -> None:
    """Each listed weight on its own, since a sum of repeats could hide a negative one."""
    if (bad := np.flatnonzero(~(np.isfinite(edges.data) & (edges.data >= 0)))).size:
        at = bad[0]
        weight = edges.data[at]
        cause = "NaN" if np.isnan(weight) else "negative" if weight < 0 else "infinite"
        raise InputError(
            f"{f'line {lines[at]}: ' if lines else ''}the weight of the edge "
            f"{labels[edges.row[at]]!r} → {labels[edges.col[at]]!r} is {cause} ({weight:g})"
        )


def assemble(
    edges: coo_array, labels: Sequence[str], undirected: bool, notes: list[str]
) -> Network:
    """Sum repeated edges. An undirected edge may be listed one way, or both ways alike."""
    matrix = csr_array(edges.tocsr())
    if repeats := edges.nnz - matrix.nnz:
        notes.append(f"{repeats:,} repeated edge{'s were' if repeats > 1 else ' was'} summed")
    matrix.eliminate_zeros()
    if undirected:
        both = (matrix * matrix.T.astype(bool)).tocsr()
        if (unequal := (abs(both - both.T) > 1e-14 * both).tocoo()).nnz:
            i, j = unequal.row[0], unequal.col[0]
            raise InputError(
                f"it is to be undirected, but {labels[i]!r} → {labels[j]!r} has the weight "
                f"{matrix[i, j]:.15g} and its reverse {matrix[j, i]:.15g}; make them agree, or "
                "read it without --undirected"
            )
        if twice := (both.nnz - np.count_nonzero(both.diagonal())) // 2:
            notes.append(f"edges listed in both directions were counted once ({twice:,})")
        matrix = matrix.maximum(matrix.T)
    return as_network(Network(matrix, tuple(labels), not undirected, tuple(notes)))
