"""From a late iterate of PS-IPM to a solution with exact zeros.

1. Tapia's indicators predict the active bounds, and those variables are fixed.
2. If b has entries many orders below the others, the variables that carry them still look active.
   The free ones then leave some rows cut off with an imbalance, and a maximum spanning forest of
   the fixed ones is released to carry it. Flows this small cost too little to need the best route.
3. The free variables are corrected until the constraints hold.

Resende and Veiga (SIAM J. Optim. 3, 1993) end a method for network flows with such a forest.
"""

import numpy as np
from numpy.typing import NDArray

from ..support.arrays import Mask, Vector
from .components import Components
from .ipm import InteriorPoint, IpmSettings
from .linear import LinearSolver
from .standard_form import StandardForm

# Two iterates show a trend only if μ fell by this factor between them.
_INDICATOR_FALL = 10
# Q·slack is at most about the dual at a degenerate bound, so this multiple rules a bound out.
_FAR_FROM_BOUND = 100
# An imbalance within this fraction of the allowed residual is left, and changes no further entry.
_LEFT_IMBALANCE = 0.5
# A flow is tiny below this size, in a program whose b is near 1.
_TINY = 1e-4
# Another program's scores put one in a larger fraction of the rows. Fewer are worth resolving.
_MANY_ROWS = 0.1
# The correction aims at this fraction of the allowed residual, which also counts in the gap.
_AIM = 1e-3
# Fixing variables leaves a residual near √μ, and each round of correction gains three digits.
_ROUNDS = 4
# That takes a linear solve of this accuracy.
_ACCURACY = 1e-4
# The last round need only reach this fraction of the residual that is aimed at.
_LAST_ROUND_MARGIN = 0.1
# Fixed variables keep this fraction of their θ, which holds loosely coupled rows in place.
_FIXED_THETA = 1e-6
# A free variable's θ is at least this fraction of 1/Q, so that δ does not swamp a tiny flow.
_LEAST_FREE_THETA = 1e-5


class TapiaIndicators:
    """Predicts which bounds are active at the optimum, from how slack/dual moves as μ falls.

    The ratio grows as 1/μ at an inactive bound, falls as μ at an active one, and stays constant at
    a degenerate one. Unlike a threshold on the slack, this does not depend on a variable's scale.
    """

    def __init__(self, start: InteriorPoint) -> None:
        self._older = self._newer = start.complementarity, self._log_ratios(start)

    def follow(self, point: InteriorPoint) -> None:
        """Remember an iterate if μ has fallen enough since the last one to show a trend."""
        if point.complementarity * _INDICATOR_FALL <= self._newer[0]:
            self._older, self._newer = self._newer, (point.complementarity, self._log_ratios(point))

    def active(self, point: InteriorPoint) -> list[Mask]:
        """Return, for each side of the point, the bounds that are active or degenerate."""
        complementarity, earlier = self._older
        growth = np.log(complementarity / point.complementarity) / 2
        found = []
        for side, now, then in zip(point.sides, self._log_ratios(point), earlier, strict=True):
            is_near = point.program.quadratic[side.at] * side.slack < _FAR_FROM_BOUND * side.dual
            found.append(is_near & (now < then + growth))
        return found

    @staticmethod
    def _log_ratios(point: InteriorPoint) -> list[NDArray[np.float32]]:
        """Single precision shows a trend well enough, and halves the memory."""
        found = [np.empty(side.slack.size, np.float32) for side in point.sides]
        for side, ratios in zip(point.sides, found, strict=True):
            for block, _ in side.blocks():
                ratios[block] = np.log(side.slack[block] / side.dual[block])
        return found


def has_tiny_flows(form: StandardForm, allowed: Vector) -> bool:
    """Whether many entries of b are far below the others, and yet too large to be left out."""
    size = np.abs(form.program.rhs)
    return bool(np.mean((size > _LEFT_IMBALANCE * allowed) & (size < _TINY)) > _MANY_ROWS)


def polish(
    form: StandardForm,
    point: InteriorPoint,
    active: list[Mask],
    solver: LinearSolver,
    settings: IpmSettings,
    allowed: Vector,
) -> Vector:
    """Fix variables at their `active` bounds, correct the others, and return the elastic net's x.

    `allowed` is the residual that each constraint may keep. Raises `ArithmeticError` if the Schur
    complement cannot be factorised.
    """
    program = form.program
    x, free = point.x.copy(), np.ones(point.x.size, dtype=bool)
    for side, is_active in zip(point.sides, active, strict=True):
        fixed = np.zeros_like(free)
        fixed[side.at] = is_active
        np.copyto(x, program.lower if side.sign > 0 else program.upper, where=fixed)
        free &= ~fixed

    theta, lower = point.theta(settings.rho), program.lower
    components = Components(program.matrix[:, free], form.potential, allowed)
    imbalance = components.share_of_imbalance(program.rhs - program.matrix @ x)
    if (np.abs(imbalance) > _LEFT_IMBALANCE * allowed).any():
        # The sign of a tiny flow is not known yet, so it takes entries that may have either.
        may_carry = form.is_two_way & (form.primal(x) == 0).take(form.columns)
        bridges = components.joining_columns(program.matrix, theta * may_carry)
        # A bridge's flow does not depend on its θ, and a small θ would hamper the linear solver.
        free[bridges], theta[bridges] = True, 1 / program.quadratic[bridges]
        components = Components(program.matrix[:, free], form.potential, allowed)
        lower = np.where(form.is_two_way, -np.inf, lower)

    least = _LEAST_FREE_THETA / program.quadratic
    theta = np.where(free, np.maximum(theta, least), _FIXED_THETA * theta)
    solver.factor(theta, settings.delta)
    theta *= free
    violation = np.inf
    for _ in range(_ROUNDS):
        residual = program.rhs - program.matrix @ x
        residual -= components.share_of_imbalance(residual)
        previous, violation = violation, float((np.abs(residual) / allowed).max() / _AIM)
        # A residual that does not shrink shows that some variable was fixed wrongly.
        if not 1 < violation < previous / 2:
            break
        accuracy = max(_LAST_ROUND_MARGIN / violation, _ACCURACY)
        x += theta * program.transposed_times(solver.solve(residual, accuracy))
        np.clip(x, lower, program.upper, out=x)
    return form.primal(x)
