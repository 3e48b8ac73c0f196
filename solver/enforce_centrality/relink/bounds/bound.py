"""What every bound on plans can be asked."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...support.arrays import Vector
from ..plan import Multipliers
from ..problem import LinkProblem
from ..settings import PlanSettings
from ..work_limits import WorkLimits

# A constraint counts as out of reach only if it is missed by this share, which covers both the
# certificate's tolerance and rounding.
CLEARANCE = 1e-7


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
