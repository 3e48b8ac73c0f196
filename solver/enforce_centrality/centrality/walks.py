"""The linear system behind both measures: x = s + Wx, for s ≥ 0 and W ≥ 0 with ρ(W) < 1.

x = b + Wx and its transpose, for W ≥ 0 and any b, from a warm start to a chosen accuracy.
"""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np
from scipy.sparse import csc_array, csr_array, diags_array, eye_array

from ..errors import NotConverged
from ..support.arrays import EPS, Vector, major_indices, with_data
from ..support.parallel import product

# Up to this many nodes a factorisation costs less than the Krylov steps that it replaces.
DIRECT_NODES = 300
# Above this many nodes a factorisation may fill all memory, so it is no longer the last resort.
FALLBACK_NODES = 100_000
# BiCGSTAB restarts from the true residual after so many steps, as long as each round halves it.
KRYLOV_STEPS = 300
# Rounding keeps a hub's residual above the first of these; a stall is accepted below the second.
FINEST, STALL_ACCEPTED = 2e-14, 1e-12

_SWEEPS = 70
_ROUNDS = 6
_KRYLOV_STEPS = 400
_KRYLOV_ACCURACY = 1e-9
# Residuals are relative to each node's own score.
_SETTLED = 2 * EPS
_ACCEPTED = 1e-13


@np.errstate(all="ignore")
def sum_walks(
    step: csr_array, source: Vector, start: Vector | None = None, settled: float = _SETTLED
) -> Vector:
    """Σₖ Wᵏs, with every node's equation met to the share `settled` of its score.

    Plain sweeps add only nonnegative terms, so small scores are as accurate as large ones, and
    they suffice for Katz's usual α. BiCGSTAB takes over where they are slow. A factorisation,
    which can fill in, comes last. A `start` near the answer saves sweeps.
    """
    loops = step.diagonal()
    if loops.any():
        # Heavy self-loops would only slow the sweeps: divide them out.
        step = csr_array(diags_array(1 / (1 - loops)) @ (step - diags_array(loops)))
        source = source / (1 - loops)
    settled = max(settled, _SETTLED)
    sweep = partial(_sweep, product(step), source, settled)
    # A score that is really 0 would only decay from a positive start, and never settle.
    scores, residual = sweep(source if start is None else start * (source > 0), _SWEEPS)
    for _ in range(_ROUNDS):
        if not settled < residual < np.inf:
            break
        refined, smaller = sweep(_refine(step, source, scores), 4)
        if not smaller < residual / 2:
            break
        scores, residual = refined, smaller
    if not residual <= _ACCEPTED:
        scores, residual = sweep(_factorise(step, source), 4)
    if not residual <= _ACCEPTED:
        raise NotConverged(f"the scores did not converge: their residual is {residual:.1e}")
    return scores


def _sweep(
    walk: Callable[[Vector], Vector], source: Vector, settled: float, scores: Vector, count: int
) -> tuple[Vector, float]:
    residual = np.inf
    for done in range(1, count + 1):
        previous, scores = scores, source + walk(scores)
        if done % 2 == 0:
            change = np.abs(scores - previous) / np.maximum(scores, np.finfo(float).tiny)
            residual = float(change.max())
            if residual <= settled:
                break
    return scores, residual


def _refine(step: csr_array, source: Vector, scores: Vector) -> Vector:
    """One correction by BiCGSTAB, in units of each node's score."""
    from scipy.sparse.linalg import bicgstab

    unit = np.where(scores > 0, scores, scores[scores > 0].min())
    scaled = with_data(step, step.data * unit[step.indices] / unit[major_indices(step)])
    residual = (source + step @ scores - scores) / unit
    size = np.abs(residual).max()
    if size == 0:
        return scores
    correction, _ = bicgstab(
        eye_array(source.size, format="csr") - scaled,
        residual / size,
        rtol=max(_KRYLOV_ACCURACY, 0.01 * EPS / size),
        maxiter=_KRYLOV_STEPS,
    )
    refined = scores + size * unit * correction
    return np.maximum(refined, source) if np.isfinite(refined).all() else scores


def _factorise(step: csr_array, source: Vector) -> Vector:
    from scipy.sparse.linalg import splu

    system = (eye_array(source.size) - step).tocsc()
    try:
        return splu(system, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0).solve(source)
    except RuntimeError:
        raise NotConverged("the scores do not exist: their system is singular") from None


class WalkSystem:
    """The matrix I − W. Right-hand sides may be vectors, or blocks with one in each column."""

    def __init__(self, step: csr_array | csc_array) -> None:
        self.step = step
        self.direct = step.shape[0] <= DIRECT_NODES

    def solve(
        self, source: Vector, start: Vector, unit: Vector, accuracy: float, *, adjoint: bool = False
    ) -> Vector:
        """A solution whose residual is nowhere above `accuracy` times `unit`."""
        if not self.direct:
            step = self.step.T if adjoint else self.step
            solution = _iterate(step, source, start, unit, max(accuracy, FINEST))
            if solution is not None:
                return solution
            if source.shape[0] > FALLBACK_NODES:
                raise NotConverged("the scores did not converge; alpha may be too near its limit")
            self.direct = True
        return np.ascontiguousarray(self._factor.solve(source, "T" if adjoint else "N"))

    @cached_property
    def _factor(self) -> Any:
        from scipy.sparse.linalg import splu

        matrix = eye_array(self.step.shape[0], format="csc") - self.step.tocsc()
        try:
            # An M-matrix needs no pivoting, and small scores keep their digits without it.
            return splu(matrix, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0)
        except RuntimeError:
            raise NotConverged("the scores do not exist: their system is singular") from None


@np.errstate(all="ignore")
def _iterate(
    step: csr_array | csc_array, source: Vector, solution: Vector, unit: Vector, accuracy: float
) -> Vector | None:
    def apply(direction: Vector) -> Vector:
        image = step @ (direction * unit)
        image /= unit
        return np.subtract(direction, image, out=image)

    previous = np.inf
    while True:
        residual = (source + step @ solution - solution) / unit
        size = _largest(residual)
        if size <= accuracy:
            return solution
        if not size < previous / 2:
            return solution if size <= STALL_ACCEPTED else None
        previous = size
        solution = solution + unit * _bicgstab(apply, residual, accuracy / 2)


def _bicgstab(apply: Callable[[Vector], Vector], residual: Vector, accuracy: float) -> Vector:
    """Van der Vorst's method, stopped in the maximum norm.

    SciPy's takes the first residual as its shadow, and breaks down when that is one node's which
    lies on no short cycle, as it is here. This shadow is dense.
    """
    shadow = np.random.default_rng(0).random(residual.shape) - 0.5
    shadow += residual / _largest(residual)
    solution, direction = np.zeros_like(residual), residual.copy()
    rho = np.vdot(shadow, residual)
    for _ in range(KRYLOV_STEPS):
        image = apply(direction)
        alpha = rho / np.vdot(shadow, image)
        if not np.isfinite(alpha):
            break
        solution += alpha * direction
        residual -= alpha * image
        smoothed = apply(residual)
        omega = np.vdot(smoothed, residual) / np.vdot(smoothed, smoothed)
        if not abs(omega) > 0:
            break
        solution += omega * residual
        residual -= omega * smoothed
        if not _largest(residual) > accuracy:
            break
        previous, rho = rho, np.vdot(shadow, residual)
        direction -= omega * image
        direction *= (rho / previous) * (alpha / omega)
        direction += residual
    return solution


def _largest(values: Vector) -> float:
    return float(max(values.max(initial=0), -values.min(initial=0)))
