"""The linear system behind both measures: x = b + Wx, for W ≥ 0 with ρ(W) < 1.

Its solution Σₖ Wᵏb sums the walks of every length. `WalkSystem` solves the system and its
transpose by BiCGSTAB, which restarts from the true residual, and by a sparse LU factorisation where
that is cheaper (`factoring.py`) or BiCGSTAB stalls. Many right-hand sides are solved in blocks.
Each residual is measured on a scale of its own, so small scores are as accurate as large ones.
`sum_walks` uses the same solver for scores that are wanted to the last digit.

Van der Vorst, "Bi-CGSTAB: a fast and smoothly converging variant of Bi-CG for the solution of
nonsymmetric linear systems", SIAM J. Sci. Stat. Comput. 13 (1992).
"""

from functools import cached_property, lru_cache, partial
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.sparse import csc_array, csr_array, diags_array, eye_array

from ..errors import NotConverged
from ..support.arrays import EPS, Vector, with_data
from ..support.parallel import Product, product
from .factoring import FactorHistory

# Up to this many nodes, a factorisation costs less than the Krylov steps that it replaces.
DIRECT_NODES = 300
# Above this many nodes a factorisation may fill all memory, so `solve` does not fall back on one.
FALLBACK_NODES = 100_000
# Rounding keeps the relative residual of a hub above this, so `solve` never asks for less.
FINEST = 2e-14
# If BiCGSTAB stalls with a relative residual below this, its solution is accepted.
_STALL_ACCEPTED = 1e-12
# Beyond this multiple of its scale, an entry may come from a system that is nearly singular.
_MOST_GROWTH = 1e6
# A block that may be this rough is first tried in float32, which halves its memory traffic.
_SINGLE_PRECISION_FROM = 1e-4
# A block of about this many columns shares each pass over the matrix, at a third of the cost each.
_BLOCK_COLUMNS = 32
# It has more on a small network and fewer on a huge one, so that its entries are in this range.
_BLOCK_ENTRIES = (100_000, 4_000_000)


