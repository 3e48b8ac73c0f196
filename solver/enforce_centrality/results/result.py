"""A result as arrays and columns, from which its files, frames and summaries are made.

What a solve returns.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from importlib import import_module
from os import PathLike
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.sparse import csr_array

from ..constraints.certificate import Certificate, Info, Optimality
from ..constraints.outcomes import Outcome
from ..constraints.request import Request
from ..enforce.targets import ranking
from ..network.network import Scores, changed_graph
from ..support.arrays import Indices, Vector, major_indices, sample

if TYPE_CHECKING:
    from networkx import Graph
    from pandas import DataFrame, Index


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


@dataclass(frozen=True, eq=False)
class Result:
    """The optimal change, with its certificate. docs/api.md describes each field."""

    objective: float
    error: float
    gap: float
    gap_floor: float
    undercut: float
    curvature: float | None
    optimality: Optimality
    alpha: float
    r_hat: float
    delta: csr_array = field(repr=False)
    matrix: csr_array = field(repr=False)
    scores: Scores = field(repr=False)
    target: Scores = field(repr=False)
    multipliers: Vector = field(repr=False)
    info: Info = field(repr=False)
    _request: Request = field(repr=False)
    goals: tuple[Outcome, ...] = field(default=(), repr=False)
    # For goals: the arrays that the certificate needs beside the multipliers, and the share of the
    # way to the goals that each entry of `delta.data` brings, to first order.
    _proof: dict[str, Indices] = field(default_factory=dict, repr=False)
    _effects: Vector | None = field(default=None, repr=False)
    # Today's scores, where they are known already.
    _before: Vector | None = field(default=None, repr=False)

    def to_networkx(self) -> "Graph":
        """The changed network as a new networkx graph, with the input's labels and attributes.

        It is undirected if the input was and the change is symmetric. An edge whose weight fell to
        zero stays, with that weight. Parallel edges share their new total as they did the old.
        """
        return changed_graph(self._request.network, self.matrix)

    def changes_frame(self) -> "DataFrame":
        """A row for each changed weight, the largest first, with the columns of changes.csv."""
        import pandas as pd

        columns, labels = self._contents.change_columns(), self._index()
        return pd.DataFrame(columns | {end: labels[columns[end]] for end in ("source", "target")})

    def scores_frame(self) -> "DataFrame":
        """A row for each node, indexed by its label, with the columns of scores.csv."""
        import pandas as pd

        return pd.DataFrame(self._contents.score_columns(), self._index())

    def save(self, folder: str | PathLike[str], *, force: bool = False) -> None:
        """Write the folder that the command writes, whole or not at all. `verify` reads it back.

        Raises `InputError` if it cannot be written, or holds anything and `force` is not set.
        """
        _load("storage").save(self._contents, Path(folder), force)

    def _repr_html_(self) -> str:
        return str(_load("page").render_brief(self._contents))

    def _index(self) -> "Index":
        import pandas as pd

        network = self._request.network
        labels = range(network.size) if network.labels is None else list(network.labels)
        return pd.Index(labels, name="node", tupleize_cols=False)

    @cached_property
    def _contents(self) -> Contents:
        return Contents(
            request=self._request,
            figures={name: getattr(self, name) for name in FIGURES},
            delta=self.delta,
            matrix=self.matrix,
            before=self._request.scores_today() if self._before is None else self._before,
            target=_in_node_order(self.target),
            after=_in_node_order(self.scores),
            multipliers=self.multipliers,
            proof=self._proof,
            effects=self._effects,
            outcomes=self.goals,
            info=self.info,
        )


def certified_result(request: Request, certificate: Certificate, **fields: Any) -> Result:
    """The result with the figures, the network and the scores that the certificate found."""
    scores = request.network.keyed(certificate.scores)
    names = (*FIGURES, "undercut", "curvature", "optimality", "matrix")
    found: dict[str, Any] = {name: getattr(certificate, name) for name in names}
    found |= {"scores": scores, "target": scores}
    return Result(_request=request, **found | fields)


def _in_node_order(scores: Scores) -> Vector:
    return np.fromiter(scores.values(), float) if isinstance(scores, dict) else scores


def _load(module: str) -> ModuleType:
    """Loaded by name, so that the code which a solve depends on holds no writer and no page."""
    return import_module(f".{module}", __package__)
