"""The best of four bounds on how cheaply the goals can be met, or how good an objective can be.

- `joint.py` bounds all goals together, if the possible edits can be listed.
- `policy.py` gives the exact limit of one sum under the limit per node.
- `enumeration.py` tries every plan, if there are few.
- `separate.py` bounds each goal by itself, from the most that k edits can gain.

The first holds for whatever multipliers it is given. The others use nothing that the solver found,
so the certificate can repeat them all.
"""

import numpy as np

from ...constraints.kinds import Lift
from ...support.arrays import Vector
from ..plan import COST_GAP, Multipliers
from ..problem import LinkProblem
from ..settings import PlanSettings
from ..work_limits import WorkLimits
from .bound import Bound, Proven
from .enumeration import Enumeration
from .joint import JointBound
from .policy import PolicyBound
from .separate import SeparateBound


class PlanBounds:
    """The bounds for one problem. Each does its work when it is first asked, and keeps it."""

    def __init__(self, problem: LinkProblem, limits: WorkLimits) -> None:
        self.problem = problem
        self.separate = SeparateBound(problem, limits)
        self.joint = JointBound(problem, limits, self.separate)
        self.policy = PolicyBound(problem, limits)
        self.enumeration = Enumeration(problem, limits)
        self._all: list[Bound] = [self.joint, self.policy, self.enumeration, self.separate]

    def check_least_cost(self, enough: float, multipliers: Multipliers | None) -> float:
        """Return a cost, at most `enough`, that every plan for the goals needs."""
        needed = 0.0
        for method in self._all:
            if needed < enough * (1 - COST_GAP):
                needed = max(needed, method.check_least_cost(enough, multipliers))
        return needed if needed < enough * (1 - COST_GAP) else enough

    def check_best_value(self, enough: float, multipliers: Multipliers | None) -> float:
        """Return a bound on the objective. One that is at most `enough` is not improved."""
        highest = np.inf
        for method in self._all:
            if highest > enough:
                highest = min(highest, method.check_best_value(multipliers))
        return highest

    def seek_least_cost(
        self, enough: float, settings: PlanSettings, *, quick: bool = False
    ) -> Proven:
        """Return a cost, at most `enough`, that every plan needs. `quick` skips the enumeration."""
        problem = self.problem
        methods: list[Bound] = [self.separate, self.joint]
        has_many = len(problem.request.goals) > settings.separate_goals
        if has_many and self.joint.seek_least_cost(enough, settings).bound > problem.cheapest:
            methods = [self.joint]
        if not quick:
            methods.append(self.enumeration)
        best = Proven(0.0)
        for method in methods:
            if best.bound < enough:
                found = method.seek_least_cost(enough, settings)
                # In a tie, multipliers are the quickest proof to check.
                if found.bound > best.bound or (found.bound == best.bound and found.multipliers):
                    best = found
        return Proven(min(best.bound, enough), best.multipliers)

    def seek_best_value(self, scores: Vector, settings: PlanSettings) -> Proven:
        """Return a bound on the objective. It is the value of these scores if they attain it."""
        value, best = self.problem.value(scores), Proven(np.inf)
        for method in self._all:
            found = method.seek_best_value(scores, settings)
            if found.bound < best.bound:
                best = found
            if attains(self.problem, value, best.bound):
                return Proven(value, best.multipliers)
            is_close = best.multipliers and best.bound <= max(value, 1) ** settings.loose_power
            if is_close and not self.enumeration.is_complete:
                break
        return best


def attains(problem: LinkProblem, objective: float, bound: float) -> bool:
    """Return whether the objective equals the bound but for rounding."""
    return abs(objective - bound) <= objective_rounding(problem, objective)


def objective_rounding(problem: LinkProblem, objective: float) -> float:
    """Return by how much two computations of the best objective may differ."""
    if problem.objective is None:
        return 0.0 if problem.rules.cost is None else COST_GAP * objective
    weights = problem.objective.weights
    if not isinstance(problem.request.objective, Lift):
        return 1e-8 * abs(objective) + problem.measure.rounding * np.abs(weights).max()
    # A mean gain is made of ratios of scores, and even a small score has all of its digits.
    return 1e-8 * objective
