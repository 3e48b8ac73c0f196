"""Anderson's acceleration, of the first type, for steps that converge only linearly."""

from dataclasses import dataclass

import numpy as np

from ..support.arrays import Vector

# Earlier steps that extrapolation draws on. Two to six did equally well on real networks.
MEMORY = 4

# Directions that the history spans less than this are rounding.
_RANK = 1e-12
_LEAST_CURVATURE, _FIRST_CURVATURE = 1e-6, 0.2


@dataclass(frozen=True, eq=False)
class Step:
    """A plain step from `start` to `end`, and the prices at which `end` needs no damping."""

    start: Vector
    end: Vector
    price: Vector


class Anderson:
    """Fits the map from a point to its step on the span of the last few points.

    The fit's curvature is 1 where a plain step is exact, and near 0 where steps are slow. It is
    kept above a floor, which moves as a trust region does. So the extrapolation runs downhill,
    also near a saddle, where the usual least-squares fit would climb to it.
    """

    def __init__(self) -> None:
        self._steps: list[Step] = []
        self._floor = self._used = _FIRST_CURVATURE

    def forget(self) -> None:
        """The map has changed."""
        self._steps = []

    def report(self, success: bool) -> None:
        """Learn whether the last extrapolation was kept."""
        if success:
            self._floor = max(self._floor / 3, _LEAST_CURVATURE)
        else:
            self._floor = min(max(self._floor, self._used) * 4, 0.5)
            self._steps = self._steps[-2:]

    def extrapolate(self, step: Step, metric: Vector) -> tuple[Vector, Vector] | None:
        """A point beyond the step's end, and its prices. It may break the limits."""
        # The working set only grows, so steps of another length belong to an earlier one.
        steps = [old for old in self._steps[-MEMORY:] if old.end.size == step.end.size]
        self._steps = steps = [*steps, step]
        root = np.sqrt(metric)
        moves = np.array([(old.start - step.start) * root for old in steps[:-1]])
        if not moves.any():
            return None
        residual = (step.end - step.start) * root
        changes = np.array([residual - (old.end - old.start) * root for old in steps[:-1]])
        gram = moves @ moves.T
        lengths = np.sqrt(np.where(np.diag(gram) > 0, np.diag(gram), 1))
        spans, axes = np.linalg.eigh(gram / np.outer(lengths, lengths))
        basis = axes[:, spans > _RANK] / np.sqrt(spans[spans > _RANK]) / lengths[:, None]
        fit = basis.T @ (moves @ changes.T) @ basis
        curvatures, directions = np.linalg.eigh((fit + fit.T) / 2)
        self._used = max(curvatures[0], self._floor)
        fit += (directions * np.maximum(self._floor - curvatures, 0)) @ directions.T
        mix = basis @ np.linalg.lstsq(fit, basis.T @ (moves @ residual))[0]
        point, price = step.end.copy(), step.price.copy()
        for share, old in zip(mix, steps, strict=False):
            point += share * (old.end - step.end)
            price += share * (old.price - step.price)
        return point, price
