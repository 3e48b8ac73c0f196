"""A preconditioner for a Schur complement whose whole factor would fill in."""

import math

import numpy as np
from scipy.sparse import csc_array, csr_array

from ...support.arrays import Indices, Vector
from ..settings import Linear
from .base import SparseSolver
from .cholesky import Cholesky, analyse
from .schur import Schur


class HeavyPart(SparseSolver):
    """The diagonal or, once θ has spread, by a factor of the heavy part.

    Late in an interior point run a few columns of L outweigh the rest by many orders, and join
    the rows into loosely coupled clusters. Those columns are kept exactly and the light ones lumped
    on the diagonal. As in Vaidya's preconditioner, the heavy ones may close only so many cycles.
    That number follows the fill, so that the factor's dense block stays about as large as S.
    """

    name = "cg"

    def __init__(self, matrix: csc_array, schur: Schur) -> None:
        self._matrix, self._schur = matrix, schur
        self._heavy: Cholesky | None = None
        self._diagonal = schur.diagonal
        self._cycles = self._widest = 2 * math.isqrt(schur.lower.nnz)

    def factor_nnz(self) -> int | None:
        return self._heavy.nnz() if self._heavy else self._diagonal.size

    def factor(self, theta: Vector, delta: float) -> None:
        self._heavy = None
        heavy = self._heaviest(theta)
        if not heavy.size:
            self._diagonal = self._schur.diagonal_for(theta, delta)
        else:
            kept, cycles = self._sparsify(heavy)
            light = theta.copy()
            light[heavy] = 0
            light[kept] = theta[kept]
            lower = self._schur.part(kept, light, 100 * delta)
            self._heavy = analyse(lower, once=True)
            self._heavy.factorise(lower)
            growth = min(self._widest / max(self._heavy.width, 1), Linear.CYCLE_GROWTH)
            self._cycles = max(int(cycles * growth), self._widest)

    def _heaviest(self, theta: Vector) -> Indices:
        """The columns that stand far above the median, not many more than rows, heaviest first."""
        sample = theta[:: 1 + theta.size // 5000]
        limit = int(Linear.CANDIDATES_A_ROW * self._matrix.shape[0])
        heavy = np.flatnonzero(theta > Linear.HEAVY * np.median(sample))
        if heavy.size > limit:
            heavy = heavy[np.argpartition(-theta[heavy], limit)[:limit]]
        return heavy[np.argsort(-theta[heavy])]

    def _sparsify(self, columns: Indices) -> tuple[Indices, int]:
        """A maximum spanning forest with the heaviest other columns, and how many those are."""
        matrix, size = self._matrix, self._matrix.shape[0]
        ends = (
            matrix.indices[matrix.indptr[columns]],
            matrix.indices[matrix.indptr[columns + 1] - 1],
        )
        keep = np.zeros(columns.size, dtype=bool)
        keep[_spanning_forest(*ends, size)] = True
        closing = np.flatnonzero(~keep)[: self._cycles]
        keep[closing] = True
        return columns[keep], closing.size

    def solve(self, rhs: Vector, accuracy: float) -> Vector:
        return self._heavy.solve(rhs) if self._heavy else rhs / self._diagonal


def _spanning_forest(tails: Indices, heads: Indices, size: int) -> Indices:
    """The places of the edges that span a graph, where earlier edges are preferred."""
    from scipy.sparse.csgraph import minimum_spanning_tree

    _, first = np.unique(tails.astype(np.int64) * size + heads, return_index=True)
    ranks = csr_array((first + 1.0, (tails[first], heads[first])), shape=(size, size))
    return minimum_spanning_tree(ranks, overwrite=True).data.astype(np.intp) - 1
