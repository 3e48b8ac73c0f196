"""A plan of whole links: the rules that it obeys, its steps, and its edits as a user sees them."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from sys import float_info
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array, issparse

from ..constraints.kinds import Objective, ResolvedGoal
from ..constraints.request import Request
from ..errors import InputError
from ..network.edges import Edges
from ..network.edits import KINDS, NO_NODE
from ..network.network import Network
from ..network.rules import CostLike, PatternLike, check_rules
from ..support.arrays import Indices, Vector

# The relative tolerance to which a plan meets its goals.
TOL = 1e-8
# A sum of costs may exceed the budget by this share, so that three times 0.1 fit into 0.3.
COST_ROUNDING = 1e-12
# A bound on the cost that is within this share of a plan's cost proves that plan the cheapest.
COST_GAP = 1e-9
_LIMITS = ("budget", "per_node", "per_target", "unit")
_PAIRS = ("pattern", "keep", "forbid")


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


@dataclass(frozen=True, eq=False)
class LinkRules:
    """The options of `relink_pagerank` and `relink_katz`, checked and with nodes as positions.

    `sources` and `targets` are sorted. `pattern`, `keep` and `forbid` store a one for each pair
    that they list, `cost` stores the costs that were given, and `start` has a row for each step.
    None means that the option sets no limit.
    """

    edits: tuple[str, ...] = ("add",)
    sources: Indices | None = None
    targets: Indices | None = None
    pattern: csr_array | None = None
    keep: csr_array | None = None
    forbid: csr_array | None = None
    cost: csr_array | None = None
    budget: float | None = None
    per_node: int | None = None
    per_target: int | None = None
    start: Indices | None = None
    reachable_from: int | None = None
    unit: float | None = None
    symmetric: bool = False

    def costs(self, steps: Indices) -> Vector:
        """Return the cost of each step, which is that of its new pair if it has one."""
        if self.cost is None:
            return np.ones(len(steps))
        sources, old, new = steps.T
        given = values_at(self.cost, sources, np.where(new == NO_NODE, old, new))
        return np.where(given > 0, given, 1.0)

    def record(self) -> tuple[dict[str, Any], dict[str, Any]]:
        """Return the rules in two parts: what JSON can hold, and the arrays that are set."""
        settings = {name: getattr(self, name) for name in _LIMITS}
        nodes = {"sources": self.sources, "targets": self.targets, "start": self.start}
        arrays: dict[str, Any] = {name: each for name, each in nodes.items() if each is not None}
        for name in (*_PAIRS, "cost"):
            if (marked := getattr(self, name)) is not None:
                arrays[name] = np.column_stack(marked.nonzero())
        if self.cost is not None:
            arrays["cost_values"] = self.cost.data
        if self.reachable_from is not None:
            arrays["reachable_from"] = np.array([self.reachable_from])
        return {"edits": list(self.edits), **settings, "symmetric": self.symmetric}, arrays

    @classmethod
    def from_record(
        cls, network: Network, settings: Mapping[str, Any], arrays: Mapping[str, Any]
    ) -> "LinkRules":
        """Return the rules that `record` gave, checked as new ones are. Raises `InputError`."""
        options = {name: settings.get(name) for name in ("edits", *_LIMITS)}
        for name in {"sources", "targets"} & set(arrays):
            options[name] = np.unique(_positions(network, arrays[name], name, ()))
        for name in {*_PAIRS, "cost"} & set(arrays):
            ends = _positions(network, arrays[name], name, (2,)).T
            values = arrays["cost_values"] if name == "cost" else np.ones(ends.shape[1])
            options[name] = csr_array((values, tuple(ends)), network.matrix.shape)
        if "start" in arrays:
            options["start"] = _positions(network, arrays["start"], "start", (3,), NO_NODE)
        if "reachable_from" in arrays:
            (root,) = _positions(network, arrays["reachable_from"], "reachable_from", ())
            options["reachable_from"] = int(root)
        return check_link_rules(network, symmetric=bool(settings.get("symmetric")), **options)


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


class Multipliers(NamedTuple):
    """The dual solution from which `joint.py` proves a bound on all goals together.

    `weights` belong to the `constraints`. Under `lift` there are no constraints, and each weight is
    the gain of a member at which the tangent is taken. `prices` belong to the `limits`: the one at
    each source, then the one at each target, and last the budget. `level` is the cost up to which
    plans are ruled out, and is 0 under `lift`.
    """

    constraints: Indices
    weights: Vector
    limits: Indices
    prices: Vector
    level: float


@dataclass(frozen=True, eq=False)
class Plan:
    """What the search claims, and what `certify_plan` checks.

    Each row of `steps` is one edit: its source, its old target and its new target, with `NO_NODE`
    for a target that it does not have. `bound` is the least cost of any plan or, under an
    objective, the best value that any plan can have. The `multipliers` may be needed to prove it.
    """

    steps: Indices
    bound: float
    multipliers: Multipliers | None = None

    def record(self) -> dict[str, Any]:
        """Return the arrays that are stored, which is all but the bound."""
        return {"steps": self.steps} | (self.multipliers._asdict() if self.multipliers else {})

    @classmethod
    def from_record(cls, arrays: Mapping[str, Any], bound: float) -> "Plan":
        """Return the plan that `record` gave. Only its certificate checks it."""
        multipliers = None
        if "weights" in arrays:
            multipliers = Multipliers._make(arrays[name] for name in Multipliers._fields)
        return cls(steps=arrays["steps"], bound=bound, multipliers=multipliers)


def check_link_rules(
    network: Network,
    *,
    edits: Any = "add",
    sources: Indices | None = None,
    targets: Indices | None = None,
    pattern: PatternLike | None = None,
    keep: PatternLike | None = None,
    forbid: PatternLike | None = None,
    cost: CostLike | None = None,
    budget: Any = None,
    per_node: Any = None,
    per_target: Any = None,
    start: Indices | None = None,
    reachable_from: int | None = None,
    unit: Any = None,
    symmetric: bool = False,
) -> LinkRules:
    """Return the rules that these options give, or raise an `InputError` that names the cause."""
    kinds = list(edits) if isinstance(edits, Iterable) and not isinstance(edits, str) else [edits]
    if not kinds or not all(isinstance(kind, str) and kind in KINDS for kind in kinds):
        raise InputError(
            f"edits must be 'add', 'remove', 'rewire' or a list of these, not {edits!r}"
        )
    return LinkRules(
        edits=tuple(kind for kind in KINDS if kind in kinds),
        sources=sources,
        targets=targets,
        pattern=check_rules(network, pattern, symmetric).pattern,
        keep=_marked(network, keep, "keep", symmetric),
        forbid=_marked(network, forbid, "forbid", symmetric),
        cost=_costs(network, cost, symmetric),
        budget=whole_number(budget, "budget") if cost is None else _amount(budget, "budget"),
        per_node=whole_number(per_node, "per_node"),
        per_target=whole_number(per_target, "per_target"),
        start=start if start is not None and len(start) else None,
        reachable_from=reachable_from,
        unit=_amount(unit, "unit"),
        symmetric=bool(symmetric),
    )


def spelt_cost(cost: float) -> str:
    """Return a cost with the digits that keep it within `COST_ROUNDING`, so it can be a budget."""
    return f"{cost:.13g}"


def values_at(matrix: csr_array, rows: Indices, columns: Indices) -> Vector:
    """Return the entries of `matrix` at these pairs, and 0 where the column is `NO_NODE`."""
    values, given = np.zeros(rows.size), columns != NO_NODE
    if matrix.nnz and given.any():
        values[given] = matrix[rows[given], columns[given]]
    return values


def _marked(network: Network, pairs: Any, name: str, symmetric: bool) -> csr_array | None:
    try:
        return None if pairs is None else check_rules(network, pairs, symmetric).pattern
    except InputError as error:
        raise InputError(f"{name}: {str(error).replace('the pattern', 'it')}") from None


def _costs(network: Network, cost: Any, symmetric: bool) -> csr_array | None:
    """Return the costs that were given. A symmetric edit has the higher one of its two."""
    if cost is None:
        return None
    if isinstance(cost, str):
        raise InputError(f"the cost of a plan's edits must be given pair by pair, not as {cost!r}")
    is_dense = not (issparse(cost) or hasattr(cost, "items") or isinstance(cost, Edges))
    # Of a dense matrix only the editable pairs are checked and kept, and here that may be any.
    every_pair = 1 - np.eye(network.size) if is_dense else None
    costs = check_rules(network, every_pair, False, cost).cost
    assert isinstance(costs, csr_array)
    costs = csr_array(costs.maximum(costs.T) if symmetric else costs)
    costs.sum_duplicates()
    return costs


def _amount(amount: Any, name: str) -> float | None:
    if amount is None:
        return None
    is_number = isinstance(amount, Real) and not isinstance(amount, bool)
    if not (is_number and 0 < amount <= float_info.max):
        raise InputError(f"{name} must be a positive number, not {amount!r}")
    return float(amount)


def whole_number(count: Any, name: str) -> int | None:
    """Check a number of edits, which may be None."""
    if count is None:
        return None
    if isinstance(count, bool) or not isinstance(count, Integral) or count < 1:
        raise InputError(f"{name} must be a whole number of edits, at least 1, not {count!r}")
    return int(count)


def _positions(
    network: Network, stored: Any, name: str, shape: tuple[int, ...], least: int = 0
) -> Indices:
    """Check a stored list whose items have this shape and hold positions of nodes."""
    nodes = np.asarray(stored)
    is_list = nodes.dtype.kind in "iu" and nodes.ndim > 0 and nodes.shape[1:] == shape
    if not is_list or ((nodes < least) | (nodes >= network.size)).any():
        raise InputError(f"the stored {name} must list positions of the network's nodes")
    return nodes
