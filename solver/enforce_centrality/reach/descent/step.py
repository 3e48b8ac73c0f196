"""One step of the descent, from the solution of a subproblem to the next iterate."""

from dataclasses import replace

import numpy as np

from ...centrality.derivatives import ScoredNetwork
from ...constraints.constraints import violations
from ...qp.proximal import ProximalPoint
from ...support.arrays import Vector
from ..settings import GoalSettings
from .anderson import Anderson, PlainStep
from .damping import MOST_DAMPING, Damping
from .iterate import DescentIterate, scored_change
from .linearisation import Linearisation
from .merit import try_step
from .subproblem import DualPoint, Subproblem


class Stepper:
    """Takes the steps of one descent, and carries the `damping` and their history between them."""

    def __init__(self, settings: GoalSettings, damping: Damping) -> None:
        self._settings, self.damping, self._anderson = settings, damping, Anderson(settings)

    def advance(
        self,
        model: Linearisation,
        solution: DualPoint,
        steps: int,
        gap: float,
        tol: float,
        feasible: float,
    ) -> tuple[DescentIterate, ProximalPoint] | None:
        """Try the extrapolated step, then the plain one, then ever more damped ones.

        The descent has come to this `gap` in so many `steps`, and aims at `tol` and `feasible`.
        Returns the next iterate and the last subproblem's minimiser, or None if all are rejected.
        """
        settings, iterate, before = self._settings, model.iterate, self.damping
        accuracy = settings.score_accuracy * max(min(gap, 1), 10 * tol)
        subproblem, start, end = solution.subproblem, iterate.x, solution.primal.x
        # The damping acts on the end of the step as a change of the prices by its gradient.
        step = PlainStep(start, end, price=solution.price - 2 * subproblem.damping * (end - start))
        violation_worth = model.violation * iterate.multiplier_norm
        # Once only the violation is left to remove, plain steps are Newton's and need no help.
        stationary = iterate.stationarity < tol / 2
        trial = extrapolated = None
        if stationary or violation_worth > settings.nearly_feasible * iterate.cost:
            self._anderson.forget()
        else:
            extrapolated = self._anderson.extrapolate(step, subproblem.quadratic)
        target = extrapolated
        if target is None and steps < settings.perturbed_steps and gap >= settings.perturbation**2:
            target = _perturbed(step, subproblem, settings.perturbation, seed=steps)
        if target is not None:
            centre, price = target
            x = subproblem.minimiser(price, centre, solution.primal).x
            trial = try_step(model, solution, x, accuracy)
            if extrapolated is not None:
                self._anderson.report(trial.iterate is not None)
        if trial is None or trial.iterate is None:
            trial = try_step(model, solution, end, accuracy)
            if stationary and trial.iterate is not None:
                corrected = _corrected(model, solution, trial.iterate, feasible)
                trial = replace(trial, iterate=corrected)
        while trial.iterate is None:
            self.damping = self.damping.after_rejection(trial)
            if self.damping.weight > MOST_DAMPING:
                return None
            solution = model.solve(self.damping, solution.primal)
            trial = try_step(model, solution, solution.primal.x, accuracy)
        self.damping = self.damping.after_acceptance(trial)
        if (self.damping.weight, self.damping.relaxation) != (before.weight, before.relaxation):
            self._anderson.forget()
        return trial.iterate, solution.primal


def _perturbed(
    step: PlainStep, subproblem: Subproblem, share: float, seed: int
) -> tuple[Vector, Vector]:
    """A point near the end of an early step, and its prices.

    Without it, nodes that are alike would be treated alike, which can lead to a saddle point.
    """
    shares = np.random.default_rng(seed).uniform(-share, share, step.end.size)
    change = np.where(step.end != 0, shares * (step.end - step.start), 0.0)
    # A free variable is best where its price equals its marginal cost, so both move together.
    return step.end + change, step.price + 2 * subproblem.variables.quadratic * change


def _corrected(
    model: Linearisation, solution: DualPoint, reached: DescentIterate, feasible: float
) -> DescentIterate:
    """The second-order correction, which removes the violation that an accepted step left.

    The subproblem is solved again, shifted so that it has the true slack at the end of the step.
    """
    binding = model.equal | (solution.multipliers > 0)

    def slack_and_residual(point: ScoredNetwork) -> tuple[Vector, float]:
        slack, _ = model.problem.constraints.slack(point.scores, reached.active.indices)
        return slack, float(violations(slack, model.scale, binding).max(initial=0))

    slack, residual = slack_and_residual(reached.point)
    if residual <= feasible:
        return reached
    shifted = replace(solution.subproblem, reference=solution.multipliers)
    start = replace(solution, slack=slack)
    corrected = shifted.solve(start, feasible / 3 * model.scale, model.newton_steps)
    x = corrected.primal.x
    point = scored_change(model.problem, reached.working, x, reached.point.scores, reached.accuracy)
    if point is None or slack_and_residual(point)[1] > residual:
        return reached
    return replace(reached, x=x, point=point, active=reached.active.at(corrected))
