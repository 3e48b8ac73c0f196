"""Sparse Cholesky factorisations of a lower triangle: CHOLMOD where it is installed, or QDLDL."""

import warnings
from functools import cache
from types import ModuleType

import numpy as np
import qdldl
from scipy.sparse import csc_array, csc_matrix

from ...support.arrays import Vector, with_data
from ..settings import Linear
from .fill import level_width, ordered_width


@cache
def cholmod() -> ModuleType | None:
    """scikit-sparse's CHOLMOD module, if a version with the interface used here is installed."""
    try:
        import sksparse
        from sksparse import cholmod as module
    except ImportError:
        return None
    if hasattr(module, "analyze"):
        return module
    version = getattr(sksparse, "__version__", "0.5 or later")
    warnings.warn(
        f"scikit-sparse {version} is installed but not used, since 0.5 changed its interface; "
        "install scikit-sparse>=0.4.16,<0.5 (pip or conda) for faster PageRank solves",
        stacklevel=1,
    )
    return None


class Cholmod:
    """The pattern is ordered and analysed once, and then factorised with any values."""

    name = "cholmod"

    def __init__(self, lower: csc_array, module: ModuleType, once: bool, inner: bool) -> None:
        self._module, self._once = module, once
        self._reluctance = Linear.INNER_RELUCTANCE if inner else 1
        self._mode = "auto" if once else "simplicial"
        self._factor = module.analyze(csc_matrix(lower), mode=self._mode, ordering_method="amd")
        self._count, self._valid = 0, False
        self.width = ordered_width(lower, self._factor.P())

    def factorise(self, lower: csc_array) -> None:
        matrix = csc_matrix(lower)
        if self._mode == "simplicial" and self._wants_supernodes():
            self._mode = "supernodal"
            self._factor = self._module.analyze(matrix, mode=self._mode)
        self._count, self._valid = self._count + 1, False
        try:
            self._factor.cholesky_inplace(matrix)
        except self._module.CholmodNotPositiveDefiniteError as error:
            raise ArithmeticError(str(error)) from None
        # The simplicial code computes LDLᵀ, and lets negative pivots pass.
        if self._mode != "supernodal" and not self._factor.D().min() > 0:
            raise ArithmeticError("a pivot is not positive")
        self._valid = True
        if self._once:
            # This turns the factor simplicial, which solves four times as fast on a near-forest.
            self._factor.solve_D(np.zeros(lower.shape[0]))

    def solve(self, rhs: Vector) -> Vector:
        return self._factor(rhs)

    def nnz(self) -> int | None:
        # Counting takes a copy, which would double the memory of a very wide factor.
        if self.width > Linear.COUNTABLE_WIDTH:
            return None
        return int(self._factor.LD().nnz) if self._valid else 0

    def _wants_supernodes(self) -> bool:
        """Judged by the width at first, and by the true work once a factor shows it."""
        if self._count != 1 or not self._valid:
            return self.width**2 > Linear.SUPERNODAL_WIDTH**2 * self._reluctance
        heights = np.diff(self._factor.LD().indptr).astype(float)
        return bool(np.mean(heights**2) > Linear.SUPERNODAL_FLOPS_A_COLUMN * self._reluctance)


class Qdldl:
    """QDLDL, which comes as a wheel. It shows no ordering in advance, so the width is a guess."""

    name = "qdldl"

    def __init__(self, lower: csc_array) -> None:
        self.width = level_width(lower)
        self._upper = csc_matrix(with_data(lower, np.arange(lower.nnz, dtype=float)).T)
        self._order = self._upper.data.astype(np.intp)
        self._solver: qdldl.Solver | None = None

    def factorise(self, lower: csc_array) -> None:
        """Raises `ArithmeticError` on a zero pivot."""
        self._upper.data = lower.data.take(self._order)
        try:
            if self._solver is None:
                self._solver = qdldl.Solver(self._upper, upper=True)
            else:
                self._solver.update(self._upper, upper=True)
        except (RuntimeError, ValueError) as error:
            raise ArithmeticError(str(error)) from None

    def solve(self, rhs: Vector) -> Vector:
        assert self._solver is not None
        return self._solver.solve(rhs)

    def nnz(self) -> int | None:
        if self.width > Linear.COUNTABLE_WIDTH:
            return None
        return self._solver.factors()[0].nnz + self._upper.shape[0] if self._solver else 0


Cholesky = Cholmod | Qdldl


def analyse(lower: csc_array, once: bool = False, inner: bool = False) -> Cholesky:
    """The best factorisation installed, ready for matrices with this pattern.

    A pattern that is used only `once` is tuned for many solves, and not for many factorisations.
    An `inner` one preconditions an iteration, and gets about ten solves a factorisation.
    """
    module = cholmod()
    return Cholmod(lower, module, once, inner) if module else Qdldl(lower)
