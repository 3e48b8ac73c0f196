"""Semismooth Newton on the dual, which needs only a few steps where the 1-norm is weak.

The problem is to maximise the dual of the elastic net. Its gradient is b − L·x(y), where x(y) is
the clipped soft threshold of the prices Lᵀy. That is linear in y as long as the same entries stay
at zero or at their bounds, which are called the active set. Each step

1. solves with the Schur complement of the entries outside the active set, which gives the exact
   optimum if that set is right;
2. goes back to the dual's maximum along the step, if the dual falls steeply at its end;
3. takes the active set of the new x(y).

Hintermüller, Ito and Kunisch (SIAM J. Optim. 13, 2002) show that this primal-dual active set
strategy is a semismooth Newton method.
"""

from collections.abc import Iterator
from functools import cache

import numpy as np

from ..support.arrays import Indices, Vector
from .components import Components
from .linear import SparseSolver
from .problem import QuadraticProgram
from .proximal import soft_threshold
from .standard_form import StandardForm

# Runs that converge take under 30 steps, and PS-IPM costs as much as 30 to 80.
_MAX_STEPS = 40
# The first steps overshoot at some rows, but damping them would hold back all the others.
_UNDAMPED_STEPS = 6
# The line search finds a step's length to about 1e-9.
_BISECTIONS = 30
# The regularisation is ten times PS-IPM's, since all entries of a row can become active at once.
_DELTA = 1e-13
# An active entry is smoothed over this fraction of the residual in its rows.
_SMOOTHING = 1e-3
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
    form: StandardForm, threshold: Vector | None, solvers: Iterator[SparseSolver], allowed: Vector
) -> Iterator[tuple[Vector, Vector, Vector]]:
    """After each step, yield x, y, and the primal residual, which should end within `allowed`.

    The 1-norm is not part of `form`. It shrinks each entry of x(y) by its `threshold`, if any.
    A linear solver that fails gives way to the next. The steps need not converge, so the caller
    must test each point and have another method to fall back on.
    """
    program, solver = form.program, next(solvers)
    components = cache(lambda: Components(program.matrix, form.potential, allowed))
    null_vector = form.potential / (np.linalg.norm(form.potential) or 1)
    y, point = np.zeros(program.rhs.size), _Point(program, threshold, np.zeros(program.lower.size))
    point.active[:] = False
    steps_unchanged, accuracy = 0, _ROUGH_ACCURACY
    for step in range(_MAX_STEPS):
        residual, previous = point.residual, point.active
        is_imbalanced = abs(null_vector @ residual) > accuracy * np.linalg.norm(residual)
        if steps_unchanged > 1 or (steps_unchanged and is_imbalanced):
            # No step removes the rounding of a hub's row, and an accurate solve must not try to.
            residual = residual - components().share_of_imbalance(residual)
        try:
            # The first step after the active set has settled reuses a whole factorisation.
            if steps_unchanged != 1 or (solver.name == "cg" and previous.any()):
                solver.factor(point.derivative(), _DELTA)
            dy = solver.solve(residual, accuracy)
        except ArithmeticError:
            if (following := next(solvers, None)) is None:
                return
            solver, steps_unchanged = following, 0
            continue
        point, length = point.advance(dy, damped=step >= _UNDAMPED_STEPS)
        if not y.any() and np.mean(point.at_zero) > _MAX_FRACTION_AT_ZERO:
            return
        y = y + length * dy
        steps_unchanged = steps_unchanged + 1 if np.array_equal(previous, point.active) else 0
        yield point.x, y, point.residual
        accuracy = _ROUGH_ACCURACY
        if steps_unchanged:
            violation = float((np.abs(point.residual) / allowed).max())
            accuracy = min(max(_SETTLED_MARGIN / max(violation, 1), _BEST_ACCURACY), accuracy)


class _Point:
    """x(y) with its active set and residual. `unclipped` is x without the 1-norm and the bounds."""

    def __init__(
        self, program: QuadraticProgram, threshold: Vector | None, unclipped: Vector
    ) -> None:
        self._program, self._threshold, self._unclipped = program, threshold, unclipped
        self.x = x = self._clipped(unclipped, slice(None))
        self.at_zero = np.zeros(x.size, bool) if threshold is None else abs(unclipped) < threshold
        self.active = self.at_zero | (x <= program.lower) | (x >= program.upper)
        self.residual = program.rhs - program.matrix @ x

    def derivative(self) -> Vector:
        """Return θ, the smoothed derivative of x by its price.

        An active entry has the derivative zero, and a row with only such entries would get an
        unbounded step. So each keeps a part of its slope, which is larger if the residual in its
        rows is large and if the entry is close to leaving the active set.
        """
        program, at = self._program, np.flatnonzero(self.active)
        width = _SMOOTHING * program.transposed_times(np.abs(self.residual))[at]
        theta, distance = 1 / program.quadratic, np.abs(self._unclipped[at] - self.x[at])
        if self._threshold is not None:
            distance = np.abs(distance - self._threshold[at])
        width += np.finfo(float).tiny
        theta[at] *= width / (width + distance) + _DELTA
        return theta

    def advance(self, dy: Vector, damped: bool) -> tuple["_Point", float]:
        """Return the point after a step along dy, and the step's length."""
        program, start = self._program, self._unclipped
        reached = program.transposed_times(dy) / program.quadratic + start
        end = _Point(program, self._threshold, reached)
        ascent, final = self.residual @ dy, end.residual @ dy
        if not (damped and -final > ascent > 0):
            return end, 1.0
        # The dual's slope is linear along the step, but for the few entries that pass a kink.
        at = np.flatnonzero((self.active | end.active) & (self.x != end.x))
        origin, change, first, last = start[at], reached[at] - start[at], self.x[at], end.x[at]
        price, short, length = program.quadratic[at] * change, 0.0, 1.0
        for _ in range(_BISECTIONS):
            middle = (short + length) / 2
            bend = self._clipped(origin + middle * change, at) - first - middle * (last - first)
            if ascent + middle * (final - ascent) > price @ bend:
                short = middle
            else:
                length = middle
        return _Point(program, self._threshold, start + length * (reached - start)), length

    def _clipped(self, unclipped: Vector, at: Indices | slice) -> Vector:
        lower, upper = self._program.lower[at], self._program.upper[at]
        if self._threshold is None:
            return np.clip(unclipped, lower, upper)
        return soft_threshold(unclipped, self._threshold[at], 1.0, lower, upper)
