"""What the refusals of the questions share: the proof from PageRank's sum, and the remedies."""

from collections.abc import Sequence

import numpy as np

from ..centrality.measures import PageRank
from ..errors import InfeasibleTarget
from ..support.arrays import Vector
from ..support.messages import joined
from ..support.wording import distinct_from
from .kinds import AtLeast, AtMost, Cap, Floor, Level, ResolvedGoal
from .request import Request

# Up to this many goals are left to the proofs that name each one's limit.
_PROVED_ONE_BY_ONE = 8
# A sum of all scores is known to this share.
_SUM_ROUNDING = 1e-9


def what_may_help(remedies: Sequence[str]) -> str:
    """Return the sentence that ends a refusal or a failure."""
    return "What may help: " + joined("; ", remedies)


def check_total(request: Request, goals: Sequence[ResolvedGoal], today: Vector) -> None:
    """Refuse goals on PageRank that cannot hold because the scores sum to 1."""
    measure = request.measure
    if not isinstance(measure, PageRank):
        return
    # No change takes from a node what the jumps bring it.
    lowest, highest = (1 - measure.alpha) * measure.teleport, np.ones(today.size)
    for goal in goals:
        if isinstance(goal, Floor):
            nodes = goal.protected(today)
            lowest[nodes] = np.maximum(lowest[nodes], goal.times * today[nodes])
        elif isinstance(goal, Cap):
            highest = np.minimum(highest, goal.score)
            if goal.score < 1 / today.size:
                raise InfeasibleTarget(
                    f'the goal "{goal}" is out of reach: PageRank sums to 1, so some node keeps at '
                    f"least {distinct_from(1 / today.size, goal.score)}"
                )
    levels = [goal for goal in goals if isinstance(goal, Level)]
    if len(levels) <= _PROVED_ONE_BY_ONE:
        return
    least = _least_total([it for it in levels if not isinstance(it, AtMost)], today, lowest, 1)
    most = -_least_total([it for it in levels if not isinstance(it, AtLeast)], today, highest, -1)
    cause = f"the {len(goals):,} goals cannot hold together: PageRank sums to 1, but they"
    share_met = 1 - max(request.tol, _SUM_ROUNDING)
    if least * share_met > 1:
        raise InfeasibleTarget(f"{cause} need a sum of at least {distinct_from(least, 1)}")
    if most < share_met:
        raise InfeasibleTarget(f"{cause} allow a sum of at most {distinct_from(most, 1)}")


def _least_total(goals: Sequence[Level], today: Vector, limits: Vector, sign: int) -> float:
    """Return a lower bound on sign·Σscores, from goals that share no node and each node's limit."""
    limits, levels, gains = sign * limits, [], []
    for goal in goals:
        nodes, weights = goal.who.arrays
        # A weighted sum is at most its largest weight times the plain sum, and at least its least.
        levels.append(sign * goal.level(today) / (weights.max() if sign > 0 else weights.min()))
        gains.append(levels[-1] - limits[nodes].sum())
    total, taken = 0.0, set[int]()
    for number in np.argsort(gains)[::-1]:
        if gains[number] > 0 and taken.isdisjoint(goals[number].nodes):
            total += levels[number]
            taken.update(goals[number].nodes)
    return float(total + np.delete(limits, list(taken)).sum())
