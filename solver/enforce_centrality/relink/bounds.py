"""Proven bounds on all plans: how cheaply the goals can be met, and how good an objective can be.

Four arguments are combined, and the best of them counts:

- `joint.py` bounds all goals together, if the possible edits can be listed.
- `gains.py` bounds what k edits can add to a constraint's slack. If a goal has more constraints
  that stay violated than it may have, it needs more than k edits.
- `policy.py` gives the exact limit of one sum under the limit per node.
- `exhaustive.py` tries every plan, if there are few.

The first holds for whatever multipliers it is given. The others use nothing that the search found,
so the certificate can repeat them all.
"""

from bisect import insort
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..constraints.kinds import Rank
from ..support.arrays import Indices, Vector, highest, unit_vector
from .exhaustive import Enumeration
from .gains import CLEARANCE, GainBounds, gain_bounds
from .joint import Relaxation
from .objectives import ScoreSum
from .plan import COST_GAP, COST_ROUNDING, Multipliers
from .policy import Policy, best_policy
from .problem import MOST_EDITS, LinkProblem

# Each rival of a rank goal costs a solve. Their number is this effort over the network's size,
# within these limits. Stored plans rely on them for their bounds, so they may grow but not shrink.
_RIVAL_EFFORT, _FEWEST_RIVALS, _MOST_RIVALS = 4e7, 12, 200
# A rival with a lower score may be harder to pass, so this many more are tried.
_FURTHER_RIVALS = 4


class Obstacle(NamedTuple):
    """A goal that no plan can meet. If it has one constraint, `slack` bounds that one's slack."""

    goal: int
    slack: float | None


