"""A sparse matrix and a linear solver on mpmath numbers: all that PS-IPM needs to run on them."""

from dataclasses import dataclass

import numpy as np
from mpmath import mp

from enforce_centrality.qp.linear.direct import regularised
from enforce_centrality.qp.problem import Numbers
from enforce_centrality.support.arrays import Indices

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


class PreciseCholesky:
    """Solves with L·diag(θ)·Lᵀ. The factor keeps only its nonzeros, which beats `mp.cholesky`."""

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
        self._lower: list[dict[int, Numbers]] = []
        self._pivots: list[Numbers] = []
        for index, diagonal in enumerate(regularised(schur.diagonal(), delta)):
            row = self._forward(schur[index, :index])
            if not (pivot := diagonal - mp.fdot(row.values(), row.values())) > 0:
                raise ArithmeticError("a pivot is not positive")
            self._lower.append(row)
            self._pivots.append(mp.sqrt(pivot))

    def solve(self, rhs: Numbers, accuracy: float) -> Numbers:
        """Exact up to rounding, whatever the accuracy asked for."""
        half = self._forward(rhs)
        found = exact([half.get(index, 0) for index in range(self._size)])
        for index in reversed(range(self._size)):
            found[index] /= self._pivots[index]
            for column, value in self._lower[index].items():
                found[column] -= value * found[index]
        return found

    def _forward(self, rhs: Numbers) -> dict[int, Numbers]:
        """The nonzeros of the solution with the rows of the factor so far."""
        found: dict[int, Numbers] = {}
        for index, (row, value) in enumerate(zip(self._lower, rhs, strict=True)):
            if pairs := [
                (entry, found[column]) for column, entry in row.items() if column in found
            ]:
                value = value - mp.fdot(pairs)
            if value:
                found[index] = value / self._pivots[index]
        return found
