"""Sparse Cholesky factorisations of a lower triangle: CHOLMOD where it is installed, or SuperLU."""

from functools import cache
from types import ModuleType

import numpy as np
from scipy.sparse import csc_array, csc_matrix, diags_array

from ...arrays import Vector
from .fill import level_width, ordered_width

# CHOLMOD's supernodal code pays a fixed price a column, which dense blocks must earn back.
_SUPERNODAL_WIDTH = 1500
_SUPERNODAL_FLOPS_A_COLUMN = 3500
_DENSE_BLOCK = 600
_VERY_WIDE = 5000


@cache
def cholmod() -> ModuleType | None:
    """scikit-sparse's CHOLMOD module, if a version with the interface used here is installed."""
    try:
        from sksparse import cholmod as module
    except ImportError:
        return None
    return module if hasattr(module, "analyze") else None


class Cholmod:
    """The pattern is ordered and analysed once, and then factorised with any values."""

    name = "cholmod"

    def __init__(self, lower: csc_array, module: ModuleType, once: bool) -> None:
        self._module, self._once = module, once
        self._mode = "simplicial"
        self._factor = module.analyze(csc_matrix(lower), mode=self._mode, ordering_method="amd")
        self._count, self._valid = 0, False
        self.width = ordered_width(lower, self._factor.P())

    def factorise(self, lower: csc_array) -> None:
        matrix = csc_matrix(lower)
        if self._mode == "simplicial" and self._wants_supernodes():
            self._mode = "supernodal"
            ordering = "amd" if self._once else "default"
            self._factor = self._module.analyze(matrix, mode=self._mode, ordering_method=ordering)
        self._count, self._valid = self._count + 1, False
        try:
            self._factor.cholesky_inplace(matrix)
        except self._module.CholmodNotPositiveDefiniteError as error:
            raise ArithmeticError(str(error)) from None
        # The simplicial code computes LDLᵀ, and lets negative pivots pass.
        if self._mode == "simplicial" and not self._factor.D().min() > 0:
            raise ArithmeticError("a pivot is not positive")
        self._valid = True
        if self._once:
            # This turns the factor simplicial, which solves four times as fast on a near-forest.
            self._factor.solve_D(np.zeros(lower.shape[0]))

    def solve(self, rhs: Vector) -> Vector:
        return self._factor(rhs)

    def nnz(self) -> int | None:
        # Counting takes a copy, which would double the memory of a very wide factor.
        if self.width > _VERY_WIDE:
            return None
        return int(self._factor.LD().nnz) if self._valid else 0

    def _wants_supernodes(self) -> bool:
        """Judged by the width at first, and by the true work once a factor shows it."""
        if self._count != 1 or not self._valid:
            return self.width > (_DENSE_BLOCK if self._once else _SUPERNODAL_WIDTH)
        heights = np.diff(self._factor.LD().indptr).astype(float)
        return bool(np.mean(heights**2) > _SUPERNODAL_FLOPS_A_COLUMN)


class SuperLU:
    """SciPy's LU in symmetric mode. It shows no ordering in advance, so the width is a guess."""

    name = "superlu"

    def __init__(self, lower: csc_array) -> None:
        self.width = level_width(lower)

    def factorise(self, lower: csc_array) -> None:
        from scipy.sparse.linalg import splu

        matrix = csc_array(lower + lower.T - diags_array(lower.diagonal()))
        try:
            self._factor = splu(
                matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}
            )
        except RuntimeError as error:
            raise ArithmeticError(str(error)) from None

    def solve(self, rhs: Vector) -> Vector:
        return self._factor.solve(rhs)

    def nnz(self) -> int:
        return int(self._factor.L.nnz) if hasattr(self, "_factor") else 0


Cholesky = Cholmod | SuperLU


def analyse(lower: csc_array, once: bool = False) -> Cholesky:
    """The best factorisation installed, ready for matrices with this pattern.

    A pattern that is used only `once` is tuned for many solves, and not for many factorisations.
    """
    module = cholmod()
    return Cholmod(lower, module, once) if module else SuperLU(lower)
