"""Semismooth Newton on the dual, which needs only a few steps where the 1-norm is slight.

The dual's gradient is b − B·x(y), and x(y) is linear as long as the same entries stay at zero or at
their bounds. Each full step is therefore the exact optimum for the present guess of those entries.
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csc_array

from ..support.arrays import Vector, with_data
from .linear import LinearSolver
from .program import QuadraticProgram
from .settings import Newton


def newton_points(
    program: QuadraticProgram[csc_array], threshold: Vector, solver: LinearSolver, allowed: Vector
) -> Iterator[tuple[Vector, Vector, bool]]:
    """After each step x, y, and whether the residual is as `allowed`.

    The 1-norm is not in the program: it shrinks each entry of x(y) by its `threshold`.
    The steps need not converge: the caller tests each point and has a fallback.
    """
    slope, sparse = 1 / program.quadratic, threshold.any()
    touches = with_data(program.matrix, np.abs(program.matrix.data)).T

    def respond(unclipped: Vector) -> Vector:
        shrunk = unclipped - np.clip(unclipped, -threshold, threshold) if sparse else unclipped
        return np.clip(shrunk, program.lower, program.upper)

    y, residual = np.zeros(program.rhs.size), program.rhs
    x = unclipped = np.zeros(slope.size)
    theta, held, settled = slope, np.zeros(slope.size, dtype=bool), 0
    accuracy = Newton.GUESSING_ACCURACY
    for step in range(Newton.MAX_STEPS):
        if settled != 1:
            try:
                solver.factor(theta, Newton.DELTA)
            except ArithmeticError:
                return
        dy = solver.solve(residual, accuracy)
        price, rise, length = program.transposed_times(dy), residual @ dy, 1.0
        change = slope * price
        for _ in range(Newton.BACKTRACKS):
            reached = unclipped + length * change
            following, taken = respond(reached), length
            # At the step's end the dual may fall at most half as steeply as it rose at the start.
            if step < Newton.FULL_STEPS or not (bend := (following - x) @ price) > 1.5 * rise > 0:
                break
            length *= max(float(rise / bend), 0.3)
        x, y, unclipped = following, y + taken * dy, reached
        at_zero = np.abs(unclipped) < threshold if sparse else False
        if step == 0 and np.mean(at_zero) > Newton.MOST_HELD:
            return
        residual = program.rhs - program.times(x)
        guess, held = held, at_zero | (x <= program.lower) | (x >= program.upper)
        settled = settled + 1 if np.array_equal(guess, held) else 0
        excess = float((np.abs(residual) / allowed).max())
        yield x, y, excess <= 1
        accuracy = Newton.GUESSING_ACCURACY
        if settled:
            accuracy = min(
                max(Newton.SETTLED_MARGIN / max(excess, 1), Newton.BEST_ACCURACY), accuracy
            )
        # An entry that is held has no slope, and rows left with none would shoot off. Lend it
        # some, in proportion to the residual near it and to how close it is to moving.
        at, theta = np.flatnonzero(held), slope.copy()
        near = Newton.SMOOTHING * (touches[at] @ np.abs(residual)) + np.finfo(float).tiny
        distance = np.abs(np.abs(unclipped[at] - x[at]) - threshold[at])
        theta[at] *= near / (near + distance) + Newton.DELTA
