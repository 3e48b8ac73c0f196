"""The bound that a plan claims: the best of those that are worth their time for its request."""

import numpy as np

from ..support.arrays import Indices
from .bounds import PlanBounds
from .certificate import attains
from .duals import cost_multipliers, lift_multipliers
from .objectives import MeanGain
from .plan import COST_GAP, COST_ROUNDING, Multipliers

# With more goals than this, they are bounded one by one only if the joint bound says nothing.
_FEW_GOALS = 8
# The other bounds on a mean gain are tried if the joint one is more than this power of the plan's.
_LOOSE_POWER = 1.5
# A joint bound on a mean gain is raised by this share, so that it holds on any machine.
_MARGIN = 1e-5
# To rule out a budget, a bound is sought up to this multiple of it, which is clear of rounding.
_BEYOND = 1 + 10 * COST_GAP


class Claims:
    """Seeks the bounds for one problem, and remembers the multipliers of the joint one."""

    def __init__(self, bounds: PlanBounds) -> None:
        self.bounds, self._problem = bounds, bounds.problem
        self._joint: tuple[float, Multipliers | None] = 0.0, None
        # The joint bound has been sought up to this cost.
        self._sought = 0.0

    def bound(self, steps: Indices) -> tuple[float, Multipliers | None]:
        """Return the bound for the start followed by these steps, with its multipliers."""
        whole, cost = self._problem.whole, self._problem.cost(steps)
        if self._problem.objective is not None:
            return self._best_value(steps)
        needed = self.least_cost(cost)
        if needed < cost:
            needed = max(needed, self.bounds.least_by_trying(cost))
        multipliers = self._joint[1] if self._joint[0] >= needed else None
        if needed >= cost * (1 - COST_ROUNDING):
            return whole.cost(np.concatenate((whole.start, steps))), multipliers
        needed += whole.cost(whole.start)
        return round(needed) if whole.rules.cost is None else needed, multipliers

    def is_cheapest(self, steps: Indices) -> bool:
        """Return whether the request is for the cheapest plan, and none is cheaper than this."""
        cost = self._problem.cost(steps)
        return self._problem.objective is None and self.least_cost(cost) >= cost * (1 - COST_GAP)

    def exceeds_budget(self) -> bool:
        """Return whether the goals are proven to need more than the budget."""
        problem = self._problem
        if problem.budget == np.inf:
            return False
        beyond = max(problem.proven_cost(np.inf, problem.budget), problem.budget * _BEYOND)
        return problem.is_over_budget(self.least_cost(beyond))

    def least_cost(self, enough: float) -> float:
        """Return a cost, at most `enough`, that every plan needs. No plan is tried for it."""
        problem, bounds = self._problem, self.bounds
        is_few = len(problem.request.goals) <= _FEW_GOALS
        needed = bounds.least_by_gains(enough) if is_few else 0.0
        if needed < enough and self._is_joint_due(enough) and bounds.relaxation is not None:
            self._joint = max(
                self._joint, cost_multipliers(bounds.relaxation, enough), key=lambda it: it[0]
            )
            self._sought = enough
        if not is_few and self._joint[0] <= problem.cheapest:
            needed = bounds.least_by_gains(enough)
        return min(max(needed, self._joint[0]), enough)

    def _is_joint_due(self, enough: float) -> bool:
        """Return whether the joint bound may be better than that of each goal, and is not known."""
        problem = self._problem
        if enough <= self._sought or self._joint[0] < self._sought * (1 - COST_GAP):
            return False
        has_terms = problem.rules.cost is not None or problem.rules.per_target is not None
        return has_terms or problem.rules.pattern is not None or not problem.is_single

    def _best_value(self, steps: Indices) -> tuple[float, Multipliers | None]:
        problem, bounds, objective = self._problem, self.bounds, self._problem.objective
        point = problem.scored(steps)
        assert objective is not None and point is not None
        value, joint, multipliers = objective.value(point.scores), np.inf, None
        if isinstance(objective, MeanGain) and bounds.relaxation is not None:
            multipliers = lift_multipliers(bounds.relaxation, point.scores)
            if multipliers is not None:
                joint = bounds.relaxation.highest_gain(multipliers) * (1 + _MARGIN)
        bound = joint
        if bounds.enumeration.is_complete or not joint <= max(value, 1) ** _LOOSE_POWER:
            bound = min(joint, bounds.best_value(-np.inf, None))
        claimed = value if attains(problem, value, bound) else float(bound)
        return objective.sign * claimed, multipliers if bound == joint else None
