"""An iterate of the descent: a change, its scores, and the set of active constraints."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...centrality.derivatives import ScoredNetwork, scored_network
from ...constraints.constraints import Constraints
from ...errors import NotConverged
from ...network.variables import Variables
from ...support.arrays import Indices, Mask, Vector
from ..problem import GoalProblem
from ..settings import GoalSettings
from .subproblem import DualPoint, with_their_rows


@dataclass(frozen=True, eq=False)
class ActiveSet:
    """The constraints that bind or are violated, with what the next step can reuse.

    `idle` counts the steps in which each had slack and no multiplier. `adjoint` is that of their
    sum by the multipliers. `columns` has the adjoint of each, or is None if there are too many.
    """

    indices: Indices
    multipliers: Vector
    idle: Indices
    adjoint: Vector
    columns: Vector | None

    @classmethod
    def empty(cls, nodes: int) -> "ActiveSet":
        """The set with no constraint."""
        none = np.zeros(0, dtype=int)
        return cls(none, np.zeros(0), none, adjoint=np.zeros(nodes), columns=np.zeros((nodes, 0)))

    def at(self, solution: DualPoint) -> "ActiveSet":
        """The set with the multipliers of a subproblem's solution."""
        return replace(self, multipliers=solution.multipliers, adjoint=solution.adjoint)

    def only(self, kept: Mask) -> "ActiveSet":
        """The set with some of the constraints."""
        if kept.all():
            return self
        columns = None if self.columns is None else self.columns.compress(kept, axis=1)
        return replace(
            self,
            indices=self.indices[kept],
            multipliers=self.multipliers[kept],
            idle=self.idle[kept],
            columns=columns,
        )

    def updated(
        self, constraints: Constraints, relative_slack: Vector, settings: GoalSettings
    ) -> "ActiveSet":
        """The set without its idle constraints, and with the most violated of the others."""
        unused = (self.multipliers == 0) & (relative_slack[self.indices] > 0)
        idle = np.where(unused, self.idle + 1, 0)
        kept = replace(self, idle=idle).only(idle < settings.idle_steps)
        outside = relative_slack < 0
        outside[kept.indices] = False
        if not outside.any():
            return kept
        violated = np.flatnonzero(outside)
        violated = violated[np.argsort(relative_slack[violated], kind="stable")]
        # Under a cap or a floor most violated constraints will bind, so all join at once. Under a
        # rank goal few will, so its worst one joins and the others follow by degrees.
        goals = constraints.goal[violated]
        joining = np.array([not goal.has_rivals for goal in constraints.goals])[goals]
        joining[np.unique(goals, return_index=True)[1]] = True
        joining[: max(settings.new_constraints, np.count_nonzero(kept.multipliers))] = True
        new = violated[joining]
        return replace(
            kept,
            indices=np.append(kept.indices, new),
            multipliers=np.append(kept.multipliers, np.zeros(new.size)),
            idle=np.append(kept.idle, np.zeros_like(new)),
        )


@dataclass(frozen=True, eq=False)
class DescentIterate:
    """The change x on a `working` set of variables, and the `point` with its scores.

    The scores have the relative error `accuracy`. `multiplier_norm` is Σ|λ|·scale, or a guess at
    it: what it would cost to tighten all goals by their own size. `stationarity` is the share of
    the cost that the last linearised Lagrangian could have saved, which is 0 at a solution.
    """

    working: Variables
    x: Vector
    point: ScoredNetwork
    active: ActiveSet
    accuracy: float = 0.0
    multiplier_norm: float = 0.0
    stationarity: float = 1.0

    @cached_property
    def cost(self) -> float:
        """J/β."""
        return self.working.cost(self.x)

    def narrowed(self, settings: GoalSettings) -> "DescentIterate":
        """The same point on the variables that have moved, if most of the working set has not."""
        working = self.working
        if working.size < settings.working_set_from or not working.linear.any():
            return self
        places = with_their_rows(working, np.flatnonzero(self.x))
        if not 0 < settings.working_set_excess * places.size < working.size:
            return self
        return replace(self, working=working.subset(places), x=self.x[places])


def scored_change(
    problem: GoalProblem, working: Variables, x: Vector, guess: Vector, accuracy: float
) -> ScoredNetwork | None:
    """The network at x. None if it has no scores, or PageRank jumps as a node loses its edges."""
    request, before = problem.request, problem.request.network.matrix
    matrix = before + working.delta(x, guess.size)
    if request.measure.newly_dangling(before, matrix).size:
        return None
    point = scored_network(request.measure, matrix, guess)
    try:
        point.refine(accuracy)
    except NotConverged:
        return None
    return point
