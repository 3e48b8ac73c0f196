"""Linear solvers for the Schur complement S = L·diag(θ)·Lᵀ, and the choice between them.

direct.py has their common interface and the factorisations, and iterative.py has conjugate
gradients with its preconditioners. A factorisation is chosen if its predicted fill is small.
"""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.sparse import csc_array

from ...support.arrays import Mask, Vector
from ..components import column_ends
from .direct import (
    DiagonalSolver,
    DirectSolver,
    LinearSolver,
    SchurComplement,
    SparseSolver,
    analyse,
    factorisation_name,
    level_width,
)
from .iterative import (
    CondensedCG,
    MultilevelPreconditioner,
    SchurCG,
    SpanningForestPreconditioner,
    is_anchored,
    is_laplacian,
)

__all__ = ["LinearSolver", "SparseSolver", "choose_solver", "direct_solver", "factorisation_name"]

# With fewer rows, a factorisation is too quick for the many calls of an iterative solver to pay.
_MIN_ITERATIVE_ROWS = 1000
# Up to this many entries, an ordering costs too little to be worth predicting.
_CHEAP_TO_ORDER = 150_000
# A graph with this fraction of its rows in one breadth-first level has no sparse factor.
_SMALL_WORLD = 1 / 8
# Levels this narrow prove that a sparse factor exists, whatever the ordering's width says.
_CHAIN_WIDTH = 300
# A planar graph has width² near 50 times its size, and a solid mesh over 300 times.
_MAX_WIDTH_SQUARED_PER_ROW = 200
# A dense block of this width is factorised in milliseconds.
_ALWAYS_NARROW = 600


def choose_solver(
    matrix: csc_array, anchors: Mask | None = None, potential: Vector | None = None
) -> SparseSolver:
    """Return the solver that suits L·diag(θ)·Lᵀ for this L.

    Two hints allow faster solvers. `anchors` marks the columns whose θ will always be among the
    largest, and `potential` is a vector that Lᵀ may map to zero.
    """
    matrix = csc_array(matrix)
    if np.diff(matrix.indptr).max(initial=0) <= 1:
        return DiagonalSolver(matrix)
    large = matrix.shape[0] > _MIN_ITERATIVE_ROWS
    if not (large and potential is not None and is_laplacian(matrix, potential)):
        schur = SchurComplement(matrix)
        return _direct_if_sparse(schur.lower, lambda: schur) or SchurCG(
            schur, SpanningForestPreconditioner(matrix, schur)
        )
    if anchors is not None and is_anchored(matrix, anchors):
        return CondensedCG(matrix, anchors, lambda stars: _star_solver(stars, potential))
    schur = SchurComplement(matrix)
    return _direct_if_sparse(schur.lower, lambda: schur) or SchurCG(
        schur, MultilevelPreconditioner(matrix, potential)
    )


def direct_solver(matrix: csc_array) -> DirectSolver:
    """Return the solver that factorises L·diag(θ)·Lᵀ, whatever its fill."""
    schur = SchurComplement(matrix)
    return DirectSolver(schur, analyse(schur.lower))


def _star_solver(stars: csc_array, potential: Vector) -> SparseSolver:
    """Return the preconditioner of `CondensedCG`, whose rows each stand for two of L's."""
    size = stars.shape[0]
    graph = csc_array((np.ones(stars.shape[1]), column_ends(stars)), shape=(size, size))
    direct = _direct_if_sparse(graph, lambda: SchurComplement(stars), merged=2)
    return direct or MultilevelPreconditioner(stars, potential[:size])


def _direct_if_sparse(
    graph: csc_array, assemble: Callable[[], SchurComplement], merged: int = 1
) -> DirectSolver | None:
    """Return a direct solver if this graph has a sparse factor. A row stands for `merged` rows."""
    size, levels = merged * graph.shape[0], cache(lambda: merged * level_width(graph))
    # On a large small-world graph, even the ordering costs more than conjugate gradients.
    if merged * graph.nnz <= _CHEAP_TO_ORDER or levels() < _SMALL_WORLD * size:
        schur = assemble()
        cholesky = analyse(schur.lower, preconditions=merged > 1)
        # On a long chain the ordering's width is far too high a guess, and the levels' is right.
        if _is_narrow(merged * cholesky.width, size) or levels() <= _CHAIN_WIDTH:
            return DirectSolver(schur, cholesky)
    return None


def _is_narrow(width: int, size: int) -> bool:
    """Whether a factor whose dense block has this width is cheaper than conjugate gradients."""
    return width <= _ALWAYS_NARROW or width**2 <= _MAX_WIDTH_SQUARED_PER_ROW * size
