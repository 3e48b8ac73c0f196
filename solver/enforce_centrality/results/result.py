"""What a solve returns."""

from collections.abc import Hashable, Sequence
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
from ..constraints.request import Request, WeightRequest
from ..errors import InputError
from ..network.network import Network, Scores, changed_graph
from ..support.arrays import Indices, Vector
from ..support.progress import log
from .orphans import cut_off
from .provenance import Provenance

if TYPE_CHECKING:
    from networkx import Graph
    from pandas import DataFrame, Index

    from ..relink.certificate import PlanCertificate
    from ..relink.plan import Edit, Plan, PlanRequest
    from .contents import Contents

# The numbers that a result takes from its certificate, and that summary.json stores.
FIGURES = ("alpha", "r_hat", "objective", "error", "gap", "gap_floor", "undercut", "curvature")


@dataclass(frozen=True, eq=False, kw_only=True)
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
        entry for each goal, once it and the edits before it are made. `serves` is the node that it
        is for, and `served_score` that node's score then. Other results have no edits.
    bound : float or None
        For a plan, the proven bound: no allowed plan has a better objective.
    objective : float
        The cost J = β‖c∘Δ‖_F² + (1 − β)Σ|c∘Δ|. For a plan of whole links it is the number of
        edits or their cost, or else the value of `maximize`, `minimize` or `lift`.
    optimality : {"global", "local", "first-order", "unproven"}
        What the certificate proves. "global" means that no allowed change does better. "local"
        means that no nearby change of weights is cheaper, or that no edit of a plan can be
        dropped. "first-order" is the same to first order only. "unproven" means that a target is
        reached, but that rounding keeps the change from being proved the smallest.
    error : float
        The most by which a target or a goal is missed, relative to its size. It is at most `tol`.
    gap : float
        The share of J that the lower bound leaves unexplained. It is at most `tol`, unless
        rounding accounts for more, which can happen only for a target. For a plan it is
        |objective − bound| / |objective|, whatever `tol` is. That is 0 if the plan is "global", and
        infinite if no bound is known.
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
        The Lagrange multipliers that prove the lower bound of a change of weights.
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
    gap_floor: float = 0.0
    undercut: float = 0.0
    curvature: float | None = None
    optimality: Optimality
    alpha: float
    r_hat: float = 1.0
    delta: csr_array = field(repr=False)
    matrix: csr_array = field(repr=False)
    scores: Scores = field(repr=False)
    target: Scores = field(repr=False)
    multipliers: Vector = field(default_factory=lambda: np.zeros(0), repr=False)
    info: Info = field(repr=False)
    _request: Request = field(repr=False)
    goals: tuple[Outcome, ...] = field(default=(), repr=False)
    edits: list["Edit"] = field(default_factory=list, repr=False)
    bound: float | None = None
    # The arrays that the certificate needs beside Δ and the multipliers.
    _proof: dict[str, Any] = field(default_factory=dict, repr=False)
    # For goals on weights, each entry's share of the progress toward them, in the order of Δ.
    _effects: Vector = field(default_factory=lambda: np.zeros(0), repr=False)
    # For a plan, the further columns of its pattern, each with a cell for every edit.
    _details: dict[str, list[Any]] = field(default_factory=dict, repr=False)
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
        return changed_graph(self._request.network, self.matrix, self._contents.removes_links)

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

        columns, labels = self._contents.change_columns(), label_index(self._request.network)
        return pd.DataFrame(columns | {end: labels[columns[end]] for end in ("source", "target")})

    def plan_frame(self) -> "DataFrame":
        """Return a table with a row for each edit of a plan, in order, as in plan.csv.

        Returns
        -------
        pandas.DataFrame
            Its columns are `step`, `edit`, `source`, `target`, `old_target`, `weight`, any `cost`,
            `serves` and `served_score`. Up to 8 goals add `score_1`, `rank_1` and so on. The other
            columns of a pattern that was a frame come last. Some of its rows can be a `start`.

        Raises
        ------
        InputError
            If the result is not a plan of whole links.

        Examples
        --------
        >>> from enforce_centrality import goals, relink_katz
        >>> result = relink_katz([[0, 1], [0, 0]], goals.at_least(1, 1.5), alpha=0.5)
        >>> result.plan_frame()[["edit", "source", "target", "serves", "served_score"]]
          edit  source  target  serves  served_score
        0  add       1       0       1           2.0
        """
        import pandas as pd

        if self.bound is None:
            raise InputError("only a result of relink has a plan; see changes_frame")
        contents: Any = self._contents
        columns = contents.plan_columns(self._request.network.label)
        # A column of labels with gaps must not turn into floats.
        for name in ("old_target", "serves"):
            columns[name] = pd.Series(
                columns[name], dtype=object if None in columns[name] else None
            )
        return pd.DataFrame(columns)

    def scores_frame(self) -> "DataFrame":
        """Return a table with a row for each node, indexed by its label.

        Returns
        -------
        pandas.DataFrame
            Its columns are the scores `before`, `target` and `after`, and the ranks `rank_before`,
            `rank_target` and `rank_after`. Tied nodes share a rank.

        Examples
        --------
        >>> from enforce_centrality import enforce_katz
        >>> result = enforce_katz([[0, 1], [0, 0]], {0: 2.0}, alpha=0.5)
        >>> result.scores_frame().loc[0, ["before", "after"]].tolist()
        [1.5, 2.0]
        """
        import pandas as pd

        return pd.DataFrame(self._contents.score_columns(), label_index(self._request.network))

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
            If the folder cannot be written, if it holds files and `force` is not set, or if
            another save into it finishes first.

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
        for note in sibling("storage").save(self._contents, Path(folder), force):
            log.warning(note)

    def _repr_html_(self) -> str:
        return str(sibling("page").render_brief(self._contents))

    @cached_property
    def _contents(self) -> "Contents":
        return sibling("questions").CONTENTS[self._request.question](self)


