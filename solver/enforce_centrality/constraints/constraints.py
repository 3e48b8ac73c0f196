"""Goals as rows: ahead ≥ factor·behind + offset, where each side is a score, a sum or a constant.

A goal has one row, but a cap has one for each node and a rank goal one for each other node, in the
nodes' order. A rank goal may leave `spare` of its rows unmet.
"""

from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array, vstack

from ..support.arrays import Indices, Mask, Vector
from .request import ResolvedGoal

MARGIN = 1e-6
# Rivals whose slack is within this share are tied at the border, and either may be the one passed.
TIED = 1e-7
# The lead over a score of zero, as a share of the least size that slack is measured against.
_LEAST_LEAD = 1e-3
_ALL = slice(None)


class Constraints:
    """The rows of all goals. `today` gives the meaning of `times`."""

    def __init__(self, goals: tuple[ResolvedGoal, ...], today: Vector, may_vanish: bool) -> None:
        self.goals, self.nodes = goals, today.size
        self._groups: list[tuple[int, ...]] = []
        self._constants: list[float] = []
        sides = [np.broadcast_arrays(*map(np.atleast_1d, self._sides(g, today))) for g in goals]
        self._ahead, self._behind = (np.concatenate(side) for side in zip(*sides, strict=True))
        self.starts = np.cumsum([0] + [ahead.size for ahead, _ in sides])
        self.goal = np.repeat(np.arange(len(goals), dtype=np.int32), np.diff(self.starts))
        ordered = np.array([goal.kind in ("above", "top", "outside_top") for goal in goals])
        self._factor = 1 + MARGIN * ordered
        # Where scores can be zero, a share of nothing is no lead.
        self._floor = MARGIN * today[today > 0].min() * may_vanish * ordered
        self._equal = np.array([goal.kind == "exactly" for goal in goals])
        self.may_violate = [_spare(goal, self.nodes) for goal in goals]

    @property
    def size(self) -> int:
        """The number of rows."""
        return self.goal.size

    def of_goal(self, goal: int) -> slice:
        """The rows of one goal."""
        return slice(self.starts[goal], self.starts[goal + 1])

    def rivals(self, rows: Indices) -> Indices:
        """For rows of caps and rank goals, the node that each is about."""
        ahead = np.array([goal.kind == "outside_top" for goal in self.goals])[self.goal[rows]]
        return np.where(ahead, self._ahead[rows], self._behind[rows])

    def equal(self, rows: Indices | slice = _ALL) -> Mask:
        """Which rows are equations."""
        return self._equal[self.goal[rows]]

    def slack(self, scores: Vector, rows: Indices | slice = _ALL) -> tuple[Vector, Vector]:
        """ahead − factor·behind − offset, and the size of the sides that it is measured against."""
        values = np.concatenate((scores, self._sums @ scores + self._constants))
        goal = self.goal[rows]
        ahead = values[self._ahead[rows]]
        behind = self._factor[goal] * values[self._behind[rows]]
        floor = self._floor[goal]
        return ahead - behind - _LEAST_LEAD * floor, np.maximum(np.maximum(ahead, behind), floor)

    def relative_slack(self, scores: Vector) -> Vector:
        """Each row's relative slack, which is negative where it is unmet."""
        slack, scale = self.slack(scores)
        return np.where(self.equal(), -np.abs(slack), slack) / scale

    def jacobian(self, rows: Indices) -> csr_array:
        """The derivative of these rows' slack by the scores."""
        factors = diags_array(self._factor[self.goal[rows]])
        sides = self._all_sides
        return csr_array(sides[self._ahead[rows]] - factors @ sides[self._behind[rows]])

    def level(self, goal: int) -> float:
        """The score that a goal with one row, or a cap, asks for."""
        row = self.starts[goal]
        sides = np.array([self._ahead[row], self._behind[row]]) - self.nodes
        return max(self._constants[side] for side in sides[sides >= 0])

    def shortfall(self, scores: Vector) -> Vector:
        """Each goal's relative shortfall, with the best choice of whom to pass."""
        shares = self.relative_slack(scores)
        worst = [
            np.partition(np.append(shares[self.of_goal(goal)], 0.0), spare)[spare]
            for goal, spare in enumerate(self.may_violate)
        ]
        return np.maximum(-np.array(worst), 0)

    def wasteful_goals(self, scores: Vector, priced: Indices) -> list[int]:
        """The rank goals that pay to pass a rival though they have a place to spare."""
        exempt = self.relative_slack(scores) <= TIED
        exempt[priced] = False
        return [
            int(goal)
            for goal in np.unique(self.goal[priced])
            if np.count_nonzero(exempt[self.of_goal(goal)]) < self.may_violate[goal]
        ]

    def _sides(self, goal: ResolvedGoal, today: Vector) -> tuple[Indices | int, Indices | int]:
        everyone = np.arange(self.nodes, dtype=np.int32)
        if goal.k is not None:
            node, others = goal.nodes[0], np.delete(everyone, goal.nodes[0])
            return (node, others) if goal.kind == "top" else (others, node)
        if goal.kind == "above":
            return self._side(goal.nodes), self._side(goal.others)
        level = goal.score or (goal.times or 0.0) * float(today[list(goal.nodes)].sum())
        if goal.kind == "cap":
            return self._side((), level), everyone
        who, limit = self._side(goal.nodes), self._side((), level)
        return (limit, who) if goal.kind == "at_most" else (who, limit)

    def _side(self, nodes: tuple[int, ...], constant: float = 0.0) -> int:
        if len(nodes) == 1:
            return nodes[0]
        self._groups.append(nodes)
        self._constants.append(constant)
        return self.nodes + len(self._groups) - 1

    @cached_property
    def _sums(self) -> csr_array:
        members = np.array([node for group in self._groups for node in group], dtype=np.int32)
        pointers = np.cumsum([0, *map(len, self._groups)], dtype=np.int32)
        shape = len(self._groups), self.nodes
        return csr_array((np.ones(members.size), members, pointers), shape=shape)

    @cached_property
    def _all_sides(self) -> csr_array:
        return csr_array(vstack((eye_array(self.nodes, format="csr"), self._sums), format="csr"))


def _spare(goal: ResolvedGoal, nodes: int) -> int:
    if goal.k is None:
        return 0
    return goal.k - 1 if goal.kind == "top" else nodes - 1 - goal.k
