"""What a plan is to make as high as possible: a sum of scores, or the mean gain of some nodes."""

import numpy as np
from scipy.sparse import csr_array

from ..constraints.kinds import Lift, Objective
from ..network.network import Network
from ..support.arrays import Indices, Vector

# A member whose score has vanished counts as having this share of today's in a gradient.
_VANISHED = 1e-12


class PlanObjective:
    """A concave function of the sums `sums`·scores. `sign` times its value is what a user sees.

    The value never exceeds `weights`·scores. This class is just that sum, under `maximize`, or its
    negative, under `minimize`.
    """

    def __init__(self, weights: Vector, sign: int) -> None:
        self.sign, self.weights = sign, sign * weights
        self.sums = csr_array(self.weights[None])

    def of_sums(self, sums: Vector) -> Vector:
        """Return the value for each column of sums."""
        return np.asarray(sums[0])

    def gradient(self, scores: Vector) -> Vector:
        """Return the derivative of the value by the scores."""
        return self.weights

    def value(self, scores: Vector) -> float:
        """Return the value under these scores."""
        return float(self.of_sums((self.sums @ scores)[:, None])[0])


class MeanGain(PlanObjective):
    """The geometric mean Π(sᵥ/todayᵥ)^pᵥ over the `members`, whose `priorities` p sum to 1.

    Its `weights` give the arithmetic mean, which is never lower.
    """

    def __init__(self, members: Indices, priorities: Vector, today: Vector) -> None:
        self.sign, self.members, self.priorities = 1, members, priorities
        self._today, count = today[members], members.size
        self.sums = csr_array((1 / self._today, members, np.arange(count + 1)), (count, today.size))
        self.weights = priorities @ self.sums

    @np.errstate(divide="ignore")
    def of_sums(self, sums: Vector) -> Vector:
        return np.asarray(np.exp(self.priorities @ np.log(np.maximum(sums, 0))))

    def gradient(self, scores: Vector) -> Vector:
        gradient, own = np.zeros(scores.size), self.member_scores(scores)
        gradient[self.members] = self.of_sums(own / self._today) * self.priorities / own
        return gradient

    def member_scores(self, scores: Vector) -> Vector:
        """Return the members' scores, with a tiny one in place of a zero."""
        return np.maximum(scores[self.members], _VANISHED * self._today)


def plan_objective(goal: Objective, network: Network, today: Vector) -> PlanObjective:
    """Return the function that a goal stands for. Raises `InputError` if it has no value."""
    if not isinstance(goal, Lift):
        return PlanObjective(goal.who.coefficients(today.size), goal.sign)
    goal.check_members(network, today)
    members, priorities = goal.who.arrays
    priorities = priorities / priorities.max()
    mean = MeanGain(members, priorities / priorities.sum(), today)
    return mean if members.size > 1 else PlanObjective(mean.weights, goal.sign)
