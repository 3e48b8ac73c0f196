"""Semismooth Newton on the dual, which needs only a few steps where the 1-norm is slight.

The dual's gradient is b − B·x(y), and x(y) is linear as long as the same entries stay at their
bounds. Each full step is therefore the exact optimum for the present guess of those entries.
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csc_array

from ..arrays import Vector
from .linear import LinearSolver
from .program import QuadraticProgram
from .settings import Newton


def newton_points(
    program: QuadraticProgram[csc_array], solver: LinearSolver
) -> Iterator[tuple[Vector, Vector]]:
    """(x, y) after each step, for a program from `split`. It gives up if the 1-norm is strong.

    The steps need not converge: the caller tests each point and has a fallback.
    """
    if (program.linear > program.quadratic).any():
        return
    slope = 1 / program.quadratic
    y, primal_residual = np.zeros(program.rhs.size), program.rhs
    unclipped = -slope * program.linear
    touches = abs(program.matrix).T
    # Only one of an entry's two parts will move.
    share = np.where(program.linear > 0, 0.5, 1)
    moving, settled = np.ones(slope.size, dtype=bool), 0
    for step in range(Newton.MAX_STEPS):
        if settled != 1:
            try:
                solver.factor(slope * share, Newton.DELTA)
            except ArithmeticError:
                return
        dy = solver.solve(
            primal_residual, Newton.SETTLED_ACCURACY if settled else Newton.GUESSING_ACCURACY
        )
        y = y + (
            dy
            if step < Newton.FULL_STEPS
            else dy * _length(program, unclipped, primal_residual, dy)
        )
        price = program.transposed @ y
        if step == 0 and np.mean(np.abs(price) < program.linear) > Newton.MOST_HELD:
            return
        unclipped = slope * (price - program.linear)
        x = np.clip(unclipped, program.lower, program.upper)
        primal_residual = program.rhs - program.matrix @ x
        guess, moving = moving, (x > program.lower) & (x < program.upper)
        settled = settled + 1 if np.array_equal(guess, moving) else 0
        yield x, y
        # An entry at its bound has no slope, and rows left with none would shoot off. Lend it
        # some, in proportion to the residual near it and to how close it is to moving.
        near = Newton.SMOOTHING * (touches @ np.abs(primal_residual)) + np.finfo(float).tiny
        share = near / (near + np.abs(x - unclipped)) + Newton.DELTA


def _length(
    program: QuadraticProgram, unclipped: Vector, primal_residual: Vector, dy: Vector
) -> float:
    """A step at whose end the dual falls at most half as steeply as it rose at the start."""
    change, rise = program.transposed @ dy, primal_residual @ dy
    start, length = np.clip(unclipped, program.lower, program.upper), 1.0
    for _ in range(Newton.BACKTRACKS):
        x = np.clip(unclipped + length * change / program.quadratic, program.lower, program.upper)
        bend = (x - start) @ change
        if not bend > 1.5 * rise > 0:
            break
        length *= max(float(rise / bend), 0.3)
    return length
