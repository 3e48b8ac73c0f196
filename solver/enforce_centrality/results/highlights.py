"""What a person wants to know of a result. The command, the page and the notebook all show it."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ..constraints.constraints import TIED
from ..constraints.kinds import Rank, ResolvedGoal
from ..constraints.outcomes import Outcome
from ..support.arrays import Indices, Vector, highest, sample, with_data
from .contents import Contents
from .wording import digits_apart, distinct_figures

# A node that enters or leaves the top of this size is always among the side effects.
TOP = 10


class WeightChange(NamedTuple):
    """A changed weight. `effect` is its share of the effect of all changes."""

    source: int
    target: int
    before: float
    after: float
    delta: float
    effect: float


class SourceChanges(NamedTuple):
    """The largest changes at a source, the effect of all of its changes, and how many are left."""

    source: int
    effect: float
    changes: list[WeightChange]
    more: int


class Standing(NamedTuple):
    """The score and the rank of a node, or the score of a group, before and after the change."""

    name: str
    before: float
    after: float
    rank_before: int | None = None
    rank_after: int | None = None


class GoalRow(NamedTuple):
    """A goal's outcome, and the nodes or groups that it is about."""

    outcome: Outcome
    standings: list[Standing]


class Highlights:
    """The few rows of a result that matter most. Names leave out the beginning `prefix`."""

    def __init__(self, contents: Contents, prefix: str = "") -> None:
        self.contents, self.prefix = contents, prefix
        self.result, self.request = contents.result, contents.request

    @cached_property
    def named(self) -> list[int]:
        """The nodes that goals name one by one, and those that a cap pushes down."""
        return self.contents.moved_on_purpose() if self.contents.goals else []

    def name(self, node: int) -> str:
        """A node's label, as it is shown."""
        label = self.contents.labels[node]
        rest = label.removeprefix(self.prefix)
        # A bare slash would be a poor name for a home page.
        return rest if len(rest) > 1 else label

    def edge(self, source: int, target: int) -> str:
        """An edge, as it is shown."""
        return f"{self.name(source)} {self.arrow} {self.name(target)}"

    @property
    def arrow(self) -> str:
        """The sign between the two ends of an edit."""
        return "↔" if self.contents.symmetric else "→"

    def goals(self) -> list[GoalRow]:
        """Each goal, in the order in which it was asked."""
        pairs = zip(self.contents.goals, self.result.goals, strict=True)
        return [GoalRow(outcome, self._standings(goal)) for goal, outcome in pairs]

    def edits(self, limit: int, by_size: bool = False) -> list[WeightChange]:
        """The changes with the most effect, or the largest. A symmetric pair is one change."""
        effects = self._effects
        keys = np.abs(sample(self.result.delta, effects)) if by_size else effects.data
        return [self._change(entry) for entry in highest(keys, limit)]

    def edits_by_source(self, sources: int, each: int) -> list[SourceChanges]:
        """The sources whose changes have the most effect together, each with its largest changes.

        What a source takes from some links to give to others has little effect of its own. It is
        part of the work all the same, which is why a source's changes go by their size.
        """
        effects, groups = self._effects, []
        counts, totals = np.diff(effects.indptr), effects.sum(axis=1)
        edited = np.flatnonzero(counts)
        for source in edited[highest(totals[edited], sources)].tolist():
            sizes = np.abs(sample(self.result.delta[[source]], effects[[source]]))
            changes = [self._change(effects.indptr[source] + at) for at in highest(sizes, each)]
            more = int(counts[source]) - len(changes)
            groups.append(SourceChanges(source, float(totals[source]), changes, more))
        return groups

    def step(self, step: Sequence[int], unit: float | None) -> str:
        """A step of a plan in a few words, such as "add blog → sale"."""
        source, old, new = step
        if old < 0:
            return f"add {f'{unit:g} to ' if unit else ''}{self.edge(source, new)}"
        if new < 0:
            return f"remove {f'{unit:g} from ' if unit else ''}{self.edge(source, old)}"
        verb = f"move {unit:g} from" if unit else "rewire"
        return f"{verb} {self.edge(source, old)} to {self.edge(source, new)}"

    @property
    def edit_count(self) -> int:
        """The number of changed weights, of which a symmetric pair is one."""
        return int(self._effects.nnz)

    def side_effects(self, limit: int, sign: int) -> list[Standing]:
        """The other nodes that gain most, for the `sign` 1, or that lose most, for −1.

        Those that enter or leave the top come first. The rest go by the amount of score that they
        gain or lose, so that an important node comes before an obscure one that moves many ranks.
        """
        before, after = self.contents.before, self.contents.after
        gain = sign * (after - before)
        gain[gain <= TIED * before] = 0
        was_top, is_top = (ranks <= TOP for ranks in self._ranks)
        crosses = (was_top != is_top) & (is_top == (sign > 0))
        keys = np.where(crosses, gain + (2 * gain.max() or 1), gain)
        keys[self.contents.moved_on_purpose()] = 0
        return [self.standing(node) for node in highest(keys, limit) if keys[node]]

    def score_moves(self, limit: int) -> list[Standing]:
        """The nodes whose score moved most."""
        before, after = self.contents.before, self.contents.after
        moved = np.abs(after - before)
        nodes = highest(moved, limit)
        return [self.standing(node) for node in nodes if moved[node] > TIED * before[node]]

    def leaders(self, limit: int) -> list[Standing]:
        """The top of the new ranking."""
        return [self.standing(node) for node in highest(self.contents.after, limit)]

    def standing(self, node: int) -> Standing:
        """A node before and after the change."""
        before, after = (float(s[node]) for s in (self.contents.before, self.contents.after))
        ranks = (int(ranks[node]) for ranks in self._ranks)
        return Standing(self.name(node), before, after, *ranks)

    def _change(self, entry: int) -> WeightChange:
        """The change at this entry of `_effects`."""
        effects = self._effects
        pair = int(np.searchsorted(effects.indptr, entry, "right")) - 1, int(effects.indices[entry])
        matrices = self.request.network.matrix, self.result.matrix, self.result.delta
        before, after, delta = (float(matrix[pair]) for matrix in matrices)
        return WeightChange(*pair, before, after, delta, float(effects.data[entry]))

    def _standings(self, goal: ResolvedGoal) -> list[Standing]:
        before, after = self.contents.before, self.contents.after
        standings = []
        for shown in goal.shown(before, after):
            if isinstance(shown, int):
                standings.append(self.standing(shown))
            elif shown.node is not None:
                standings.append(self.standing(shown.node))
            else:
                standings.append(Standing(shown.name, shown.total(before), shown.total(after)))
        return standings

    @cached_property
    def _ranks(self) -> tuple[Indices, Indices]:
        before, after = shared_ranks(self.contents.before), shared_ranks(self.contents.after)
        # A goal on a rank decides whether a tie counts for its node or against it. The nodes that
        # it ties with take the same rank, so that equal scores never show different ranks.
        for goal, outcome in zip(self.contents.goals, self.result.goals, strict=True):
            if isinstance(goal, Rank) and outcome.rank_before and outcome.rank_after:
                before[before == before[goal.node]] = outcome.rank_before
                after[after == after[goal.node]] = outcome.rank_after
        return before, after

    @cached_property
    def _effects(self) -> csr_array:
        effects = with_data(self.result.delta, self.contents.effects())
        if not self.contents.symmetric:
            return effects
        # The two directions are summed as coordinates, so that a change with no effect stays.
        entries = effects.tocoo()
        ends = np.minimum(*entries.coords), np.maximum(*entries.coords)
        return csr_array((entries.data, ends), shape=entries.shape)


def score_texts(standings: Iterable[Standing]) -> dict[Standing, str]:
    """Each score before and after, in enough digits that no two different scores print alike."""
    rows = list(dict.fromkeys(standings))
    digits = [digits_apart(row.before, row.after) for row in rows]
    before = distinct_figures([row.before for row in rows], digits, TIED)
    after = distinct_figures([row.after for row in rows], digits, TIED)
    return {row: f"{old} → {new}" for row, old, new in zip(rows, before, after, strict=True)}


def shared_ranks(scores: Vector) -> Indices:
    """For each node, 1 more than the number of nodes that are ahead of it."""
    order = np.argsort(scores)
    ordered = scores[order]
    ranks = np.empty(scores.size, dtype=np.int64)
    ranks[order] = scores.size + 1 - np.searchsorted(ordered, ordered * (1 + TIED), side="right")
    return ranks
