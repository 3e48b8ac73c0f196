"""A plan of whole links: the rules that it obeys, its steps, and its edits as a user sees them."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from ..constraints.kinds import Objective, ResolvedGoal
from ..constraints.request import Request
from ..errors import InputError
from ..network.network import Network
from ..network.rules import PatternLike, check_rules
from ..support.arrays import Indices

KINDS = ("add", "remove", "rewire")
# The relative tolerance to which a plan meets its goals.
TOL = 1e-8
# In a step, this stands for the old target of an addition and for the new target of a removal.
NO_NODE = -1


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


@dataclass(frozen=True, eq=False)
class LinkRules:
    """The options of `relink_pagerank` and `relink_katz`, checked and with nodes as positions.

    `sources` and `targets` are sorted. `pattern` and `keep` store a one for each pair that they
    list. None means that the option sets no limit.
    """

    edits: tuple[str, ...] = ("add",)
    sources: Indices | None = None
    targets: Indices | None = None
    pattern: csr_array | None = None
    keep: csr_array | None = None
    budget: int | None = None
    per_node: int | None = None
    unit: float | None = None
    symmetric: bool = False

    def record(self) -> tuple[dict[str, Any], dict[str, Indices]]:
        """Return the rules in two parts: what JSON can hold, and the arrays that are set."""
        settings = {name: getattr(self, name) for name in ("budget", "per_node", "unit")}
        nodes = {"sources": self.sources, "targets": self.targets}
        pairs = {"pattern": self.pattern, "keep": self.keep}
        arrays = {name: listed for name, listed in nodes.items() if listed is not None}
        for name, marked in pairs.items():
            if marked is not None:
                arrays[name] = np.column_stack(marked.nonzero())
        return {"edits": list(self.edits), **settings, "symmetric": self.symmetric}, arrays

    @classmethod
    def from_record(
        cls, network: Network, settings: Mapping[str, Any], arrays: Mapping[str, Any]
    ) -> "LinkRules":
        """Return the rules that `record` gave, checked as new ones are. Raises `InputError`."""
        options = {name: settings.get(name) for name in ("edits", "budget", "per_node", "unit")}
        for name in {"sources", "targets"} & set(arrays):
            options[name] = np.unique(_positions(network, arrays[name], name, ()))
        for name in {"pattern", "keep"} & set(arrays):
            ends = _positions(network, arrays[name], name, (2,)).T
            options[name] = csr_array((np.ones(ends.shape[1]), tuple(ends)), network.matrix.shape)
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


@dataclass(frozen=True, eq=False)
class Plan:
    """What the search claims, and what `certify_plan` checks.

    Each row of `steps` is one edit: its source, its old target and its new target, with `NO_NODE`
    for a target that it does not have. `bound` is the least number of edits that any plan needs
    or, under `maximize` or `minimize`, the best score that any plan can have.
    """

    steps: Indices
    bound: float

    def record(self) -> dict[str, Any]:
        """Return the arrays that are stored, which is all but the bound."""
        return {"steps": self.steps}

    @classmethod
    def from_record(cls, arrays: Mapping[str, Any], bound: float) -> "Plan":
        """Return the plan that `record` gave. Only its certificate checks it."""
        return cls(steps=arrays["steps"], bound=bound)


def check_link_rules(
    network: Network,
    *,
    edits: Any = "add",
    sources: Indices | None = None,
    targets: Indices | None = None,
    pattern: PatternLike | None = None,
    keep: PatternLike | None = None,
    budget: Any = None,
    per_node: Any = None,
    unit: Any = None,
    symmetric: bool = False,
) -> LinkRules:
    """Return the rules that these options give, or raise an `InputError` that names the cause."""
    kinds = list(edits) if isinstance(edits, Iterable) and not isinstance(edits, str) else [edits]
    if not kinds or not all(isinstance(kind, str) and kind in KINDS for kind in kinds):
        raise InputError(
            f"edits must be 'add', 'remove', 'rewire' or a list of these, not {edits!r}"
        )
    is_weight = isinstance(unit, Real) and not isinstance(unit, bool) and 0 < float(unit) < np.inf
    if unit is not None and not is_weight:
        raise InputError(f"unit must be a positive number, not {unit!r}")
    editable = check_rules(network, pattern, symmetric).pattern
    try:
        kept = None if keep is None else check_rules(network, keep, symmetric).pattern
    except InputError as error:
        raise InputError(f"keep: {str(error).replace('the pattern', 'it')}") from None
    return LinkRules(
        edits=tuple(kind for kind in KINDS if kind in kinds),
        sources=sources,
        targets=targets,
        pattern=editable,
        keep=kept,
        budget=_count(budget, "budget"),
        per_node=_count(per_node, "per_node"),
        unit=None if unit is None else float(unit),
        symmetric=bool(symmetric),
    )


def _count(count: Any, name: str) -> int | None:
    if count is None:
        return None
    if isinstance(count, bool) or not isinstance(count, Integral) or count < 1:
        raise InputError(f"{name} must be a whole number of edits, at least 1, not {count!r}")
    return int(count)


def _positions(network: Network, stored: Any, name: str, shape: tuple[int, ...]) -> Indices:
    """Check a stored list whose items have this shape and hold positions of nodes."""
    nodes = np.asarray(stored)
    is_list = nodes.dtype.kind in "iu" and nodes.ndim > 0 and nodes.shape[1:] == shape
    if not is_list or ((nodes < 0) | (nodes >= network.size)).any():
        raise InputError(f"the stored {name} must list positions of the network's nodes")
    return nodes
