"""Semismooth Newton on the dual, which needs only a few steps where the 1-norm is weak.

The problem is to maximise the dual of the elastic net. Its gradient is b − L·x(y), where x(y) is
the clipped soft threshold of the prices Lᵀy. That is linear in y as long as the same entries stay
at zero or at their bounds, which are called the active set. Each step

1. solves with the Schur complement of the entries outside the active set, which gives the exact
   optimum if that set is right;
2. backtracks if the dual falls steeply at the end of the step;
3. takes the active set of the new x(y).

Hintermüller, Ito and Kunisch (SIAM J. Optim. 13, 2002) show that this primal-dual active set
strategy is a semismooth Newton method.
"""

from collections.abc import Iterator
from functools import cache

import numpy as np

from ..support.arrays import Vector, with_data
from .components import Components
from .linear import LinearSolver
from .proximal import soft_threshold
from .standard_form import StandardForm

# Runs that converge take under 20 steps, and PS-IPM costs as much as about 30.
_MAX_STEPS = 30
# The first steps overshoot at some rows, but damping them would hold back all the others.
_UNDAMPED_STEPS = 6
# Each backtrack keeps at least 0.3 of the step, so the shortest step is about 1e-6.
_MAX_BACKTRACKS = 12
# The regularisation is ten times PS-IPM's, since all entries of a row can become active at once.
_DELTA = 1e-13
# An active entry is smoothed over this fraction of the residual in its rows.
_SMOOTHING = 1e-4
# While the active set still changes, a step is not worth solving more accurately than this.
_ROUGH_ACCURACY = 1e-2
# Once it has settled, a step aims at this fraction of the allowed residual.
_SETTLED_MARGIN = 0.03
# One solve is never asked for more than half of a double's digits.
_BEST_ACCURACY = 1e-8
# If the 1-norm holds a larger fraction of the entries at zero after the first step, the active set
# does not settle.
_MAX_FRACTION_AT_ZERO = 0.02


def newton_iterates(
    form: StandardForm, threshold: Vector, solver: LinearSolver, allowed: Vector
) -> Iterator[tuple[Vector, Vector, bool]]:
    """After each step, yield x, y, and whether the primal residual is within `allowed`.

    The 1-norm is not part of `form`. It shrinks each entry of x(y) by its `threshold`. The steps
    need not converge, so the caller must test each point and have another method to fall back on.
    """
    program = form.program
    components = cache(lambda: Components(program.matrix, form.potential, allowed))
    slope = 1 / program.quadratic
    rows_of_entries = with_data(program.matrix, np.abs(program.matrix.data)).T
    y, residual = np.zeros(program.rhs.size), program.rhs
    x = unclipped = np.zeros(slope.size)
    theta, active, steps_unchanged = slope, np.zeros(slope.size, dtype=bool), 0
    accuracy = _ROUGH_ACCURACY
    for step in range(_MAX_STEPS):
        # The first step after the active set has settled reuses the factor.
        if steps_unchanged != 1:
            try:
                solver.factor(theta, _DELTA)
            except ArithmeticError:
                return
        if steps_unchanged > 1:
            # An exact step has not sufficed, so what is left may be the rounding of a hub's row.
            residual = residual - components().share_of_imbalance(residual)
        dy = solver.solve(residual, accuracy)
        price, ascent, length = program.transposed_times(dy), residual @ dy, 1.0
        change = slope * price
        for _ in range(_MAX_BACKTRACKS):
            reached, taken = unclipped + length * change, length
            following = soft_threshold(reached, threshold, 1.0, program.lower, program.upper)
            if step < _UNDAMPED_STEPS:
                break
            # The dual's slope along the step falls from `ascent` by `loss`. At the end it may
            # descend at most half as steeply as it rose at the start.
            loss = (following - x) @ price
            if not loss > 1.5 * ascent > 0:
                break
            length *= max(float(ascent / loss), 0.3)
        x, y, unclipped = following, y + taken * dy, reached
        at_zero = np.abs(unclipped) < threshold
        if step == 0 and np.mean(at_zero) > _MAX_FRACTION_AT_ZERO:
            return
        residual = program.rhs - program.matrix @ x
        previous, active = active, at_zero | (x <= program.lower) | (x >= program.upper)
        steps_unchanged = steps_unchanged + 1 if np.array_equal(previous, active) else 0
        violation = float((np.abs(residual) / allowed).max())
        yield x, y, violation <= 1
        accuracy = _ROUGH_ACCURACY
        if steps_unchanged:
            accuracy = min(max(_SETTLED_MARGIN / max(violation, 1), _BEST_ACCURACY), accuracy)
        # An active entry has the derivative zero, and a row with only such entries would get an
        # unbounded step. So each keeps a part of its slope, which is larger if the residual in
        # its rows is large and if the entry is close to leaving the active set.
        at, theta = np.flatnonzero(active), slope.copy()
        width = _SMOOTHING * (rows_of_entries[at] @ np.abs(residual)) + np.finfo(float).tiny
        distance = np.abs(np.abs(unclipped[at] - x[at]) - threshold[at])
        theta[at] *= width / (width + distance) + _DELTA
