"""Proofs that one goal is out of reach of every plan, however long."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...support.arrays import Vector
from ..allowed import MOST_EDITS
from ..gradients import linear_form
from .bound import CLEARANCE
from .combined import PlanBounds


class Obstacle(NamedTuple):
    """A goal that no plan can meet. If it has one constraint, `slack` bounds that one's slack."""

    goal: int
    slack: float | None


def find_obstacles(bounds: PlanBounds, *plans: Vector) -> Iterator[Obstacle]:
    """Yield each goal that is proven out of reach.

    Only those are tried that the scores of all these plans miss, beginning with the constraints
    that the first plan violates most.
    """
    problem = bounds.problem
    shortfalls = np.min([problem.constraints.shortfall(scores) for scores in plans], axis=0)
    for goal in np.flatnonzero(shortfalls > problem.request.tol):
        if obstacle := _obstacle(bounds, int(goal), plans[0]):
            yield obstacle


def _obstacle(bounds: PlanBounds, goal: int, scores: Vector) -> Obstacle | None:
    allowed, most = bounds.problem.constraints.may_violate[goal], bounds.problem.most_edits
    violated, proven = bounds.separate.most_violated(goal, scores), 0
    for tried, index in enumerate(violated, 1):
        slack = _negative_slack(bounds, index)
        proven += slack is not None
        if proven > allowed:
            return Obstacle(goal, slack)
        if violated.size - tried + proven <= allowed:
            break
    if bounds.separate.too_few_for(goal, most) == most:
        return Obstacle(goal, None)
    if violated.size <= allowed or bounds.joint.relaxation is None:
        return None
    is_proven = bounds.joint.relaxation.is_out_of_reach(np.sort(violated[: allowed + 1]))
    return Obstacle(goal, None) if is_proven else None


def _negative_slack(bounds: PlanBounds, index: int) -> float | None:
    """Return a negative bound on a constraint's slack under any plan, if one is found."""
    problem, gains = bounds.problem, bounds.separate.gains
    normal, offset, scale = linear_form(problem, index)
    # Policy iteration lists a link once for each unit that it can lose.
    has_many_units = problem.rules.unit and problem.removable.sum() > MOST_EDITS
    policy = None if has_many_units else bounds.policy.best_for(normal)
    highest = policy.bound if policy else gains.highest_value_ever(normal, -offset)
    return highest + offset if highest + offset < -CLEARANCE * scale else None
