"""Semismooth Newton on the dual, which needs only a few steps where there is no 1-norm.

The dual's gradient is b − B·x(y), and x(y) is linear as long as the same entries stay at their
bounds. Each full step is therefore the exact optimum for the present guess of those entries.
"""

from collections.abc import Iterator

import numpy as np

from ..arrays import Vector
from .linear import LinearSolver
from .program import QuadraticProgram

_MAX_STEPS = 30
_DELTA = 1e-13
_SMOOTHING = 1e-4
_GUESSING_ACCURACY = 1e-2
_SETTLED_ACCURACY = 1e-5


def newton_points(
    program: QuadraticProgram, solver: LinearSolver
) -> Iterator[tuple[Vector, Vector]]:
    """(x, y) after each step, for a program with Q > 0, c = 0 and no upper bounds.

    Nothing guards the steps, so they may cycle: the caller tests each point and has a fallback.
    """
    slope = 1 / program.quadratic
    x, y = np.zeros(slope.size), np.zeros(program.rhs.size)
    wish, shortfall = x, program.rhs
    moving, settled, touches = np.ones(slope.size, dtype=bool), 0, abs(program.matrix).T
    for _ in range(_MAX_STEPS):
        if settled != 1:
            # An entry at its bound has no slope, and rows left with none would shoot off. Lend it
            # some, in proportion to the residual near it and to how close it is to moving.
            near = _SMOOTHING * (touches @ np.abs(shortfall)) + np.finfo(float).tiny
            share = near / (near + (x - wish)) + _DELTA
            try:
                solver.factor(slope * share, _DELTA)
            except ArithmeticError:
                return
        accuracy = _SETTLED_ACCURACY if settled else _GUESSING_ACCURACY
        y = y + solver.solve(shortfall, accuracy)
        wish = slope * (program.matrix.T @ y)
        x = np.maximum(wish, program.lower)
        shortfall = program.rhs - program.matrix @ x
        guess, moving = moving, x > program.lower
        settled = settled + 1 if np.array_equal(guess, moving) else 0
        yield x, y
