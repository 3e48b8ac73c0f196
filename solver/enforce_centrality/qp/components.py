"""The connected components into which the columns of a matrix L join its rows.

If the constraints Lx = b conserve a flow, then those of each component are dependent: weighted by
the potential, their residuals have a sum that no x can change. Call it the imbalance. It comes from
rounding, above all in the long row of a hub, and from a b that is slightly off. A linear solve
leaves it in whichever rows are most loosely coupled, and a light row cannot hold even the rounding
of a hub. So it is shared out first, in proportion to the residual that each row is allowed.
"""

import numpy as np
from scipy.sparse import csc_array, csr_array

from ..support.arrays import EPS, Indices, Vector, sum_by, with_data

# A column conserves flow if its terms cancel to this fraction, which covers their scaling.
_CANCELLATION = 16 * EPS


class Components:
    """The components of a matrix, with the `potential` and the `allowed` residual of each row."""

    def __init__(self, matrix: csc_array, potential: Vector, allowed: Vector) -> None:
        from scipy.sparse.csgraph import connected_components

        # Each row of a column is joined to that column's first row.
        firsts = np.repeat(column_ends(matrix)[0], np.diff(matrix.indptr))
        size, is_other = potential.size, firsts != matrix.indices
        ends = matrix.indices[is_other], firsts[is_other]
        joins = csr_array((np.ones(ends[0].size), ends), shape=(size, size))
        self._count, self._labels = connected_components(joins, directed=False)
        self._potential = potential if conserves_flow(matrix, potential) else np.zeros(size)
        self._allowed = allowed * np.sign(self._potential)

    def share_of_imbalance(self, residual: Vector) -> Vector:
        """Return each row's share of the part of a residual that no x can remove."""
        imbalance = sum_by(self._labels, self._potential * residual, self._count)
        room = sum_by(self._labels, self._potential * self._allowed, self._count)
        fraction = np.divide(imbalance, room, out=np.zeros(self._count), where=room > 0)
        return self._allowed * fraction.take(self._labels)

    def joining_columns(self, matrix: csc_array, strength: Vector) -> Indices:
        """Return the strongest columns of a larger matrix that join these components up.

        A column whose strength is zero is not used.
        """
        tails, heads = (self._labels.take(end) for end in column_ends(matrix))
        columns = np.flatnonzero((tails != heads) & (strength > 0))
        columns = columns[np.argsort(-strength[columns])]
        return columns[spanning_forest(tails[columns], heads[columns], self._count)]


def conserves_flow(matrix: csc_array, potential: Vector) -> bool:
    """Whether the entries of each column cancel when they are scaled by the potential."""
    sizes = with_data(matrix, np.abs(matrix.data)).T @ np.abs(potential)
    return bool((np.abs(matrix.T @ potential) <= _CANCELLATION * sizes).all())


def column_ends(matrix: csc_array) -> tuple[Indices, Indices]:
    """Return the first and the last row of each column."""
    return matrix.indices.take(matrix.indptr[:-1]), matrix.indices.take(matrix.indptr[1:] - 1)


def spanning_forest(tails: Indices, heads: Indices, size: int) -> Indices:
    """Return the places of the edges in the spanning forest that prefers the earlier ones."""
    from scipy.sparse.csgraph import minimum_spanning_tree

    _, first = np.unique(tails.astype(np.int64) * size + heads, return_index=True)
    ranks = csr_array((first + 1.0, (tails[first], heads[first])), shape=(size, size))
    return np.asarray(minimum_spanning_tree(ranks, overwrite=True).data.astype(np.intp) - 1)
