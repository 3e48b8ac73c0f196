"""What to say when there is neither an answer nor a proof."""

import numpy as np

from ..errors import NotConverged
from .descent import nearness
from .limits import Limits
from .refusals import remedies
from .settings import NEARLY_MET
from .task import Task

# Katz scores that rise by this factor have been driven toward αρ = 1.
_EXPLOSION = 1e4


class Failures:
    """How near the descents of a search came."""

    def __init__(self, task: Task) -> None:
        self._task, self._closest, self._peak = task, (np.inf, np.inf), 0.0

    def add(self, figures: tuple[float, float], peak: float) -> None:
        """Note a descent's best error and gap, and its highest score."""
        self._closest, self._peak = min(self._closest, figures, key=nearness), max(self._peak, peak)

    def error(self, limits: Limits) -> NotConverged:
        """How close the best answer came, and what to try."""
        task, (error, gap) = self._task, self._closest
        if error <= NEARLY_MET:
            return NotConverged(
                f"no answer passed the certificate at tol = {task.request.tol:g}: the best had "
                f"error {error:.1e} and gap {gap:.1e}. {self._advice()}"
            )
        cause = "no change was found that meets the goals, and no proof that none does."
        if any(task.constraints.spare):
            cause = (
                "no choice of whom to pass that was tried meets the goals. That proves nothing, "
                f"since another choice may.{self._distance(limits)}"
            )
        near = f" The nearest answer missed a goal by {100 * error:.3g}%." * bool(error < np.inf)
        return NotConverged(f"{cause}{near} {remedies(task, task.constraints.starts[:-1])}")

    def _advice(self) -> str:
        request, highest = self._task.request, self._task.today.max()
        if request.measure == "katz" and self._peak > _EXPLOSION * highest:
            return (
                "Ever smaller changes meet the goals by driving alpha·ρ toward 1, where the scores "
                f"explode. What may help: add a cap, such as {10 * highest:.0f}; give bounds"
            )
        enough = 10.0 ** np.ceil(np.log10(max(*self._closest, request.tol)))
        steps = [f"ask for tol = {enough:g}"] * bool(request.tol < enough <= 1e-2)
        if request.measure == "pagerank" and request.rules.symmetric:
            steps.append("raise the lower bound, since PageRank jumps when a node is cut off")
        return f"What may help: {'; '.join([*steps, 'raise beta', 'ask for less'])}"

    def _distance(self, limits: Limits) -> str:
        """For the first node that is far from its place in the top, how far it can come."""
        today = self._task.today
        for goal in self._task.request.goals:
            if goal.kind == "top" and goal.k:
                most, rival = limits.most(goal.nodes[0]), np.sort(today)[-goal.k]
                if most < rival:
                    limit = f"{goal.name} can have at most {most:.5g}"
                    return f" Rank {goal.k} has {rival:.5g} today, and {limit}."
        return ""
