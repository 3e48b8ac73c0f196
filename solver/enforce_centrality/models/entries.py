"""The entries of Δ that may change, and the variables that stand for them."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import coo_array, csc_array, csr_array, issparse

from ..arrays import Indices, Vector, major_indices, with_data
from ..errors import InputError
from ..network import Network, as_square, is_graph


@dataclass(frozen=True, eq=False)
class Entries:
    """The editable entries: those that `current` stores, with today's weights, zeros included.

    Each is one variable, except that in a `symmetric` change (i, j) and (j, i) share one.
    """

    current: csr_array
    symmetric: bool

    @cached_property
    def rows(self) -> Indices:
        """The row of each entry."""
        return major_indices(self.current)

    @cached_property
    def _upper(self) -> Indices:
        return np.flatnonzero(self.rows <= self.current.indices)

    @cached_property
    def _variable(self) -> Indices:
        """The variable of each entry of a symmetric pattern."""
        mirror = np.argsort(self.current.indices, kind="stable")
        variable = np.empty(self.current.nnz, dtype=np.int64)
        variable[self._upper] = variable[mirror[self._upper]] = np.arange(self._upper.size)
        return variable

    def per_variable(self, values: Vector) -> Vector:
        """One value a variable, from one an entry."""
        return values[self._upper] if self.symmetric else values

    def multiplicity(self) -> Vector:
        """How many entries each variable stands for."""
        if self.symmetric:
            return np.bincount(self._variable).astype(float)
        return np.broadcast_to(1.0, self.current.nnz)

    def tie(self, matrix: csc_array) -> csc_array:
        """Constraints on the variables, from constraints on the entries."""
        if not self.symmetric:
            return matrix
        entries = matrix.tocoo()
        position = entries.row, self._variable[entries.col].astype(entries.row.dtype)
        return csc_array((entries.data, position), shape=(matrix.shape[0], self._upper.size))

    def to_matrix(self, x: Vector) -> csr_array:
        """Δ, with no stored zeros."""
        delta = with_data(self.current, x[self._variable] if self.symmetric else x).copy()
        delta.eliminate_zeros()
        return delta

    def from_matrix(self, delta: csr_array) -> Vector | None:
        """The variables of Δ, or None if it changes what it may not or breaks the symmetry."""
        if delta.shape != self.current.shape:
            return None
        values = _sample(delta, self.current)
        x = self.per_variable(values)
        inside = np.count_nonzero(values) == delta.count_nonzero()
        tied = not self.symmetric or np.array_equal(x[self._variable], values)
        return x if inside and tied else None


def editable(network: Network, pattern: Any, symmetric: bool) -> csr_array:
    """A matrix that stores the entries which the user lets change: by default, the edges."""
    matrix = network.matrix
    if symmetric and (unequal := (matrix != matrix.T).tocoo()).nnz:
        i, j = unequal.row[0], unequal.col[0]
        raise InputError(
            f"a symmetric change needs an undirected network, but {network.name(i)} → "
            f"{network.name(j)} has the weight {matrix[i, j]:g} and its reverse {matrix[j, i]:g}"
        )
    if pattern is None:
        return matrix
    if is_graph(pattern):
        pattern = pattern.to_directed(as_view=True).edges()
    if issparse(pattern) or _is_dense_mask(pattern, network):
        marked = csr_array(as_square(pattern, "the pattern") != 0)
        if marked.shape != matrix.shape:
            raise InputError(f"the pattern has the shape {marked.shape}, not {matrix.shape}")
        return weights_on(matrix, marked + marked.T if symmetric else marked)
    marked = _mark_pairs(network, pattern)
    return weights_on(matrix, marked + marked.T if symmetric or not network.directed else marked)


def weights_on(matrix: csr_array, marked: csr_array) -> csr_array:
    """The weights of `matrix` at the entries that `marked` stores, with zeros kept."""
    marked.sum_duplicates()
    return with_data(marked, _sample(matrix, marked))


def _sample(matrix: csr_array, at: csr_array) -> Vector:
    if at.nnz == 0:
        return np.zeros(0)
    # SciPy fails on index arrays that do not own their memory, as unpickled ones do not.
    return np.asarray(matrix[major_indices(at), at.indices.copy()], dtype=float)


def _is_dense_mask(pattern: Any, network: Network) -> bool:
    """Tell an array that marks entries from an array of pairs, which has two columns."""
    if isinstance(pattern, np.ndarray):
        return pattern.ndim != 2 or pattern.shape[1] != 2 or pattern.shape == network.matrix.shape
    return False


def _mark_pairs(network: Network, pairs: Iterable[Any]) -> csr_array:
    try:
        labels = [(source, target) for source, target in pairs]
    except (TypeError, ValueError):
        raise InputError("the pattern must be a matrix or (source, target) pairs") from None
    ends = [(network.index(source), network.index(target)) for source, target in labels]
    rows, columns = np.array(ends, dtype=np.int32).reshape(-1, 2).T
    return coo_array((np.ones(rows.size), (rows, columns)), shape=network.matrix.shape).tocsr()
