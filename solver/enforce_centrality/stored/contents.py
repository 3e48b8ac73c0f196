"""A result as arrays and columns, from which its files, frames and summaries are made."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from ..arrays import Indices, Vector, major_indices, sample
from ..reaching.placed import Outcome
from ..request import Request
from ..targets import ranking

FIGURES = ("alpha", "r_hat", "objective", "error", "gap", "gap_floor")
_NOT_UTF_8 = re.compile("[\ud800-\udfff]")

Columns = dict[str, Vector | Indices]


@dataclass(frozen=True, eq=False)
class Contents:
    """The fields of a `Result`, with scores in node order. `figures` has the `FIGURES`."""

    request: Request
    figures: Mapping[str, float]
    delta: csr_array
    matrix: csr_array
    before: Vector
    target: Vector
    after: Vector
    multipliers: Vector
    proof: Mapping[str, Indices]
    effects: Vector | None
    outcomes: tuple[Outcome, ...]
    info: Mapping[str, object]

    @cached_property
    def labels(self) -> list[str]:
        """Each node as text. Labels that would read alike, as 1 and "1", are told apart."""
        network = self.request.network
        labels = range(network.size) if network.labels is None else network.labels
        for spell in (str, repr):
            texts = list(map(spell, labels))
            if len(set(texts)) == network.size and not _NOT_UTF_8.search("".join(texts)):
                return texts
        return [f"{text} #{node}" for node, text in enumerate(texts)]

    @property
    def counts(self) -> dict[str, int]:
        """How many weights were raised, and how many lowered."""
        return {
            "raised": int((self.delta.data > 0).sum()),
            "lowered": int((self.delta.data < 0).sum()),
        }

    def change_columns(self) -> Columns:
        """A row for each entry of Δ, the largest first. The ends are node numbers."""
        delta = self.delta
        columns: Columns = {
            "source": major_indices(delta),
            "target": delta.indices,
            "before": sample(self.request.network.matrix, delta),
            "after": sample(self.matrix, delta),
            "delta": delta.data,
        }
        if self.effects is not None:
            columns["effect"] = self.effects
        order = np.argsort(-np.abs(delta.data), kind="stable")
        return {name: column[order] for name, column in columns.items()}

    def score_columns(self) -> Columns:
        """A row for each node."""
        scores: Columns = {"before": self.before, "target": self.target, "after": self.after}
        # Equal targets come out equal only to within the error, which should not reorder them.
        slack = 0 if self.request.goals else 2 * self.figures["error"]
        return scores | {
            "rank_before": _ranks(self.before),
            "rank_target": _ranks(self.target),
            "rank_after": _ranks(self.after, slack),
        }


def _ranks(scores: Vector, slack: float = 0) -> Indices:
    ranks = np.empty(scores.size, dtype=np.int64)
    ranks[ranking(scores, slack)] = np.arange(1, scores.size + 1)
    return ranks
