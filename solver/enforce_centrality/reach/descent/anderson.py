"""Anderson's acceleration of the descent, whose plain steps converge only linearly.

A plain step maps a point to a better one. From the last few steps, this module fits a linear model
of that map and jumps to the model's fixed point. It is the method "of the first type" in Fang and
Saad, "Two classes of multisecant methods for nonlinear acceleration", Numer. Linear Algebra Appl.
16 (2009), with a safeguard against negative curvature.
"""

from dataclasses import dataclass

import numpy as np

from ...support.arrays import Vector
from ..settings import GoalSettings

# A direction that the earlier steps span with less than this eigenvalue is only rounding.
_LEAST_SPAN = 1e-12
# The bound on the fitted curvature starts here, so a first jump is at most five plain steps.
_FIRST_BOUND = 0.2
# It stays above this, so that the fit can be solved.
_LEAST_BOUND = 1e-6
# It stays below this, so that a jump can always be twice a plain step.
_LARGEST_BOUND = 0.5


@dataclass(frozen=True, eq=False)
class PlainStep:
    """A plain step from `start` to `end`, and the prices at which `end` is best without damping."""

    start: Vector
    end: Vector
    price: Vector


class Anderson:
    """The history of steps, and the extrapolation from it.

    The fitted curvature is 1 in a direction in which a plain step is exact, and near 0 in one in
    which steps are slow. It is kept above a positive bound, which adapts as a trust region does. So
    the extrapolation runs downhill even near a saddle point, to which the usual fit would climb.
    """

    def __init__(self, settings: GoalSettings) -> None:
        self._memory = settings.anderson_memory
        self._steps: list[PlainStep] = []
        self._bound = self._least_used = _FIRST_BOUND

    def forget(self) -> None:
        """Drop the history, because the map from a point to its step has changed."""
        self._steps = []

    def report(self, accepted: bool) -> None:
        """Lower the bound if the last extrapolation was accepted, and raise it if it was not."""
        if accepted:
            self._bound = max(self._bound / 3, _LEAST_BOUND)
        else:
            self._bound = min(max(self._bound, self._least_used) * 4, _LARGEST_BOUND)
            self._steps = self._steps[-2:]

    def extrapolate(self, step: PlainStep, metric: Vector) -> tuple[Vector, Vector] | None:
        """Record a step, and return a point beyond its end with its prices, if there is a history.

        `metric` weighs the squares of the variables. The point may break their bounds.
        """
        # A step of another length belongs to an earlier working set.
        earlier = [old for old in self._steps[-self._memory :] if old.end.size == step.end.size]
        self._steps = [*earlier, step]
        root = np.sqrt(metric)
        moves = np.array([(old.start - step.start) * root for old in earlier])
        if not moves.any():
            return None
        residual = (step.end - step.start) * root
        changes = np.array([residual - (old.end - old.start) * root for old in earlier])
        gram = moves @ moves.T
        lengths = np.sqrt(np.where(np.diag(gram) > 0, np.diag(gram), 1))
        spans, axes = np.linalg.eigh(gram / np.outer(lengths, lengths))
        spanned = spans > _LEAST_SPAN
        basis = axes[:, spanned] / np.sqrt(spans[spanned]) / lengths[:, None]
        fit = basis.T @ (moves @ changes.T) @ basis
        curvatures, directions = np.linalg.eigh((fit + fit.T) / 2)
        self._least_used = max(curvatures[0], self._bound)
        fit += (directions * np.maximum(self._bound - curvatures, 0)) @ directions.T
        weights = basis @ np.linalg.lstsq(fit, basis.T @ (moves @ residual))[0]
        point, price = step.end.copy(), step.price.copy()
        for weight, old in zip(weights, earlier, strict=True):
            point += weight * (old.end - step.end)
            price += weight * (old.price - step.price)
        return point, price
