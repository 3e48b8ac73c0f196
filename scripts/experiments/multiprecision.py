"""A sparse matrix and a linear solver on mpmath numbers: all that PS-IPM needs to run on them."""

from dataclasses import dataclass

import numpy as np
from mpmath import mp

from enforce_centrality.arrays import Indices
from enforce_centrality.qp.linear.base import regularised
from enforce_centrality.qp.program import Numbers

exact = np.vectorize(mp.mpf, otypes=[object])


@dataclass(frozen=True, eq=False)
class Sparse:
    """The entries `values` at (`rows`, `columns`)."""

    rows: Indices
    columns: Indices
    values: Numbers
    shape: tuple[int, int]

    @property
    def T(self) -> "Sparse":
        """The transpose."""
        return Sparse(self.columns, self.rows, self.values, self.shape[::-1])

    def __matmul__(self, vector: Numbers) -> Numbers:
        total = exact(np.zeros(self.shape[0]))
        np.add.at(total, self.rows, self.values * vector[self.columns])
        return total

    def __mul__(self, other: "Sparse") -> "Sparse":
        """Entry by entry, with a matrix of the same pattern."""
        return Sparse(self.rows, self.columns, self.values * other.values, self.shape)


class DenseCholesky:
    """Solves with L·diag(θ)·Lᵀ. Rows are lists, since `fdot` on them beats `mp.cholesky` well."""

    def __init__(self, matrix: Sparse) -> None:
        self._size = matrix.shape[0]
        first, second = np.nonzero(matrix.columns[:, None] == matrix.columns)
        self._places = matrix.rows[first], matrix.rows[second]
        self._columns = matrix.columns[first]
        self._products = matrix.values[first] * matrix.values[second]

    def factor(self, theta: Numbers, delta: float) -> None:
        """Raises `ArithmeticError` on a pivot that is not positive."""
        schur = exact(np.zeros((self._size, self._size)))
        np.add.at(schur, self._places, self._products * theta[self._columns])
        self._lower: list[list[Numbers]] = []
        for index, diagonal in enumerate(regularised(schur.diagonal(), delta)):
            row = self._forward(schur[index, :index])
            if not (pivot := diagonal - mp.fdot(row, row)) > 0:
                raise ArithmeticError("a pivot is not positive")
            self._lower.append([*row, mp.sqrt(pivot)])

    def solve(self, rhs: Numbers, accuracy: float) -> Numbers:
        """Exact up to rounding, whatever the accuracy asked for."""
        found = np.array(self._forward(rhs))
        for index, row in reversed(list(enumerate(self._lower))):
            found[index] /= row[-1]
            found[:index] -= np.array(row[:-1], dtype=object) * found[index]
        return found

    def _forward(self, rhs: Numbers) -> list[Numbers]:
        found: list[Numbers] = []
        for row, value in zip(self._lower, rhs, strict=True):
            found.append((value - mp.fdot(row[:-1], found)) / row[-1])
        return found
