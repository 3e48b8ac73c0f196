"""Sequential convex programming: linearise the scores, solve for a step, and test it."""

import logging
from collections.abc import Callable
from copy import copy
from dataclasses import replace

import numpy as np

from ..arrays import Mask, Vector
from .anderson import Anderson, Step
from .caution import Caution, Stalls
from .constraints import MARGIN
from .dual import Solution, Subproblem
from .measures import scored
from .model import Iterate, Model
from .screening import first_set
from .settings import (
    FINEST,
    GRACE,
    LEAST_DAMPING,
    NEARLY_FEASIBLE,
    NEARLY_MET,
    NUDGE,
    NUDGED_STEPS,
    ROUGH,
)
from .task import Task
from .tracking import Tracked
from .trial import score, try_step

_progress = logging.getLogger("enforce_centrality.progress")


def nearness(figures: tuple[float, float]) -> tuple[float, float]:
    """Orders pairs of error and gap: by the error, and by the larger once that is small."""
    return max(figures[0], NEARLY_MET), max(figures)


class Descent:
    """A descent on the rows that are `enforced`, from Δ = 0 or from `start`.

    `violation` estimates the certificate's error and `gap` its gap. `closest` holds the best pair
    of them so far, `peak` the highest score, and `steps` counts the steps.
    """

    def __init__(self, task: Task, enforced: Mask, start: Vector | None = None) -> None:
        self.task, self.enforced = task, enforced
        working, tracked = first_set(task.variables), Tracked.none(task.today.size)
        today = scored(task.request, task.request.network.matrix, task.today)
        self.iterate = Iterate(working, np.zeros(working.size), today, tracked)
        if start is not None and (point := score(task, task.variables, start, task.today, 0.0)):
            self.iterate = Iterate(task.variables, start, point, tracked)
        self.gap, self.violation, self.steps = 1.0, 1.0, 0
        self.closest, self.peak = (np.inf, np.inf), 0.0
        self._caution, self._anderson = Caution(), Anderson()

    @property
    def cost(self) -> float:
        """J/β, corrected to first order for what the rows still lack."""
        tracked, scores = self.iterate.tracked, self.iterate.point.scores
        slack, _ = self.task.constraints.slack(scores, tracked.rows)
        return self.iterate.cost - float(tracked.multipliers @ slack)

    def rechosen(self, enforced: Mask) -> "Descent":
        """A copy that goes on from here with other rows."""
        other, tracked = copy(self), self.iterate.tracked
        kept = tracked.only(enforced[tracked.rows])
        other.iterate = replace(self.iterate, tracked=kept, unrest=1)
        other.enforced, other.gap, other._anderson = enforced, 1.0, Anderson()
        return other

    def estimate(self) -> float:
        """The cost of meeting the rows, if the scores were linear in Δ."""
        model = Model(self.task, self.enforced, self.iterate, ROUGH)
        problem, solution = model.solve(LEAST_DAMPING, 1.0)
        cost = problem.variables.cost(solution.response.x)
        return cost - float(solution.multipliers @ solution.slack)

    def run(self, tol: float, steps: int, on_stall: Callable[["Descent"], None] | None) -> bool:
        """Go on until `gap` and `violation` are within `tol`; False if they do not get there.

        `on_stall` is called now and then while the multipliers grow and the rows come no nearer.
        """
        # However loose `tol` is, the error must tell a tie from a lead.
        met = min(tol, MARGIN) / 10
        stalls, guess, last_step = Stalls(met), None, self.steps + steps
        fair, fair_gap = None, np.inf
        while self.steps < last_step:
            model = Model(self.task, self.enforced, self.iterate, ROUGH * min(self.gap, 1) ** 0.5)
            problem, solution = model.solve(self._caution.sigma, self._caution.share, guess)
            unrest, surplus, deficit = model.gaps(solution)
            model.iterate = self.iterate = iterate = replace(model.iterate, unrest=min(unrest, 1))
            self.violation, self.gap = model.violation, unrest + surplus + deficit
            self.closest = min(self.closest, (self.violation, unrest + surplus), key=nearness)
            self.peak = max(self.peak, float(iterate.point.scores.max()))
            # If rounding keeps it from settling, the judge may yet pass a point that came near.
            done = self._within(self.gap, tol, met)
            near = self._within(unrest + surplus, 3 * tol, min(30 * met, MARGIN / 10))
            if done or (near and self.gap < fair_gap):
                tracked = replace(iterate.tracked, multipliers=solution.multipliers)
                fair, fair_gap = replace(iterate, tracked=tracked), self.gap
                last_step = min(last_step, self.steps + GRACE)
            if stalls.another(self.violation, iterate.level) and on_stall and not fair:
                on_stall(self)
            if done or stalls.hopeless:
                break
            if (last := self._advance(model, problem, solution, tol)) is None:
                break
            guess, self.steps = last.response, self.steps + 1
            _progress.info(f"step {self.steps}: shortfall {self.violation:.0e}, gap {self.gap:.0e}")
        self.iterate = fair or self.iterate
        return fair is not None

    def _within(self, gap: float, tol: float, met: float) -> bool:
        iterate = self.iterate
        if not iterate.cost:
            return self.violation == 0
        needed = max(0.1 * tol * min(iterate.cost / iterate.level, 1), FINEST)
        return gap <= tol and self.violation <= met and iterate.accuracy <= needed

    def _nudged(self, step: Step, problem: Subproblem) -> tuple[Vector, Vector] | None:
        """The first steps are shaken, or nodes that are alike would stay alike, at a saddle."""
        if self.steps >= NUDGED_STEPS or self.gap < NUDGE**2:
            return None
        draws = np.random.default_rng(self.steps).uniform(-NUDGE, NUDGE, step.end.size)
        nudge = draws * (step.end - step.start) * (step.end != 0)
        return step.end + nudge, step.price + 2 * problem.variables.quadratic * nudge

    def _advance(
        self, model: Model, problem: Subproblem, solution: Solution, tol: float
    ) -> Solution | None:
        """Move to the extrapolated point, or else to the step's end, shortened until it is good."""
        accuracy = 1e-3 * max(min(self.gap, 1), 10 * tol)
        before, start, end = self._caution, model.iterate.x, solution.response.x
        step = Step(start, end, solution.price - 2 * problem.damping * (end - start))
        trial = beyond = None
        far = self.violation * model.iterate.level > NEARLY_FEASIBLE * model.iterate.cost
        # Where only the slack is left to settle, plain steps are Newton's.
        if far or model.iterate.unrest < tol / 2:
            self._anderson.forget()
        else:
            beyond = self._anderson.extrapolate(step, problem.quadratic)
        if (bolder := beyond or self._nudged(step, problem)) is not None:
            x = problem.respond(bolder[1], bolder[0], solution.response).x
            trial = try_step(model, problem, solution, x, accuracy)
            if beyond is not None:
                self._anderson.report(trial.iterate is not None)
        if trial is None or trial.iterate is None:
            trial = try_step(model, problem, solution, end, accuracy)
        while trial.iterate is None:
            self._caution = self._caution.after_failure(trial)
            if self._caution.exhausted:
                return None
            problem, solution = model.solve(self._caution.sigma, self._caution.share)
            trial = try_step(model, problem, solution, solution.response.x, accuracy)
        self.iterate, self._caution = trial.iterate, self._caution.after_success(trial)
        if (self._caution.sigma, self._caution.share) != (before.sigma, before.share):
            self._anderson.forget()
        return solution
