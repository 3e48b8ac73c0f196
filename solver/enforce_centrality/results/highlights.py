"""Numbers and labels as people read them.

What a person wants to know of a result. The command, the page and the notebook all show it.
"""

import re
from collections.abc import Sequence
from functools import cached_property
from itertools import takewhile
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ..constraints.outcomes import Outcome
from ..constraints.request import ResolvedGoal
from ..support.arrays import Indices, Vector, major_indices, with_data
from .result import Contents

_DIGITS = 4
_MOST_DIGITS = 8


def count(number: int, noun: str) -> str:
    """For example "1 edge" or "2,000 edges"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def figure(number: float, digits: int = _DIGITS) -> str:
    """A few significant digits, and all those before the point unless there are very many."""
    return f"{number:,.0f}" if 10**digits <= abs(number) < 1e9 else f"{number:.{digits}g}"


def shift(before: float, after: float) -> str:
    """For example "1 → 2.5", with enough digits to show a small change."""
    for digits in range(_DIGITS, _MOST_DIGITS + 1):
        if figure(before, digits) != figure(after, digits):
            return f"{figure(before, digits)} → {figure(after, digits)}"
    return f"{figure(before)} → {figure(after)}"


def move(before: int | None, after: int | None) -> str:
    """A change of rank. A group has none."""
    return "" if before is None else f"{before:,} → {after:,}"


def shared_address(labels: Sequence[str]) -> str:
    """The start of a URL that all labels share, up to a slash; or nothing."""
    pairs = zip(min(labels).split("/")[:-1], max(labels).split("/")[:-1], strict=False)
    parts = [first for first, _ in takewhile(lambda pair: pair[0] == pair[1], pairs)]
    return "/".join(parts) if len(parts) > 2 and not parts[1] else ""


def shortened(label: str, length: int) -> str:
    """A long label loses a URL's scheme, and then its middle."""
    if len(label) > length:
        label = re.sub(r"^https?://(www\.)?", "", label)
    head = (length - 1) // 3
    return f"{label[:head]}…{label[head + 1 - length :]}" if len(label) > length else label


# Scores this close share a rank: above the certificate's default tolerance, and below the lead by
# which a goal outranks.
_TIE = 1e-7


class Edit(NamedTuple):
    """A changed weight. `effect` is its share of the effect of all."""

    source: int
    target: int
    before: float
    after: float
    delta: float
    effect: float


class Standing(NamedTuple):
    """The score and the rank of a node, or the score of a group, before and after."""

    name: str
    before: float
    after: float
    rank_before: int | None = None
    rank_after: int | None = None


class GoalRow(NamedTuple):
    """A goal, and those whom it speaks of."""

    outcome: Outcome
    standings: list[Standing]


