"""The scores and ranks that a person wants to see of a change, whoever proposed it."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..constraints.constraints import TIED
from ..constraints.kinds import ResolvedGoal, Top
from ..constraints.members import Members
from ..constraints.outcomes import Outcome
from ..support.arrays import Indices, Vector, highest
from .tables import shared_ranks
from .wording import digits_apart, distinct_figures, figure

# A node that enters or leaves the top of this size is always among the side effects.
TOP = 10
# Beyond this many, goals are summed up and share one table.
FEW_GOALS = 4


class Standing(NamedTuple):
    """The score and the rank of a node, or the score of a group, before and after the change.

    A group has no `node` and no rank. Its `remark` says how its members fare.
    """

    name: str
    before: float
    after: float
    rank_before: int | None = None
    rank_after: int | None = None
    node: int | None = None
    remark: str = ""


class GoalRow(NamedTuple):
    """A goal in words, its outcome, and the nodes or groups that it is about.

    `demand` is the `wish` without the name that it begins with. Only in a comparison can `holds` be
    false.
    """

    wish: str
    demand: str
    outcome: Outcome
    holds: bool
    standings: list[Standing]


class Standings:
    """The few rows that matter most. Names leave out the beginning `prefix`.

    `is_best` says that an objective is proved to be as well met as it can be. A node whose score is
    NaN is absent from that network.
    """

    def __init__(
        self,
        labels: Sequence[str],
        scores: tuple[Vector, Vector],
        goals: Iterable[tuple[ResolvedGoal, Outcome]],
        *,
        prefix: str = "",
        is_best: bool = False,
    ) -> None:
        self.labels, self.prefix, self._is_best = labels, prefix, is_best
        self._is_absent = [np.isnan(side) for side in scores]
        self.before, self.after = (np.nan_to_num(side) for side in scores)
        self._goals = list(goals)

    @cached_property
    def named(self) -> list[int]:
        """The nodes that goals name one by one, and those that a cap pushes down."""
        nodes = (node for goal, _ in self._goals for node in goal.singled_out(self.before))
        return list(dict.fromkeys(nodes))

    @property
    def intended(self) -> list[int]:
        """The nodes whose change was asked for, and so is no side effect."""
        return self.named

    @property
    def sums(self) -> list[Members]:
        """The nodes and groups that the goals name."""
        return [members for goal, _ in self._goals for members in goal.members.values()]

    def name(self, node: int) -> str:
        """A node's label, as it is shown."""
        label = self.labels[node]
        rest = label.removeprefix(self.prefix)
        # A bare slash would be a poor name for a home page.
        return rest if len(rest) > 1 else label

    @cached_property
    def goals(self) -> list[GoalRow]:
        """Each goal, in the order in which it was asked."""
        rows = []
        for goal, outcome in self._goals:
            tie = _remark_on_tie(goal, outcome)
            subject = f"{goal.members['who'].name} " if goal.nodes else ""
            row = GoalRow(
                wish=(outcome.goal if self._is_best else goal.wish) + tie,
                demand=goal.wish.removeprefix(subject) + tie,
                outcome=outcome,
                holds=getattr(outcome, "holds", True),
                standings=list(map(self.standing, goal.shown(self.before, self.after))),
            )
            rows.append(row)
        return rows

    def summary(self, met: int | None = None) -> str:
        """For example "100 of 100 goals met; the least gain is 1.15×". By default all are met."""
        outcomes = [outcome for goal, outcome in self._goals if goal.nodes]
        ratios = [it.score_after / it.score_before for it in outcomes if it.score_before]
        total = len(self._goals)
        text = f"{total if met is None else met:,} of {total:,} goals met"
        if ratios and min(ratios) >= 1:
            return f"{text}; the least gain is {figure(min(ratios), 3)}×"
        if ratios and max(ratios) < 1:
            return f"{text}; the smallest fall is to {figure(max(ratios), 3)}×"
        return text

    def members(self) -> list[int]:
        """The nodes that the goals name, alone or in a group."""
        return list(dict.fromkeys(node for members in self.sums for node in members.nodes))

    def side_effects(self, limit: int, sign: int, intended: Sequence[int]) -> list[Standing]:
        """The nodes beside the `intended` that gain most, for the `sign` 1, or lose most, for −1.

        Those that enter or leave the top come first. The rest go by the amount of score that they
        gain or lose, so that an important node comes before an obscure one that moves many ranks.
        """
        gain = sign * (self.after - self.before)
        gain[gain <= TIED * self.before] = 0
        was_top, is_top = (ranks <= TOP for ranks in self._ranks)
        crosses = (was_top != is_top) & (is_top == (sign > 0))
        keys = np.where(crosses, gain + (2 * gain.max() or 1), gain)
        keys[list(intended)] = 0
        return [self.standing(node) for node in highest(keys, limit) if keys[node]]

    def score_moves(self, limit: int) -> list[Standing]:
        """The nodes whose score moved most."""
        moved = np.abs(self.after - self.before)
        nodes = highest(moved, limit)
        return [self.standing(node) for node in nodes if moved[node] > TIED * self.before[node]]

    def leaders(self, limit: int) -> list[Standing]:
        """The top of the new ranking."""
        nodes = highest(self.after, limit)
        return [self.standing(node) for node in nodes if not self._is_absent[1][node]]

    def standing(self, who: Members | int) -> Standing:
        """A node or a group before and after the change."""
        if isinstance(who, Members):
            return self._of_group(who) if who.node is None else self.standing(who.node)
        ranks = [
            None if is_absent[who] else int(ranks[who])
            for is_absent, ranks in zip(self._is_absent, self._ranks, strict=True)
        ]
        return Standing(
            name=self.name(who),
            before=float(self.before[who]),
            after=float(self.after[who]),
            rank_before=ranks[0],
            rank_after=ranks[1],
            node=int(who),
        )

    def _of_group(self, group: Members) -> Standing:
        nodes = group.arrays[0]
        change, least = (self.after - self.before)[nodes], TIED * self.before[nodes]
        gain, lose = np.count_nonzero(change > least), np.count_nonzero(change < -least)
        return Standing(
            name=group.name,
            before=group.total(self.before),
            after=group.total(self.after),
            remark=f"{gain:,} of its {nodes.size:,} members gain, and {lose:,} lose",
        )

    @cached_property
    def _ranks(self) -> tuple[Indices, Indices]:
        return shared_ranks(self.before), shared_ranks(self.after)


def _remark_on_tie(goal: ResolvedGoal, outcome: Outcome) -> str:
    """Words for a `top` goal whose node has the rank that it asks for, but only by a tie."""
    if isinstance(goal, Top):
        sides = (outcome.rank_before, outcome.before), (outcome.rank_after, outcome.after)
        if any(rank and rank <= goal.k < last_place for rank, last_place in sides):
            return ", and not by a tie"
    return ""


def score_texts(standings: Iterable[Standing]) -> dict[Standing, str]:
    """Each score before and after, in enough digits that no two different scores print alike."""
    rows = list(dict.fromkeys(standings))
    digits = [digits_apart(row.before, row.after) for row in rows]
    before = distinct_figures([row.before for row in rows], digits, TIED)
    after = distinct_figures([row.after for row in rows], digits, TIED)
    return {row: f"{old} → {new}" for row, old, new in zip(rows, before, after, strict=True)}
