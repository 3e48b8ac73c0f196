"""What an answer did for each goal, and how much each of its edits contributed."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from ..goals import MARGIN
from ..support.arrays import Indices, Vector, major_indices, sum_by
from .problem import GoalProblem
from .request import ResolvedGoal, floor_nodes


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
        What the goal is about, before and after the change. That is the rank for `top` and
        `outside_top`, the first score less the second for `above`, the largest score for `cap`,
        the least ratio of a score to today's for `floor`, and otherwise the score.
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
        The rank, from 1, if the goal names a single node first. A tie counts against the node
        under `top`, and otherwise in its favour.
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
        if goal.kind == "floor":
            values, scores = _largest_fall(floor_nodes(goals, before), before, after)
        else:
            values = _value(goal, before), _value(goal, after)
            scores = _score(goal, before), _score(goal, after)
        ranks = _rank(goal, before), _rank(goal, after)
        described.append(
            Outcome(str(goal), goal.kind, *values, bool(price), float(price), *scores, *ranks)
        )
    return tuple(described)


def _largest_fall(
    nodes: Indices, before: Vector, after: Vector
) -> tuple[tuple[float, float], tuple[float, float]]:
    """Return the ratios to today's score, and the scores, of the node that falls the most."""
    if not nodes.size:
        return (1.0, 1.0), (0.0, 0.0)
    node = nodes[np.argmin(after[nodes] / before[nodes])]
    return (1.0, float(after[node] / before[node])), (float(before[node]), float(after[node]))


def _score(goal: ResolvedGoal, scores: Vector) -> float:
    return float(scores.max() if goal.kind == "cap" else scores[list(goal.nodes)].sum())


def _rank(goal: ResolvedGoal, scores: Vector) -> int | None:
    """Return the rank of a single node. Scores within half of `MARGIN` of each other are tied."""
    if len(goal.nodes) != 1:
        return None
    own, lead = scores[goal.nodes[0]], 1 + MARGIN / 2
    if goal.kind == "top":
        return int(np.count_nonzero(scores * lead >= own))
    return 1 + int(np.count_nonzero(scores > own * lead))


def _value(goal: ResolvedGoal, scores: Vector) -> float:
    if goal.k is not None:
        return _rank(goal, scores) or 0
    if goal.kind != "above":
        return _score(goal, scores)
    return _score(goal, scores) - float(scores[list(goal.others)].sum())


def effects(problem: GoalProblem, delta: csr_array, scores: Vector, adjoint: Vector) -> Vector:
    """Return the fraction of the progress toward the goals that each edit brings, to first order.

    `adjoint` belongs to the sum of the constraints, weighted by their multipliers. The fractions
    are in the order of `delta.data`, and sum to 1.
    """
    request, tails, heads = problem.request, major_indices(delta), delta.indices
    if request.measure == "katz":
        gainers, givers = (tails, heads) if request.direction == "out" else (heads, tails)
        gains = delta.data * adjoint[gainers] * scores[givers]
    else:
        # An edit moves walkers between its head and the tail's other edges, as they are today.
        matrix = request.network.matrix
        degrees = matrix.sum(axis=1)[tails]
        row_means = (matrix @ adjoint)[tails] / degrees
        gains = delta.data * scores[tails] / degrees * (adjoint[heads] - row_means)
    return gains / (gains.sum() or 1.0)
