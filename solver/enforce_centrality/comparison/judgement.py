"""Whether goals hold under given scores. No optimum is claimed."""

from dataclasses import dataclass

import numpy as np

from ..constraints.constraints import Constraints, check_constraint_count
from ..constraints.kinds import Above, Maximize, Rank, ResolvedGoal
from ..constraints.members import Members
from ..constraints.outcomes import Outcome, goal_outcomes
from ..support.arrays import Indices, Vector


@dataclass(frozen=True)
class JudgedOutcome(Outcome):
    """An `Outcome`, and whether its goal `holds` after the change. An objective always does."""

    holds: bool


def judged_outcomes(
    goals: tuple[ResolvedGoal, ...], before: Vector, after: Vector, tol: float
) -> tuple[JudgedOutcome, ...]:
    """Return each goal's outcome, by the test that a solver's answer has to pass."""
    if not goals:
        return ()
    may_vanish = not (before.all() and after.all())
    order = np.argsort(-after)
    places = np.argsort(order)
    deciding = tuple(_deciding(goal, order, places) for goal in goals)
    check_constraint_count(deciding, before.size)
    holds = Constraints(deciding, before, may_vanish).holding(after, tol)
    return tuple(
        JudgedOutcome(**vars(outcome), holds=bool(verdict))
        for outcome, verdict in zip(goal_outcomes(goals, before, after), holds, strict=True)
    )


def _deciding(goal: ResolvedGoal, order: Indices, places: Indices) -> ResolvedGoal:
    """Replace a rank goal with the one order that decides it: that with the k-th highest rival.

    `order` lists the nodes from the highest score down, and `places` has each node's place in it.
    """
    if not isinstance(goal, Rank):
        return goal
    if goal.k == order.size:
        # Every node is in the top n, so the goal constrains as little as an objective does.
        return Maximize(who=goal.who)
    place = goal.k - 1 if goal.k <= places[goal.node] else goal.k
    rival = Members(nodes=(int(order[place]),), weights=(1.0,), name="")
    ahead, behind = (goal.who, rival) if goal.sign > 0 else (rival, goal.who)
    return Above(who=ahead, other=behind, margin=goal.margin)
