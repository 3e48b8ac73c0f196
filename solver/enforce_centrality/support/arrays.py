"""Array types, and the few index operations on sparse matrices that several modules share."""

from copy import copy
from itertools import pairwise
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array, csr_array

Vector = NDArray[np.float64]
Indices = NDArray[np.integer]
Mask = NDArray[np.bool_]
Compressed = TypeVar("Compressed", csr_array, csc_array)

EPS = float(np.finfo(np.float64).eps)


def major_indices(matrix: csr_array | csc_array) -> Indices:
    """The row of each stored entry of a CSR matrix, or the column of each entry of a CSC one."""
    counts = np.diff(matrix.indptr)
    return np.repeat(np.arange(counts.size, dtype=matrix.indices.dtype), counts)


def with_data(matrix: Compressed, data: Vector) -> Compressed:
    """A matrix with other values that shares the index arrays of `matrix`."""
    # SciPy's constructor would check those again, which takes longer than a small product.
    other = copy(matrix)
    other.data = np.asarray(data)
    return other


def sum_by(groups: Indices, values: Vector, size: int) -> Vector:
    """The sum of the values in each of `size` groups."""
    return np.asarray(np.bincount(groups, values, minlength=size), dtype=float)


def max_by(groups: Indices, values: Vector, size: int) -> Vector:
    """Return the largest value in each of `size` groups, and at least 0."""
    largest = np.zeros(size)
    np.maximum.at(largest, groups.ravel(), values.ravel())
    return largest


def unit_vector(size: int, position: int) -> Vector:
    """The vector that is 1 at this position and 0 elsewhere."""
    vector = np.zeros(size)
    vector[position] = 1
    return vector


def sample(matrix: csr_array, at: csr_array) -> Vector:
    """The values of `matrix` at the entries that `at` stores."""
    if at.nnz == 0:
        return np.zeros(0)
    # SciPy fails on index arrays that do not own their memory, as unpickled ones do not.
    return np.asarray(matrix[major_indices(at), at.indices.copy()], dtype=float)


def row_means(matrix: csr_array, values: Vector) -> Vector:
    """The weighted mean of `values` over the columns of each row, or 0 for an empty row."""
    sums = matrix @ np.ones(len(values))
    return ((matrix @ values).T / np.where(sums > 0, sums, 1)).T


def row_blocks(starts: Indices, size: int) -> list[slice]:
    """Runs of rows with about `size` entries each, where `starts` is a CSR matrix's `indptr`."""
    if starts[-1] <= size:
        return [slice(0, starts.size - 1)]
    marks = np.arange(size, starts[-1] - size // 2, size, dtype=starts.dtype)
    cuts = sorted({0, *starts.searchsorted(marks).tolist(), starts.size - 1})
    return [slice(*ends) for ends in pairwise(cuts)]


def highest(values: Vector, count: int) -> Indices:
    """The positions of the `count` highest values, in falling order. Ties keep their order."""
    chosen = np.arange(values.size)
    if 0 < count < values.size:
        chosen = np.flatnonzero(values >= np.partition(values, -count)[-count])
    return chosen[np.argsort(-values[chosen], kind="stable")[:count]]
