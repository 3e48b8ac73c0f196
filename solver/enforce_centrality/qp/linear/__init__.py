"""Linear solvers for the Schur complement, and the choice between them."""

import numpy as np
from scipy.sparse import csc_array

from ..settings import Linear
from .base import Diagonal, LinearSolver, SparseSolver
from .cholesky import analyse
from .direct import Direct
from .fill import is_narrow, level_width
from .iterative import ConjugateGradients
from .schur import Schur

__all__ = ["LinearSolver", "SparseSolver", "choose"]


def choose(matrix: csc_array) -> SparseSolver:
    """The solver that suits L·diag(θ)·Lᵀ for this L, judged by the predicted fill."""
    matrix = csc_array(matrix)
    if np.diff(matrix.indptr).max(initial=0) <= 1:
        return Diagonal(matrix)
    schur, size = Schur(matrix), matrix.shape[0]
    # On a large small-world network, even the ordering costs more than conjugate gradients.
    if (
        schur.lower.nnz <= Linear.CHEAP_TO_ORDER
        or level_width(schur.lower) < Linear.SMALL_WORLD * size
    ):
        cholesky = analyse(schur.lower)
        # On a long chain the ordering's width is far too high a guess, and the levels' is right.
        if is_narrow(cholesky.width, size) or level_width(schur.lower) <= Linear.CHAIN_WIDTH:
            return Direct(schur, cholesky)
    return ConjugateGradients(matrix, schur)
