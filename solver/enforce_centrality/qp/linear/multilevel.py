"""An additive multilevel preconditioner, for a Schur complement that is a scaled Laplacian.

Each row joins the neighbour to which it is most strongly tied, as in a step of Borůvka's method,
and the clusters do the same in turn. The preconditioner is the sum of every level's inverse
diagonal, with the coarsest level solved exactly. It follows θ however far that spreads, and its
cost is linear in the size.
"""

import numpy as np
from scipy.sparse import coo_array, csc_array, csr_array

from ...support.arrays import EPS, Indices, Vector, major_indices, sum_by
from ...support.parallel import add, parallel_map
from ..settings import Linear
from .base import SparseSolver

Ends = tuple[Indices, Indices]


def is_laplacian(matrix: csc_array, potential: Vector) -> bool:
    """Whether each column has two entries, which cancel under the potential."""
    if (np.diff(matrix.indptr) != 2).any() or not potential.all():
        return False
    flows = matrix.data * potential.take(matrix.indices)
    return bool((np.abs(flows[::2] + flows[1::2]) <= 16 * EPS * np.abs(flows[::2])).all())


class Multilevel(SparseSolver):
    """Each column joins two rows and cancels under `potential`, or has one entry."""

    name = "cg"

    def __init__(self, matrix: csc_array, potential: Vector) -> None:
        first, last = matrix.indptr[:-1], matrix.indptr[1:] - 1
        self._ends = matrix.indices.take(first), matrix.indices.take(last)
        self._squares = (matrix.data.take(first) * potential.take(self._ends[0])) ** 2
        self._single = np.flatnonzero(first == last)
        self._potential = potential
        self._levels: list[tuple[Vector, Indices]] = []
        self._coarsest = np.ones(0)

    def factor_nnz(self) -> int:
        return sum(inverse.size for inverse, _ in self._levels) + self._coarsest.size

    def factor(self, theta: Vector, delta: float) -> None:
        ends, size, weights = self._ends, self._potential.size, theta * self._squares
        ground = sum_by(ends[0][self._single], weights[self._single], size)
        weights[self._single] = 0
        diagonal = _degrees(ends, weights, size)
        ground += delta * (diagonal + self._potential**2)
        self._levels = []
        while size > Linear.COARSEST and weights.any():
            size, cluster = _clusters(ends, weights, size)
            self._levels.append((1 / (diagonal + ground), cluster.astype(np.intp)))
            graph = _contracted(ends, weights, cluster, size)
            ends, weights = (major_indices(graph), graph.indices), graph.data
            ground, diagonal = sum_by(cluster, ground, size), _degrees(ends, weights, size)
        self._coarsest = 1 / np.sqrt(diagonal + ground)
        if weights.any():
            self._coarsest = _inverse_root(*ends, weights, self._coarsest)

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


def _degrees(ends: Ends, weights: Vector, size: int) -> Vector:
    at_tails, at_heads = parallel_map(lambda end: sum_by(end, weights, size), ends, weights.size)
    return at_tails + at_heads


def _clusters(ends: Ends, weights: Vector, size: int) -> tuple[int, Indices]:
    """How many clusters the heaviest edge of each row makes, and each row's cluster."""
    from scipy.sparse.csgraph import connected_components

    def choices(end: int) -> tuple[Vector, Indices]:
        own, other = ends[end], ends[1 - end]
        heaviest, partner = np.zeros(size), np.arange(size, dtype=own.dtype)
        np.maximum.at(heaviest, own, weights)
        chosen = np.flatnonzero(weights == heaviest.take(own))
        partner[own.take(chosen)] = other.take(chosen)
        return heaviest, partner

    as_tail, as_head = parallel_map(choices, (0, 1), weights.size)
    partner = np.where(as_tail[0] > as_head[0], as_tail[1], as_head[1])
    starts = np.arange(size + 1, dtype=partner.dtype)
    return connected_components(csr_array((np.ones(size), partner, starts), (size, size)))


def _contracted(ends: Ends, weights: Vector, cluster: Indices, size: int) -> csr_array:
    """The edges between different clusters, with parallel ones summed."""

    def contract(part: slice) -> csr_array:
        tails, heads = (cluster.take(end[part]) for end in ends)
        at = np.flatnonzero(tails != heads)
        tails, heads = tails.take(at), heads.take(at)
        places = np.minimum(tails, heads), np.maximum(tails, heads)
        edges = coo_array((weights[part].take(at), places), shape=(size, size))
        # This puts off the summing until two transpositions have sorted the edges in linear time.
        edges.has_canonical_format = True
        graph = edges.tocsc().tocsr()
        graph.sum_duplicates()
        return graph

    if weights.size <= Linear.CACHED:
        return contract(slice(None))
    half = weights.size // 2
    return add(*parallel_map(contract, (slice(half), slice(half, None)), weights.size))


def _inverse_root(tails: Indices, heads: Indices, weights: Vector, scale: Vector) -> Vector:
    """R with RᵀR the inverse of a small Laplacian, whose diagonal is 1/scale²."""
    from scipy.linalg import lapack

    matrix = np.zeros((scale.size, scale.size))
    np.subtract.at(matrix, (np.maximum(tails, heads), np.minimum(tails, heads)), weights)
    matrix *= np.outer(scale, scale)
    np.fill_diagonal(matrix, 1 + 4 * scale.size * EPS)
    factor, failed = lapack.dpotrf(matrix, lower=True)
    if failed:
        raise ArithmeticError("a pivot is not positive")
    return lapack.dtrtri(factor, lower=True)[0] * scale
