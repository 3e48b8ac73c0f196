"""What was asked, with every argument checked and every default filled in.

Each question has a request of its own: `TargetRequest` and `GoalRequest` here, and `PlanRequest`
in `relink/plan.py`. A request is stored with its result, so that the answer can be certified again.
"""

from dataclasses import dataclass
from numbers import Real
from typing import ClassVar

from ..centrality.measures import Measure
from ..errors import InputError
from ..network.network import Network
from ..network.rules import WeightRules
from ..support.arrays import Vector
from .kinds import ResolvedGoal


@dataclass(frozen=True, eq=False, kw_only=True)
class Request:
    """What every question has. `question` is the name under which its results are stored."""

    question: ClassVar[str]

    network: Network
    measure: Measure
    tol: float

    def scores_today(self) -> Vector:
        """Compute the scores before any change."""
        return self.measure.scores(self.network.matrix)


@dataclass(frozen=True, eq=False, kw_only=True)
class WeightRequest(Request):
    """A request for a change of weights, whose cost J has the weight `beta` on the squares."""

    beta: float
    rules: WeightRules


@dataclass(frozen=True, eq=False, kw_only=True)
class TargetRequest(WeightRequest):
    """A request that fixes all scores. `loops` is None if the measure has no rule on self-loops."""

    question = "target"

    loops: str | None


@dataclass(frozen=True, eq=False, kw_only=True)
class GoalRequest(WeightRequest):
    """A request for weights that meet some goals."""

    question = "goals"

    goals: tuple[ResolvedGoal, ...]

    @property
    def keeps_degrees(self) -> bool:
        """Whether the answer must keep every node's weighted out-degree."""
        return self.measure.dilutes and not (self.rules.symmetric or self.rules.free_degrees)

    @property
    def may_cut_off(self) -> bool:
        """Whether weights can fall toward a jump of the scores, where a node has no edge left."""
        return self.measure.dilutes and not self.keeps_degrees


def check_tol(tol: float) -> None:
    """Raise `InputError` unless the relative tolerance lies strictly between 0 and 1."""
    if not (isinstance(tol, Real) and 0 < tol < 1):
        raise InputError(f"tol must lie in (0, 1), not {tol!r}")


def tau_of(beta: float) -> float:
    """Return τ = (1 − β)/β, the weight of the 1-norm in J relative to that of the squares."""
    if not (isinstance(beta, Real) and 0 < beta <= 1):
        raise InputError(f"beta must lie in (0, 1], not {beta!r}")
    return (1 - float(beta)) / float(beta)
