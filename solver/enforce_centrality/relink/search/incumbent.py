"""The incumbent, which is the best plan so far, and the base of the searches that improve it."""

from dataclasses import dataclass

import numpy as np

from ...centrality.derivatives import ScoredNetwork
from ...support.arrays import Indices, Vector
from ...support.progress import progress
from ..problem import LinkProblem
from ..settings import PlanSettings
from ..steps import NO_STEPS

# Scores that come from a guess have this accuracy, if they only have to show which goals hold.
_ROUGH_ACCURACY = 1e-6
# They have this one if the values of plans are compared.
_FINE_ACCURACY = 1e-9
# They cannot tell on which side of zero a slack is that is below this multiple of their accuracy.
_DOUBT = 100


class Incumbent:
    """What the searches for one problem have found so far.

    `steps` is the best plan that meets the goals, or None, and `fitness` is its value or minus its
    cost. `closest` holds the scores of the plan whose shortfalls have the least sum, and
    `closest_length` the number of its edits. `rounds` counts how often a search reported.
    """

    def __init__(self, problem: LinkProblem) -> None:
        self._problem = problem
        self.steps: Indices | None = None
        self.fitness = -np.inf
        self.closest, self.closest_length = problem.today, 0
        self.rounds = 0
        self.offer(NO_STEPS, problem.today)

    def offer(self, steps: Indices, scores: Vector) -> bool:
        """Keep the plan if it is the best so far. Return whether it meets the goals.

        A plan that would be the best, but makes a node unreachable, counts as not meeting them.
        """
        problem = self._problem
        if not problem.is_met(scores):
            shortfalls = problem.constraints.shortfall
            if shortfalls(scores).sum() < shortfalls(self.closest).sum():
                self.closest, self.closest_length = scores, len(steps)
            return False
        fitness = to_beat = problem.fitness(steps, scores)
        if self.steps is not None and len(steps) < len(self.steps):
            # Of two plans that differ only by rounding, the shorter one wins.
            to_beat += 1e-10 * abs(fitness)
        if to_beat > self.fitness or self.steps is None:
            if problem.unreachable(steps).size:
                return False
            self.steps, self.fitness = steps, fitness
        return True

    def report(self) -> None:
        """Count a round, and log how far the search is."""
        problem = self._problem
        self.rounds += 1
        if self.steps is None:
            missing = 100 * problem.shortfall(self.closest)
            state = f"{self.closest_length:,} edits miss by {missing:.3g}%"
        elif problem.objective is None:
            state = f"{len(self.steps):,} edits meet the goals"
        else:
            state = f"{len(self.steps):,} edits give {problem.objective.sign * self.fitness:.6g}"
        progress.info(f"round {self.rounds}: {state}")


@dataclass(eq=False)
class Search:
    """A search that moves from plan to plan, and offers each to the incumbent.

    `steps` is its present plan, and `point` the network after it.
    """

    problem: LinkProblem
    incumbent: Incumbent
    settings: PlanSettings

    def __post_init__(self) -> None:
        self.steps, self.point = NO_STEPS, self.problem.scored_today
        self.random = np.random.default_rng(self.settings.seed)

    def scored(self, steps: Indices, guess: Vector | None = None) -> ScoredNetwork | None:
        """Return the network after these steps, with scores that settle whether the goals hold."""
        problem = self.problem
        accuracy = _ROUGH_ACCURACY if problem.objective is None else _FINE_ACCURACY
        point = problem.scored(steps, self.point.scores if guess is None else guess, accuracy)
        if point is None:
            return None
        deciding = problem.deciding_constraints(point.scores)
        slack = problem.constraints.relative_slack(point.scores)[deciding]
        if 0 < np.abs(slack).min(initial=1) < _DOUBT * accuracy:
            return problem.scored(steps) or point
        return point

    def move_to(self, steps: Indices, point: ScoredNetwork | None) -> bool:
        """Make this the present plan if it has scores. Return whether it meets the goals."""
        if point is None:
            return False
        self.steps, self.point = steps, point
        return self.incumbent.offer(steps, point.scores)
