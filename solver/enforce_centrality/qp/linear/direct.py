"""Solves with the Schur complement by factorising it."""

from ...support.arrays import Vector
from ..settings import Linear
from .base import SparseSolver
from .cholesky import Cholesky
from .schur import Schur


class Direct(SparseSolver):
    """A factorisation that fails is tried again with a hundred times the regularisation."""

    def __init__(self, schur: Schur, cholesky: Cholesky) -> None:
        self.name = cholesky.name
        self._schur, self._cholesky = schur, cholesky

    def factor_nnz(self) -> int | None:
        return self._cholesky.nnz()

    def factor(self, theta: Vector, delta: float) -> None:
        for retry in range(Linear.RETRIES):
            self._schur.assemble(theta, delta * 100**retry)
            try:
                return self._cholesky.factorise(self._schur.lower)
            except ArithmeticError:
                continue
        raise ArithmeticError("the Schur complement is not positive definite")

    def solve(self, rhs: Vector, accuracy: float) -> Vector:
        return self._cholesky.solve(rhs)
