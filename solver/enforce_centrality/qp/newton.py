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
# Entries at their bounds keep this share of their slope, so that no row is ever cut off.
_AT_BOUND = 1e-7
_GUESSING_ACCURACY = 1e-2
_SETTLED_ACCURACY = 1e-5


def newton_points(program: QuadraticProgram, solver: LinearSolver) -> Iterator[tuple[Vector, Vector]]:
    """(x, y) after each step, for a program with Q > 0, c = 0 and no upper bounds.

    Nothing guards the steps, so they may cycle: the caller tests each point and has a fallback.
    """
    slope = 1 / program.quadratic
    x, y = np.zeros(slope.size), np.zeros(program.rhs.size)
    moving, settled = np.ones(slope.size, dtype=bool), False
    for _ in range(_MAX_STEPS):
        if not settled:
            try:
                solver.factor(np.where(moving, slope, _AT_BOUND * slope), _DELTA)
            except ArithmeticError:
                return
        accuracy = _SETTLED_ACCURACY if settled else _GUESSING_ACCURACY
        y = y + solver.solve(program.rhs - program.matrix @ x, accuracy)
        x = np.maximum(slope * (program.matrix.T @ y), program.lower)
        guess, moving = moving, x > program.lower
        settled = np.array_equal(guess, moving)
        yield x, y
