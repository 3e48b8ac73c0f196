"""What a solve returns."""

from dataclasses import dataclass, field
from functools import cached_property
from importlib import import_module
from os import PathLike
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Literal, TypedDict

import numpy as np
from scipy.sparse import csr_array

from .arrays import Indices, Vector
from .network import Scores
from .reaching.placed import Outcome
from .request import Request
from .stored.contents import FIGURES, Contents
from .to_graph import changed_graph

if TYPE_CHECKING:
    from networkx import Graph
    from pandas import DataFrame, Index


class Info(TypedDict, total=False):
    """How the answer was found. Which keys are there depends on the method."""

    method: str
    linear_solver: str | None
    iterations: int
    newton_steps: int
    cg_steps: int
    factor_nnz: int
    solve_seconds: float
    certificate_seconds: float
    loops: str
    note: str


@dataclass(frozen=True, eq=False)
class Result:
    """The optimal change, with its certificate. docs/api.md describes each field."""

    objective: float
    error: float
    gap: float
    gap_floor: float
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

    @property
    def optimality(self) -> Literal["global", "local"]:
        """Global for a target. Local for goals, where a smaller change may lie elsewhere."""
        return "local" if self.goals else "global"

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
        _stored("saving").save(self._contents, Path(folder), force)

    def _repr_html_(self) -> str:
        return str(_stored("page").render_brief(self._contents))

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


def _in_node_order(scores: Scores) -> Vector:
    return np.fromiter(scores.values(), float) if isinstance(scores, dict) else scores


def _stored(module: str) -> ModuleType:
    """Loaded by name, so that the code which a solve depends on holds no writer and no page."""
    return import_module(f".stored.{module}", __package__)
