"""What an answer did for each goal."""

from dataclasses import dataclass

import numpy as np

from ..support.arrays import Vector
from .kinds import ResolvedGoal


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
