"""What the optimisers ask of a linear solver, and the simplest one."""

from typing import Protocol

import numpy as np
from scipy.sparse import csc_array

from ...support.arrays import Vector, with_data
from ..program import Numbers


def regularised(diagonal: Numbers, delta: float) -> Numbers:
    """d + δ(d + 1). The relative part outweighs rounding in a factorisation of a singular S.

    The absolute part holds a multiplier in place when its constraint pins variables to their
    bounds, and d falls to zero.
    """
    return diagonal + (diagonal + 1) * delta


class LinearSolver(Protocol):
    """Solves with S = L·diag(θ)·Lᵀ, whose diagonal is `regularised` by δ."""

    def factor(self, theta: Numbers, delta: float) -> None:
        """Prepare for this θ. Raises `ArithmeticError` if S cannot be factorised."""

    def solve(self, rhs: Numbers, accuracy: float) -> Numbers:
        """S⁻¹rhs. An iterative solver stops at this relative residual."""


class SparseSolver(LinearSolver, Protocol):
    """The solvers for float64 also say what they are and what they cost."""

    name: str
    cg_steps: int = 0

    def factor_nnz(self) -> int | None:
        """The number of entries in the last factor, or None if it is too large to count."""


class Diagonal(SparseSolver):
    """For constraints that share no variable."""

    name = "diagonal"

    def __init__(self, matrix: csc_array) -> None:
        self._squares = with_data(matrix, matrix.data**2)
        self._diagonal = np.ones(matrix.shape[0])

    def factor_nnz(self) -> int:
        return self._diagonal.size

    def factor(self, theta: Vector, delta: float) -> None:
        self._diagonal = regularised(self._squares @ theta, delta)

    def solve(self, rhs: Vector, accuracy: float) -> Vector:
        return rhs / self._diagonal
