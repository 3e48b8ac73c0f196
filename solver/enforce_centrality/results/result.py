"""What every solve returns. `weights.py` and `plans.py` have the subclass for each question."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from scipy.sparse import csr_array

from ..constraints.certificate import Info, Optimality
from ..constraints.kinds import ResolvedGoal
from ..constraints.outcomes import Outcome
from ..network.network import Network, Scores, changed_graph
from ..support.arrays import Vector
from ..support.messages import option
from ..support.progress import log
from .provenance import Provenance
from .tables import BeforeAndAfter, Columns, change_table, largest_first, score_table

if TYPE_CHECKING:
    from networkx import Graph


@dataclass(frozen=True, eq=False, kw_only=True)
class Result(BeforeAndAfter):
    """A change Δ of a network's adjacency matrix A, with the certificate that it passed.

    `enforce_*` return a `TargetResult`, `reach_*` a `GoalResult`, and `relink_*` a `PlanResult`.
    `verify` returns the one that was saved.

    Attributes
    ----------
    matrix : scipy.sparse.csr_array
        The new weights, A + Δ.
    delta : scipy.sparse.csr_array
        The change Δ, with no stored zeros.
    scores : numpy.ndarray or dict
        The new scores, by label if the nodes have labels.
    alpha : float
        The α under which the new network has the new scores.
    goals : tuple
        The outcome of each goal, with the fields `goal`, `kind`, `before`, `after`,
        `score_before`, `score_after`, `rank_before`, `rank_after`, `binds` and `price`. It is
        empty for a target.
    objective : float
        The value that was optimised.
    optimality : {"global", "local", "first-order", "unproven"}
        What the certificate proves. "global" means that no allowed change does better.
    error : float
        The most by which a target or a goal is missed, relative to its size. It is at most `tol`.
    gap : float
        The share of the objective that the proven bound leaves unexplained.
    tol : float
        The tolerance at which the certificate holds.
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

    # Whether a link whose weight falls to zero is gone from the new network.
    _removes_links: ClassVar[bool] = False

    # The fields that `repr` shows are the certificate's figures, and summary.json stores those.
    objective: float
    error: float
    gap: float
    optimality: Optimality
    alpha: float
    delta: csr_array = field(repr=False)
    matrix: csr_array = field(repr=False)
    scores: Scores = field(repr=False)
    goals: tuple[Outcome, ...] = field(default=(), repr=False)
    info: Info = field(repr=False)
    _request: Any = field(repr=False)
    # The scores before the change, if the solver has computed them already.
    _before: Vector | None = field(default=None, repr=False)
    _provenance: Provenance = field(default=Provenance(), repr=False)

    def __init_subclass__(cls) -> None:
        """List the inherited attributes in a subclass's docstring, so that `help` is complete."""
        heading = "----------\n"
        inherited = (cls.__mro__[1].__doc__ or "").partition(heading)[2].partition("\n\n")[0]
        cls.__doc__ = (cls.__doc__ or "").replace(heading, f"{heading}{inherited.rstrip()}\n", 1)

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
        return changed_graph(self._network, self.matrix, self._removes_links)

    @property
    def _network(self) -> Network:
        return self._request.network

    @property
    def _wanted(self) -> tuple[ResolvedGoal, ...]:
        return self._request.goals if self.goals else ()

    @cached_property
    def _today(self) -> Vector:
        return self._request.scores_today() if self._before is None else self._before

    @cached_property
    def _after(self) -> Vector:
        return in_node_order(self.scores)

    def _change_table(self) -> Columns:
        return largest_first(change_table(self._network.matrix, self.matrix, self.delta))

    def _score_table(self) -> Columns:
        return score_table(before=self._today, target=self._after, after=self._after)


def in_node_order(scores: Scores) -> Vector:
    """Return scores as an array, also if they are by label."""
    return np.fromiter(scores.values(), float) if isinstance(scores, dict) else scores


def warn_if_directed(network: Network, is_edited: bool, symmetric: bool) -> None:
    """Say so if edits in one direction have made an undirected network a directed one."""
    if is_edited and not (network.directed or symmetric):
        log.warning(
            "the network was undirected, but the result is directed; "
            + option("symmetric", True)
            + " prevents that"
        )