def column_blocks(count: int, nodes: int) -> list[slice]:
    """Split so many right-hand sides into blocks of even width, which are solved together."""
    width = max(np.clip(_BLOCK_COLUMNS * nodes, *_BLOCK_ENTRIES) // nodes, 1)
    ends = np.linspace(0, count, -(-count // width) + 1).astype(int)
    return [slice(*pair) for pair in pairwise(ends.tolist())]


class WalkSystem:
    """The matrix I − W, where W is `transition`. If `direct`, it is always solved by its factor.

    Otherwise it takes up the factor once `history` shows that to be the cheaper way.
    """

    def __init__(
        self, transition: csr_array | csc_array, history: FactorHistory | None = None
    ) -> None:
        self.transition, self._history, self._products = transition, history or FactorHistory(), 0
        self.direct = transition.shape[0] <= DIRECT_NODES

    def solve(
        self,
        source: Vector,
        start: Vector,
        error_scale: Vector | float,
        accuracy: float,
        *,
        adjoint: bool = False,
    ) -> Vector:
        """Solve x = source + Wx from `start`, to residuals of `accuracy` times `error_scale`.

        With `adjoint`, Wᵀ takes the place of W. The source may have either sign, and may be a
        block with one right-hand side in each column. Raises `NotConverged` if there is none.
        """
        if not self.direct and source.ndim > 1 and accuracy >= _SINGLE_PRECISION_FROM:
            transition = self._single.T if adjoint else self._single
            rough, residual = _iterate_in_float32(transition, source, start, error_scale, accuracy)
            if residual <= accuracy:
                return rough
        if not (self.direct or self._history.is_due(self.transition, self._products)):
            walk = partial(self._counted, self._backward if adjoint else self._forward)
            solution, residual = _iterate(walk, source, start, error_scale, max(accuracy, FINEST))
            if residual <= max(accuracy, _STALL_ACCEPTED):
                return solution
            # No method gets below the rounding of an entry that has far outgrown its scale.
            if residual <= FINEST * min(_max_norm(solution / error_scale), _MOST_GROWTH):
                return solution
            if source.shape[0] > FALLBACK_NODES:
                raise NotConverged("the scores did not converge; alpha may be too near its limit")
            self.direct = True
        return np.ascontiguousarray(self.factor.solve(source, "T" if adjoint else "N"))

    def _counted(self, walk: Product, vector: Vector) -> Vector:
        columns = vector.size // len(vector)
        self._products += columns
        self._history.products += columns
        return walk(vector)

    @cached_property
    def _single(self) -> csr_array | csc_array:
        with np.errstate(over="ignore"):
            return with_data(self.transition, self.transition.data.astype(np.float32))

    @cached_property
    def factor(self) -> Any:
        """The LU factorisation of I − W."""
        from scipy.sparse.linalg import splu

        matrix = eye_array(self.transition.shape[0], format="csc") - self.transition.tocsc()
        try:
            # An M-matrix needs no pivoting, and small scores keep their digits without it.
            factor = splu(matrix, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0)
        except RuntimeError:
            raise NotConverged("the scores do not exist: their system is singular") from None
        self._history.fill = factor.nnz / matrix.nnz
        return factor

    @cached_property
    def _forward(self) -> Product:
        return product(self.transition)

    @cached_property
    def _backward(self) -> Product:
        return product(self.transition.T)


# The first sweeps end once no score changes by over this share, so that each has found its size.
_SIZE_FOUND = 0.3
# Along a chain that takes a sweep for each link, and BiCGSTAB takes over after this many.
_FIRST_SWEEPS = 70
# Later ones only smooth a solution.
_SMOOTHING_SWEEPS = 4
# `sum_walks` aims at this relative residual, which is the rounding of one sweep.
_FULL_PRECISION = 2 * EPS
# The long sum at a hub rounds more, so it fails only above this.
_SCORES_ACCEPTED = 1e-13


@np.errstate(all="ignore")
def sum_walks(
    transition: csr_array,
    source: Vector,
    start: Vector | None = None,
    accuracy: float = _FULL_PRECISION,
) -> Vector:
    """Σₖ Wᵏb for a `source` b ≥ 0, with each residual within `accuracy` of that node's own score.

    It begins with sweeps x ← b + Wx. They add only nonnegative terms, so they find the size of
    even the smallest score, and that size is the scale on which BiCGSTAB then works. A `start` near
    the answer saves sweeps. Raises `NotConverged` if it finds no solution.
    """
    loops = transition.diagonal()
    if loops.any():
        # Heavy self-loops would slow the sweeps, so they are divided out.
        transition = csr_array(diags_array(1 / (1 - loops)) @ (transition - diags_array(loops)))
        source = source / (1 - loops)
    walk, accuracy = product(transition), max(accuracy, _FULL_PRECISION)
    # A score that is really 0 would only decay from a positive start, and never converge.
    start = source if start is None else start * (source > 0)
    scores, residual = _sweep(walk, source, start, _FIRST_SWEEPS, _SIZE_FOUND)
    if accuracy < residual < np.inf:
        scores, residual = _iterate(walk, source, scores, None, accuracy)
    if not residual <= _SCORES_ACCEPTED:
        scores = WalkSystem(transition).factor.solve(source)
        scores, residual = _sweep(walk, source, scores, _SMOOTHING_SWEEPS, accuracy)
    if not residual <= _SCORES_ACCEPTED:
        raise NotConverged(f"the scores did not converge: their residual is {residual:.1e}")
    return scores


def _sweep(
    walk: Product, source: Vector, scores: Vector, count: int, accuracy: float
) -> tuple[Vector, float]:
    """The scores after at most `count` sweeps, and their largest relative change in the last."""
    residual = np.inf
    for done in range(1, count + 1):
        previous, scores = scores, source + walk(scores)
        if done % 2 == 0:
            change = np.abs(scores - previous) / np.maximum(scores, np.finfo(float).tiny)
            residual = float(change.max())
            if residual <= accuracy:
                break
    return scores, residual


# BiCGSTAB's residual drifts from the true one, so it restarts after this many steps.
_KRYLOV_STEPS = 300
# It also restarts once it has reduced the residual by this factor.
_KRYLOV_REDUCTION = 1e-15
# No certificate asks for so rough a solution, so the drifting residual is good enough to judge it.
_UNCHECKED_FROM = 2e-3
# A change this small in a sweep after it is the rounding of a hub's sum, and worth no restart.
_HUB_ROUNDING = 16 * EPS


@np.errstate(all="ignore")
def _iterate(
    walk: Product,
    source: Vector,
    solution: Vector,
    error_scale: Vector | float | None,
    accuracy: float,
) -> tuple[Vector, float]:
    """Restart BiCGSTAB for as long as that halves the residual. Returns the best solution with it.

    Without an `error_scale`, the solution is nonnegative and each of its entries is its own scale.
    """
    best, least = solution, np.inf
    while True:
        scale = without_zeros(solution) if error_scale is None else error_scale
        residual = (source + walk(solution) - solution) / scale
        size = _max_norm(residual)
        if size <= accuracy or not size < least / 2:
            return (solution, size) if size < least else (best, least)
        best, least = solution, size

        def scaled_system(direction: Vector, scale: Vector | float = scale) -> Vector:
            image = walk(direction) if isinstance(scale, float) else walk(direction * scale) / scale
            return np.subtract(direction, image, out=image)

        is_rough = accuracy >= _UNCHECKED_FROM
        target = max(accuracy if is_rough else accuracy / 2, _KRYLOV_REDUCTION * size)
        solution = solution + scale * _bicgstab(scaled_system, residual, target)
        if is_rough and _max_norm(residual) <= accuracy:
            return solution, accuracy
        if error_scale is None:
            solution = np.maximum(solution, source)
            enough = max(accuracy, _HUB_ROUNDING)
            solution, change = _sweep(walk, source, solution, _SMOOTHING_SWEEPS, enough)
            if change <= enough:
                return solution, change


@np.errstate(all="ignore")
def _iterate_in_float32(
    transition: csr_array | csc_array,
    source: Vector,
    start: Vector,
    error_scale: Vector | float,
    accuracy: float,
) -> tuple[Vector, float]:
    single: Any = np.float32
    if not isinstance(error_scale, float):
        error_scale = error_scale.astype(single)
    source, start = source.astype(single), start.astype(single)
    solution, residual = _iterate(product(transition), source, start, error_scale, accuracy)
    return solution.astype(float), residual


def _bicgstab(system: Product, residual: Vector, accuracy: float) -> Vector:
    """Solve system(x) = residual, to an `accuracy` in the maximum norm. It overwrites `residual`.

    SciPy's version takes the first residual as the shadow residual. It breaks down when that is
    nonzero only at a node that lies on no short cycle, which is common here. This one is dense.
    """
    shadow = residual / _max_norm(residual)
    dense = _noise(len(residual)).astype(residual.dtype, copy=False)
    shadow += dense if residual.ndim == 1 else dense[:, None]
    solution, direction = np.zeros_like(residual), residual.copy()
    rho = np.vdot(shadow, residual)
    for _ in range(_KRYLOV_STEPS):
        image = system(direction)
        alpha = rho / np.vdot(shadow, image)
        if not np.isfinite(alpha):
            break
        solution += alpha * direction
        residual -= alpha * image
        if not _max_norm(residual) > accuracy:
            break
        smoothed = system(residual)
        omega = np.vdot(smoothed, residual) / np.vdot(smoothed, smoothed)
        if not abs(omega) > 0:
            break
        solution += omega * residual
        residual -= omega * smoothed
        if not _max_norm(residual) > accuracy:
            break
        previous, rho = rho, np.vdot(shadow, residual)
        direction -= omega * image
        direction *= (rho / previous) * (alpha / omega)
        direction += residual
    return solution


@lru_cache(maxsize=1)
def _noise(size: int) -> Vector:
    return np.random.default_rng(0).random(size) - 0.5


def _max_norm(values: Vector) -> float:
    return float(max(values.max(initial=0), -values.min(initial=0)))


def without_zeros(scores: Vector) -> Vector:
    """The scores, with the least positive one in place of each zero."""
    return np.maximum(scores, scores.min(where=scores > 0, initial=np.inf))
