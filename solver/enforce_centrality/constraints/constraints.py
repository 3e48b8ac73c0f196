"""This is where goals become linear constraints on the scores.

Every constraint has the form

    greater ≥ factor·lesser + offset,

where each side is one node's score, the sum of a group's scores, or a constant. With s for the
scores, v for the node that a goal names and m for the margin, `Constraints._sides` gives:

    goal                constraints                               how many may be violated
    at_least(who, c)    s(who) ≥ c                                0
    at_most(who, c)     c ≥ s(who)                                0
    exactly(who, c)     s(who) = c                                0
    above(a, b)         s(a) ≥ (1 + m)·s(b)                       0
    cap(c)              c ≥ s(u) for each node u                  0
    floor(t)            s(u) ≥ t·today(u) for each unnamed u      0
    maximize, minimize  none                                      0
    top(v, k)           s(v) ≥ (1 + m)·s(u) for each other u      k − 1
    outside_top(v, k)   s(u) ≥ (1 + m)·s(v) for each other u      n − 1 − k

The last two are the rank goals, and each other node u is a rival. A rank goal does not say which of
its constraints may be violated: `reach/rivals.py` chooses them.

The constraints are numbered goal by goal, and within a goal in the order of the nodes. Stored
results refer to them by these indices, so the numbering must not change.
"""

from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array, vstack

from ..errors import InputError
from ..goals import MARGIN
from ..support.arrays import Indices, Mask, Vector
from .request import ResolvedGoal, floor_nodes

# A rival whose relative slack is at most this is tied with the goal's node.
TIED = 1e-7
# The offset, as a fraction of the least scale. It is the lead that is needed over a score of zero.
_OFFSET = 1e-3
_ALL = slice(None)


