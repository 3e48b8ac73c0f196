"""The test of a step: score the network there, and compare a merit function with its model."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Vector
from ..errors import NotConverged
from .dual import Solution, Subproblem
from .measures import Scored, scored
from .model import Iterate, Model
from .settings import ERROR_ALLOWED, FINEST, MERIT_PENALTY, ROUGH, SLIP_ALLOWED
from .task import Task
from .variables import Variables


@dataclass(frozen=True, eq=False)
class Trial:
    """`iterate` is None if the step is not good enough to keep.

    `bend` is the linearisation's error. The step allows for `plain` of it by the cost's own
    curvature, and for `damped` more by its damping. Below `noise` it cannot be measured.
    """

    iterate: Iterate | None
    bend: float
    plain: float
    damped: float
    noise: float


def try_step(
    model: Model, problem: Subproblem, solution: Solution, x: Vector, accuracy: float
) -> Trial:
    """Keep x if it brings a fair share of the descent that the model promises for `solution`."""
    old, multipliers, end = model.iterate, solution.multipliers, solution.response.x
    working, constraints = old.working, model.task.constraints
    cost = max(working.cost(x), old.cost)
    level = max(float(np.abs(multipliers) @ model.scale) or old.level / 100, 1e-12 * cost, 1e-200)
    reach = cost / level
    penalty = MERIT_PENALTY * max(level, old.level) / model.scale**2
    penalty /= max(model.violation, min(reach, 1), 1e-10)

    def merit(slack: Vector) -> float:
        slack = np.where(model.equal, slack, np.minimum(slack, multipliers / penalty))
        return float(slack @ (penalty * slack / 2 - multipliers))

    def linear(x: Vector) -> float:
        return merit(problem.slack_at(x) - problem.slack + model.slack)

    moved, zero = (x - old.x) ** 2, np.zeros(1)
    plain, damped = float(working.quadratic @ moved), float(problem.damping @ moved)
    expected = linear(end)
    promised = max(
        working.excess(old.x, end, zero) + merit(model.slack) - expected,
        float((problem.quadratic + problem.damping) @ (end - old.x) ** 2),
    )
    accuracy = min(accuracy * min(reach, 1), 0.01 * promised / level, ROUGH)
    accuracy *= not old.point.system.direct
    noise = 4 * level * max(accuracy + old.accuracy, FINEST)
    if (point := score(model.task, working, x, old.point.scores, accuracy)) is None:
        return Trial(None, np.inf, plain, damped, noise)
    slack, scale = constraints.slack(point.scores, old.tracked.rows)
    actual = merit(slack)
    # Where scores are steep the multipliers are tiny, and alone would let the goals slip away.
    slip = (np.where(model.equal, np.abs(slack), -slack) / scale).max(initial=0) - model.violation
    new = None
    error = actual - expected + working.excess(x, end, zero)
    if error <= ERROR_ALLOWED * promised + noise and slip <= SLIP_ALLOWED:
        tracked = replace(old.tracked, multipliers=multipliers)
        new = Iterate(working, x, point, tracked, accuracy, level, old.unrest)
    return Trial(new, actual - (expected if x is end else linear(x)), plain, damped, noise)


def score(
    task: Task, working: Variables, x: Vector, guess: Vector, accuracy: float
) -> Scored | None:
    """The scores at x; None if there are none, or PageRank would jump since a node is cut off."""
    request, before = task.request, task.request.network.matrix
    matrix = before + working.delta(x, guess.size)
    lost = (np.diff(matrix.indptr) == 0) & (np.diff(before.indptr) > 0)
    if request.measure == "pagerank" and lost.any():
        return None
    point = scored(request, matrix, guess)
    try:
        point.refine(accuracy)
    except NotConverged:
        return None
    return point