def certified_result(request: WeightRequest, certificate: Certificate, **fields: Any) -> Result:
    """The result for a change of weights, with all that its certificate found."""
    scores = request.network.keyed(certificate.scores)
    names = (*FIGURES, "optimality", "matrix")
    found: dict[str, Any] = {name: getattr(certificate, name) for name in names}
    found |= {"scores": scores, "target": scores}
    return Result(_request=request, **found | fields)


def plan_result(
    request: "PlanRequest", plan: "Plan", certificate: "PlanCertificate", info: Info, today: Vector
) -> Result:
    """The result for a plan that has passed its certificate."""
    scores = request.network.keyed(certificate.scores)
    return Result(
        objective=certificate.objective,
        error=certificate.error,
        gap=_plan_gap(certificate, plan.bound),
        optimality=certificate.optimality,
        alpha=request.measure.alpha,
        delta=certificate.delta,
        matrix=certificate.matrix,
        scores=scores,
        target=scores,
        info=info,
        goals=certificate.outcomes,
        edits=certificate.edits,
        bound=plan.bound,
        _request=request,
        _proof=plan.record(),
        _before=today,
    )


def _plan_gap(certificate: "PlanCertificate", bound: float) -> float:
    """The distance from a plan's objective to its bound, relative to the objective."""
    if certificate.optimality == "global":
        return 0.0
    objective = certificate.objective
    return float(abs(objective - bound) / abs(objective)) if objective else np.inf


def orphan_note(result: Result) -> str | None:
    """Return a sentence on any nodes or cycles whose last incoming link the result takes."""
    network = result._request.network
    if not (result.delta.data < 0).any():
        return None
    if not (orphans := cut_off(network.matrix, result.matrix)).size:
        return None
    return (
        f"The plan takes the last link into {network.names(orphans)}. To keep every node "
        "reachable, name the one where visitors begin with --reachable-from (reachable_from=)."
    )


def warn_if_directed(network: Network, is_edited: bool, symmetric: bool) -> None:
    """Say so if edits in one direction have made an undirected network a directed one."""
    if is_edited and not (network.directed or symmetric):
        log.warning(
            "the network was undirected, but the result is directed; --symmetric (symmetric=True) "
            "prevents that"
        )


def label_index(network: Network, nodes: Indices | None = None) -> "Index":
    """The labels of these nodes, or else of all, as the index of a frame."""
    import pandas as pd

    if nodes is not None:
        labels: Sequence[Hashable] = list(map(network.label, nodes.tolist()))
    else:
        labels = range(network.size) if network.labels is None else list(network.labels)
    return pd.Index(labels, name="node", tupleize_cols=False)


def sibling(module: str) -> ModuleType:
    """A module of this package, loaded by name.

    The workflow re-runs a job when any module that it imports changes. Loading the writers and the
    page in this way keeps an edit of theirs from solving every cell again.
    """
    return import_module(f".{module}", __package__)