class PlanBounds:
    """The bounds for one problem. Each is computed when it is first asked for, and then kept."""

    def __init__(self, problem: LinkProblem) -> None:
        self.problem = problem
        # Earlier answers. Each key is a number of edits up to which a proof was sought, and its
        # value is the largest number, up to that one, that was proven too few.
        self._too_few: dict[int, int] = {}

    @cached_property
    def _gains(self) -> GainBounds:
        return gain_bounds(self.problem)

    @cached_property
    def relaxation(self) -> Relaxation | None:
        """What the joint bounds are about, if they apply."""
        return Relaxation.of(self.problem, self._gains)

    @cached_property
    def enumeration(self) -> Enumeration:
        """The plans that have been tried one by one."""
        return Enumeration(self.problem)

    @cached_property
    def policy(self) -> Policy | None:
        """The best plan for the objective's weights under the limit per node alone, if any."""
        problem = self.problem
        if problem.objective is None or problem.rules.per_node is None:
            return None
        return best_policy(problem, problem.objective.weights)

    def least_cost(self, enough: float, multipliers: Multipliers | None) -> float:
        """Return a cost, at most `enough`, that every plan for the goals needs."""
        problem, needed = self.problem, 0.0
        if multipliers is not None and self.relaxation is not None:
            least = self.relaxation.least_cost(multipliers)
            needed = problem.proven_cost(least, float(multipliers.level)) if least > 0 else 0.0
        for bound in (self.least_by_trying, self.least_by_gains):
            if needed < enough * (1 - COST_GAP):
                needed = max(needed, bound(enough))
        return needed if needed < enough * (1 - COST_GAP) else enough

    def least_by_trying(self, enough: float) -> float:
        """Return `least_cost` as far as trying the plans one by one proves it."""
        enumeration, cheapest = self.enumeration, self.problem.cheapest
        enumeration.extend_to(self._edits_for(enough) - 1)
        if enumeration.is_complete:
            return min(enough, -enumeration.worth)
        return min(enough, -enumeration.worth, (enumeration.tried + 1) * cheapest)

    def least_by_gains(self, enough: float) -> float:
        """Return `least_cost` as far as the gains of single edits prove it."""
        edits = self.fewest_by_gains(self._edits_for(enough))
        if edits > self.problem.most_edits:
            return enough
        return min(enough, edits * self.problem.cheapest)

    def _edits_for(self, cost: float) -> int:
        """Return a number of edits that no plan has if it costs less than this."""
        problem = self.problem
        edits = np.ceil(cost / problem.cheapest * (1 - COST_ROUNDING))
        return int(min(edits, problem.most_edits + 1))

    def fewest_by_gains(self, enough: int) -> int:
        """Return a number of edits, at most `enough`, that the gains of single edits call for."""
        if enough == 0 or self.problem.is_met(self.problem.today):
            return 0
        for limit, too_few in self._too_few.items():
            if too_few < limit or limit >= enough - 1:
                return min(too_few + 1, enough)
        goals = range(len(self.problem.request.goals))
        self._too_few[enough - 1] = max(self.too_few_for(goal, enough - 1) for goal in goals)
        return self._too_few[enough - 1] + 1

    def too_few_for(self, goal: int, limit: int) -> int:
        """Return the most edits, up to `limit`, that are proven too few for one goal, or 0."""
        if not limit:
            return 0
        if not (violated := self._violated(goal, self.problem.today)).size:
            is_too_few = self._rank_test(goal)
            return 0 if is_too_few is None else _last_true(is_too_few, limit)
        # The goal fails for as long as this many of its constraints do.
        failing = self.problem.constraints.may_violate[goal] + 1
        found: list[int] = []
        for index in violated:
            insort(found, _last_true(self._shortage_test(index), limit))
            if len(found) > violated.size - failing:
                limit = found[violated.size - failing]
            if not limit or sum(too_few >= limit for too_few in found) >= failing:
                break
        return limit

    def _violated(self, goal: int, scores: Vector) -> Indices:
        """Return the constraints that are violated most, one more than the goal allows.

        The nearest to holding comes first, and a few lesser violations are added at the end. There
        are none if the goal holds, or if there would be too many.
        """
        problem, constraints = self.problem, self.problem.constraints
        count = constraints.may_violate[goal] + 1
        affordable = _RIVAL_EFFORT / (problem.matrix.nnz + problem.size)
        slack = constraints.relative_slack(scores)[constraints.of_goal(goal)]
        if count > min(np.clip(affordable, _FEWEST_RIVALS, _MOST_RIVALS), np.sum(slack < 0)):
            return np.zeros(0, dtype=int)
        worst = highest(-slack, min(count + _FURTHER_RIVALS, int(np.sum(slack < 0))))
        return constraints.starts[goal] + np.append(worst[:count][::-1], worst[count:])

    def _shortage_test(self, index: int) -> Callable[[int], bool]:
        """Return the test of whether a number of edits is too few for one constraint."""
        normal, offset, scale = self.problem.linear_form(index)
        normal, offset = self._gains.in_visits(normal, offset)
        bound = self._gains.highest_sum(normal)
        return lambda edits: bound(edits) + offset < -CLEARANCE * scale

    def _rank_test(self, number: int) -> Callable[[int], bool] | None:
        """Return such a test for a rank goal with too many rivals to take them one by one.

        The node must then rise above the k-th highest floor on its rivals' z, or fall below their
        k-th highest ceiling.
        """
        problem, gains, goal = self.problem, self._gains, self.problem.request.goals[number]
        if not isinstance(goal, Rank) or goal.k >= problem.size or not gains.has_ceiling:
            return None
        node, place, sign = goal.node, -goal.k, goal.sign
        bound, floors = gains.highest_sum(sign * unit_vector(problem.size, node)), gains.floors

        def is_too_few(edits: int) -> bool:
            if (rivals := floors if sign > 0 else gains.ceiling(edits)) is None:
                return False
            level = np.partition(np.delete(rivals, node), place)[place]
            return bool(bound(edits) < sign * level - CLEARANCE * level)

        return is_too_few

    def obstacles(self, *plans: Vector) -> Iterator[Obstacle]:
        """Yield each goal that is proven out of reach of all plans, however long.

        Only those are tried that the scores of all these plans miss, beginning with the constraints
        that the first plan violates most.
        """
        problem = self.problem
        shortfalls = np.min([problem.constraints.shortfall(scores) for scores in plans], axis=0)
        for goal in np.flatnonzero(shortfalls > problem.request.tol):
            if obstacle := self._obstacle(int(goal), plans[0]):
                yield obstacle

    def _obstacle(self, goal: int, scores: Vector) -> Obstacle | None:
        allowed, most = self.problem.constraints.may_violate[goal], self.problem.most_edits
        violated, proven = self._violated(goal, scores), 0
        for tried, index in enumerate(violated, 1):
            proven += (slack := self._negative_limit(index)) is not None
            if proven > allowed:
                return Obstacle(goal, slack)
            if violated.size - tried + proven <= allowed:
                break
        if self.too_few_for(goal, most) == most:
            return Obstacle(goal, None)
        if violated.size <= allowed or self.relaxation is None:
            return None
        is_proven = self.relaxation.is_out_of_reach(np.sort(violated[: allowed + 1]))
        return Obstacle(goal, None) if is_proven else None

    def _negative_limit(self, index: int) -> float | None:
        """Return a negative bound on a constraint's slack under any plan, if one is found."""
        problem, (normal, offset, scale) = self.problem, self.problem.linear_form(index)
        # Policy iteration lists a link once for each unit that it can lose.
        has_many_units = problem.rules.unit and problem.removable.sum() > MOST_EDITS
        policy = None if has_many_units else best_policy(problem, normal)
        limit = policy.bound if policy else self._gains.limit_below(normal, -offset)
        return limit + offset if limit + offset < -CLEARANCE * scale else None

    def best_value(self, enough: float, multipliers: Multipliers | None) -> float:
        """Return a bound on the objective of every plan that meets the goals.

        No better one is sought once a bound is at most `enough`.
        """
        bound = np.inf
        if multipliers is not None and self.relaxation is not None:
            bound = self.relaxation.highest_gain(multipliers)
        return bound if bound <= enough else min(bound, self._best_value)

    @cached_property
    def _best_value(self) -> float:
        problem, objective = self.problem, self.problem.objective
        assert objective is not None
        if not problem.most_edits:
            return objective.value(problem.today)
        policy = self.policy
        if policy and not problem.constraints.size and self.is_policy_best:
            return policy.bound
        self.enumeration.extend_to(problem.most_edits)
        if self.enumeration.is_complete and self.enumeration.best is not None:
            return self.enumeration.worth
        bound = self._gains.highest_value(objective.weights, problem.most_edits)
        return min(bound, policy.bound if policy else np.inf)

    @cached_property
    def is_policy_best(self) -> bool:
        """Whether the policy is for the objective itself, and obeys the rules that it ignores."""
        problem = self.problem
        if not isinstance(problem.objective, ScoreSum) or self.policy is None:
            return False
        steps = self.policy.steps
        is_allowed = problem.cost(steps) <= problem.budget and problem.within_quotas(steps).all()
        return bool(is_allowed and not problem.cut_off(steps).size)


def _last_true(test: Callable[[int], bool], limit: int) -> int:
    """Return the largest number up to `limit` that passes the test, or 0, by bisection."""
    if test(limit):
        return limit
    low, high = 0, limit
    while high - low > 1:
        # Doubling first keeps the cost low where the limit is huge.
        middle = min(2 * low + 1, (low + high) // 2)
        low, high = (middle, high) if test(middle) else (low, middle)
    return low
