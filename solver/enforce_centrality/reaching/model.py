"""An iterate of the descent, and the convex model of the goals around it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Mask, Vector
from .dual import Solution, Subproblem
from .measures import Gradient, Scored
from .response import Response, respond
from .screening import larger_set
from .settings import GROWTH, ROUGH
from .task import Task
from .tracking import Tracked
from .variables import Variables

# The penalty stops growing at this residual, so that rounding cannot drive dependent multipliers.
_LEAST_RESIDUAL = 1e-10
# Half of the slack that the judge counts as rounding.
_ROUNDING = 5e-13


@dataclass(frozen=True, eq=False)
class Iterate:
    """x on the working set, with scores that are right to `accuracy`.

    `level` is Σ|λ|·scale, the cost of a relative unit of all the goals, or a guess at it.
    `unrest` is the share of the cost that the last model could have saved at the same multipliers.
    """

    working: Variables
    x: Vector
    point: Scored
    tracked: Tracked
    accuracy: float = 0.0
    level: float = 0.0
    unrest: float = 1.0

    @cached_property
    def cost(self) -> float:
        """J/β."""
        return self.working.cost(self.x)


class Model:
    """The `enforced` rows, linearised at an iterate. `solve` may widen its working set."""

    def __init__(self, task: Task, enforced: Mask, iterate: Iterate, accuracy: float) -> None:
        constraints, point = task.constraints, iterate.point
        shares = np.where(enforced, constraints.shares(point.scores), np.inf)
        tracked = iterate.tracked.renewed(constraints, shares)
        self.task, self.violation = task, max(0.0, -float(shares.min(initial=0)))
        self.slack, self.scale = constraints.slack(point.scores, tracked.rows)
        self.equal = constraints.equal(tracked.rows)
        tracked = tracked.refined(constraints, point, self.scale, accuracy)
        self._potentials = point.potential(tracked.adjoints)
        self.iterate = replace(iterate, tracked=tracked)
        if not iterate.level:
            self.iterate = replace(self.iterate, level=self._first_level())

    def solve(
        self, sigma: float, share: float, guess: Response | None = None
    ) -> tuple[Subproblem, Solution]:
        """The step with the damping `sigma` that makes up this `share` of what the rows lack."""
        variables, multipliers = self.task.variables, self.iterate.tracked.multipliers
        residual = self._residual()
        accuracy = (
            np.maximum(1e-3 * residual * share * self.iterate.unrest**0.5, 1e-15) * self.scale
        )
        slack = np.where(self.equal | (self.slack < 0), share * self.slack, self.slack)
        penalty = GROWTH * self.iterate.level / residual / self.scale**2
        while True:
            working, x = self.iterate.working, self.iterate.x
            whole = working.size == variables.size
            gradient = self._gradient if whole else self.iterate.point.gradient(working)
            damping = sigma * (gradient.bend(self._magnitude) + working.quadratic)
            rows = slack, self.equal, multipliers, penalty
            guarded = self.iterate.point.guarded(working, x)
            problem = Subproblem(guarded, gradient, self._potentials, x, damping, *rows)
            solution = problem.solve(multipliers, accuracy, guess)
            if whole:
                return problem, solution
            price = self._gradient.prices(self._potentials @ solution.multipliers)
            if (larger := larger_set(variables, working, price)) is None:
                return problem, solution
            wider, guess = np.zeros(larger.size), None
            wider[np.searchsorted(larger.positions, working.positions)] = x
            self.iterate = replace(self.iterate, working=larger, x=wider)

    def gaps(self, solution: Solution) -> tuple[float, float, float]:
        """At the new multipliers, as shares of the cost: the unrest, and the worth of the slack
        of rows that are more than met, and of those that fall short.
        """
        iterate, working, price = self.iterate, self.iterate.working, solution.price
        if not iterate.cost:
            return 1.0, 0.0, 0.0
        best = respond(working, working.quadratic, price, solution.response)
        if best.shifts is not None:
            price = price - working.spread(best.shifts)
        unrest = abs(working.excess(iterate.x, best.x, price))
        worth = solution.multipliers * self.slack * (np.abs(self.slack) > _ROUNDING * self.scale)
        surplus, deficit = float(worth[worth > 0].sum()), -float(worth[worth < 0].sum())
        return unrest / iterate.cost, surplus / iterate.cost, deficit / iterate.cost

    @cached_property
    def _gradient(self) -> Gradient:
        return self.iterate.point.gradient(self.task.variables)

    @cached_property
    def _magnitude(self) -> Vector:
        """The size of the potential before goals cancel in it, which sets the scale of damping."""
        point, tracked = self.iterate.point, self.iterate.tracked
        typical = self.iterate.level / self.scale / max(self.scale.size, 1)
        sizes = np.abs(tracked.multipliers) + typical * (0.01 if tracked.multipliers.any() else 1)
        magnitude = np.abs(tracked.adjoints) @ sizes
        return point.potential(magnitude + 0.01 * (magnitude / point.unit).max() * point.unit)

    def _residual(self) -> float:
        """How far the iterate is from a solution, as a share of the scores."""
        iterate = self.iterate
        tight = self.equal | (iterate.tracked.multipliers > 0)
        off = (np.where(tight, np.abs(self.slack), -self.slack) / self.scale).max(initial=0)
        drift = iterate.cost / iterate.level * iterate.unrest**0.5
        return max(float(off), min(drift, 1), min(100 * iterate.accuracy, ROUGH), _LEAST_RESIDUAL)

    def _first_level(self) -> float:
        """A low guess: what the goals would cost if no variable met a limit."""
        variables, lack = self.task.variables, -self.slack / self.scale
        price = self._gradient.prices(self._potentials @ (lack / self.scale))
        if variables.balanced and variables.size:
            price = price - variables.spread(variables.row_sums(price) / variables.counts)
        if not (keenest := (np.abs(price) / (variables.linear + 1e-300)).max(initial=0)):
            return self.iterate.cost or 1.0
        length = 1 / keenest + 2 * (lack @ lack) / (price @ (price / variables.quadratic))
        return float(length * np.abs(lack).sum())
