"""The linear constraints of all goals together, as arrays that the solvers work with.

`kinds.py` says what each goal asks. Every constraint has the form

    greater ≥ factor·lesser + offset,

where the offset is 0 unless a score can vanish.

The constraints are numbered goal by goal, and within a goal in the order of the nodes. Stored
results refer to them by these indices, so the numbering must not change.
"""

from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array, vstack

from ..errors import InputError
from ..goals import MARGIN
from ..support.arrays import Indices, Mask, Vector
from .kinds import Cap, Constants, Floor, Rank, ResolvedGoal, Side
from .members import Members

# A rival whose relative slack is at most this is tied with the goal's node.
TIED = 1e-7
# The offset, as a fraction of the least scale. It is the lead that is needed over a score of zero.
_OFFSET = 1e-3
# A solver holds up to a kilobyte for each constraint, so goals on every node may give this many.
_MOST_CONSTRAINTS = 2_000_000
# This many goals on every node are taken however large the network is.
_ALWAYS_TAKEN = 10
_ALL = slice(None)
_NOBODY = Members(nodes=(), weights=(), name="")


def check_constraint_count(goals: tuple[ResolvedGoal, ...], nodes: int) -> None:
    """Raise `InputError` if too many goals have a constraint for every node."""
    count = sum(isinstance(goal, Rank | Cap | Floor) for goal in goals)
    most = max(_MOST_CONSTRAINTS // nodes, _ALWAYS_TAKEN)
    if count > most:
        raise InputError(
            f"{count:,} goals on ranks, caps or floors are too many, since each has a constraint "
            f"for each of the {nodes:,} nodes. Give at most {most:,}, or ask for scores: at_least "
            "with today's k-th highest score comes near to top, and lift raises many nodes at once"
        )


def violations(slack: Vector, scale: Vector, equal: Mask) -> Vector:
    """Return the relative amounts by which constraints are missed. An inequality's may be < 0."""
    return np.where(equal, np.abs(slack), -slack) / scale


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
        self._groups: list[Members] = []
        self._constants: list[float] = []
        sides = [np.broadcast_arrays(*map(self._indices_of, goal.sides(today))) for goal in goals]
        self._constant_values = np.array(self._constants)
        self._greater, self._lesser = (np.concatenate(side) for side in zip(*sides, strict=True))
        self.starts = np.cumsum([0] + [greater.size for greater, _ in sides])
        self.goal = np.repeat(np.arange(len(goals), dtype=np.int32), np.diff(self.starts))
        self.may_violate = [goal.may_violate(self.nodes) for goal in goals]
        self._equal = np.array([goal.is_equation for goal in goals])
        leads = np.array([goal.lead for goal in goals])
        self._on_order, self._factor = leads > 0, 1 + leads
        # A relative margin over a score of zero is no lead, so such scores need an absolute one.
        least_scale = MARGIN * today[today > 0].min() if may_vanish else 0.0
        self._least_scale = np.where(self._on_order, least_scale, 0.0)

    def _indices_of(self, side: Side) -> Indices:
        """Return the indices that stand for a side, which may be new ones."""
        first = self.nodes + len(self._groups)
        if isinstance(side, Constants):
            self._groups += [_NOBODY] * len(side.values)
            self._constants += side.values
        elif not isinstance(side, Members):
            return side
        elif side.node is not None:
            return np.array([side.node], dtype=np.int32)
        else:
            self._groups.append(side)
            self._constants.append(0.0)
        return np.arange(first, self.nodes + len(self._groups), dtype=np.int32)

    @property
    def size(self) -> int:
        """The number of constraints."""
        return self.goal.size

    def of_goal(self, goal: int) -> slice:
        """Return the indices of one goal's constraints."""
        return slice(self.starts[goal], self.starts[goal + 1])

    def rivals(self, indices: Indices) -> Indices:
        """Return the node u that each of these constraints of caps, floors and ranks is about."""
        is_greater = np.array([goal.rivals_are_greater for goal in self.goals])
        return np.where(
            is_greater[self.goal[indices]], self._greater[indices], self._lesser[indices]
        )

    def equal(self, indices: Indices | slice = _ALL) -> Mask:
        """Return which of these constraints are equations."""
        return self._equal[self.goal[indices]]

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
        worst, deciding = np.zeros(len(self.goals)), self.deciding(slack)
        worst[self.goal[deciding]] = slack[deciding]
        return np.maximum(-worst, 0)

    def deciding(self, slack: Vector) -> Indices:
        """Return for each goal with constraints the one of least slack that may not be violated."""
        counts, deciding = np.diff(self.starts), self.starts[:-1].astype(np.int64)
        is_constrained = counts > self.may_violate
        for goal in np.flatnonzero(is_constrained & (counts > 1)).tolist():
            allowed = self.may_violate[goal]
            deciding[goal] += np.argpartition(slack[self.of_goal(goal)], allowed)[allowed]
        return np.asarray(deciding[is_constrained])

    @cached_property
    def ceded(self) -> Indices:
        """The constraints of rank goals that may as well be violated, because of the other goals.

        If u must be in the top 3, then v can be in the top 5 only with room for u ahead of it, and
        it need not try to pass u. The same holds for nodes that must be outside the top.
        """
        ranks = {at: goal for at, goal in enumerate(self.goals) if isinstance(goal, Rank)}
        ceded = []
        for at, goal in ranks.items():
            stricter = {
                other.node
                for other in ranks.values()
                if other.sign == goal.sign and other.sign * other.k <= goal.sign * goal.k
            }
            own = np.arange(*self.starts[at : at + 2])
            ceded += own[np.isin(self.rivals(own), list(stricter))].tolist()
        return np.array(ceded, dtype=np.int64)

    def holding(self, scores: Vector, tol: float) -> Mask:
        """Return which goals hold: to the relative tolerance, and as `unmet_order` asks."""
        return self.shortfall(scores) <= np.where(self._on_order, min(tol, MARGIN / 2), tol)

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
    def _sums(self) -> csr_array:
        """The matrix that sums each group's scores. A constant has an empty row."""
        groups = self._groups
        members = np.array([node for group in groups for node in group.nodes], dtype=np.int32)
        weights = np.array([weight for group in groups for weight in group.weights], dtype=float)
        pointers = np.cumsum([0, *(len(group.nodes) for group in groups)], dtype=np.int32)
        return csr_array((weights, members, pointers), shape=(len(groups), self.nodes))

    @cached_property
    def _all_sides(self) -> csr_array:
        """The derivative of every side with respect to the scores."""
        return csr_array(vstack((eye_array(self.nodes, format="csr"), self._sums), format="csr"))
