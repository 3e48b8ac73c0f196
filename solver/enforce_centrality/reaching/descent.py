"""Sequential convex programming: linearise the scores, solve for a step, and test it."""

import logging
from collections.abc import Callable
from copy import copy
from dataclasses import replace

import numpy as np

from ..arrays import Mask, Vector
from ..errors import NotConverged
from .anderson import Anderson, Step
from .dual import Solution, Subproblem
from .measures import Scored, scored
from .response import Response, respond
from .screening import first_set, larger_set
from .settings import (
    ERROR_ALLOWED,
    FINEST,
    GROWTH,
    LEAST_DAMPING,
    ROUGH,
    STALLS,
    STALLS_FOR_PROOF,
    STEPS,
)
from .task import Task
from .tracking import Tracked

_progress = logging.getLogger("enforce_centrality.progress")


class Descent:
    """A descent on the rows that are `enforced`, from Δ = 0 or from `start`.

    `gap` estimates the certificate's gap, `violation` its error, and `steps` counts the work.
    """

    def __init__(self, task: Task, enforced: Mask, start: Vector | None = None) -> None:
        self.task, self.enforced = task, enforced
        self.working = first_set(task.variables) if start is None else task.variables
        self.x = np.zeros(self.working.size)
        self.point = scored(task.request, task.request.network.matrix, task.today)
        self.tracked = Tracked.none(task.today.size)
        self.gap, self.violation, self.steps = 1.0, 1.0, 0
        self._accuracy, self._sigma, self._level = 0.0, LEAST_DAMPING, 0.0
        self._anderson = Anderson()
        self._guess: Response | None = None
        if start is not None and (point := self._score(start, 0.0)) is not None:
            self.x, self.point = start, point

    @property
    def cost(self) -> float:
        """J/β, corrected to first order for what the rows still lack."""
        slack, _ = self.task.constraints.slack(self.point.scores, self.tracked.rows)
        return self.working.cost(self.x) - float(self.tracked.multipliers @ slack)

    def rechosen(self, enforced: Mask) -> "Descent":
        """A copy that goes on from here with other rows."""
        other = copy(self)
        other.enforced, other.tracked = enforced, self.tracked.only(enforced[self.tracked.rows])
        other.gap, other._anderson = 1.0, Anderson()
        return other

    def estimate(self) -> float:
        """The cost of meeting the rows, if the scores were linear in Δ."""
        self._sigma = LEAST_DAMPING
        self._linearise()
        solution = self._solve()[1]
        return self.working.cost(solution.response.x) - float(solution.multipliers @ solution.slack)

    def run(self, tol: float, on_stall: Callable[["Descent"], None] | None) -> bool:
        """Go on until `gap` and `violation` are within `tol`; False if they do not get there."""
        stalls, best, level = 0, np.inf, self._level
        for _ in range(STEPS):
            self._linearise()
            if not self.tracked.rows.size and not self.x.any():
                self.gap = self.violation = 0.0
                return True
            problem, solution = self._solve()
            self._measure(problem, solution)
            reach = self.working.cost(self.x) / self._level
            exact = self._accuracy <= max(0.1 * tol * min(reach, 1), FINEST)
            if self.gap <= tol and self.violation <= tol / 10 and exact:
                self.tracked = replace(self.tracked, multipliers=solution.multipliers)
                return True
            if self.violation < best / 2:
                stalls, best, level = 0, self.violation, self._level
            elif self._level > 5 * level:
                stalls, level = stalls + 1, self._level
                if on_stall and stalls in STALLS_FOR_PROOF:
                    on_stall(self)
            if stalls >= STALLS or not self._advance(problem, solution, tol):
                break
            self.steps += 1
            _progress.info(f"step {self.steps}: shortfall {self.violation:.0e}, gap {self.gap:.0e}")
        return False

    def _linearise(self) -> None:
        constraints, scores = self.task.constraints, self.point.scores
        shares = np.where(self.enforced, constraints.shares(scores), np.inf)
        self.violation = max(-float(shares.min(initial=0)), 0.0)
        tracked = self.tracked.renewed(constraints, shares)
        self._slack, self._scale = constraints.slack(scores, tracked.rows)
        accuracy = ROUGH * min(self.gap, 1) ** 0.5
        self.tracked = tracked.refined(constraints, self.point, self._scale, accuracy)
        self._potentials = self.point.potential(self.tracked.adjoints)
        if not self._level and tracked.rows.size:
            self._level = self._first_level()

    def _first_level(self) -> float:
        """A low guess at Σ|λ|·scale: what the goals would cost if no variable met a limit."""
        variables, lack = self.task.variables, -self._slack / self._scale
        price = self.point.gradient(variables).prices(self._potentials @ (lack / self._scale))
        if variables.balanced and variables.size:
            price = price - variables.spread(variables.row_sums(price) / variables.counts)
        if not price.any():
            return 1.0
        threshold = (variables.linear[price != 0] / np.abs(price[price != 0])).min()
        length = threshold + 2 * (lack @ lack) / (price @ (price / variables.quadratic))
        return float(length * np.abs(lack).sum())

    def subproblem(self, tracked: Tracked, sigma: float) -> Subproblem:
        """The step's problem for these rows, whose adjoints are known at this point."""
        constraints, point, working = self.task.constraints, self.point, self.working
        slack, scale = constraints.slack(point.scores, tracked.rows)
        equal, multipliers = constraints.equal(tracked.rows), tracked.multipliers
        gradient = point.gradient(working)
        sizes = np.abs(multipliers) + self._level / scale / max(scale.size, 1) * (
            0.01 if multipliers.any() else 1
        )
        magnitude = np.abs(tracked.adjoints) @ sizes
        magnitude += 0.01 * (magnitude / point.unit).max() * point.unit
        damping = sigma * (gradient.bend(point.potential(magnitude)) + working.quadratic)
        off = np.where(equal | (multipliers > 0), np.abs(slack), -slack) / scale
        reach = working.cost(self.x) / self._level
        residual = max(
            off.max(initial=0), reach * min(self.gap, 1) ** 0.5, 100 * self._accuracy, 1e-10
        )
        penalty = GROWTH * self._level / residual / scale**2
        potentials = point.potential(tracked.adjoints)
        return Subproblem(
            working, gradient, potentials, self.x, damping, slack, equal, multipliers, penalty
        )

    def _solve(self) -> tuple[Subproblem, Solution]:
        """Solve on the working set, and widen that until no other variable would move."""
        variables, multipliers = self.task.variables, self.tracked.multipliers
        everything = self.point.gradient(variables) if self.working is not variables else None
        while True:
            problem = self.subproblem(self.tracked, self._sigma)
            residual = GROWTH * self._level / problem.penalty / self._scale
            accuracy = np.maximum(residual * 1e-3 * min(self.gap, 1) ** 0.5, 1e-15 * self._scale)
            solution = problem.solve(multipliers, accuracy, self._guess)
            self._guess = solution.response
            if everything is None:
                return problem, solution
            price = everything.prices(problem.potentials @ solution.multipliers)
            if (larger := larger_set(variables, self.working, price)) is None:
                return problem, solution
            x = np.zeros(larger.size)
            x[np.searchsorted(larger.positions, self.working.positions)] = self.x
            self.working, self.x, self._guess = larger, x, None
            self._anderson.forget()

    def _measure(self, problem: Subproblem, solution: Solution) -> None:
        working, cost = self.working, self.working.cost(self.x)
        best = respond(working, working.quadratic, solution.price, solution.response)
        price = solution.price
        if best.shifts is not None:
            price = price - working.spread(best.shifts)
        unsettled = np.maximum(np.abs(self._slack) - 5e-13 * self._scale, 0)
        gap = working.excess(self.x, best.x, price) + np.abs(solution.multipliers) @ unsettled
        self.gap = abs(gap) / cost if cost else 1.0

    def _advance(self, problem: Subproblem, solution: Solution, tol: float) -> bool:
        """Move to the extrapolated point, or else to the step's end, damped until it is good."""
        end = solution.response.x
        step = Step(self.x, end, solution.price - 2 * problem.damping * (end - self.x))
        if (beyond := self._anderson.extrapolate(step, problem.quadratic)) is not None:
            x = problem.respond(beyond[1], beyond[0], solution.response).x
            success = self._try(problem, solution, x, tol, extrapolated=True)
            self._anderson.report(success)
            if success:
                return True
        while not self._try(problem, solution, solution.response.x, tol, extrapolated=False):
            if self._sigma > 1 / LEAST_DAMPING**2:
                return False
            problem, solution = self._solve()
        return True

    def _try(
        self, problem: Subproblem, solution: Solution, x: Vector, tol: float, extrapolated: bool
    ) -> bool:
        working, multipliers, scale = self.working, solution.multipliers, self._scale
        level = float(np.abs(multipliers) @ scale) or self._level / 10
        reach = max(working.cost(x), working.cost(self.x)) / level
        accuracy = min(1e-3 * max(min(self.gap, 1), 10 * tol) * min(reach, 1), ROUGH)
        point = self._score(x, accuracy)
        error, moved = np.inf, (x - self.x) ** 2
        damped = float(problem.damping @ moved)
        plain = float(working.quadratic @ moved)
        penalty = 2 * level / max(self.violation, reach, 1e-10) / scale**2

        def merit(slack: Vector) -> float:
            slack = np.where(problem.equal, slack, np.minimum(slack, multipliers / penalty))
            return float(slack @ (penalty * slack / 2 - multipliers))

        end = solution.response.x
        promised = (
            working.excess(self.x, end, np.zeros(1)) + merit(problem.slack) - merit(solution.slack)
        )
        promised = max(promised, float((problem.quadratic + problem.damping) @ (end - self.x) ** 2))
        noise = 4 * level * max(accuracy + self._accuracy, 10 * FINEST)
        if point is not None:
            slack, _ = self.task.constraints.slack(point.scores, self.tracked.rows)
            error = merit(slack) - merit(solution.slack) + working.excess(x, end, np.zeros(1))
        good = error <= ERROR_ALLOWED * promised + noise
        if not extrapolated and damped > 0:
            sigma = self._sigma
            if not good:
                needed = sigma * (min(error, 10 * promised) - plain) / damped
                sigma = float(np.clip(needed, 3 * sigma, max(10 * sigma, 0.1)))
            elif error + noise < 0.3 * damped and damped > 0.1 * plain:
                sigma = max(sigma / 4, LEAST_DAMPING)
            if sigma != self._sigma:
                self._sigma = sigma
                self._anderson.forget()
        if good and point is not None:
            self.x, self.point, self._accuracy, self._level = x, point, accuracy, level
            self.tracked = replace(self.tracked, multipliers=multipliers)
        return good

    def _score(self, x: Vector, accuracy: float) -> Scored | None:
        """The scores at x, or None if there are none or PageRank has lost a node."""
        request = self.task.request
        matrix = request.network.matrix + self.working.delta(x, request.network.size)
        lost = (np.diff(matrix.indptr) == 0) & (np.diff(request.network.matrix.indptr) > 0)
        if request.measure == "pagerank" and lost.any():
            return None
        point = scored(request, matrix, self.point.scores)
        try:
            point.refine(accuracy)
        except NotConverged:
            return None
        return point
