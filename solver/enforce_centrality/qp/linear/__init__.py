"""Linear solvers for the Schur complement, and the choice between them."""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.sparse import csc_array

from ...support.arrays import Mask, Vector
from ..settings import Linear
from .base import Diagonal, LinearSolver, SparseSolver
from .cholesky import analyse
from .condensed import Condensed, is_anchored
from .direct import Direct
from .fill import is_narrow, level_width
from .heavy import HeavyPart
from .iterative import ConjugateGradients
from .multilevel import Multilevel, is_laplacian
from .schur import Schur

__all__ = ["LinearSolver", "SparseSolver", "choose", "factorisation"]


def choose(
    matrix: csc_array, anchors: Mask | None = None, potential: Vector | None = None
) -> SparseSolver:
    """The solver that suits L·diag(θ)·Lᵀ for this L, judged by the predicted fill.

    Two hints allow faster ones: `anchors` marks columns whose θ will always be among the largest,
    and `potential` is a vector that Lᵀ may take to zero.
    """
    matrix = csc_array(matrix)
    if np.diff(matrix.indptr).max(initial=0) <= 1:
        return Diagonal(matrix)
    large = matrix.shape[0] > Linear.ITERATIVE_ROWS
    if not (large and potential is not None and is_laplacian(matrix, potential)):
        schur = Schur(matrix)
        return _direct(schur.lower, lambda: schur) or ConjugateGradients(
            schur, HeavyPart(matrix, schur)
        )
    if anchors is not None and is_anchored(matrix, anchors):
        return Condensed(matrix, anchors, lambda stars: _for_stars(stars, potential))
    schur = Schur(matrix)
    return _direct(schur.lower, lambda: schur) or ConjugateGradients(
        schur, Multilevel(matrix, potential)
    )


def factorisation(matrix: csc_array) -> Direct:
    """The direct solver, whatever its fill."""
    schur = Schur(matrix)
    return Direct(schur, analyse(schur.lower))


def _for_stars(stars: csc_array, potential: Vector) -> SparseSolver:
    size = stars.shape[0]
    ends = stars.indices.take(stars.indptr[:-1]), stars.indices.take(stars.indptr[1:] - 1)
    graph = csc_array((np.ones(stars.shape[1]), ends), shape=(size, size))
    return _direct(graph, lambda: Schur(stars), merged=2) or Multilevel(stars, potential[:size])


def _direct(graph: csc_array, assemble: Callable[[], Schur], merged: int = 1) -> Direct | None:
    """A factorisation, if one on this graph is sparse. Each row stands for `merged` of L's."""
    size, levels = merged * graph.shape[0], cache(lambda: merged * level_width(graph))
    # On a large small-world network, even the ordering costs more than conjugate gradients.
    if merged * graph.nnz <= Linear.CHEAP_TO_ORDER or levels() < Linear.SMALL_WORLD * size:
        schur = assemble()
        cholesky = analyse(schur.lower, inner=merged > 1)
        # On a long chain the ordering's width is far too high a guess, and the levels' is right.
        if is_narrow(merged * cholesky.width, size) or levels() <= Linear.CHAIN_WIDTH:
            return Direct(schur, cholesky)
    return None
