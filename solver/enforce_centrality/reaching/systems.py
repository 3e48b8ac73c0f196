"""x = b + Wx and its transpose, for W ≥ 0 and any b, from a warm start to a chosen accuracy."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csc_array, csr_array, eye_array

from ..arrays import Vector
from ..errors import NotConverged
from .settings import DIRECT_NODES, FALLBACK_NODES, FINEST, KRYLOV_STEPS, STALL_ACCEPTED


class System:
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
