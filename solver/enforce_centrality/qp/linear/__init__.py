"""Linear solvers for the Schur complement S = L·diag(θ)·Lᵀ, and the choice between them.

direct.py has their common interface and the factorisations, and iterative.py has conjugate
gradients with its preconditioners. A factorisation is chosen if its predicted fill is small.
"""

from collections.abc import Callable
from functools import cache, partial

import numpy as np
from scipy.sparse import csc_array

from ...support.arrays import Mask, Vector
from ...support.separators import level_width
from ..components import column_ends, conserves_flow
from ..settings import DEFAULT_QP_SETTINGS, QpSettings
from .direct import (
    DiagonalSolver,
    DirectSolver,
    LinearSolver,
    SchurComplement,
    SparseSolver,
    analyse,
    factorisation_name,
)
from .iterative import (
    CondensedCG,
    MultilevelPreconditioner,
    SchurCG,
    SpanningForestPreconditioner,
    StarCG,
    is_anchored,
)

__all__ = ["LinearSolver", "SparseSolver", "choose_solver", "direct_solver", "factorisation_name"]


def choose_solver(
    matrix: csc_array,
    anchors: Mask | None = None,
    potential: Vector | None = None,
    settings: QpSettings = DEFAULT_QP_SETTINGS,
    quick: bool = False,
) -> SparseSolver:
    """Return the solver that suits L·diag(θ)·Lᵀ for this L.

    Two hints allow faster solvers. `anchors` marks the columns whose θ will always be among the
    largest, and `potential` is a vector that Lᵀ may map to zero. A `quick` solver spends little
    on each new θ and may give up, and its anchors need be heavy only in the first θ.
    """
    matrix = csc_array(matrix)
    if np.diff(matrix.indptr).max(initial=0) <= 1:
        return DiagonalSolver(matrix)
    is_large = matrix.shape[0] > settings.min_iterative_rows
    if not (is_large and potential is not None and _is_laplacian(matrix, potential)):
        potential = None
    elif matrix.indices[::2].max() < matrix.indices[1::2].min():
        # L is bipartite, with all head rows before all tail rows.
        if anchors is not None and is_anchored(matrix, anchors):
            star_solver = partial(_star_solver, potential=potential, settings=settings)
            return StarCG(matrix, potential, settings, quick, anchors, star_solver)
        if quick and anchors is None:
            return CondensedCG(matrix, potential, settings, quick)
    schur = SchurComplement(matrix)
    if direct := _direct_if_sparse(schur.lower, lambda: schur, settings):
        return direct
    if potential is None:
        return SchurCG(schur, SpanningForestPreconditioner(matrix, schur))
    return SchurCG(schur, MultilevelPreconditioner(matrix, potential, settings))


def direct_solver(matrix: csc_array) -> DirectSolver:
    """Return the solver that factorises L·diag(θ)·Lᵀ, whatever its fill."""
    schur = SchurComplement(matrix)
    return DirectSolver(schur, analyse(schur.lower))


def _is_laplacian(matrix: csc_array, potential: Vector) -> bool:
    """Whether each column has two entries, which cancel when scaled by the potential."""
    has_pairs = (np.diff(matrix.indptr) == 2).all()
    return bool(has_pairs and potential.all() and conserves_flow(matrix, potential))


def _star_solver(stars: csc_array, potential: Vector, settings: QpSettings) -> SparseSolver:
    """Return the preconditioner of `StarCG`, whose rows each stand for two of L's."""
    size = stars.shape[0]
    graph = csc_array((np.ones(stars.shape[1]), column_ends(stars)), shape=(size, size))
    direct = _direct_if_sparse(graph, lambda: SchurComplement(stars), settings, merged=2)
    return direct or MultilevelPreconditioner(stars, potential[:size], settings)


def _direct_if_sparse(
    graph: csc_array, assemble: Callable[[], SchurComplement], settings: QpSettings, merged: int = 1
) -> DirectSolver | None:
    """Return a direct solver if this graph has a sparse factor. A row stands for `merged` rows."""
    size, levels = merged * graph.shape[0], cache(lambda: merged * level_width(graph))
    # On a large small-world graph, even the ordering costs more than conjugate gradients.
    if merged * graph.nnz > settings.cheap_to_order and levels() >= settings.small_world * size:
        return None
    schur = assemble()
    cholesky = analyse(schur.lower, preconditions=merged > 1)
    width, most_squared = merged * cholesky.width, settings.max_width_squared_per_row * size
    is_narrow = width <= settings.always_narrow or width**2 <= most_squared
    # On a long chain the ordering's width is far too high a guess, and the levels' is right.
    return DirectSolver(schur, cholesky) if is_narrow or levels() <= settings.chain_width else None
