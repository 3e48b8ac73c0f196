"""The Schur complement L·diag(θ)·Lᵀ, assembled again and again into one pattern."""

from itertools import combinations

import numpy as np
from scipy.sparse import csc_array

from ...arrays import Vector, with_data
from .base import regularised


class Schur:
    """`lower` is the lower triangle, and `diagonal` a copy of its diagonal."""

    def __init__(self, matrix: csc_array) -> None:
        size = matrix.shape[0]
        self._squares = with_data(matrix, matrix.data**2)
        self._columns, first, second = _pairs(matrix)
        self._products = matrix.data[first] * matrix.data[second]
        low, high = matrix.indices[first], matrix.indices[second]
        keys = np.minimum(low, high).astype(np.int64) * size + np.maximum(low, high)
        keys, slots = np.unique(np.append(keys, np.arange(size) * (size + 1)), return_inverse=True)
        self._slots, self._diagonal_slots = slots[: first.size], slots[first.size :]
        starts = np.append(self._diagonal_slots, keys.size).astype(np.int32)
        rows = (keys % size).astype(np.int32)
        self.lower = csc_array((np.ones(keys.size), rows, starts), shape=(size, size))
        self.diagonal: Vector = np.ones(size)

    def assemble(self, theta: Vector, delta: float) -> None:
        """Fill in the values, with the diagonal regularised by δ."""
        self.diagonal = regularised(self._squares @ theta, delta)
        self.lower.data = self.values(theta)

    def values(self, theta: Vector) -> Vector:
        """The data of `lower` with the off-diagonal terms of this θ and the present diagonal."""
        terms = self._products * theta.take(self._columns)
        data = np.bincount(self._slots, terms, minlength=self.lower.nnz).astype(float, copy=False)
        data[self._diagonal_slots] = self.diagonal
        return data


def _pairs(matrix: csc_array) -> tuple[np.ndarray, ...]:
    """Every two entries that share a column: the column, and their two places in the data."""
    counts = np.diff(matrix.indptr)
    found = [np.zeros((3, 0), dtype=np.intp)]
    for count in np.flatnonzero(np.bincount(counts)):
        columns = np.flatnonzero(counts == count)
        start = matrix.indptr[columns]
        found += [np.stack((columns, start + i, start + j)) for i, j in combinations(range(count), 2)]
    return tuple(np.concatenate(found, axis=1))
