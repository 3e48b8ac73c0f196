"""What every bound on plans can be asked, and the costs to which a lower bound is rounded up."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...support.arrays import Vector
from ..plan import COST_GAP, COST_ROUNDING, Multipliers
from ..problem import LinkProblem
from ..rules import LinkRules
from ..settings import PlanSettings
from ..work_limits import WorkLimits

# A constraint counts as out of reach only if it is missed by this share, which covers both the
# certificate's tolerance and rounding.
CLEARANCE = 1e-7
# Costs are rounded only if they are all in such parts of 1, as amounts of money are.
_COST_PARTS = 10_000


class Proven(NamedTuple):
    """A bound, with the multipliers that its check needs."""

    bound: float
    multipliers: Multipliers | None = None


@dataclass(eq=False)
class Bound:
    """One argument about all plans that meet the goals. This class itself proves nothing.

    The solver seeks a proof, and the certificate checks it. A check sees the work limits and never
    the settings. Most arguments need no multipliers, and then to seek is just to check.
    """

    problem: LinkProblem
    limits: WorkLimits

    def check_least_cost(self, enough: float, multipliers: Multipliers | None = None) -> float:
        """Return a cost that every plan needs. No work is spent on proving more than `enough`."""
        return 0.0

    def check_best_value(self, multipliers: Multipliers | None = None) -> float:
        """Return a value that the objective exceeds under no plan."""
        return np.inf

    def seek_least_cost(self, enough: float, settings: PlanSettings) -> Proven:
        """Return the best that can be found for `check_least_cost`."""
        return Proven(self.check_least_cost(enough))

    def seek_best_value(self, scores: Vector, settings: PlanSettings) -> Proven:
        """Return the best that can be found for `check_best_value`, given a good plan's scores."""
        return Proven(self.check_best_value())


class CostGrid:
    """The costs that a plan can have: the multiples of their greatest common divisor, if any."""

    def __init__(self, rules: LinkRules) -> None:
        parts = np.append([] if rules.cost is None else rules.cost.data, 1) * _COST_PARTS
        self._spacing = 0.0
        if parts.max() <= 1e12 and np.allclose(parts, parts.round(), rtol=1e-14, atol=0):
            self._spacing = float(np.gcd.reduce(parts.round().astype(np.int64)) / _COST_PARTS)

    def below(self, cost: float) -> float:
        """Return the most that a plan can cost if it costs less than this."""
        if not self._spacing:
            return cost
        return float(self._spacing * (np.ceil(cost / self._spacing * (1 - COST_ROUNDING)) - 1))

    def above(self, cutoff: float, least: float = np.inf) -> float:
        """Return the least cost of a plan that costs more than `cutoff`, or at least `least`."""
        spacing = self._spacing
        if not spacing:
            return min(least, cutoff)
        beyond = np.floor(cutoff / spacing * (1 + COST_ROUNDING)) + 1
        return float(spacing * min(np.ceil(least / spacing * (1 - COST_GAP)), beyond))
