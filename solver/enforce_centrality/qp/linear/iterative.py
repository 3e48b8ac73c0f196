"""Preconditioned conjugate gradients for the Schur complement S = L·diag(θ)·Lᵀ.

The solvers share one iteration, and differ in the operator that it applies:

- `SchurCG` applies the assembled S.
- `JacobiCG` applies L and Lᵀ in turn, for the cut basis.
- `CondensedCG` and `StarCG` first eliminate half of the rows, for PageRank.

Two preconditioners follow θ as it spreads over many orders: `MultilevelPreconditioner` for a graph
Laplacian, and `SpanningForestPreconditioner` for any other S.

Saad, Iterative Methods for Sparse Linear Systems (2003), has the iteration in section 9.2.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.sparse import csc_array, csr_array, eye_array, triu

from ...support.arrays import EPS, Indices, Mask, Vector, major_indices, sum_by, with_data
from ...support.parallel import product
from ..components import column_ends, spanning_forest
from ..settings import QpSettings
from .direct import (
    Cholesky,
    DiagonalSolver,
    SchurComplement,
    SparseSolver,
    analyse,
    regularised,
)

# This is some thirty times what a solve takes on the paper's meshes.
_MAX_STEPS = 3000
# Beyond so many steps for each digit of accuracy, a better preconditioner pays.
_STEPS_PER_DIGIT = 40
# An anchor with a smaller fraction of a neighbour's conductance would be a poor centre for a star.
_MIN_ANCHOR_STRENGTH = 0.2
# On rows this short, a coordinate list has no branches, and is up to twice as fast to multiply.
_SHORT_ROW = 8
# The diagonal copes with a θ of up to this many times the median. Heavier columns are factorised.
_HEAVY = 30
# A spanning forest has one column for each row, and only a few cycles can be afforded beyond it.
_HEAVY_COLUMNS_PER_ROW = 1.5
# Fill rises steeply with the cycles, so their number grows by at most this factor at a time.
_CYCLE_GROWTH = 4


class _ConjugateGradients(SparseSolver):
    """The iteration. It starts from the Galerkin projection on earlier solutions for the same θ.

    It has the name of its preconditioner, which is "cg" unless that is a whole factorisation.
    A `quick` solver has a cheap one, and raises `ArithmeticError` if that needs many steps.
    """

    def __init__(self, preconditioner: SparseSolver, quick: bool = False) -> None:
        self._preconditioner, self.name, self._quick = preconditioner, preconditioner.name, quick
        # Earlier solutions v, made orthonormal in the inner product of S, each with S·v.
        self._earlier: list[tuple[Vector, Vector]] = []

    def factor_nnz(self) -> int | None:
        return self._preconditioner.factor_nnz()

    def _iterate(self, times: Callable[[Vector], Vector], rhs: Vector, accuracy: float) -> Vector:
        start, remainder, start_energy = np.zeros(rhs.size), rhs.copy(), 0.0
        for earlier, image in self._earlier:
            coefficient = earlier @ remainder
            start += coefficient * earlier
            remainder -= coefficient * image
            start_energy += float(coefficient) ** 2
        solution, residual = np.zeros(rhs.size), remainder.copy()
        direction = self._preconditioner.solve(residual, accuracy)
        energy = residual @ direction
        tolerance = accuracy**2 * (energy + start_energy)
        for step in range(_MAX_STEPS):
            if energy <= tolerance:
                break
            if self._quick and step > _STEPS_PER_DIGIT * -math.log10(accuracy):
                raise ArithmeticError("the preconditioner is too weak")
            image = times(direction)
            curvature = direction @ image
            if not curvature > 0:
                break
            solution += energy / curvature * direction
            residual -= energy / curvature * image
            preconditioned = self._preconditioner.solve(residual, accuracy)
            previous, energy = energy, residual @ preconditioned
            direction *= energy / previous
            direction += preconditioned
            self.cg_steps += 1
        self._remember(solution, remainder - residual)
        return start + solution

    def _remember(self, solution: Vector, image: Vector) -> None:
        for earlier, earlier_image in self._earlier:
            coefficient = earlier @ image
            solution, image = solution - coefficient * earlier, image - coefficient * earlier_image
        energy = solution @ image
        if energy > 0:
            self._earlier.append((solution / np.sqrt(energy), image / np.sqrt(energy)))


class SchurCG(_ConjugateGradients):
    """Conjugate gradients on the assembled Schur complement."""

    def __init__(self, schur: SchurComplement, preconditioner: SparseSolver) -> None:
        super().__init__(preconditioner)
        self._schur = schur

    def factor(self, theta: Vector, delta: float) -> None:
        self._earlier.clear()
        self._schur.assemble(theta, delta)
        self._preconditioner.factor(theta, delta)

    def solve(self, rhs: Vector, accuracy: float) -> Vector:
        lower, diagonal = self._schur.lower, self._schur.diagonal
        upper = lower.T
        return self._iterate(lambda v: lower @ v + upper @ v - diagonal * v, rhs, accuracy)


class JacobiCG(_ConjugateGradients):
    """Conjugate gradients with the diagonal as preconditioner, which is enough in the cut basis.

    The diagonal must be near 1. Rows of very different weight share one norm here, so the iteration
    goes on to the square of the accuracy that is asked for.
    """

    def __init__(self, matrix: csc_array) -> None:
        super().__init__(DiagonalSolver(matrix))
        self.name, self._matrix = "cg", matrix

    def factor(self, theta: Vector, delta: float) -> None:
        self._earlier.clear()
        self._theta, self._delta = theta, delta
        self._preconditioner.factor(theta, delta)

    def solve(self, rhs: Vector, accuracy: float) -> Vector:
        matrix, transposed = self._matrix, self._matrix.T
        return self._iterate(
            lambda v: matrix @ (self._theta * (transposed @ v)) + self._delta * v, rhs, accuracy**2
        )


class CondensedCG(_ConjugateGradients):
    """Conjugate gradients on half of the rows, for a Laplacian with a bipartite L.

    If each column joins a head row to a tail row, the tails' block of S is diagonal, and is
    eliminated exactly. That joins all the heads of one tail in a clique, which is applied but never
    formed, and whose diagonal is the preconditioner. Parallel columns are merged into one arc.
    """

    def __init__(
        self, matrix: csc_array, potential: Vector, settings: QpSettings, quick: bool
    ) -> None:
        self._cached_entries = settings.cached_entries
        self._size = size = int(matrix.indices[::2].max()) + 1
        self._at_heads, self._at_tails = potential[:size], potential[size:]
        heads, tails = matrix.indices[::2].copy(), matrix.indices[1::2] - size
        products, keys = matrix.data[::2] * matrix.data[1::2], tails.astype(np.int64) * size + heads
        self._arc_values: Callable[[Vector], Vector] = partial(np.multiply, products)
        if not (keys[:-1] < keys[1:]).all():
            _, first, arcs = np.unique(keys, return_index=True, return_inverse=True)
            places = arcs.astype(heads.dtype), np.arange(arcs.size, dtype=heads.dtype)
            self._arc_values = product(csr_array((products, places)))
            heads, tails = heads.take(first), tails.take(first)
        starts = np.searchsorted(tails, np.arange(self._at_tails.size + 1, dtype=tails.dtype))
        # This is the block of S in the tails' rows and the heads' columns.
        self._coupling = csr_array((np.empty(heads.size), heads, starts.astype(heads.dtype)))
        super().__init__(DiagonalSolver(eye_array(size, format="csc")), quick)
        self.name = "cg"

    def factor(self, theta: Vector, delta: float) -> None:
        self._earlier.clear()
        self._coupling = coupling = with_data(self._coupling, self._arc_values(theta))
        if coupling.nnz > min(_SHORT_ROW * coupling.shape[0], self._cached_entries):
            self._to_tails, self._to_heads = product(coupling), coupling.T.__matmul__
        else:
            listed = coupling.tocoo(copy=False)
            self._to_tails, self._to_heads = listed.__matmul__, listed.T.__matmul__
        # S maps the potential to zero, which gives its diagonal.
        self._head_diagonal = regularised(-self._to_heads(self._at_tails) / self._at_heads, delta)
        tail_diagonal = regularised(-self._to_tails(self._at_heads) / self._at_tails, delta)
        self._tail_inverse = 1 / tail_diagonal
        self._factor_preconditioner(delta)

    def solve(self, rhs: Vector, accuracy: float) -> Vector:
        tails = rhs[self._size :] * self._tail_inverse
        heads = self._iterate(self._times, rhs[: self._size] - self._to_heads(tails), accuracy)
        return np.concatenate((heads, tails - self._tail_inverse * self._to_tails(heads)))

    def _times(self, heads: Vector) -> Vector:
        through_tails = self._to_heads(self._tail_inverse * self._to_tails(heads))
        return self._head_diagonal * heads - through_tails

    def _factor_preconditioner(self, delta: float) -> None:
        eliminated = with_data(self._coupling, self._coupling.data**2).T @ self._tail_inverse
        self._preconditioner.factor(np.maximum(self._head_diagonal - eliminated, 0), delta)


class StarCG(CondensedCG):
    """`CondensedCG` with a preconditioner that replaces each clique by a star, if L `is_anchored`.

    A star's centre is the head of the tail's anchor, a column that should be heavy. For PageRank
    the anchors are the loops, and the stars make up the network itself, whose factor has about a
    quarter of the entries of S's. `precondition` returns a solver for the matrix of the stars,
    which a `quick` solver factorises only for the first θ.
    """

    def __init__(
        self,
        matrix: csc_array,
        potential: Vector,
        settings: QpSettings,
        quick: bool,
        anchors: Mask,
        precondition: Callable[[csc_array], SparseSolver],
    ) -> None:
        super().__init__(matrix, potential, settings, quick)
        self._is_factorised = False
        heads, tails = self._coupling.indices, major_indices(self._coupling)
        centres = matrix.indices[::2][anchors]
        # Each arc but the anchor becomes a spoke, from its head to the centre of its star.
        self._spokes = spokes = np.flatnonzero(heads != centres.take(tails))
        self._spoke_tails = tails = tails.take(spokes)
        ends = np.column_stack((heads.take(spokes), centres.take(tails)))
        values = 1 / potential.take(ends)
        self._spoke_scale = -self._at_tails.take(tails) / values[:, 0]
        values[:, 1] *= -1
        # One more column for each centre carries the regularisation of the anchor's two rows.
        columns = np.append(np.arange(0, ends.size, 2), ends.size + np.arange(centres.size + 1))
        gains = self._at_tails / potential.take(centres)
        stars = csc_array(
            (np.append(values, gains), np.append(ends, centres), columns.astype(ends.dtype)),
            shape=(self._size, spokes.size + centres.size),
        )
        self._preconditioner = precondition(stars)
        self.name = self._preconditioner.name

    def _factor_preconditioner(self, delta: float) -> None:
        if self._quick and self._is_factorised:
            return
        # A spoke gets the conductance that the clique puts on the diagonal at its head. That is
        # exact for a star with one spoke.
        spoke = self._coupling.data.take(self._spokes) * self._spoke_scale
        spoke *= 1 - spoke * (self._tail_inverse / self._at_tails**2).take(self._spoke_tails)
        self._preconditioner.factor(np.append(spoke, 2 * delta / self._tail_inverse), delta)
        self._is_factorised = True


def is_anchored(matrix: csc_array, anchors: Mask) -> bool:
    """Whether each tail of a bipartite matrix has one strong anchor."""
    tails, first = matrix.indices[1::2], matrix.indices[::2].max() + 1
    if not np.array_equal(tails[anchors], np.arange(first, matrix.shape[0])):
        return False
    squares = matrix.data[1::2] ** 2
    return bool((squares[anchors].take(tails - first) >= _MIN_ANCHOR_STRENGTH * squares).all())


class MultilevelPreconditioner(SparseSolver):
    """An additive multilevel preconditioner, for an S that is a scaled graph Laplacian.

    Each row joins the neighbour to which it is most strongly tied, as in a step of Borůvka's
    algorithm, and the clusters do the same in turn. The preconditioner is the sum of the inverse
    diagonals of all levels, with the coarsest level solved exactly. Its cost is linear in the size.

    Each column of L must have one entry, or two that cancel under `potential`.
    """

    name = "cg"

    def __init__(self, matrix: csc_array, potential: Vector, settings: QpSettings) -> None:
        heads, tails = column_ends(matrix)
        squares = (matrix.data.take(matrix.indptr[:-1]) * potential.take(heads)) ** 2
        self._grounded, edges = np.flatnonzero(heads == tails), np.flatnonzero(heads != tails)
        self._ground_rows, self._ground_squares = heads[self._grounded], squares[self._grounded]
        # The graph stores each of its edges once, and parallel edges apart.
        self._edges = edges = edges[np.argsort(tails[edges], kind="stable")]
        starts = np.searchsorted(tails[edges], np.arange(potential.size + 1)).astype(heads.dtype)
        self._graph = csr_array((squares[edges], heads[edges], starts), (potential.size,) * 2)
        self._potential, self._coarsest_rows = potential, settings.coarsest_rows
        self._levels: list[tuple[Vector, Indices]] = []
        self._coarsest = np.ones(0)

    def factor_nnz(self) -> int:
        return sum(inverse.size for inverse, _ in self._levels) + self._coarsest.size

    def factor(self, theta: Vector, delta: float) -> None:
        size, graph = self._potential.size, with_data(self._graph, theta.take(self._edges))
        graph.data *= self._graph.data
        ground = sum_by(self._ground_rows, theta[self._grounded] * self._ground_squares, size)
        diagonal = _degrees(graph)
        ground += delta * (diagonal + self._potential**2)
        self._levels = []
        while size > self._coarsest_rows and graph.data.any():
            size, cluster = _boruvka_clusters(graph)
            self._levels.append((1 / (diagonal + ground), cluster.astype(np.intp)))
            graph = _contracted(graph, cluster, size)
            ground, diagonal = sum_by(cluster, ground, size), _degrees(graph)
        self._coarsest = 1 / np.sqrt(diagonal + ground)
        if graph.data.any():
            self._coarsest = _inverse_cholesky(graph, self._coarsest)

    def solve(self, rhs: Vector, accuracy: float) -> Vector:
        residuals = [rhs * self._potential]
        for _, cluster in self._levels:
            residuals.append(sum_by(cluster, residuals[-1], 0))
        root, last = self._coarsest, residuals.pop()
        solution = root.T @ (root @ last) if root.ndim == 2 else root**2 * last
        for (inverse, cluster), residual in zip(self._levels[::-1], residuals[::-1], strict=True):
            solution = solution.take(cluster)
            solution += inverse * residual
        return solution * self._potential


def _degrees(graph: csr_array) -> Vector:
    ones = np.ones(graph.shape[0])
    return np.asarray(graph @ ones + graph.T @ ones)


def _boruvka_clusters(graph: csr_array) -> tuple[int, Indices]:
    """Join each row along its heaviest edge. Return the number of clusters, and each row's."""
    from scipy.sparse.csgraph import connected_components

    size, ends = graph.shape[0], (major_indices(graph), graph.indices)
    heaviest, partner = np.zeros(size), np.arange(size, dtype=graph.indices.dtype)
    for own in ends:
        np.maximum.at(heaviest, own, graph.data)
    for own, other in (ends, ends[::-1]):
        chosen = np.flatnonzero(graph.data == heaviest[own])
        partner[own[chosen]] = other[chosen]
    starts = np.arange(size + 1, dtype=partner.dtype)
    return connected_components(csr_array((np.ones(size), partner, starts), (size, size)))


