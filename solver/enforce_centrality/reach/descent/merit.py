"""The merit function, which decides whether a step is accepted."""

from dataclasses import replace

import numpy as np

from ...centrality.walks import FINEST
from ...constraints.constraints import violations
from ...support.arrays import Vector
from .damping import Trial
from .iterate import scored_change
from .linearisation import Linearisation
from .subproblem import DualPoint


def try_step(model: Linearisation, solution: DualPoint, x: Vector, accuracy: float) -> Trial:
    """Accept or reject x, which is the subproblem's solution or a point extrapolated from it.

    The merit function is the augmented Lagrangian at the new multipliers λ, with the penalties μ:

        cost(x) + Σ (μ·s²/2 − λ·s).

    For an equation, s is the slack. An inequality is the equation slack − t = 0 with t ≥ 0, and the
    best t leaves s = min(slack, λ/μ). The model is the same function of the linearised slack. As in
    a trust-region method, the actual reduction must be a share of the one that the model predicts.
    """
    old, multipliers, end = model.iterate, solution.multipliers, solution.primal.x
    settings, working, no_price = model.settings, old.working, np.zeros(1)
    subproblem = solution.subproblem
    cost = max(working.cost(x), old.cost)
    norm = float(np.abs(multipliers) @ model.scale) or old.multiplier_norm / 100
    norm = max(norm, 1e-12 * cost, 1e-200)
    # This is about the relative change of the scores that the whole cost has paid for.
    distance = min(cost / norm, 1)
    penalty = _merit_penalty(model, multipliers, max(norm, old.multiplier_norm), distance)

    def constraint_terms(slack: Vector) -> float:
        slack = np.where(model.equal, slack, np.minimum(slack, multipliers / penalty))
        return float(slack @ (penalty * slack / 2 - multipliers))

    linear_slack = solution.slack - subproblem.slack + model.slack
    expected = constraint_terms(linear_slack)
    # The damped Lagrangian is strongly convex and least at `end`, so it falls by the second term.
    predicted = max(
        working.excess(old.x, end, no_price) + constraint_terms(model.slack) - expected,
        float((subproblem.quadratic + subproblem.damping) @ (end - old.x) ** 2),
    )
    squares = (x - old.x) ** 2
    # A relative error ε of the scores changes the merit by about norm·ε.
    accuracy = min(accuracy * distance, 0.01 * predicted / norm, settings.roughest_accuracy)
    if old.point.system.direct:
        accuracy = 0.0
    noise = 4 * norm * max(accuracy + old.accuracy, FINEST)
    rejected = Trial(
        iterate=None,
        model_error=np.inf,
        cost_margin=float(working.quadratic @ squares),
        damping_margin=float(subproblem.damping @ squares),
        noise=noise,
    )
    point = scored_change(model.problem, working, x, old.point.scores, accuracy)
    if point is None:
        return rejected

    constraints = model.problem.constraints
    slack, scale = constraints.slack(point.scores, old.active.indices)
    actual = constraint_terms(slack)
    # The merit at x less the model at `end` is the predicted reduction less the actual one.
    error = actual - expected + working.excess(x, end, no_price)
    # Where the scores are steep the multipliers are tiny, and the merit alone would lose the goals.
    violation = violations(slack, scale, model.equal).max(initial=0)
    most_violation = model.violation + settings.violation_growth
    # Nor would it see the constraints that are not yet active, of which a floor has thousands.
    # Rivals are left out, since a long step among them often finds a far better minimum.
    is_plain = np.array([not goal.has_rivals for goal in constraints.goals])
    if constraints.shortfall(point.scores)[is_plain].max(initial=0) > most_violation:
        # The model's error may be small all the same, and would then ask for too little damping.
        return rejected
    is_predicted = error <= settings.model_error_allowed * predicted + noise
    accepted = is_predicted and violation <= most_violation

    active = old.active.at(solution)
    new = replace(old, x=x, point=point, active=active, accuracy=accuracy, multiplier_norm=norm)
    if x is not end:
        expected = constraint_terms(linear_slack + subproblem.effect(x - end))
    return replace(rejected, iterate=new if accepted else None, model_error=actual - expected)


def _merit_penalty(
    model: Linearisation, multipliers: Vector, norm: float, distance: float
) -> Vector:
    """The penalty μ of each active constraint in the merit function.

    To first order, a relative violation v of all constraints is worth norm·v of the cost. The
    violations that matter have the size d of the present one, or of the `distance` that the scores
    have come. With μ = weight·norm/(d·scale²), the term μ·s²/2 of a constraint that is violated by
    d is weight/2 times that worth, whatever the units of the cost and the scores are. Each binding
    constraint adds such a term, while `norm` covers them all, so many of them share the weight.
    """
    sharing = max(np.count_nonzero(multipliers) / model.settings.fully_penalised, 1)
    size = max(model.violation, distance, 1e-10)
    return model.settings.merit_penalty * norm / model.scale**2 / size / sharing
