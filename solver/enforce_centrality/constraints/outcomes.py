"""What an answer did for each goal, and what each of its edits did."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from ..support.arrays import Indices, Vector, major_indices
from .constraints import MARGIN
from .problem import GoalProblem
from .request import ResolvedGoal


@dataclass(frozen=True)
class Outcome:
    """What became of a goal. docs/goals.md describes each field."""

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


def outcomes(
    task: GoalProblem, scores: Vector, rows: Indices, multipliers: Vector
) -> tuple[Outcome, ...]:
    """One for each goal. Its price is that of its rows together, in J for a unit of score."""
    goals = task.request.goals
    prices = np.bincount(task.constraints.goal[rows], task.request.beta * multipliers, len(goals))
    return tuple(
        Outcome(
            goal=str(goal),
            kind=goal.kind,
            before=_value(goal, task.today),
            after=_value(goal, scores),
            binds=bool(price),
            price=float(price),
            score_before=_score(goal, task.today),
            score_after=_score(goal, scores),
            rank_before=_rank(goal, task.today),
            rank_after=_rank(goal, scores),
        )
        for goal, price in zip(goals, prices, strict=True)
    )


def effects(task: GoalProblem, delta: csr_array, scores: Vector, adjoint: Vector) -> Vector:
    """Each edit's share of the way to the goals, to first order, in the order of `delta.data`."""
    request, tails, heads = task.request, major_indices(delta), delta.indices
    if request.measure == "katz":
        gainers, givers = (tails, heads) if request.direction == "out" else (heads, tails)
        gains = delta.data * adjoint[gainers] * scores[givers]
    else:
        # Weight is taken from, or given to, a row's edges as they are today.
        matrix = request.network.matrix
        degrees = matrix.sum(axis=1)[tails]
        usual = (matrix @ adjoint)[tails] / degrees
        gains = delta.data * scores[tails] / degrees * (adjoint[heads] - usual)
    return gains / (gains.sum() or 1.0)


def _score(goal: ResolvedGoal, scores: Vector) -> float:
    return float(scores.max() if goal.kind == "cap" else scores[list(goal.nodes)].sum())


def _rank(goal: ResolvedGoal, scores: Vector) -> int | None:
    """A tie counts against a node that is to be in the top, and otherwise for it."""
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
