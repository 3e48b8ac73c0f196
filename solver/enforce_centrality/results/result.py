"""What a solve returns, and the tables that its files and its frames are both made from."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from importlib import import_module
from os import PathLike
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ..constraints.certificate import Certificate, Info, Optimality
from ..constraints.outcomes import Outcome
from ..constraints.request import Request
from ..enforce.targets import ranking
from ..network.network import Scores, changed_graph
from ..support.arrays import Indices, Vector, major_indices, sample
from ..support.progress import log

if TYPE_CHECKING:
    from networkx import Graph
    from pandas import DataFrame, Index

    from ..relink.plan import Edit, Plan

# The numbers that a result takes from its certificate, and that summary.json stores.
FIGURES = ("alpha", "r_hat", "objective", "error", "gap", "gap_floor", "undercut", "curvature")
_NOT_UTF_8 = re.compile("[\ud800-\udfff]")

Columns = dict[str, Vector | Indices]


class Provenance(NamedTuple):
    """Where a result came from: the network's file, what was read from it, and the command."""

    file: str | None = None
    read_as: str | None = None
    command: str | None = None


@dataclass(frozen=True, eq=False)
class Result:
    """A change of a network's weights, with the certificate that it passed.

    The functions `enforce_*`, `reach_*`, `relink_*` and `verify` return one. Below, A is the
    adjacency matrix, Δ its change, c the costs, and β the weight of the squares in the cost J. For
    a PageRank target, "the shift" rescales the weights and raises α to remove negative self-loops.

    Attributes
    ----------
    matrix : scipy.sparse.csr_array
        The new weights. They are A + Δ, unless a PageRank target needed the shift (see `r_hat`).
        Where a Katz weight falls by more digits than Δ can hold, `matrix` keeps those digits.
    delta : scipy.sparse.csr_array
        The change Δ, with no stored zeros.
    alpha : float
        The α under which the new network has the new scores. Only the shift changes it.
    r_hat : float
        The size r̂ of the shift that removes negative self-loops, or 1 if none was needed.
    scores, target : numpy.ndarray or dict
        The new scores and the whole target, by label if the nodes have labels. Unless a target
        was given, the two are the same.
    goals : tuple
        The outcome of each goal, with the fields `goal`, `kind`, `before`, `after`,
        `score_before`, `score_after`, `rank_before`, `rank_after`, `binds` and `price`. It is
        empty for a target.
    edits : list
        The edits of a plan of whole links, in the order in which to make them. Each has a `kind`
        ("add", "remove" or "rewire"), a `source`, a `target`, the `old_target` of a rewired link,
        and the `weight` that it adds, removes or moves. Its `values`, `scores` and `ranks` have an
        entry for each goal, once it and the edits before it are made. Other results have no edits.
    bound : float or None
        For a plan, the proven bound: no allowed plan has fewer edits, or a better score.
    objective : float
        The cost J = β‖c∘Δ‖_F² + (1 − β)Σ|c∘Δ|. For a plan of whole links it is the number of
        edits, or the score under `maximize` and `minimize`.
    optimality : {"global", "local", "first-order", "unproven"}
        What the certificate proves. "global" means that no allowed change does better. "local"
        means that no nearby change of weights is cheaper, or that no edit of a plan can be
        dropped. "first-order" is the same to first order only. "unproven" means that a target is
        reached, but that rounding keeps the change from being proved the smallest.
    error : float
        The most by which a target or a goal is missed, relative to its size. It is at most `tol`.
    gap : float
        The share of J that the lower bound leaves unexplained. It is at most `tol`, unless
        rounding accounts for more, which can happen only for a target. A plan has no duality
        gap, so this is 0: compare its `objective` with its `bound`.
    gap_floor : float
        The largest gap that is put down to that rounding in a result that is called "global".
    undercut : float
        The share of J by which J lies below the lower bound, as it can since `error` is not zero.
    curvature : float or None
        For goals on weights, the least curvature of the Lagrangian along the binding constraints.
        It is None if no such direction exists, or if the curvature was not computed.
    tol : float
        The tolerance at which the certificate holds.
    multipliers : numpy.ndarray
        The Lagrange multipliers that prove the lower bound.
    info : dict
        How the answer was found: `method`, `iterations`, `solve_seconds`, `certificate_seconds`,
        and further counts that depend on the method. `note` holds any advice on the answer.

    Examples
    --------
    >>> from enforce_centrality import enforce_katz
    >>> result = enforce_katz([[0, 1], [1, 0]], {0: 3.0}, alpha=0.5)
    >>> result.scores.round(6), result.optimality, result.error <= result.tol
    (array([3., 2.]), 'global', True)
    """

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
    edits: list["Edit"] = field(default_factory=list, repr=False)
    bound: float | None = None
    _plan: "Plan | None" = field(default=None, repr=False)
    # For goals on weights: the arrays that the certificate needs beside the multipliers, and the
    # share of the progress toward the goals that each entry of `delta.data` makes, to first order.
    _proof: dict[str, Indices] = field(default_factory=dict, repr=False)
    _effects: Vector | None = field(default=None, repr=False)
    # The scores before the change, if the solver has computed them already.
    _before: Vector | None = field(default=None, repr=False)
    _provenance: Provenance = field(default=Provenance(), repr=False)

    @property
    def tol(self) -> float:
        """The tolerance at which the certificate holds."""
        return self._request.tol

    def to_networkx(self) -> "Graph":
        """Return the changed network as a new graph, with the input's labels and attributes.

        An edge whose weight fell to zero stays, with that weight, but a link that a plan removes
        is gone. Parallel edges share their new total as they shared the old one.

        Returns
        -------
        networkx.Graph
            It is undirected if the input was and the change is symmetric, and otherwise directed.

        Examples
        --------
        >>> from enforce_centrality import enforce_katz
        >>> result = enforce_katz([[0, 1], [0, 0]], {0: 2.0}, alpha=0.5)
        >>> list(result.to_networkx().edges(data="weight"))
        [(0, 1, 2.0)]
        """
        return changed_graph(self._request.network, self.matrix, self._plan is not None)

    def changes_frame(self) -> "DataFrame":
        """Return a table with a row for each changed weight, the largest change first.

        Returns
        -------
        pandas.DataFrame
            Its columns are `source`, `target`, `before`, `after` and `delta`. Goals on weights
            add `effect`, the edit's share of the progress toward the goals, to first order.

        Examples
        --------
        >>> from enforce_centrality import enforce_katz
        >>> enforce_katz([[0, 1], [0, 0]], {0: 2.0}, alpha=0.5).changes_frame()
           source  target  before  after  delta
        0       0       1     1.0    2.0    1.0
        """
        import pandas as pd

        columns, labels = self._contents.change_columns(), self._index()
        return pd.DataFrame(columns | {end: labels[columns[end]] for end in ("source", "target")})

    def scores_frame(self) -> "DataFrame":
        """Return a table with a row for each node, indexed by its label.

        Returns
        -------
        pandas.DataFrame
            Its columns are the scores `before`, `target` and `after`, and the ranks `rank_before`,
            `rank_target` and `rank_after`. Tied nodes are ranked in the order of the rows.

        Examples
        --------
        >>> from enforce_centrality import enforce_katz
        >>> result = enforce_katz([[0, 1], [0, 0]], {0: 2.0}, alpha=0.5)
        >>> result.scores_frame().loc[0, ["before", "after"]].tolist()
        [1.5, 2.0]
        """
        import pandas as pd

        return pd.DataFrame(self._contents.score_columns(), self._index())

    def save(self, folder: str | PathLike[str], *, force: bool = False) -> None:
        """Write the result to a folder, whole or not at all, as the command does.

        The folder holds the new network, the changes, the scores, a page that shows them, and
        all that `verify` needs to certify the result again.

        Parameters
        ----------
        folder : str or path
            A folder that is new or empty.
        force : bool, default False
            Write into a folder that holds files. Only those of a result are replaced.

        Raises
        ------
        InputError
            If the folder cannot be written, or if it holds files and `force` is not set.

        Examples
        --------
        >>> from pathlib import Path
        >>> from tempfile import TemporaryDirectory
        >>> from enforce_centrality import enforce_katz
        >>> with TemporaryDirectory() as folder:
        ...     enforce_katz([[0, 1], [0, 0]], {0: 2.0}, alpha=0.5).save(folder)
        ...     print(Path(folder, "network.csv").read_text(), end="")
        source,target,weight
        0,1,2
        """
        for note in _sibling("storage").save(self._contents, Path(folder), force):
            log.warning(note)

    def _repr_html_(self) -> str:
        return str(_sibling("page").render_brief(self._contents))

    def _index(self) -> "Index":
        import pandas as pd

        network = self._request.network
        labels = range(network.size) if network.labels is None else list(network.labels)
        return pd.Index(labels, name="node", tupleize_cols=False)

    @cached_property
    def _contents(self) -> "Contents":
        return Contents(self)


