"""Solves with the Schur complement by preconditioned conjugate gradients."""

import os
import numpy as np

from ...arrays import Vector, with_data
from .base import SparseSolver
from .cholesky import Cholesky, analyse
from .schur import Schur

_MAX_STEPS = 3000
_HEAVY = float(os.environ.get('HEAVY',30))
_KEEP = float(os.environ.get('KEEP',1))


class ConjugateGradients(SparseSolver):
    """Preconditioned by the diagonal or, once θ has spread, by a factor of the heavy part.

    Late in an interior point run a few columns of L outweigh the rest by many orders, and join
    the rows into loosely coupled clusters. Those columns are kept exactly and the others lumped on
    the diagonal, which leaves little more than a forest to factorise.
    """

    name = "cg"

    def __init__(self, schur: Schur) -> None:
        self._schur = schur
        self._heavy: Cholesky | None = None

    def factor_nnz(self) -> int:
        return self._heavy.nnz() if self._heavy else self._schur.diagonal.size

    def factor(self, theta: Vector, delta: float) -> None:
        self._schur.assemble(theta, delta)
        self._heavy = None
        threshold = _HEAVY * np.median(theta)
        keep = int(_KEEP*self._schur.diagonal.size)
        if theta.size > keep:
            threshold = max(threshold, np.partition(theta, -keep)[-keep])
        heavy = theta > threshold
        if heavy.any():
            lower = with_data(self._schur.lower, self._schur.values(theta * heavy)).copy()
            lower.eliminate_zeros()
            self._heavy = analyse(lower)
            self._heavy.factorise(lower)

    def solve(self, rhs: Vector, accuracy: float) -> Vector:
        lower, diagonal = self._schur.lower, self._schur.diagonal
        upper = lower.T
        precondition = self._heavy.solve if self._heavy else lambda r: r / diagonal
        solution, residual = np.zeros(rhs.size), rhs.copy()
        search = precondition(residual)
        energy = residual @ search
        goal = accuracy**2 * energy
        for _ in range(_MAX_STEPS):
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
