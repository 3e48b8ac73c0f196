"""What an answer did for each goal, and how much each of its edits contributed."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from ..centrality.changes import first_order
from ..centrality.derivatives import scored_network
from ..support.arrays import Indices, Vector, major_indices, sum_by
from .kinds import ResolvedGoal
from .problem import GoalProblem


@dataclass(frozen=True)
class Outcome:
    """What became of one goal. `Result.goals` holds one for each goal, in the order asked.

    Attributes
    ----------
    goal : str
        The goal in words.
    kind : str
        The name of the function that made the goal, such as "top".
    before, after : float
        What the goal is about, before and after the change. That is the last place that the node
        shares for `top`, the rank for `outside_top`, the first score less the second for `above`,
        the largest score for `cap`, the least ratio of a score to today's for `floor`, the mean
        gain for `lift`, and otherwise the score.
    binds : bool
        Whether the goal has a nonzero price.
    price : float
        The goal's Lagrange multiplier: how much the objective would rise for each unit of score
        more that the goal demanded. A plan of whole links has no multipliers, so there `price` is
        always 0 and `binds` is False.
    score_before, score_after : float
        The score of the node or group that the goal names first. For `cap` it is the largest score,
        and for `floor` that of the node which falls by the largest factor.
    rank_before, rank_after : int or None
        The rank, from 1, if the goal names a single node first. Tied nodes share a rank.
    """

    goal: str
    kind: str
    before: float
    after: float
    binds: bool
    price: float
    score_before: float
    score_after: float
    rank_before: int | None
    rank_after: int | None


def priced_outcomes(
    problem: GoalProblem, scores: Vector, indices: Indices, multipliers: Vector
) -> tuple[Outcome, ...]:
    """Return each goal's outcome, priced by the multipliers of the constraints at `indices`."""
    request = problem.request
    # The solver minimises J/β, so its multipliers are those of J divided by β.
    prices = sum_by(
        problem.constraints.goal[indices], request.beta * multipliers, len(request.goals)
    )
    return goal_outcomes(request.goals, problem.today, scores, prices)


def goal_outcomes(
    goals: tuple[ResolvedGoal, ...], before: Vector, after: Vector, prices: Vector | None = None
) -> tuple[Outcome, ...]:
    """Return each goal's outcome under the scores `after`. Without `prices`, no goal binds."""
    described = []
    for goal, price in zip(goals, np.zeros(len(goals)) if prices is None else prices, strict=True):
        values, scores = goal.values(before, after), goal.scores(before, after)
        outcome = Outcome(
            goal=str(goal),
            kind=goal.kind,
            before=values[0],
            after=values[1],
            binds=bool(price),
            price=float(price),
            score_before=scores[0],
            score_after=scores[1],
            rank_before=goal.rank(before),
            rank_after=goal.rank(after),
        )
        described.append(outcome)
    return tuple(described)


def effects(problem: GoalProblem, delta: csr_array, scores: Vector, adjoint: Vector) -> Vector:
    """Return the fraction of the progress toward the goals that each edit brings, to first order.

    `adjoint` belongs to the sum of the constraints, weighted by their multipliers. The fractions
    are in the order of `delta.data`, and sum to 1.
    """
    measure = problem.request.measure
    # An edit is set against its giver's other edges as they are today.
    point = scored_network(measure, problem.request.network.matrix, scores)
    ends = measure.givers_and_receivers(major_indices(delta), delta.indices)
    gains = delta.data * first_order(point, adjoint).prices(*ends)
    return gains / (gains.sum() or 1.0)
