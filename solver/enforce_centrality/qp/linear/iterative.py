"""Solves with the Schur complement by preconditioned conjugate gradients."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csc_array

from ...support.arrays import Vector
from ..settings import Linear
from .base import Diagonal, SparseSolver
from .schur import Schur


class Krylov(SparseSolver):
    """What the iterative solvers share. Each solve starts from the best mix of the earlier ones.

    It takes its name from the preconditioner, which is "cg" unless that is a whole factorisation.
    """

    def __init__(self, preconditioner: SparseSolver) -> None:
        self._preconditioner, self.name = preconditioner, preconditioner.name
        # Solutions for the present matrix, conjugate and of unit energy, each with its image.
        self._known: list[tuple[Vector, Vector]] = []

    def factor_nnz(self) -> int | None:
        return self._preconditioner.factor_nnz()

    def _iterate(self, times: Callable[[Vector], Vector], rhs: Vector, accuracy: float) -> Vector:
        start, left, reached = np.zeros(rhs.size), rhs.copy(), 0.0
        for known, image in self._known:
            share = known @ left
            start += share * known
            left -= share * image
            reached += float(share) ** 2
        solution, residual = np.zeros(rhs.size), left.copy()
        search = self._preconditioner.solve(residual, accuracy)
        energy = residual @ search
        goal = accuracy**2 * (energy + reached)
        for _ in range(Linear.MAX_CG_STEPS):
            if energy <= goal:
                break
            image = times(search)
            if not (curvature := search @ image) > 0:
                break
            solution += energy / curvature * search
            residual -= energy / curvature * image
            smoothed = self._preconditioner.solve(residual, accuracy)
            previous, energy = energy, residual @ smoothed
            search *= energy / previous
            search += smoothed
            self.cg_steps += 1
        self._remember(solution, left - residual)
        return start + solution

    def _remember(self, solution: Vector, image: Vector) -> None:
        for known, known_image in self._known:
            share = known @ image
            solution, image = solution - share * known, image - share * known_image
        if (energy := solution @ image) > 0:
            self._known.append((solution / np.sqrt(energy), image / np.sqrt(energy)))


class ConjugateGradients(Krylov):
    """On the whole Schur complement."""

    def __init__(self, schur: Schur, preconditioner: SparseSolver) -> None:
        super().__init__(preconditioner)
        self._schur = schur

    def factor(self, theta: Vector, delta: float) -> None:
        self._known.clear()
        self._schur.assemble(theta, delta)
        self._preconditioner.factor(theta, delta)

    def solve(self, rhs: Vector, accuracy: float) -> Vector:
        lower, diagonal = self._schur.lower, self._schur.diagonal
        upper = lower.T
        return self._iterate(lambda v: lower @ v + upper @ v - diagonal * v, rhs, accuracy)


class MatrixFree(Krylov):
    """Preconditioned by the diagonal alone, for an L whose basis makes that enough.

    The diagonal must be near 1. Rows of very different weight share the norm, so it solves to the
    square of the accuracy asked for.
    """

    def __init__(self, matrix: csc_array) -> None:
        super().__init__(Diagonal(matrix))
        self.name, self._matrix = "cg", matrix

    def factor(self, theta: Vector, delta: float) -> None:
        self._known.clear()
        self._theta, self._delta = theta, delta
        self._preconditioner.factor(theta, delta)

    def solve(self, rhs: Vector, accuracy: float) -> Vector:
        matrix, transposed = self._matrix, self._matrix.T
        return self._iterate(
            lambda v: matrix @ (self._theta * (transposed @ v)) + self._delta * v, rhs, accuracy**2
        )
