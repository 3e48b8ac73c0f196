"""The results that change weights: that for a target, and that for goals."""

from dataclasses import dataclass, field, fields
from typing import Any, TypeVar

from ..constraints.certificate import Certificate
from ..constraints.request import GoalRequest, TargetRequest, WeightRequest
from ..network.network import Scores
from ..support.arrays import Indices, Vector
from .result import Result, in_node_order
from .tables import Columns, change_table, largest_first, score_table


@dataclass(frozen=True, eq=False, kw_only=True)
class WeightResult(Result):
    """A change of weights, whose cost J is bounded from below by multipliers.

    Attributes
    ----------
    undercut : float
        The share of J by which J lies below the lower bound, as it can since `error` is not zero.
    multipliers : numpy.ndarray
        The Lagrange multipliers that prove the lower bound.
    """

    undercut: float
    multipliers: Vector = field(repr=False)


@dataclass(frozen=True, eq=False, kw_only=True)
class TargetResult(WeightResult):
    """The smallest change Δ of the weights A that gives every node its target score.

    The `objective` is the cost J = β‖c∘Δ‖_F² + (1 − β)Σ|c∘Δ|, for the costs c. The `optimality` is
    "global", or "unproven" if the target is reached but rounding keeps the change from being proved
    the smallest. The `gap` is at most `tol`, unless rounding accounts for more.

    For PageRank, "the shift" rescales the weights and raises α to remove negative self-loops. After
    it, `matrix` is not A + Δ. Where a Katz weight falls by more digits than Δ can hold, `matrix`
    keeps those digits.

    Attributes
    ----------
    target : numpy.ndarray or dict
        The whole target, by label if the nodes have labels.
    r_hat : float
        The size r̂ of the shift, or 1 if none was needed.
    gap_floor : float
        The largest gap that is put down to rounding in a result that is called "global".
    """

    gap_floor: float
    r_hat: float
    target: Scores = field(repr=False)
    _request: TargetRequest = field(repr=False)
    # The multipliers count so many times. It is 1 unless they come from an old folder.
    _multiplier_scale: float = field(default=1.0, repr=False)

    def _score_table(self) -> Columns:
        return score_table(before=self._today, target=in_node_order(self.target), after=self._after)


@dataclass(frozen=True, eq=False, kw_only=True)
class GoalResult(WeightResult):
    """A locally smallest change Δ of the weights A that meets some goals.

    The `objective` is the cost J = β‖c∘Δ‖_F² + (1 − β)Σ|c∘Δ|, for the costs c. The `optimality` is
    "local" if no nearby change is cheaper, and "first-order" if that is proved to first order only.
    The `gap` is that of the problem with linearised scores, and is at most `tol`.

    Attributes
    ----------
    curvature : float or None
        The least curvature of the Lagrangian along the binding constraints. It is None if no such
        direction exists, or if the curvature was not computed.
    """

    curvature: float | None
    _request: GoalRequest = field(repr=False)
    # The arrays that the certificate needs beside Δ and the multipliers.
    _proof: dict[str, Indices] = field(repr=False)
    # Each entry's share of the progress toward the goals, in the order of Δ.
    _effects: Vector = field(repr=False)

    def _change_table(self) -> Columns:
        table = change_table(self._network.matrix, self.matrix, self.delta)
        return largest_first(table | {"effect": self._effects})


_Kind = TypeVar("_Kind", bound=WeightResult)


def certified_result(
    kind: type[_Kind], request: WeightRequest, certificate: Certificate, **answer: Any
) -> _Kind:
    """Return a result with the fields of the `answer`, and all that its certificate found."""
    figures = {it.name: getattr(certificate, it.name) for it in fields(kind) if it.repr}
    scores = request.network.keyed(certificate.scores)
    return kind(_request=request, matrix=certificate.matrix, scores=scores, **figures, **answer)
