"""A checked request: the network, the measure, the rules for changing it, and the goals.

`resolve_goals` checks the public goals of `goals.py` against one network, and replaces their labels
with node positions. `constraints.py` then turns the resolved goals into constraints on the scores.
A `Request` is stored with its result, so that the answer can be certified again later.
"""

from collections.abc import Hashable, Iterable
from dataclasses import asdict, dataclass
from numbers import Real
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from ..centrality.scores import Centrality
from ..errors import InputError
from ..goals import Goal, Group, Who
from ..network.network import Network
from ..network.rules import Rules
from ..support.arrays import Indices, Vector

_LEVELS = {"at_least": "at least", "at_most": "at most", "exactly": "exactly"}
# Messages list the members of a group up to this size, and only count those of a larger one.
_MEMBERS_SHOWN = 3


@dataclass(frozen=True)
class ResolvedGoal:
    """A goal with node positions in place of labels. `str` gives it in words.

    `nodes` are the sorted positions of the nodes whose scores are summed, and `others` those of
    the nodes that they must outrank under "above". `name` and `other_name` are what messages call
    the two. The remaining fields are those of `goals.Goal`.
    """

    kind: str
    nodes: tuple[int, ...] = ()
    name: str = ""
    others: tuple[int, ...] = ()
    other_name: str = ""
    score: float | None = None
    times: float | None = None
    k: int | None = None
    margin: float | None = None

    @property
    def is_objective(self) -> bool:
        """Whether this is `maximize` or `minimize`, which constrain nothing."""
        return self.kind in ("maximize", "minimize")

    def __str__(self) -> str:
        if self.kind in _LEVELS:
            level = f"{self.score:g}" if self.times is None else f"{self.times:g}× today's score"
            return f"{self.name} has {_LEVELS[self.kind]} {level}"
        if self.is_objective:
            extreme = "highest" if self.kind == "maximize" else "lowest"
            return f"{self.name} has the {extreme} possible score"
        if self.kind == "floor":
            return f"no {self.name} falls below {self.times:g}× today's score"
        if self.kind == "cap":
            return f"no node has more than {self.score:g}"
        margin = "" if self.margin is None else f" by a margin of {100 * self.margin:g}%"
        if self.kind == "above":
            return f"{self.name} outranks {self.other_name}{margin}"
        side = "in" if self.kind == "top" else "outside"
        return f"{self.name} is {side} the top {self.k}{margin}"

    def record(self) -> dict[str, Any]:
        """Return the fields that are set, in a form that can be stored as JSON."""
        return {key: value for key, value in asdict(self).items() if value not in (None, (), "")}


def resolve_goals(network: Network, wanted: Goal | Iterable[Goal]) -> tuple[ResolvedGoal, ...]:
    """Check one goal or several against the network, and replace their labels with positions."""
    listed = list(wanted) if isinstance(wanted, Iterable) else [wanted]
    if not listed or not all(isinstance(goal, Goal) for goal in listed):
        raise InputError(
            "wanted must be a goal or a list of goals, such as goals.top(node, 10); to fix all "
            "scores, call enforce_katz or enforce_pagerank"
        )
    names_nodes = any(goal.kind not in ("cap", "floor") for goal in listed)
    resolved = tuple(_resolve(network, goal, names_nodes) for goal in listed)
    if sum(goal.is_objective for goal in resolved) > 1:
        raise InputError(
            "only one goal may be maximize or minimize; for several nodes, give it a list of them"
        )
    return resolved


def resolve_nodes(network: Network, who: Who, what: str) -> Indices:
    """Return the sorted positions of a node, or of a collection of nodes and groups.

    `what` names the argument in errors, such as "sources".
    """
    is_label = isinstance(who, tuple | frozenset) and who in (network.labels or ())
    is_single = is_label or isinstance(who, str | bytes) or not isinstance(who, Iterable)
    items: Any = [who] if is_single else who
    labels = [node for one in items for node in (one.nodes if isinstance(one, Group) else [one])]
    if not labels:
        raise InputError(f"{what} names no node; leave it out to allow all nodes")
    try:
        return np.unique(network.indices(labels))
    except InputError as error:
        raise InputError(f"{what}: {error}") from None


