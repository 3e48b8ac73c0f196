"""What to say when a search ends with neither an answer nor a proof."""

import numpy as np

from ..constraints.kinds import Cap, Rank, Top
from ..constraints.refusals import what_may_help
from ..errors import NotConverged
from ..support.arrays import Vector
from .descent.loop import NEARLY_MET, Descent, failure_order
from .infeasibility.limits import ScoreLimits
from .infeasibility.refusals import joined_goals, remedies
from .problem import GoalProblem

# Katz scores that rise by this factor have been driven toward αρ = 1.
_DIVERGING = 1e4


class Failures:
    """A record of how near the failed attempts of a search came to the goals."""

    def __init__(self, problem: GoalProblem) -> None:
        self._problem, self._best_scores = problem, problem.today
        self._error_and_gap, self._highest_score = (np.inf, np.inf), 0.0
        self._defect: str | None = None

    def add(self, descent: Descent, figures: tuple[float, float], defect: str | None) -> None:
        """Record a descent that failed, whose `figures` are its error and its gap."""
        self._defect = defect or self._defect
        self._error_and_gap = min(self._error_and_gap, figures, key=failure_order)
        self._highest_score = max(self._highest_score, descent.peak)
        self.add_scores(descent.scores)

    def add_scores(self, scores: Vector) -> None:
        """Record the scores of a permitted change."""
        self._best_scores = min(self._best_scores, scores, key=self._distance)

    def error(self, limits: ScoreLimits) -> NotConverged:
        """Return the error that says how close the best attempt came, and what to try."""
        problem, (error, gap) = self._problem, self._error_and_gap
        if error <= NEARLY_MET:
            passes = max(error, gap) <= problem.request.tol
            defect = f", but {self._defect}" if passes and self._defect else ""
            return NotConverged(
                f"no answer passed the certificate at tol = {problem.request.tol:g}: the best had "
                f"error {error:.1e} and gap {gap:.1e}{defect}. {self._advice_on_convergence()}"
            )
        cause = "no change was found that meets the goals, and no proof that none does."
        if any(problem.constraints.may_violate):
            cause = (
                "no choice of whom to pass that was tried meets the goals. That proves nothing, "
                f"since another choice may.{self._limit_of_top(limits)}"
            )
        if not problem.constraints.shortfall(self._best_scores).any():
            cause = "the goals can be met, but the search for a smallest change did not converge."
        everything = np.arange(problem.constraints.size)
        return NotConverged(f"{cause} {self._best_reached()} " + remedies(problem, everything))

    def _distance(self, scores: Vector) -> float:
        """Sum the goals' relative shortfalls. A rank goal also counts the ranks that it lacks."""
        distance = self._problem.constraints.shortfall(scores)
        for number, goal in enumerate(self._problem.request.goals):
            if distance[number] and isinstance(goal, Rank):
                distance[number] += abs(goal.place(scores) - goal.nearest_rank)
        return float(distance.sum())

    def _best_reached(self) -> str:
        """Return a sentence with the rank or score of each goal that the best attempt missed."""
        constraints, scores = self._problem.constraints, self._best_scores
        shortfalls = constraints.shortfall(scores)
        reached = [
            goal.reached(self._problem.today, scores)
            for goal, shortfall in zip(constraints.goals, shortfalls, strict=True)
            if shortfall >= 1e-3 * shortfalls.max()
        ]
        missed = ""
        if shortfalls.any():
            missed = f", which missed a goal by {100 * shortfalls.max():.3g}%"
        return f"In the best attempt{missed}, {joined_goals(list(dict.fromkeys(reached)))}."

    def _limit_of_top(self, limits: ScoreLimits) -> str:
        """Return a sentence on the first top-k goal whose node cannot reach today's k-th score."""
        today = self._problem.today
        for goal in self._problem.request.goals:
            if isinstance(goal, Top):
                most, rival = limits.most(goal.node), np.sort(today)[-goal.k]
                if most < rival:
                    limit = f"{goal.name} can have at most {most:.5g}"
                    return f" Rank {goal.k} has {rival:.5g} today, and {limit}."
        return ""

    def _advice_on_convergence(self) -> str:
        request, highest = self._problem.request, self._problem.today.max()
        if not request.measure.always_exists and self._highest_score > _DIVERGING * highest:
            has_cap = any(isinstance(goal, Cap) for goal in request.goals)
            cap = "lower the cap" if has_cap else f"add a cap, such as {10 * highest:.0f}"
            bounds = "give bounds" if request.rules.bounds is None else "narrow the bounds"
            return (
                "Ever smaller changes meet the goals by driving alpha·ρ toward 1, where the scores "
                "explode. " + what_may_help([cap, bounds])
            )
        steps = []
        enough = 10.0 ** np.ceil(np.log10(max(*self._error_and_gap, request.tol)))
        if request.tol < enough <= 1e-2:
            steps.append(f"ask for tol = {enough:g}")
        may_fall = (request.rules.bounds or (0, np.inf))[0] < 1
        if request.may_cut_off and may_fall:
            steps.append("raise the lower bound, since PageRank jumps when a node is cut off")
        if request.beta < 1:
            steps.append("raise beta")
        return what_may_help([*steps, "ask for less"])
