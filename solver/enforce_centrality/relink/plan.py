"""A plan of whole links: its request, its steps, and its edits as a user sees them."""

from collections.abc import Hashable, Mapping
from dataclasses import asdict, dataclass, fields, replace
from typing import Any, NamedTuple

import numpy as np

from ..constraints.kinds import Objective, ResolvedGoal
from ..constraints.request import Request
from ..support.arrays import Indices, Vector
from .rules import LinkRules
from .work_limits import WorkLimits

# The relative tolerance to which a plan meets its goals.
TOL = 1e-8
# A sum of costs may exceed the budget by this share, so that three times 0.1 fit into 0.3.
COST_ROUNDING = 1e-12
# A bound on the cost that is within this share of a plan's cost proves that plan the cheapest.
COST_GAP = 1e-9
# The stored names of the fields of `Multipliers`, in their order.
_MULTIPLIER_ARRAYS = ("constraints", "weights", "limits", "prices", "level")


@dataclass(frozen=True)
class Edit:
    """One step of a plan, and the state of the goals once it and the steps before it are made.

    Attributes
    ----------
    kind : {"add", "remove", "rewire"}
        To rewire is to give a link another target.
    source, target : node labels
        The ends of the link. For a rewired link, `target` is the new one.
    old_target : node label or None
        The target that a rewired link had before.
    weight : float
        The weight that is added, removed or moved.
    values : tuple of float
        For each goal, what its outcome's `after` would be if the plan ended here.
    scores : tuple of float
        For each goal, the score of its node or group.
    ranks : tuple of int or None
        For each goal, the rank of its node, or None if the goal is not about a single node.
    serves : node label or None
        The node that the step is for. Of the nodes that the goals name, it is the one that the
        edited link passes score to, or else the one whose score changes by the largest factor.
    served_score : float
        The score of that node.

    Notes
    -----
    The values and scores are NaN, and the ranks None, where they were not computed. That happens
    between the sampled steps of a very long plan on a large network, and at a step after which the
    Katz scores do not exist until a later step restores them.
    """

    kind: str
    source: Hashable
    target: Hashable
    old_target: Hashable | None
    weight: float
    values: tuple[float, ...]
    scores: tuple[float, ...]
    ranks: tuple[int | None, ...]
    serves: Hashable | None = None
    served_score: float = np.nan


@dataclass(frozen=True, eq=False, kw_only=True)
class PlanRequest(Request):
    """A request for whole links that meet some goals."""

    question = "plan"

    goals: tuple[ResolvedGoal, ...]
    rules: LinkRules

    @property
    def objective(self) -> Objective | None:
        """The goal that is to be as well met as it can be, if there is one."""
        return next((goal for goal in self.goals if isinstance(goal, Objective)), None)

    def without_budget(self) -> "PlanRequest":
        """Return the request to meet the same constraints at the least cost, however high."""
        goals = tuple(goal for goal in self.goals if not goal.is_objective)
        return replace(self, goals=goals, rules=replace(self.rules, budget=None))


class Multipliers(NamedTuple):
    """The dual solution from which `bounds/relaxation.py` proves a bound on all goals together.

    `weights` belong to the `constraints`. Under `lift` there are no constraints, and each weight is
    the gain of a member at which the tangent is taken. `prices` belong to the `capacities`: the one
    at each source, then the one at each target, and last the budget. `cutoff` is the cost up to
    which plans are ruled out, and is 0 under `lift`.
    """

    constraints: Indices
    weights: Vector
    capacities: Indices
    prices: Vector
    cutoff: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Plan:
    """What the solver claims, with all that `certify_plan` needs to check it.

    Each row of `steps` is one edit: its source, its old target and its new target, with `NO_NODE`
    for a target that it does not have. `bound` is the least cost of any plan or, under an
    objective, the best value that any plan can have. It is proven within the work `limits`, and
    perhaps by the `multipliers`.
    """

    steps: Indices
    bound: float
    limits: WorkLimits
    multipliers: Multipliers | None = None

    def record(self) -> dict[str, Any]:
        """Return the arrays that are stored, which is all but the bound."""
        arrays = {f"work_{name}": np.array(value) for name, value in asdict(self.limits).items()}
        if self.multipliers is not None:
            arrays |= zip(_MULTIPLIER_ARRAYS, map(np.asarray, self.multipliers), strict=True)
        return {"steps": self.steps} | arrays

    @classmethod
    def from_record(cls, arrays: Mapping[str, Any], bound: float) -> "Plan":
        """Return the plan that `record` gave. Raises `ValueError` if a work limit is absurd."""
        names = (limit.name for limit in fields(WorkLimits))
        limits = WorkLimits(**{name: arrays[f"work_{name}"].tolist() for name in names})
        multipliers = None
        if "weights" in arrays:
            multipliers = Multipliers._make(arrays[name] for name in _MULTIPLIER_ARRAYS)
        return cls(steps=arrays["steps"], bound=bound, limits=limits, multipliers=multipliers)
