"""Semismooth Newton on the dual, which needs only a few steps where the 1-norm is slight.

The dual's gradient is b − B·x(y), and x(y) is linear as long as the same entries stay at their
bounds. Each full step is therefore the exact optimum for the present guess of those entries.
"""

from collections.abc import Iterator

import numpy as np

from ..arrays import Vector
from .linear import LinearSolver
from .program import QuadraticProgram

_MAX_STEPS = 30
# The first steps overshoot at some rows, but damping them would hold back all the others.
_BOLD_STEPS = 6
_BACKTRACKS = 12
_DELTA = 1e-13
_SMOOTHING = 1e-4
_GUESSING_ACCURACY = 1e-2
_SETTLED_ACCURACY = 1e-5
# If the 1-norm holds more of the entries at zero after the first step, the guesses do not settle.
_MOST_HELD = 0.02


def newton_points(
    program: QuadraticProgram, solver: LinearSolver
) -> Iterator[tuple[Vector, Vector]]:
    """(x, y) after each step, for a program from `split`. It gives up if the 1-norm is strong.

    The steps need not converge: the caller tests each point and has a fallback.
    """
    if (program.linear > program.quadratic).any():
        return
    slope = 1 / program.quadratic
    y, shortfall = np.zeros(program.rhs.size), program.rhs
    wish = -slope * program.linear
    touches = abs(program.transposed)
    # Only one of an entry's two parts will move.
    share = np.where(program.linear > 0, 0.5, 1)
    moving, settled = np.ones(slope.size, dtype=bool), 0
    for step in range(_MAX_STEPS):
        if settled != 1:
            try:
                solver.factor(slope * share, _DELTA)
            except ArithmeticError:
                return
        dy = solver.solve(shortfall, _SETTLED_ACCURACY if settled else _GUESSING_ACCURACY)
        y = y + (dy if step < _BOLD_STEPS else dy * _length(program, wish, shortfall, dy))
        price = program.transposed @ y
        if step == 0 and np.mean(np.abs(price) < program.linear) > _MOST_HELD:
            return
        wish = slope * (price - program.linear)
        x = np.clip(wish, program.lower, program.upper)
        shortfall = program.rhs - program.matrix @ x
        guess, moving = moving, (x > program.lower) & (x < program.upper)
        settled = settled + 1 if np.array_equal(guess, moving) else 0
        yield x, y
        # An entry at its bound has no slope, and rows left with none would shoot off. Lend it
        # some, in proportion to the residual near it and to how close it is to moving.
        near = _SMOOTHING * (touches @ np.abs(shortfall)) + np.finfo(float).tiny
        share = near / (near + np.abs(x - wish)) + _DELTA


def _length(program: QuadraticProgram, wish: Vector, shortfall: Vector, dy: Vector) -> float:
    """A step at whose end the dual falls at most half as steeply as it rose at the start."""
    change, rise = program.transposed @ dy, shortfall @ dy
    start, length = np.clip(wish, program.lower, program.upper), 1.0
    for _ in range(_BACKTRACKS):
        x = np.clip(wish + length * change / program.quadratic, program.lower, program.upper)
        bend = (x - start) @ change
        if not bend > 1.5 * rise > 0:
            break
        length *= max(rise / bend, 0.3)
    return length
