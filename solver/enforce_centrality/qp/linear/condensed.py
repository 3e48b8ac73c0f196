"""Conjugate gradients on half of the Schur complement, where the rows fall into two classes.

If each column joins a head row to a tail row, the tails' block of S is diagonal, and is eliminated
exactly. That joins all the heads of a tail in a clique, which is applied but never formed. The
preconditioner has in its place a star around the head of the tail's anchor, a column that is always
heavy. For PageRank the anchors are the free loops, and the stars make up the network itself, whose
factor has about a quarter of the entries of S's.
"""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csc_array, csr_array

from ...support.arrays import Indices, Mask, Vector, sum_by, with_data
from ...support.parallel import product, transposed_product
from ..settings import Linear
from .base import SparseSolver, regularised
from .iterative import Krylov


def is_anchored(matrix: csc_array, anchors: Mask) -> bool:
    """Whether all heads come before all tails, and each tail has one anchor that is not weak.

    Each column must have two entries.
    """
    heads, tails = matrix.indices[::2], matrix.indices[1::2]
    first = heads.max() + 1
    if tails.min() < first or not np.array_equal(tails[anchors], np.arange(first, matrix.shape[0])):
        return False
    squares = matrix.data[1::2] ** 2
    return bool((squares[anchors].take(tails - first) >= Linear.ANCHOR_SHARE * squares).all())


class Condensed(Krylov):
    """`precondition` gives a solver for the matrix of the stars.

    Columns that join the same two rows must be multiples of one another. They make one arc.
    """

    def __init__(
        self, matrix: csc_array, anchors: Mask, precondition: Callable[[csc_array], SparseSolver]
    ) -> None:
        self._size = size = matrix.shape[0] - np.count_nonzero(anchors)
        heads, tails = matrix.indices[::2], matrix.indices[1::2] - size
        at_head, at_tail = matrix.data[::2], matrix.data[1::2]
        order, starts = _runs(tails.astype(np.int64) * size + heads)
        first = order.take(starts[:-1])
        self._merge = product(
            csr_array((at_tail.take(order) ** 2, order, starts), shape=(first.size, order.size))
        )
        centres = heads[anchors]
        centre_gain = at_head[anchors] / at_tail[anchors]
        heads, self._tails = heads.take(first), tails.take(first)
        # An arc of conductance c adds c·(gain·y[head] + y[tail])² to the energy.
        self._gain = at_head.take(first) / at_tail.take(first)
        row_starts = np.searchsorted(self._tails, np.arange(centres.size + 1)).astype(heads.dtype)
        self._coupling = csr_array((self._gain, heads, row_starts), shape=(centres.size, size))

        self._rays = rays = np.flatnonzero(heads != centres.take(self._tails))
        self._ray_tails = tails = self._tails.take(rays)
        length = np.abs(at_tail.take(first.take(rays)))
        self._ray_scale = 1 / length**2
        ends = np.column_stack((heads.take(rays), centres.take(tails)))
        values = np.column_stack(
            (self._gain.take(rays) * length, -centre_gain.take(tails) * length)
        )
        # One more column for each centre carries the regularisation of the anchor's two rows.
        columns = np.append(np.arange(0, ends.size, 2), ends.size + np.arange(centres.size + 1))
        stars = csc_array(
            (np.append(values, centre_gain), np.append(ends, centres), columns.astype(ends.dtype)),
            shape=(size, rays.size + centres.size),
        )
        super().__init__(precondition(stars))

    def factor(self, theta: Vector, delta: float) -> None:
        self._known.clear()
        conductance = self._merge(theta)
        self._coupling = coupling = with_data(self._coupling, conductance * self._gain)
        if coupling.nnz > Linear.SHORT_ROWS * coupling.shape[0] or coupling.nnz > Linear.CACHED:
            self._to_tails, self._to_heads = product(coupling), transposed_product(coupling)
        else:
            listed = coupling.tocoo(copy=False)
            self._to_tails, self._to_heads = listed.__matmul__, listed.T.__matmul__
        self._heads = regularised(
            sum_by(coupling.indices, coupling.data * self._gain, self._size), delta
        )
        total = regularised(sum_by(self._tails, conductance, coupling.shape[0]), delta)
        self._over_tails = 1 / total
        # A ray gets what the clique puts on the diagonal at its head: exact for a lone ray.
        ray = conductance.take(self._rays)
        ray *= (1 - ray * self._over_tails.take(self._ray_tails)) * self._ray_scale
        self._preconditioner.factor(np.append(ray, 2 * delta * total), delta)

    def solve(self, rhs: Vector, accuracy: float) -> Vector:
        tails = rhs[self._size :] * self._over_tails
        heads = self._iterate(self._times, rhs[: self._size] - self._to_heads(tails), accuracy)
        return np.concatenate((heads, tails - self._over_tails * self._to_tails(heads)))

    def _times(self, heads: Vector) -> Vector:
        return self._heads * heads - self._to_heads(self._over_tails * self._to_tails(heads))


def _runs(keys: Indices) -> tuple[Indices, Indices]:
    """The order that sorts the keys, and the bounds in it of each run of equal ones."""
    order = np.argsort(keys, kind="stable").astype(np.int32)
    changes = np.flatnonzero(np.diff(keys.take(order))) + 1
    return order, np.concatenate(([0], changes, [keys.size])).astype(np.int32)
