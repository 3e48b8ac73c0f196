"""The edits of a result that matter most. The command, the page and the notebook all show them."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ..support.arrays import highest, sample, with_data
from .contents import Contents
from .standings import Standings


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


class Highlights(Standings):
    """The standings of a result, with its edits."""

    def __init__(self, contents: Contents, prefix: str = "") -> None:
        self.contents, self.result, self.request = contents, contents.result, contents.request
        super().__init__(
            contents.labels,
            (contents.before, contents.after),
            zip(contents.goals, self.result.goals, strict=True),
            prefix=prefix,
            is_best=self.result.optimality == "global",
        )

    def edge(self, source: int, target: int) -> str:
        """An edge, as it is shown."""
        return f"{self.name(source)} {self.arrow} {self.name(target)}"

    @property
    def arrow(self) -> str:
        """The sign between the two ends of an edit."""
        return "↔" if self.contents.symmetric else "→"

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

    def _change(self, entry: int) -> WeightChange:
        """The change at this entry of `_effects`."""
        effects = self._effects
        pair = int(np.searchsorted(effects.indptr, entry, "right")) - 1, int(effects.indices[entry])
        matrices = self.request.network.matrix, self.result.matrix, self.result.delta
        before, after, delta = (float(matrix[pair]) for matrix in matrices)
        return WeightChange(*pair, before, after, delta, float(effects.data[entry]))

    @cached_property
    def _effects(self) -> csr_array:
        effects = with_data(self.result.delta, self.contents.effects())
        if not self.contents.symmetric:
            return effects
        # The two directions are summed as coordinates, so that a change with no effect stays.
        entries = effects.tocoo()
        ends = np.minimum(*entries.coords), np.maximum(*entries.coords)
        return csr_array((entries.data, ends), shape=entries.shape)