def floor_nodes(goals: tuple[ResolvedGoal, ...], today: Vector) -> Indices:
    """Return the nodes that a floor applies to: those with a positive score that no goal names."""
    protected = today > 0
    for goal in goals:
        protected[[*goal.nodes, *goal.others]] = False
    return np.flatnonzero(protected).astype(np.int32)


def _resolve(network: Network, goal: Goal, names_nodes: bool) -> ResolvedGoal:
    if goal.kind == "floor":
        return ResolvedGoal("floor", name="other node" if names_nodes else "node", times=goal.times)
    if goal.kind == "cap":
        return ResolvedGoal("cap", score=goal.score)
    nodes, name = _members(network, goal.who)
    if goal.kind == "above":
        others, other_name = _members(network, goal.other)
        if nodes == others:
            raise InputError(f"{name} cannot outrank itself")
        return ResolvedGoal("above", nodes, name, others, other_name, margin=goal.margin)
    if goal.k is not None:
        if len(nodes) > 1:
            raise InputError(f"{goal.kind} takes one node, since {name} has no rank")
        if goal.k > (most := network.size - (goal.kind == "outside_top")):
            raise InputError(
                f"k of {goal.kind} must lie between 1 and {most:,} in a network of "
                f"{network.size:,} nodes, not {goal.k:,}"
            )
    return ResolvedGoal(
        goal.kind, nodes, name, score=goal.score, times=goal.times, k=goal.k, margin=goal.margin
    )


def _members(network: Network, who: Hashable) -> tuple[tuple[int, ...], str]:
    """Return the sorted positions of a node or a group, and its name in messages."""
    if isinstance(who, tuple | frozenset) and who not in (network.labels or ()):
        who = Group(tuple(who))
    group = who if isinstance(who, Group) else Group((who,))
    nodes = tuple(sorted({network.index(label) for label in group.nodes}))
    if not nodes:
        raise InputError("a goal's group has no nodes")
    if group.name is not None:
        return nodes, f"group {group.name}"
    if len(nodes) <= _MEMBERS_SHOWN:
        return nodes, "the group of " * (len(nodes) > 1) + network.names(nodes)
    return nodes, f"the group of {len(nodes):,} nodes"


@dataclass(frozen=True, eq=False)
class Request:
    """What was asked, with every argument checked and every default filled in.

    `measure` is "katz" or "pagerank". `direction` applies only to Katz, `teleport` only to
    PageRank, and `loops` only to a PageRank target. `goals` is empty if a target was asked for.
    """

    network: Network
    measure: str
    alpha: float
    beta: float
    rules: Rules
    tol: float
    direction: str = "out"
    teleport: Vector | None = None
    loops: str | None = None
    goals: tuple[ResolvedGoal, ...] = ()

    @property
    def centrality(self) -> Centrality:
        """The measure and its parameters."""
        return Centrality(self.measure, self.alpha, self.direction, self.teleport)

    @property
    def keeps_degrees(self) -> bool:
        """Whether an answer to goals must keep every node's weighted out-degree."""
        return self.measure == "pagerank" and not (self.rules.symmetric or self.rules.free_degrees)

    @property
    def scores_may_vanish(self) -> bool:
        """Whether a score can be zero, as PageRank can where the teleport vector has zeros."""
        return self.teleport is not None and not self.teleport.all()

    def scores_today(self) -> Vector:
        """Compute the scores before any change."""
        return self.scores_of(self.network.matrix)

    def scores_of(self, matrix: csr_array) -> Vector:
        """Compute the scores under these weights, as `katz` and `pagerank` compute them."""
        return self.centrality.scores(matrix)


def check_tol(tol: float) -> None:
    """Raise `InputError` unless the relative tolerance lies strictly between 0 and 1."""
    if not (isinstance(tol, Real) and 0 < tol < 1):
        raise InputError(f"tol must lie in (0, 1), not {tol!r}")


def tau_of(beta: float) -> float:
    """Return τ = (1 − β)/β, the weight of the 1-norm in J relative to that of the squares."""
    if not (isinstance(beta, Real) and 0 < beta <= 1):
        raise InputError(f"beta must lie in (0, 1], not {beta!r}")
    return (1 - float(beta)) / float(beta)