class Highlights:
    """The few rows of a result that matter most. Names leave out `prefix`."""

    def __init__(self, contents: Contents, prefix: str = "") -> None:
        self.contents, self.prefix = contents, prefix
        self.request = contents.request
        self.measure = "Katz scores" if self.request.measure == "katz" else "PageRank"

    @cached_property
    def named(self) -> list[int]:
        """The nodes that goals name one by one, or that a cap pushes down."""
        before = self.contents.before
        sides = (side for goal in self.request.goals for side in (goal.nodes, goal.others))
        nodes = [side[0] for side in sides if len(side) == 1]
        for goal in self.request.goals:
            if goal.kind == "cap" and goal.score:
                nodes += _largest(before, int((before > goal.score).sum()))
        return list(dict.fromkeys(nodes))

    def name(self, node: int) -> str:
        """A node's label, as it is shown."""
        return self.contents.labels[node].removeprefix(self.prefix)

    def edge(self, source: int, target: int) -> str:
        """An edge, as it is shown."""
        arrow = "↔" if self.request.rules.symmetric else "→"
        return f"{self.name(source)} {arrow} {self.name(target)}"

    def goals(self) -> list[GoalRow]:
        """Each goal, in the order asked."""
        pairs = zip(self.request.goals, self.contents.outcomes, strict=True)
        return [GoalRow(outcome, self._standings(goal)) for goal, outcome in pairs]

    def edits(self, limit: int, by_size: bool = False) -> list[Edit]:
        """The edits with the most effect, or the largest. A symmetric pair is one edit."""
        contents, effects = self.contents, self._effects
        ends = major_indices(effects), effects.indices
        keys = np.abs(contents.delta[ends]) if by_size and effects.nnz else effects.data
        matrices = self.request.network.matrix, contents.matrix, contents.delta
        edits = []
        for entry in _largest(keys, limit):
            pair = int(ends[0][entry]), int(ends[1][entry])
            before, after, delta = (float(matrix[pair]) for matrix in matrices)
            edits.append(Edit(*pair, before, after, delta, float(effects.data[entry])))
        return edits

    @property
    def edit_count(self) -> int:
        """The number of edits, of which a symmetric pair is one."""
        return int(self._effects.nnz)

    def rank_moves(self, limit: int) -> list[Standing]:
        """The nodes whose rank moved most, of those that no goal names and no target moves."""
        before, after = self._ranks
        moved = np.abs(after - before).astype(float)
        moved[self.named if self.request.goals else self._aimed] = 0
        # Of equal moves, the one nearer the top matters more.
        keys = moved + 0.5 / np.minimum(before, after)
        return [self.standing(node) for node in _largest(keys, limit) if moved[node]]

    def score_moves(self, limit: int) -> list[Standing]:
        """The nodes whose score moved most."""
        before, after = self.contents.before, self.contents.after
        moved = np.abs(after - before)
        nodes = _largest(moved, limit)
        return [self.standing(node) for node in nodes if moved[node] > _TIE * before[node]]

    def leaders(self, limit: int) -> list[Standing]:
        """The top of the new ranking."""
        return [self.standing(node) for node in _largest(self.contents.after, limit)]

    def standing(self, node: int) -> Standing:
        """A node before and after."""
        before, after = (float(s[node]) for s in (self.contents.before, self.contents.after))
        ranks = (int(ranks[node]) for ranks in self._ranks)
        return Standing(self.name(node), before, after, *ranks)

    def _standings(self, goal: ResolvedGoal) -> list[Standing]:
        before, after = self.contents.before, self.contents.after
        if goal.kind == "cap":
            leaders = dict.fromkeys((int(before.argmax()), int(after.argmax())))
            return [self.standing(node) for node in leaders]
        return [
            self.standing(nodes[0])
            if len(nodes) == 1
            else Standing(name, before[list(nodes)].sum(), after[list(nodes)].sum())
            for nodes, name in ((goal.nodes, goal.name), (goal.others, goal.other_name))
            if nodes
        ]

    @cached_property
    def _ranks(self) -> tuple[Indices, Indices]:
        before, after = _shared_ranks(self.contents.before), _shared_ranks(self.contents.after)
        # A goal on a rank decides which way its node's ties count.
        for goal, outcome in zip(self.request.goals, self.contents.outcomes, strict=True):
            if goal.k and outcome.rank_before and outcome.rank_after:
                before[goal.nodes], after[goal.nodes] = outcome.rank_before, outcome.rank_after
        return before, after

    @property
    def _aimed(self) -> Indices:
        """The nodes that the target moves, other than by the factor that most nodes share."""
        before, target = self.contents.before, self.contents.target
        factor = np.median(target[before > 0] / before[before > 0])
        return np.flatnonzero(~np.isclose(target, factor * before, rtol=_TIE, atol=0))

    @cached_property
    def _effects(self) -> csr_array:
        contents = self.contents
        shares = self._flows() if contents.effects is None else contents.effects
        if not self.request.rules.symmetric:
            return with_data(contents.delta, shares)
        # Summed as coordinates, so that an edit with no effect keeps its entry.
        entries = with_data(contents.delta, shares).tocoo()
        ends = np.minimum(*entries.coords), np.maximum(*entries.coords)
        return csr_array((entries.data, ends), shape=entries.shape)

    def _flows(self) -> Vector:
        """For a target: the share that each entry has of all the score that Δ reroutes."""
        delta, after = self.contents.delta, self.contents.after
        if self.request.measure == "pagerank":
            sources = major_indices(delta)
            carried = after[sources] / self.request.network.matrix.sum(axis=1)[sources]
        else:
            carried = after[
                delta.indices if self.request.direction == "out" else major_indices(delta)
            ]
        flows = np.abs(delta.data) * carried
        return flows / (flows.sum() or 1)


def _shared_ranks(scores: Vector) -> Indices:
    """1 + the number of nodes that are ahead."""
    order = np.argsort(scores)
    ordered = scores[order]
    ranks = np.empty(scores.size, dtype=np.int64)
    ranks[order] = scores.size + 1 - np.searchsorted(ordered, ordered * (1 + _TIE), side="right")
    return ranks


def _largest(keys: Vector, limit: int) -> list[int]:
    """The positions of the largest keys, in order; the earlier of equal ones comes first."""
    least = np.partition(keys, -limit)[-limit] if keys.size > limit > 0 else -np.inf
    chosen = np.flatnonzero(keys >= least)
    return chosen[np.argsort(-keys[chosen], kind="stable")[:limit]].tolist()
