"""Bounds on each goal by itself, from the most that k edits can gain (`gains.py`).

If a goal has more constraints that stay violated than it may have, it needs more than k edits.
"""

from bisect import insort
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from ...constraints.kinds import Rank
from ...support.arrays import Indices, Vector, highest, unit_vector
from ..gradients import linear_form
from ..plan import Multipliers
from ..steps import NO_INDICES
from .bound import CLEARANCE, Bound
from .gains import EditGains, edit_gains


@dataclass(eq=False)
class SeparateBound(Bound):
    """The bound of the hardest goal, or of the objective without the goals."""

    def __post_init__(self) -> None:
        # Earlier answers. Each key is a number of edits up to which a proof was sought, and its
        # value is the largest number, up to that one, that was proven too few.
        self._too_few: dict[int, int] = {}

    @cached_property
    def gains(self) -> EditGains:
        """What the edits can add to any sum of scores."""
        return edit_gains(self.problem, self.limits)

    def check_least_cost(self, enough: float, multipliers: Multipliers | None = None) -> float:
        problem = self.problem
        edits = self.fewest_edits(problem.edits_costing(enough))
        return enough if edits > problem.most_edits else min(enough, edits * problem.cheapest)

    def check_best_value(self, multipliers: Multipliers | None = None) -> float:
        return self._best_value

    @cached_property
    def _best_value(self) -> float:
        assert self.problem.objective is not None
        return self.gains.highest_value(self.problem.objective.weights, self.problem.most_edits)

    def fewest_edits(self, enough: int) -> int:
        """Return a number of edits, at most `enough`, that the gains of single edits call for."""
        if enough == 0 or self.problem.is_met(self.problem.today):
            return 0
        for most, too_few in self._too_few.items():
            if too_few < most or most >= enough - 1:
                return min(too_few + 1, enough)
        too_few = 0
        for goal in range(len(self.problem.request.goals)):
            too_few = self.too_few_for(goal, enough - 1, too_few)
        self._too_few[enough - 1] = too_few
        return too_few + 1

    def too_few_for(self, goal: int, most: int, known: int = 0) -> int:
        """Return the most edits, up to `most`, that are proven too few for one goal, or `known`."""
        if most == known:
            return known
        violated = self.most_violated(goal, self.problem.today)
        if not violated.size:
            is_too_few = self._rank_test(goal)
            return known if is_too_few is None else _last_true(is_too_few, known, most)
        # The goal fails for as long as this many of its constraints do.
        failing = self.problem.constraints.may_violate[goal] + 1
        found: list[int] = []
        for index in violated:
            insort(found, _last_true(self._shortage_test(index), known, most))
            if len(found) > violated.size - failing:
                most = found[violated.size - failing]
            if most == known or sum(too_few >= most for too_few in found) >= failing:
                break
        return most

    def most_violated(self, goal: int, scores: Vector) -> Indices:
        """Return the constraints that are violated most, one more than the goal allows.

        The nearest to holding comes first, and a few lesser violations are added at the end. There
        are none if the goal holds, or if there would be too many.
        """
        constraints, limits = self.problem.constraints, self.limits
        count = constraints.may_violate[goal] + 1
        affordable = max(limits.rival_work / self.problem.solve_work, limits.fewest_rivals)
        slack = constraints.relative_slack(scores)[constraints.of_goal(goal)]
        if count > min(affordable, limits.most_rivals, int(np.sum(slack < 0))):
            return NO_INDICES
        worst = highest(-slack, min(count + limits.further_rivals, int(np.sum(slack < 0))))
        return constraints.starts[goal] + np.append(worst[:count][::-1], worst[count:])

    def _shortage_test(self, index: int) -> Callable[[int], bool]:
        """Return the test of whether a number of edits is too few for one constraint."""
        normal, offset, scale = linear_form(self.problem, index)
        slack = normal @ self.problem.today + offset
        least_gain = self.gains.least_gain(normal, offset)
        normal, offset = self.gains.in_terms_of_z(normal, offset)
        bound = cache(lambda: self.gains.highest_sum(normal))

        def is_too_few(edits: int) -> bool:
            if slack + least_gain(edits) >= 0:
                return False
            return bound()(edits) + offset < -CLEARANCE * scale

        return is_too_few

    def _rank_test(self, number: int) -> Callable[[int], bool] | None:
        """Return such a test for a rank goal with too many rivals to take them one by one.

        The node must then rise above the k-th highest lower bound on its rivals' z, or fall below
        their k-th highest upper bound.
        """
        problem, gains, goal = self.problem, self.gains, self.problem.request.goals[number]
        if not isinstance(goal, Rank) or goal.k >= problem.size or not gains.has_upper_z:
            return None
        node, place, sign = goal.node, -goal.k, goal.sign
        bound = gains.highest_sum(sign * unit_vector(problem.size, node))

        def is_too_few(edits: int) -> bool:
            rivals = gains.lower_z if sign > 0 else gains.upper_z(edits)
            if rivals is None:
                return False
            rival = np.partition(np.delete(rivals, node), place)[place]
            return bool(bound(edits) < sign * rival - CLEARANCE * rival)

        return is_too_few


def _last_true(test: Callable[[int], bool], known: int, most: int) -> int:
    """Return the largest number up to `most` that passes the test, or `known`, by bisection."""
    if test(most):
        return most
    if not test(known + 1):
        return known
    low, high = known + 1, most
    while high - low > 1:
        # Doubling first keeps the cost low where `most` is huge.
        middle = min(2 * low + 1, (low + high) // 2)
        low, high = (middle, high) if test(middle) else (low, middle)
    return low
