"""The Schur complement L·diag(θ)·Lᵀ, assembled again and again into one pattern."""

from itertools import combinations

import numpy as np
from scipy.sparse import csc_array

from ...support.arrays import Indices, Vector, with_data
from .base import regularised


class Schur:
    """`lower` is the lower triangle, and `diagonal` a copy of its diagonal."""

    def __init__(self, matrix: csc_array) -> None:
        size = matrix.shape[0]
        self._squares = with_data(matrix, matrix.data**2)
        columns, first, second = _pairs(matrix)
        low, high = matrix.indices[first], matrix.indices[second]
        keys = np.minimum(low, high).astype(np.int64) * size + np.maximum(low, high)
        keys, slots = np.unique(np.append(keys, np.arange(size) * (size + 1)), return_inverse=True)
        slots, self._diagonal_slots = slots[: first.size].astype(np.int32), slots[first.size :]
        self._products = csc_array(
            (matrix.data[first] * matrix.data[second], (slots, columns.astype(np.int32))),
            shape=(keys.size, matrix.shape[1]),
        )
        starts = np.append(self._diagonal_slots, keys.size).astype(np.int32)
        rows = (keys % size).astype(np.int32)
        self.lower = csc_array((np.ones(keys.size), rows, starts), shape=(size, size))
        self.diagonal: Vector = np.ones(size)

    def diagonal_for(self, theta: Vector, delta: float) -> Vector:
        """The diagonal alone, regularised by δ."""
        return regularised(self._squares @ theta, delta)

    def assemble(self, theta: Vector, delta: float) -> None:
        """Fill in the values, with the diagonal regularised by δ."""
        self.diagonal = self.diagonal_for(theta, delta)
        self.lower.data = self._products @ theta
        self.lower.data[self._diagonal_slots] = self.diagonal

    def part(self, columns: Indices, theta: Vector, delta: float) -> csc_array:
        """The lower triangle for θ, in which only these columns count off the diagonal."""
        data = self._products[:, columns] @ theta[columns]
        data[self._diagonal_slots] = self.diagonal_for(theta, delta)
        slots = np.flatnonzero(data)
        starts = np.searchsorted(slots, self.lower.indptr).astype(np.int32)
        return csc_array((data[slots], self.lower.indices[slots], starts), shape=self.lower.shape)


def _pairs(matrix: csc_array) -> tuple[np.ndarray, ...]:
    """Every two entries that share a column: the column, and their two places in the data."""
    counts = np.diff(matrix.indptr)
    found = [np.zeros((3, 0), dtype=np.intp)]
    for count in np.flatnonzero(np.bincount(counts)):
        columns = np.flatnonzero(counts == count)
        start = matrix.indptr[columns]
        found += [
            np.stack((columns, start + i, start + j)) for i, j in combinations(range(count), 2)
        ]
    return tuple(np.concatenate(found, axis=1))
