"""An additive multilevel preconditioner, for a Schur complement that is a scaled Laplacian.

Each row joins the neighbour to which it is most strongly tied, as in a step of Borůvka's method,
and the clusters do the same in turn. The preconditioner is the sum of every level's inverse
diagonal, with the coarsest level solved exactly. It follows θ however far that spreads, and its
cost is linear in the size.
"""

import numpy as np
from scipy.sparse import coo_array, csc_array, csr_array

from ...arrays import EPS, Indices, Vector, major_indices, sum_by
from ..settings import Linear
from .base import SparseSolver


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
        (tails, heads), size = self._ends, self._potential.size
        weights = theta * self._squares
        ground = sum_by(tails[self._single], weights[self._single], size)
        weights[self._single] = 0
        diagonal = sum_by(tails, weights, size) + sum_by(heads, weights, size)
        ground += delta * (diagonal + self._potential**2)
        self._levels = []
        while size > Linear.COARSEST and weights.size:
            count, cluster = _clusters(tails, heads, weights, size)
            self._levels.append((1 / (diagonal + ground), cluster))
            tails, heads, weights = _contracted(
                cluster.take(tails), cluster.take(heads), weights, count
            )
            size, ground = count, sum_by(cluster, ground, count)
            diagonal = sum_by(tails, weights, size) + sum_by(heads, weights, size)
        self._coarsest = 1 / np.sqrt(diagonal + ground)
        if weights.size:
            self._coarsest = _inverse_root(tails, heads, weights, self._coarsest)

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


def _clusters(tails: Indices, heads: Indices, weights: Vector, size: int) -> tuple[int, Indices]:
    """How many clusters the heaviest edge of each row makes, and each row's cluster."""
    from scipy.sparse.csgraph import connected_components

    heaviest, partner = np.zeros(size), np.arange(size, dtype=tails.dtype)
    np.maximum.at(heaviest, tails, weights)
    np.maximum.at(heaviest, heads, weights)
    for own, other in ((tails, heads), (heads, tails)):
        chosen = np.flatnonzero(weights == heaviest.take(own))
        partner[own.take(chosen)] = other.take(chosen)
    starts = np.arange(size + 1, dtype=tails.dtype)
    count, cluster = connected_components(csr_array((np.ones(size), partner, starts), (size, size)))
    return count, cluster.astype(np.intp)


def _contracted(
    tails: Indices, heads: Indices, weights: Vector, size: int
) -> tuple[Indices, Indices, Vector]:
    """The edges between different clusters, with parallel ones summed."""
    at = np.flatnonzero(tails != heads)
    tails, heads = tails.take(at), heads.take(at)
    ends = np.minimum(tails, heads), np.maximum(tails, heads)
    edges = coo_array((weights.take(at), ends), shape=(size, size))
    # This puts off the summing until two transpositions have sorted the edges in linear time.
    edges.has_canonical_format = True
    graph = edges.tocsc().tocsr()
    graph.sum_duplicates()
    return major_indices(graph), graph.indices, graph.data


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
