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
from .ipm import InteriorPoint, Settings
from .linear import LinearSolver
from .standard_form import StandardForm

# Two iterates show a trend only if μ fell by this factor between them.
_INDICATOR_FALL = 10
# Q·slack² tends to at most μ at an active bound, so this many times μ rules a bound out.
_FAR_FROM_BOUND = 100
# An imbalance within this fraction of the allowed residual is left, and changes no further entry.
_LEFT_IMBALANCE = 0.5
# The correction aims at this fraction of the allowed residual, which also counts in the gap.
_RESIDUAL_MARGIN = 1e-3
# Fixing variables leaves a residual near √μ, and each round of correction gains three digits.
_ROUNDS = 4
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
            is_near = point.program.quadratic[side.at] * side.slack**2 < _FAR_FROM_BOUND * point.mu
            found.append(is_near & (now < then + growth))
        return found

    @staticmethod
    def _log_ratios(point: InteriorPoint) -> list[NDArray[np.float32]]:
        """Single precision shows a trend well enough, and halves the memory."""
        return [np.log(side.slack / side.dual).astype(np.float32) for side in point.sides]


class ActiveSet:
    """An iterate with its variables fixed at their `active` bounds.

    `allowed` is the residual that each constraint may keep. `is_cut_off` says whether the free
    variables leave some rows with a larger imbalance.
    """

    def __init__(
        self, form: StandardForm, point: InteriorPoint, active: list[Mask], allowed: Vector
    ) -> None:
        self._form, self._point, self._allowed = form, point, allowed
        program = form.program
        self._x, self._free = point.x.copy(), np.ones(point.x.size, dtype=bool)
        for side, is_active in zip(point.sides, active, strict=True):
            fixed = np.zeros_like(self._free)
            fixed[side.at] = is_active
            np.copyto(self._x, program.lower if side.sign > 0 else program.upper, where=fixed)
            self._free &= ~fixed
        self._components = self._components_of(self._free)
        share = self._components.share_of_imbalance(program.rhs - program.matrix @ self._x)
        self.is_cut_off = bool((np.abs(share) > _LEFT_IMBALANCE * allowed).any())

    def polished(self, solver: LinearSolver, settings: Settings) -> Vector:
        """Return the elastic net's x, with the free variables corrected.

        Raises `ArithmeticError` if the Schur complement cannot be factorised.
        """
        form, program, theta = self._form, self._form.program, self._point.theta(settings.rho)
        x, free, components, lower = self._x, self._free.copy(), self._components, program.lower
        if self.is_cut_off:
            # The sign of a tiny flow is not known yet, so it takes entries that may have either.
            may_carry = form.is_two_way & (form.primal(x) == 0).take(form.columns)
            free[components.joining_columns(program.matrix, theta * may_carry)] = True
            components, lower = self._components_of(free), np.where(form.is_two_way, -np.inf, lower)
        least = _LEAST_FREE_THETA / program.quadratic
        theta = np.where(free, np.maximum(theta, least), _FIXED_THETA * theta)
        solver.factor(theta, settings.delta)
        theta *= free
        aim, violation = _RESIDUAL_MARGIN * self._allowed, np.inf
        for _ in range(_ROUNDS):
            residual = program.rhs - program.matrix @ x
            residual -= components.share_of_imbalance(residual)
            previous, violation = violation, float((np.abs(residual) / aim).max())
            # A residual that does not shrink shows that some variable was fixed wrongly.
            if not 1 < violation < previous / 2:
                break
            step = solver.solve(residual, max(_LAST_ROUND_MARGIN / violation, _ACCURACY))
            x = np.clip(x + theta * program.transposed_times(step), lower, program.upper)
        return form.primal(x)

    def _components_of(self, free: Mask) -> Components:
        return Components(self._form.program.matrix[:, free], self._form.potential, self._allowed)
