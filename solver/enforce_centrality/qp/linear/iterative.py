"""Solves with the Schur complement by preconditioned conjugate gradients."""

import math

import numpy as np
from scipy.sparse import csc_array, csr_array

from ...arrays import Indices, Vector
from ..settings import Linear
from .base import SparseSolver
from .cholesky import Cholesky, analyse
from .schur import Schur


class ConjugateGradients(SparseSolver):
    """Preconditioned by the diagonal or, once θ has spread, by a factor of the heavy part.

    Late in an interior point run a few columns of L outweigh the rest by many orders, and join
    the rows into loosely coupled clusters. Those columns are kept exactly and the light ones lumped
    on the diagonal. As in Vaidya's preconditioner, the heavy ones may close only so many cycles.
    That number follows the fill, so that the factor's dense block stays about as large as S.
    """

    name = "cg"

    def __init__(self, matrix: csc_array, schur: Schur) -> None:
        self._matrix, self._schur = matrix, schur
        self._heavy: Cholesky | None = None
        self._cycles = self._widest = 2 * math.isqrt(schur.lower.nnz)

    def factor_nnz(self) -> int | None:
        return self._heavy.nnz() if self._heavy else self._schur.diagonal.size

    def factor(self, theta: Vector, delta: float) -> None:
        self._schur.assemble(theta, delta)
        self._heavy = None
        heavy = self._heaviest(theta)
        if heavy.size:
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
        heavy = np.flatnonzero(theta > Linear.HEAVY * np.median(sample))
        limit = int(Linear.CANDIDATES_A_ROW * self._matrix.shape[0])
        if heavy.size > limit:
            heavy = heavy[np.argpartition(-theta[heavy], limit)[:limit]]
        return heavy[np.argsort(-theta[heavy])]

    def _sparsify(self, columns: Indices) -> tuple[Indices, int]:
        """A maximum spanning forest with the heaviest other columns, and how many those are."""
        from scipy.sparse.csgraph import minimum_spanning_tree

        matrix, size = self._matrix, self._matrix.shape[0]
        ends = (
            matrix.indices[matrix.indptr[columns]],
            matrix.indices[matrix.indptr[columns + 1] - 1],
        )
        _, first = np.unique(ends[0].astype(np.int64) * size + ends[1], return_index=True)
        ranks = csr_array((first + 1.0, (ends[0][first], ends[1][first])), shape=(size, size))
        keep = np.zeros(columns.size, dtype=bool)
        keep[minimum_spanning_tree(ranks, overwrite=True).data.astype(np.intp) - 1] = True
        closing = np.flatnonzero(~keep)[: self._cycles]
        keep[closing] = True
        return columns[keep], closing.size

    def solve(self, rhs: Vector, accuracy: float) -> Vector:
        lower, diagonal = self._schur.lower, self._schur.diagonal
        upper = lower.T
        precondition = self._heavy.solve if self._heavy else lambda r: r / diagonal
        solution, residual = np.zeros(rhs.size), rhs.copy()
        search = precondition(residual)
        energy = residual @ search
        goal = accuracy**2 * energy
        for _ in range(Linear.MAX_CG_STEPS):
            if energy <= goal:
                break
            image = lower @ search + upper @ search - diagonal * search
            length = energy / (search @ image)
            solution += length * search
            residual -= length * image
            smoothed = precondition(residual)
            previous, energy = energy, residual @ smoothed
            search = smoothed + (energy / previous) * search
            self.cg_steps += 1
        return solution
