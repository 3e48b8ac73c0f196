"""The constraints linearised at an iterate, and the subproblem that they give."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from ...centrality.derivatives import Gradient
from ...constraints.certificate import MAX_GAP_FLOOR
from ...constraints.constraints import violations
from ...qp.proximal import ProximalPoint, soft_threshold
from ...support.arrays import Mask, Vector
from ..certificate import SLACK_ROUNDING
from ..problem import GoalProblem
from ..settings import GoalSettings
from .damping import Damping
from .iterate import DescentIterate
from .jacobian import ImplicitJacobian, Jacobian, StoredJacobian
from .subproblem import DualPoint, Subproblem, larger_working_set

# The penalty stops growing at this residual, so that rounding cannot drive dependent multipliers.
_LEAST_RESIDUAL = 1e-10


class Linearisation:
    """The `enforced` constraints, linearised at an iterate.

    `violation` is the largest relative violation among them. `slack`, `scale` and `equal` describe
    the active ones. `solve` may replace `iterate` by one with a larger working set. `extra_steps`
    adds to the Newton steps that a subproblem with many constraints gets. A constraint becomes
    active if its relative slack is below `tied`.
    """

    def __init__(
        self,
        problem: GoalProblem,
        settings: GoalSettings,
        enforced: Mask,
        iterate: DescentIterate,
        accuracy: float,
        extra_steps: int,
        tied: float = 0.0,
    ) -> None:
        constraints, point = problem.constraints, iterate.point
        relative_slack = np.where(enforced, constraints.relative_slack(point.scores), np.inf)
        active = iterate.active.updated(constraints, relative_slack - tied, settings)
        self.problem, self.settings = problem, settings
        self.violation = max(0.0, -float(relative_slack.min(initial=0)))
        self.slack, self.scale = constraints.slack(point.scores, active.indices)
        self.equal = constraints.equal(active.indices)
        count, nodes = active.indices.size, point.scores.size
        self._growth, self.newton_steps = settings.multiplier_growth, settings.most_newton_steps
        # A goal's own node has variables that move for it, which those under a floor often lack.
        has_many_others = count - len(constraints.goals) > settings.few_constraints
        self._smoothing = settings.smoothing if has_many_others else 0.0
        if count > settings.few_constraints:
            self._growth = settings.rough_multiplier_growth
            self.newton_steps = min(settings.rough_newton_steps + extra_steps, self.newton_steps)
        data = settings, point, constraints.jacobian(active.indices), active.multipliers, self.scale
        self.jacobian: Jacobian
        entries = max(settings.stored_entries, settings.stored_per_link * point.matrix.nnz)
        if count <= np.clip(entries / nodes, settings.fewest_stored, settings.most_stored):
            known = np.zeros((nodes, 0)) if active.columns is None else active.columns
            self.jacobian = StoredJacobian(*data, known, accuracy)
            active = replace(active, adjoint=self.jacobian.adjoint, columns=self.jacobian.columns)
        else:
            self.jacobian = ImplicitJacobian(*data, active.adjoint, accuracy)
            active = replace(active, adjoint=self.jacobian.adjoint, columns=None)
        self.iterate = replace(iterate, active=active)
        if not iterate.multiplier_norm:
            self.iterate = replace(self.iterate, multiplier_norm=self._first_multiplier_norm())

    def solve(self, damping: Damping, guess: ProximalPoint | None = None) -> DualPoint:
        """The solution of the subproblem with this damping."""
        variables, active = self.problem.variables, self.iterate.active
        accuracy = self._dual_accuracy(damping.relaxation)
        relaxed = np.where(self.equal | (self.slack < 0), damping.relaxation, 1) * self.slack
        # At the solution, λ − reference = −penalty·slack. So a slack of residual·scale that the
        # step cannot remove changes |λ|·scale by growth·multiplier_norm.
        penalty = self._growth * self.iterate.multiplier_norm / self._residual / self.scale**2
        while True:
            point, working, x = self.iterate.point, self.iterate.working, self.iterate.x
            whole = working.size == variables.size
            gradient = self._gradient if whole else point.gradient(working)
            curvature = gradient.curvature_scale(self._magnitude) + working.quadratic
            subproblem = Subproblem(
                variables=point.step_limits(working, x),
                gradient=gradient,
                jacobian=self.jacobian,
                centre=x,
                damping=damping.weight * curvature,
                slack=relaxed,
                equal=self.equal,
                reference=active.multipliers,
                penalty=penalty,
            )
            start = subproblem.first_dual_point(guess)
            smoothing = self._smoothing * self._residual
            solution = subproblem.solve(start, accuracy, self.newton_steps, smoothing)
            if whole:
                return solution
            price = self._gradient.prices(solution.adjoint)
            larger = larger_working_set(variables, working, price, self.settings)
            if larger is None:
                return solution
            wider, guess = np.zeros(larger.size), None
            wider[np.searchsorted(larger.positions, working.positions)] = x
            self.iterate = replace(self.iterate, working=larger, x=wider)

    def _dual_accuracy(self, relaxation: float) -> Vector:
        """How far the solution of a subproblem may miss each linearised constraint.

        As in an inexact Newton method, it is the residual times a factor that tends to 0.
        """
        share = self.settings.dual_accuracy * self._residual * relaxation
        return max(share * self.iterate.stationarity**0.5, 1e-15) * self.scale

    def gaps(self, solution: DualPoint) -> tuple[float, float, float]:
        """The parts of the iterate's duality gap at the new multipliers, as shares of the cost.

        With L = cost − λ·slack for the linearised Lagrangian, the gap is
        cost(x) − min L = (L(x) − min L) + λ·slack(x). The parts are the first term, which is the
        stationarity, and the sums of λ·slack where that is positive and where it is negative.
        """
        iterate, working, price = self.iterate, self.iterate.working, solution.price
        if not iterate.cost:
            return 1.0, 0.0, 0.0
        # Any shifts of the balanced rows give an upper bound, and the subproblem's are nearly best.
        if solution.primal.shifts is not None:
            price = price - working.spread(solution.primal.shifts)
        best = soft_threshold(
            price, working.linear, 0.5 / working.quadratic, working.lower, working.upper
        )
        stationarity = abs(working.excess(iterate.x, best, price))
        products = solution.multipliers * self.slack
        # Leave out half of what the certificate takes for rounding.
        rounding = np.abs(self.slack) <= SLACK_ROUNDING / 2 * self.scale
        if products[rounding].clip(0).sum() <= MAX_GAP_FLOOR / 2 * iterate.cost:
            products[rounding] = 0
        surplus, deficit = float(products[products > 0].sum()), -float(products[products < 0].sum())
        return stationarity / iterate.cost, surplus / iterate.cost, deficit / iterate.cost

    @cached_property
    def _gradient(self) -> Gradient:
        return self.iterate.point.gradient(self.problem.variables)

    @cached_property
    def _magnitude(self) -> Vector:
        """The size of the adjoint before the constraints cancel in it, which scales the damping."""
        point, multipliers = self.iterate.point, self.iterate.active.multipliers
        typical = self.iterate.multiplier_norm / self.scale / max(self.scale.size, 1)
        sizes = np.abs(multipliers) + typical * (0.01 if multipliers.any() else 1)
        magnitude = self.jacobian.magnitude(sizes)
        return magnitude + 0.01 * (magnitude / point.error_scale).max() * point.error_scale

    @cached_property
    def _residual(self) -> float:
        """How far the iterate is from a solution, as a relative change of the scores."""
        iterate = self.iterate
        binding = self.equal | (iterate.active.multipliers > 0)
        off = violations(self.slack, self.scale, binding).max(initial=0)
        # The whole change moves the scores by about cost/multiplier_norm. The Lagrangian is
        # quadratic near its minimum, so the share √stationarity of that is still to come.
        to_come = iterate.cost / iterate.multiplier_norm * iterate.stationarity**0.5
        return max(float(off), min(to_come, 1), _LEAST_RESIDUAL)

    def _first_multiplier_norm(self) -> float:
        """A low guess, from what the goals would cost if no variable met a bound.

        With v for the relative violations, take λ = t·v/scale, which sets the prices t·p. The first
        variable leaves zero at t = 1/max(|p|/linear). Without a 1-norm, x = t·p/(2·quadratic)
        removes the violation along v at t = 2·v·v/Σ(p²/quadratic). The guess adds the two.
        """
        variables, violation = self.problem.variables, -self.slack / self.scale
        price = self._gradient.prices(self.jacobian.combination(violation / self.scale))
        if variables.balanced and variables.size:
            price = price - variables.spread(variables.row_sums(price) / variables.counts)
        largest = (np.abs(price) / (variables.linear + 1e-300)).max(initial=0)
        if not largest:
            return self.iterate.cost or 1.0
        length = 1 / largest + 2 * (violation @ violation) / (price @ (price / variables.quadratic))
        return float(length * np.abs(violation).sum())