def _contracted(graph: csr_array, cluster: Indices, size: int) -> csr_array:
    """Return the edges between different clusters, with parallel edges summed."""
    rows = cluster.size
    starts = np.arange(rows + 1, dtype=cluster.dtype)
    members = csc_array((np.ones(rows), cluster, starts), (size, rows)).tocsr()
    summed = members @ csr_array((graph.data, cluster[graph.indices], graph.indptr), (rows, size))
    return csr_array(triu(summed + summed.T, 1))


def _inverse_cholesky(graph: csr_array, scale: Vector) -> Vector:
    """Return the dense R for which RᵀR inverts a small Laplacian with the diagonal 1/scale²."""
    from scipy.linalg import lapack

    matrix = -(graph + graph.T).toarray() * np.outer(scale, scale)
    np.fill_diagonal(matrix, 1 + 4 * scale.size * EPS)
    factor, failed = lapack.dpotrf(matrix, lower=True)
    if failed:
        raise ArithmeticError("a pivot is not positive")
    return lapack.dtrtri(factor, lower=True)[0] * scale


class SpanningForestPreconditioner(SparseSolver):
    """The diagonal of S or, once θ has spread, a factor of the heavy columns and the diagonal.

    Late in an interior point run, a few columns of L outweigh the rest by many orders, and join the
    rows into loosely coupled clusters. Those columns are kept exactly, and the light ones count
    only on the diagonal. As in Vaidya's preconditioner, the kept columns are a maximum spanning
    forest and a limited number that close cycles. That number is adjusted to the fill, so that the
    factor's dense block stays about as large as S.
    """

    name = "cg"

    def __init__(self, matrix: csc_array, schur: SchurComplement) -> None:
        self._matrix, self._schur = matrix, schur
        self._factor: Cholesky | None = None
        self._diagonal = schur.diagonal
        self._cycles = self._wanted_width = 2 * math.isqrt(schur.lower.nnz)

    def factor_nnz(self) -> int | None:
        return self._factor.nnz() if self._factor else self._diagonal.size

    def factor(self, theta: Vector, delta: float) -> None:
        self._factor = None
        heavy = self._heavy_columns(theta)
        if not heavy.size:
            self._diagonal = self._schur.diagonal_for(theta, delta)
            return
        kept, cycles = self._forest_with_cycles(heavy)
        counted = theta.copy()
        counted[heavy] = 0
        counted[kept] = theta[kept]
        lower = self._schur.sparsified(kept, counted, 100 * delta)
        self._factor = analyse(lower, once=True)
        self._factor.factorise(lower)
        growth = min(self._wanted_width / max(self._factor.width, 1), _CYCLE_GROWTH)
        self._cycles = max(int(cycles * growth), self._wanted_width)

    def solve(self, rhs: Vector, accuracy: float) -> Vector:
        return self._factor.solve(rhs) if self._factor else rhs / self._diagonal

    def _heavy_columns(self, theta: Vector) -> Indices:
        """Return a limited number of columns whose θ is far above the median, heaviest first."""
        sample = theta[:: 1 + theta.size // 5000]
        limit = int(_HEAVY_COLUMNS_PER_ROW * self._matrix.shape[0])
        heavy = np.flatnonzero(theta > _HEAVY * np.median(sample))
        if heavy.size > limit:
            heavy = heavy[np.argpartition(-theta[heavy], limit)[:limit]]
        return heavy[np.argsort(-theta[heavy])]

    def _forest_with_cycles(self, columns: Indices) -> tuple[Indices, int]:
        """Return a maximum spanning forest with the heaviest other columns, and count those."""
        tails, heads = column_ends(self._matrix)
        keep = np.zeros(columns.size, dtype=bool)
        keep[spanning_forest(tails[columns], heads[columns], self._matrix.shape[0])] = True
        closing = np.flatnonzero(~keep)[: self._cycles]
        keep[closing] = True
        return columns[keep], closing.size