def certified_result(request: Request, certificate: Certificate, **fields: Any) -> Result:
    """The result with the figures, the network and the scores that the certificate found."""
    scores = request.network.keyed(certificate.scores)
    names = (*FIGURES, "optimality", "matrix")
    found: dict[str, Any] = {name: getattr(certificate, name) for name in names}
    found |= {"scores": scores, "target": scores}
    return Result(_request=request, **found | fields)


class Contents:
    """A result as the rest of this package reads it: all of its parts, with nodes by position."""

    def __init__(self, result: Result) -> None:
        self.result, self.request = result, result._request
        self.proof, self.effects = result._proof, result._effects
        self.plan, self.provenance = result._plan, result._provenance
        if (read := self.request.network.format) is not None:
            self.provenance = self.provenance._replace(file=read.name, read_as=read.summary)
        self.before = self.request.scores_today() if result._before is None else result._before
        self.target, self.after = _in_node_order(result.target), _in_node_order(result.scores)

    @cached_property
    def labels(self) -> list[str]:
        """Each node as text. Labels that would read alike, as 1 and "1" would, are told apart."""
        network = self.request.network
        labels: Iterable[Any] = range(network.size) if network.labels is None else network.labels
        for spell in (str, repr):
            texts = list(map(spell, labels))
            if len(set(texts)) == network.size and not _NOT_UTF_8.search("".join(texts)):
                return texts
        return [f"{text} #{node}" for node, text in enumerate(texts)]

    @property
    def counts(self) -> dict[str, int]:
        """How many weights were raised, and how many were lowered."""
        changes = self.result.delta.data
        return {"raised": int((changes > 0).sum()), "lowered": int((changes < 0).sum())}

    def change_columns(self) -> Columns:
        """A row for each entry of Δ, the largest first. The two ends are node positions."""
        delta = self.result.delta
        columns: Columns = {
            "source": major_indices(delta),
            "target": delta.indices,
            "before": sample(self.request.network.matrix, delta),
            "after": sample(self.result.matrix, delta),
            "delta": delta.data,
        }
        if self.effects is not None:
            columns["effect"] = self.effects
        order = np.argsort(-np.abs(delta.data), kind="stable")
        return {name: column[order] for name, column in columns.items()}

    def plan_rows(self) -> list[list[str | float | None]]:
        """The headings of plan.csv, and a row for each edit of the plan. None is an empty cell."""
        assert self.plan is not None
        numbers = range(1, len(self.request.goals) + 1)
        figures = [f"{name}_{number}" for number in numbers for name in ("score", "rank")]
        rows: list[list[Any]] = [
            ["step", "edit", "source", "target", "old_target", "weight", *figures]
        ]
        for edit, (source, old, new) in zip(
            self.result.edits, self.plan.steps.tolist(), strict=True
        ):
            ends = (source, new, old) if new >= 0 else (source, old, new)
            row = [len(rows), edit.kind, *(self.labels[end] if end >= 0 else None for end in ends)]
            row.append(edit.weight)
            for score, rank in zip(edit.scores, edit.ranks, strict=True):
                row += [None if np.isnan(score) else score, rank]
            rows.append(row)
        return rows

    def score_columns(self) -> Columns:
        """A row for each node."""
        scores: Columns = {"before": self.before, "target": self.target, "after": self.after}
        # Equal targets are met only to within the error, which should not reorder their nodes.
        slack = 0 if self.request.goals else 2 * self.result.error
        return scores | {
            "rank_before": _ranks(self.before),
            "rank_target": _ranks(self.target),
            "rank_after": _ranks(self.after, slack),
        }


def _ranks(scores: Vector, slack: float = 0) -> Indices:
    ranks = np.empty(scores.size, dtype=np.int64)
    ranks[ranking(scores, slack)] = np.arange(1, scores.size + 1)
    return ranks


def _in_node_order(scores: Scores) -> Vector:
    return np.fromiter(scores.values(), float) if isinstance(scores, dict) else scores


def _sibling(module: str) -> ModuleType:
    """A module of this package, loaded by name.

    The workflow re-runs a job when any module that it imports changes. Loading the writers and the
    page in this way keeps an edit of theirs from solving every cell again.
    """
    return import_module(f".{module}", __package__)
