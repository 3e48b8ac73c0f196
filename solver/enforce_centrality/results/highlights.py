"""What a person wants to know of a result. The command, the page and the notebook all show it."""

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ..constraints.constraints import TIED
from ..constraints.outcomes import Outcome
from ..constraints.request import ResolvedGoal, floor_nodes
from ..support.arrays import Indices, Vector, highest, major_indices, sample, with_data
from .result import Contents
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
        self.measure = "Katz scores" if self.request.measure == "katz" else "PageRank"

    @cached_property
    def named(self) -> list[int]:
        """The nodes that goals name one by one, and those that a cap pushes down."""
        before = self.contents.before
        sides = (side for goal in self.request.goals for side in (goal.nodes, goal.others))
        nodes = [side[0] for side in sides if len(side) == 1]
        for goal in self.request.goals:
            if goal.kind == "cap" and goal.score:
                nodes += highest(before, int((before > goal.score).sum())).tolist()
        return list(dict.fromkeys(nodes))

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
        return "↔" if self.request.rules.symmetric else "→"

    def goals(self) -> list[GoalRow]:
        """Each goal, in the order in which it was asked."""
        pairs = zip(self.request.goals, self.result.goals, strict=True)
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

    def step(self, number: int) -> str:
        """An edit of the plan in a few words, such as "add blog → sale"."""
        assert self.contents.plan is not None
        source, old, new = self.contents.plan.steps[number]
        unit = self.contents.plan.rules.unit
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
        gain *= gain > TIED * before
        was_top, is_top = (ranks <= TOP for ranks in self._ranks)
        crosses = (was_top != is_top) & (is_top == (sign > 0))
        keys = gain + crosses * (2 * gain.max() or 1)
        keys[self.named if self.request.goals else self._moved_by_target] = 0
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
        if goal.kind == "cap":
            leaders = dict.fromkeys((int(before.argmax()), int(after.argmax())))
            return [self.standing(node) for node in leaders]
        if goal.kind == "floor":
            nodes = floor_nodes(self.request.goals, before)
            return [self.standing(nodes[at]) for at in highest(-after[nodes] / before[nodes], 1)]
        return [
            self.standing(nodes[0])
            if len(nodes) == 1
            else Standing(name, before[list(nodes)].sum(), after[list(nodes)].sum())
            for nodes, name in ((goal.nodes, goal.name), (goal.others, goal.other_name))
            if nodes
        ]

    @cached_property
    def _ranks(self) -> tuple[Indices, Indices]:
        before, after = shared_ranks(self.contents.before), shared_ranks(self.contents.after)
        # A goal on a rank decides whether a tie counts for its node or against it. The nodes that
        # it ties with take the same rank, so that equal scores never show different ranks.
        for goal, outcome in zip(self.request.goals, self.result.goals, strict=True):
            if goal.k and outcome.rank_before and outcome.rank_after:
                before[before == before[goal.nodes]] = outcome.rank_before
                after[after == after[goal.nodes]] = outcome.rank_after
        return before, after

    @property
    def _moved_by_target(self) -> Indices:
        """The nodes that the target moves, other than by the factor that most nodes share."""
        before, target = self.contents.before, self.contents.target
        factor = np.median(target[before > 0] / before[before > 0])
        return np.flatnonzero(~np.isclose(target, factor * before, rtol=TIED, atol=0))

    @cached_property
    def _effects(self) -> csr_array:
        shares = self._rerouted() if self.contents.effects is None else self.contents.effects
        effects = with_data(self.result.delta, shares)
        if not self.request.rules.symmetric:
            return effects
        # The two directions are summed as coordinates, so that a change with no effect stays.
        entries = effects.tocoo()
        ends = np.minimum(*entries.coords), np.maximum(*entries.coords)
        return csr_array((entries.data, ends), shape=entries.shape)

    def _rerouted(self) -> Vector:
        """The share that each entry of Δ has of all the score that Δ reroutes."""
        delta, after = self.result.delta, self.contents.after
        sources = major_indices(delta)
        if self.request.measure == "pagerank":
            degrees = self.request.network.matrix.sum(axis=1)[sources]
            carried = after[sources] / np.where(degrees > 0, degrees, np.abs(delta.data))
        else:
            carried = after[delta.indices if self.request.direction == "out" else sources]
        flows = np.abs(delta.data) * carried
        return flows / (flows.sum() or 1)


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
