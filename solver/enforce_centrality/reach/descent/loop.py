"""The loop of the descent: when it has converged, when it has stalled, and what it then gives."""

from collections.abc import Callable
from copy import copy
from dataclasses import replace

import numpy as np

from ...centrality.derivatives import scored_network
from ...centrality.walks import FINEST
from ...goals import MARGIN
from ...support.arrays import Mask, Vector
from ...support.progress import progress
from ..certificate import Answer
from ..problem import GoalProblem
from ..settings import GoalSettings
from .damping import Damping
from .iterate import ActiveSet, DescentIterate, scored_change
from .linearisation import Linearisation
from .step import Stepper
from .subproblem import first_working_set

# A failure whose error is below this is blamed on the solver, and not on the goals.
NEARLY_MET = 1e-7
# A change below this share of its weight is rounding, and so is this distance from a bound.
_NEGLIGIBLE = 1e-13


class Descent:
    """A descent under the constraints that are `enforced`, from Δ = 0 or from the change `start`.

    `violation` estimates the certificate's error, and `gap` its gap. `closest` holds the best pair
    of them so far, `peak` the highest score so far, and `steps` the number of steps.
    """

    def __init__(
        self,
        problem: GoalProblem,
        settings: GoalSettings,
        enforced: Mask,
        start: Vector | None = None,
    ) -> None:
        self.problem, self.settings, self.enforced = problem, settings, enforced
        request, variables, today = problem.request, problem.variables, problem.today
        working, active = first_working_set(variables, settings), ActiveSet.empty(today.size)
        unchanged = scored_network(request.measure, request.network.matrix, today)
        self.iterate = DescentIterate(working, np.zeros(working.size), unchanged, active)
        if start is not None and (point := scored_change(problem, variables, start, today, 0.0)):
            self.iterate = DescentIterate(variables, start, point, active)
        self.gap, self.violation, self.steps = 1.0, 1.0, 0
        self.closest, self.peak = (np.inf, np.inf), 0.0
        ratio = 1 + problem.constraints.relative_slack(self.scores)[enforced].min(initial=0)
        self._stepper = Stepper(settings, Damping.first(ratio / settings.far_ratio))

    def run(
        self,
        tol: float,
        steps: int,
        on_stall: Callable[["Descent"], None] | None,
        feasible: float | None = None,
    ) -> bool:
        """Take at most so many `steps`, until `gap` ≤ `tol` and `violation` ≤ `feasible`.

        Returns whether that was reached. `on_stall` is called now and then while the multipliers
        grow and the violation does not fall. By default, `feasible` is small enough to tell a tie
        from a lead, however loose `tol` is.
        """
        feasible = feasible or min(tol, MARGIN) / 10
        settings, stalls = self.settings, _Stalls(self.settings, feasible)
        guess, last_step = None, self.steps + steps
        best, best_gap = None, np.inf
        least_gap, improved_at = np.inf, self.steps
        # If rounding keeps the descent from ending, a point that came this near may still pass.
        near_violation = min(30 * feasible, max(feasible, MARGIN / 10))
        while self.steps < last_step:
            narrower = self.iterate.narrowed(settings)
            if narrower is not self.iterate:
                self.iterate, guess = narrower, None
            accuracy = settings.adjoint_accuracy * min(self.gap, 1) ** 0.5
            # Rough subproblems can make the steps cycle, so they get better while the gap stalls.
            extra_steps = (self.steps - improved_at) // 2
            model = Linearisation(
                self.problem, settings, self.enforced, self.iterate, accuracy, extra_steps
            )
            solution = model.solve(self._stepper.damping, guess)
            stationarity, surplus, deficit = model.gaps(solution)
            iterate = replace(model.iterate, stationarity=min(stationarity, 1))
            model.iterate = self.iterate = iterate
            self.violation, self.gap = model.violation, stationarity + surplus + deficit
            if max(self.gap, self.violation) < least_gap:
                least_gap, improved_at = max(self.gap, self.violation), self.steps
            certified_gap = stationarity + surplus
            self.closest = min(self.closest, (self.violation, certified_gap), key=failure_order)
            self.peak = max(self.peak, float(iterate.point.scores.max()))
            done = self._within(self.gap, tol, feasible)
            near = self._within(certified_gap, 3 * tol, near_violation)
            if done or (near and self.gap < best_gap):
                best, best_gap = replace(iterate, active=iterate.active.at(solution)), self.gap
                last_step = min(last_step, self.steps + settings.polishing_steps)
            if stalls.record(self.violation, iterate.multiplier_norm) and on_stall and not best:
                on_stall(self)
            if done or stalls.hopeless:
                break
            taken = self._stepper.advance(model, solution, self.steps, self.gap, tol, feasible)
            if taken is None:
                break
            self.iterate, guess = taken
            self.steps += 1
            progress.info(f"step {self.steps}: shortfall {self.violation:.0e}, gap {self.gap:.0e}")
        self.iterate = best or self.iterate
        return best is not None

    def _within(self, gap: float, tol: float, feasible: float) -> bool:
        """Whether the gap and the violation are small, by scores that are accurate enough."""
        iterate = self.iterate
        if not iterate.cost:
            return self.violation == 0
        # A relative error ε of the scores hides multiplier_norm·ε of the cost from the gap.
        needed = max(0.1 * tol * min(iterate.cost / iterate.multiplier_norm, 1), FINEST)
        return gap <= tol and self.violation <= feasible and iterate.accuracy <= needed

    @property
    def scores(self) -> Vector:
        """The scores at the current point."""
        return self.iterate.point.scores

    @property
    def active(self) -> ActiveSet:
        """The active constraints, with their multipliers."""
        return self.iterate.active

    @property
    def cost(self) -> float:
        """J/β, corrected to first order for the slack and the violation that remain."""
        slack, _ = self.problem.constraints.slack(self.scores, self.active.indices)
        return self.iterate.cost - float(self.active.multipliers @ slack)

    def answer(self) -> Answer:
        """The current point as the certificate takes it, without changes that are only rounding."""
        working, x = self.iterate.working, self.iterate.x
        rounding = _NEGLIGIBLE * np.minimum(np.abs(x).max(initial=0), working.weights)
        if working.balanced and working.size:
            largest = working.spread(np.maximum.reduceat(np.abs(x), working.starts))
            rounding = np.where(working.weights > 0, rounding, _NEGLIGIBLE * largest)
        on_bounds = np.where(x - working.lower <= rounding, working.lower, x)
        x = np.where(np.abs(x) <= rounding, 0, on_bounds)
        binding = self.active.multipliers != 0
        delta = working.delta(x, self.scores.size)
        return Answer(delta, self.active.indices[binding], self.active.multipliers[binding])

    def with_constraints(self, enforced: Mask) -> "Descent":
        """A copy that goes on from the current point under other constraints."""
        other, kept = copy(self), self.active.only(enforced[self.active.indices])
        other.iterate = replace(self.iterate, active=kept, stationarity=1)
        other.enforced, other.gap = enforced, 1.0
        other._stepper = Stepper(self.settings, self._stepper.damping)
        return other

    def estimate(self, tied: float) -> float:
        """What it would cost to meet the constraints, if the scores were linear in Δ.

        Constraints with a relative slack below `tied` count as active. Otherwise it would seem to
        cost nothing to pass one of several tied rivals in place of another. The subproblem is
        solved in full, since no later step corrects it and its dual value would be too low.
        """
        accuracy, steps = self.settings.roughest_accuracy, self.settings.most_newton_steps
        model = Linearisation(
            self.problem, self.settings, self.enforced, self.iterate, accuracy, steps, tied
        )
        solution = model.solve(Damping())
        cost = solution.subproblem.variables.cost(solution.primal.x)
        return cost - float(solution.multipliers @ solution.slack)


class _Stalls:
    """Counts the times that the multipliers grow fivefold while the violation hardly falls."""

    def __init__(self, settings: GoalSettings, feasible: float) -> None:
        self._settings, self._feasible = settings, feasible
        self._count, self._violation, self._norm = 0, np.inf, 0.0

    @property
    def hopeless(self) -> bool:
        """Whether to give up, at the latest before the squares of the multipliers overflow."""
        return self._count >= self._settings.most_stalls or self._norm > 1e100

    def record(self, violation: float, multiplier_norm: float) -> bool:
        """Take note of a step, and say whether it is time to look for a proof."""
        if violation < 0.8 * self._violation or violation <= self._feasible:
            self._count, self._norm = 0, multiplier_norm
            self._violation = max(violation, self._feasible)
        elif multiplier_norm > 5 * self._norm:
            self._count, self._norm = self._count + 1, multiplier_norm
            return self._count in self._settings.stalls_for_proof
        return False


def failure_order(figures: tuple[float, float]) -> tuple[float, float]:
    """A sort key for pairs of error and gap: the error, or the larger once the error is small."""
    return max(figures[0], NEARLY_MET), max(figures)
