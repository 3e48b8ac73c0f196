"""Sparse Cholesky factorisations of a lower triangle: CHOLMOD where it is installed, or SuperLU."""

from functools import cache
from types import ModuleType

import numpy as np
from scipy.sparse import csc_array, csc_matrix, diags_array

from ...arrays import Vector
from .fill import level_width, ordered_width

# CHOLMOD's supernodal code pays a fixed price a column, which dense blocks must earn back.
_SUPERNODAL_WIDTH = 1500
_SUPERNODAL_FLOPS_A_COLUMN = 2500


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

    def __init__(self, lower: csc_array, module: ModuleType) -> None:
        self._module = module
        self._mode = "simplicial"
        self._factor = module.analyze(csc_matrix(lower), mode=self._mode, ordering_method="amd")
        self._count = 0
        self.width = ordered_width(lower, self._factor.P())

    def factorise(self, lower: csc_array) -> None:
        matrix = csc_matrix(lower)
        if self._mode == "simplicial" and self._wants_supernodes():
            self._mode = "supernodal"
            self._factor = self._module.analyze(matrix, mode=self._mode)
        self._count += 1
        try:
            self._factor.cholesky_inplace(matrix)
        except self._module.CholmodNotPositiveDefiniteError as error:
            self._count = 2
            raise ArithmeticError(str(error)) from None
        # The simplicial code computes LDLᵀ, and lets negative pivots pass.
        if self._mode == "simplicial" and not self._factor.D().min() > 0:
            raise ArithmeticError("a pivot is not positive")

    def solve(self, rhs: Vector) -> Vector:
        return self._factor(rhs)

    def nnz(self) -> int:
        return int(self._factor.copy().LD().nnz) if self._count else 0

    def _wants_supernodes(self) -> bool:
        """Judged by the width at first, and by the true work once a factor shows it."""
        if self._count != 1:
            return self.width > _SUPERNODAL_WIDTH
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


def analyse(lower: csc_array) -> Cholesky:
    """The best factorisation installed, ready for matrices with this pattern."""
    module = cholmod()
    return SuperLU(lower) if module is None else Cholmod(lower, module)