class Constraints:
    """The constraints of all goals on one network.

    `today` holds the scores before any change, to which `times=` refers. `may_vanish` says whether
    a score can be zero, as it can for PageRank with zeros in the teleport vector.

    Attributes
    ----------
    goal : array of int
        For each constraint, the index of its goal in `goals`.
    starts : array of int
        The index of each goal's first constraint, followed by the number of constraints.
    may_violate : list of int
        For each goal, how many of its constraints may be violated while the goal still holds.
    """

    def __init__(self, goals: tuple[ResolvedGoal, ...], today: Vector, may_vanish: bool) -> None:
        self.goals, self.nodes = goals, today.size
        # A side is an index into the n scores, followed by one value for each group or constant.
        self._groups: list[tuple[int, ...]] = []
        self._constants: list[float] = []
        sides = [np.broadcast_arrays(*map(np.atleast_1d, self._sides(g, today))) for g in goals]
        self._greater, self._lesser = (np.concatenate(side) for side in zip(*sides, strict=True))
        self.starts = np.cumsum([0] + [greater.size for greater, _ in sides])
        self.goal = np.repeat(np.arange(len(goals), dtype=np.int32), np.diff(self.starts))
        self.may_violate = [_violations_allowed(goal, self.nodes) for goal in goals]
        self._equal = np.array([goal.kind == "exactly" for goal in goals])
        self._on_order = np.array([goal.kind in ("above", "top", "outside_top") for goal in goals])
        self._factor = 1 + np.array([goal.margin or MARGIN for goal in goals]) * self._on_order
        # A relative margin over a score of zero is no lead, so such scores need an absolute one.
        self._least_scale = MARGIN * today[today > 0].min() * may_vanish * self._on_order

    def _sides(self, goal: ResolvedGoal, today: Vector) -> tuple[Indices | int, Indices | int]:
        """Return the greater and the lesser side of each of the goal's constraints."""
        everyone = np.arange(self.nodes, dtype=np.int32)
        if goal.kind in ("top", "outside_top"):
            node, rivals = goal.nodes[0], np.delete(everyone, goal.nodes[0])
            return (node, rivals) if goal.kind == "top" else (rivals, node)
        if goal.kind == "above":
            return self._sum_of(goal.nodes), self._sum_of(goal.others)
        if goal.is_objective:
            return everyone[:0], everyone[:0]
        if goal.kind == "floor":
            protected = floor_nodes(self.goals, today)
            return protected, self._constant(((goal.times or 0.0) * today[protected]).tolist())
        level = goal.score or (goal.times or 0.0) * float(today[list(goal.nodes)].sum())
        if not level:
            raise InputError(
                f"{goal.name} has no PageRank today, so no multiple of it is a goal; give a score"
            )
        if goal.kind == "cap":
            return self._constant([level]), everyone
        who, limit = self._sum_of(goal.nodes), self._constant([level])
        return (limit, who) if goal.kind == "at_most" else (who, limit)

    def _sum_of(self, nodes: tuple[int, ...]) -> int:
        """Return the side that stands for the sum of these nodes' scores."""
        if len(nodes) == 1:
            return nodes[0]
        self._groups.append(nodes)
        self._constants.append(0.0)
        return self.nodes + len(self._groups) - 1

    def _constant(self, values: list[float]) -> Indices:
        """Return the sides that stand for these constants."""
        first = self.nodes + len(self._groups)
        self._groups += [()] * len(values)
        self._constants += values
        return np.arange(first, first + len(values), dtype=np.int32)

    @property
    def size(self) -> int:
        """The number of constraints."""
        return self.goal.size

    def of_goal(self, goal: int) -> slice:
        """Return the indices of one goal's constraints."""
        return slice(self.starts[goal], self.starts[goal + 1])

    def rivals(self, indices: Indices) -> Indices:
        """Return the node u that each of these constraints of caps, floors and ranks is about."""
        is_greater = np.array([goal.kind in ("outside_top", "floor") for goal in self.goals])
        return np.where(
            is_greater[self.goal[indices]], self._greater[indices], self._lesser[indices]
        )

    def equal(self, indices: Indices | slice = _ALL) -> Mask:
        """Return which of these constraints are equations."""
        return self._equal[self.goal[indices]]

    def level(self, goal: int) -> float:
        """Return the constant c of a goal that has one."""
        first = self.starts[goal]
        sides = np.array([self._greater[first], self._lesser[first]]) - self.nodes
        return max(self._constants[side] for side in sides[sides >= 0])

    def slack(self, scores: Vector, indices: Indices | slice = _ALL) -> tuple[Vector, Vector]:
        """Return each constraint's slack, greater − factor·lesser − offset, and its scale.

        The scale is the larger of the two sides. Errors and tolerances are relative to it.
        """
        values = np.concatenate((scores, self._sums @ scores + self._constant_values))
        goal = self.goal[indices]
        greater = values[self._greater[indices]]
        lesser = self._factor[goal] * values[self._lesser[indices]]
        least = self._least_scale[goal]
        return greater - lesser - _OFFSET * least, np.maximum(np.maximum(greater, lesser), least)

    def relative_slack(self, scores: Vector) -> Vector:
        """Return each constraint's slack over its scale, which is negative if it is violated."""
        slack, scale = self.slack(scores)
        return np.where(self.equal(), -np.abs(slack), slack) / scale

    def jacobian(self, indices: Indices) -> csr_array:
        """Return the derivative of these constraints' slack with respect to the scores."""
        factors = diags_array(self._factor[self.goal[indices]])
        sides = self._all_sides
        return csr_array(sides[self._greater[indices]] - factors @ sides[self._lesser[indices]])

    def shortfall(self, scores: Vector) -> Vector:
        """Return each goal's largest relative violation, which is 0 if the goal holds.

        For a rank goal, the worst violations are left out, as many as the goal allows.
        """
        slack = self.relative_slack(scores)
        slack[np.isnan(slack)] = -np.inf
        worst = [
            np.partition(np.append(slack[self.of_goal(goal)], 0.0), allowed)[allowed]
            for goal, allowed in enumerate(self.may_violate)
        ]
        return np.maximum(-np.array(worst), 0)

    def unmet_order(self, scores: Vector) -> ResolvedGoal | None:
        """Return the first goal on a rank or an order that does not hold, or None if all do.

        No tolerance of the request applies. A lead may fall short of its margin by only half of
        the least margin, so that a tie or a wrong order never passes.
        """
        unmet = np.flatnonzero(self._on_order & (self.shortfall(scores) > MARGIN / 2))
        return self.goals[unmet[0]] if unmet.size else None

    def wasteful_goals(self, scores: Vector, binding: Indices, tied: float = TIED) -> list[int]:
        """Return the rank goals that spend on passing a rival which they need not pass.

        `binding` holds the constraints with a nonzero multiplier. A top-k goal lets k − 1 rivals
        stay ahead. If fewer are ahead or tied and one of its constraints still binds, dropping that
        constraint would make the answer cheaper. A relative slack up to `tied` is a tie.
        """
        not_passed = self.relative_slack(scores) <= tied
        not_passed[binding] = False
        return [
            int(goal)
            for goal in np.unique(self.goal[binding])
            if np.count_nonzero(not_passed[self.of_goal(goal)]) < self.may_violate[goal]
        ]

    @cached_property
    def _constant_values(self) -> Vector:
        return np.array(self._constants)

    @cached_property
    def _sums(self) -> csr_array:
        """The matrix that sums each group's scores. A constant has an empty row."""
        members = np.array([node for group in self._groups for node in group], dtype=np.int32)
        pointers = np.cumsum([0, *map(len, self._groups)], dtype=np.int32)
        shape = len(self._groups), self.nodes
        return csr_array((np.ones(members.size), members, pointers), shape=shape)

    @cached_property
    def _all_sides(self) -> csr_array:
        """The derivative of every side with respect to the scores."""
        return csr_array(vstack((eye_array(self.nodes, format="csr"), self._sums), format="csr"))


def _violations_allowed(goal: ResolvedGoal, nodes: int) -> int:
    if goal.k is None:
        return 0
    return goal.k - 1 if goal.kind == "top" else nodes - 1 - goal.k
