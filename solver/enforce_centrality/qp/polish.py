"""From a nearly optimal interior point to a solution with exact zeros."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..support.arrays import Mask, Vector
from .iterate import Iterate, Side
from .linear import LinearSolver
from .settings import Polish, Settings


@dataclass(frozen=True, eq=False)
class _Snapshot:
    mu: float
    ratios: list[NDArray[np.float32]]


class Indicators:
    """Tells which bounds hold at the optimum, from how slack/dual moves as μ falls.

    The ratio goes as 1/μ where a bound is slack, as μ where it binds, and stays put where it only
    just holds. These are Tapia's indicators, and they need no threshold on size.
    """

    def __init__(self, start: Iterate) -> None:
        self._older = self._newer = self._snapshot(start)

    def follow(self, point: Iterate) -> None:
        """Take note of an iterate, if μ has fallen enough for it to be told from the last."""
        if point.complementarity * Polish.INDICATOR_FALL <= self._newer.mu:
            self._older, self._newer = self._newer, self._snapshot(point)

    def active(self, point: Iterate) -> list[Mask]:
        """For each side of the point, the bounds that hold."""
        then = self._older
        return [
            _log_ratio(side) < ratio + np.log(then.mu / point.complementarity) / 2
            for side, ratio in zip(point.sides, then.ratios, strict=True)
        ]

    @staticmethod
    def _snapshot(point: Iterate) -> _Snapshot:
        return _Snapshot(point.complementarity, [_log_ratio(side) for side in point.sides])


def _log_ratio(side: Side) -> NDArray[np.float32]:
    """A trend needs few digits, and these are kept for every bound."""
    return np.log(side.slack / side.dual).astype(np.float32)


def polish(
    point: Iterate,
    indicators: Indicators,
    solver: LinearSolver,
    settings: Settings,
    allowed: Vector,
) -> Vector:
    """Pin the variables whose bounds hold, and move the rest until the residual is as allowed."""
    program = point.program
    x, moving = point.x.copy(), np.ones(point.x.size, dtype=bool)
    for side, holds in zip(point.sides, indicators.active(point), strict=True):
        pinned = np.zeros_like(moving)
        pinned[side.at] = holds
        np.copyto(x, program.lower if side.sign > 0 else program.upper, where=pinned)
        moving &= ~pinned
    theta = point.scaling(settings.rho)
    solver.factor(np.where(moving, theta, Polish.PINNED * theta), settings.delta)
    theta *= moving
    excess = np.inf
    for _ in range(Polish.ROUNDS):
        residual = program.rhs - program.times(x)
        previous, excess = excess, float((np.abs(residual) / allowed).max())
        # A residual that stays shows a variable that was pinned wrongly.
        if not 1 < excess < previous / 2:
            break
        accuracy = max(Polish.MARGIN / excess, Polish.ACCURACY)
        x += theta * program.transposed_times(solver.solve(residual, accuracy))
        x = np.clip(x, program.lower, program.upper)
    return x
