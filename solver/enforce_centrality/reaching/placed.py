"""Goals as they apply to one network, and what became of them."""

from collections.abc import Hashable, Iterable
from dataclasses import asdict, dataclass
from typing import Any

from ..errors import InputError
from ..goals import Goal, Group
from ..network import Network

_LEVELS = {"at_least": "at least", "at_most": "at most", "exactly": "exactly"}
_MEMBERS_SHOWN = 3


@dataclass(frozen=True)
class Placed:
    """A goal with node positions in place of labels. The names are those that messages use."""

    kind: str
    nodes: tuple[int, ...] = ()
    name: str = ""
    others: tuple[int, ...] = ()
    other_name: str = ""
    score: float | None = None
    times: float | None = None
    k: int | None = None

    def __str__(self) -> str:
        if self.kind in _LEVELS:
            level = f"{self.score:g}" if self.times is None else f"{self.times:g}× today's score"
            return f"{self.name} has {_LEVELS[self.kind]} {level}"
        if self.kind == "above":
            return f"{self.name} outranks {self.other_name}"
        if self.kind == "cap":
            return f"no node has more than {self.score:g}"
        return f"{self.name} is {'in' if self.kind == 'top' else 'outside'} the top {self.k}"

    def record(self) -> dict[str, Any]:
        """The goal as JSON holds it."""
        return {key: value for key, value in asdict(self).items() if value not in (None, (), "")}

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> "Placed":
        """The inverse of `record`."""
        groups: dict[str, Any] = {key: tuple(record.get(key, ())) for key in ("nodes", "others")}
        return cls(**record | groups)


@dataclass(frozen=True)
class Outcome:
    """What became of a goal. docs/goals.md describes each field."""

    goal: str
    kind: str
    before: float
    after: float
    binds: bool
    price: float
    score_before: float
    score_after: float
    rank_before: int | None
    rank_after: int | None


def place(network: Network, wanted: Goal | Iterable[Goal]) -> tuple[Placed, ...]:
    """Check the goals against the network."""
    listed = list(wanted) if isinstance(wanted, Iterable) else [wanted]
    if not listed or not all(isinstance(goal, Goal) for goal in listed):
        raise InputError(
            "wanted must be a goal or a list of goals, such as goals.top(node, 10); to fix all "
            "scores, call enforce_katz or enforce_pagerank"
        )
    return tuple(_placed(network, goal) for goal in listed)


def _placed(network: Network, goal: Goal) -> Placed:
    if goal.kind == "cap":
        return Placed("cap", score=goal.score)
    nodes, name = _members(network, goal.who)
    if goal.kind == "above":
        others, other_name = _members(network, goal.other)
        if nodes == others:
            raise InputError(f"{name} cannot outrank itself")
        return Placed("above", nodes, name, others, other_name)
    if goal.k is not None:
        if len(nodes) > 1:
            raise InputError(f"{goal.kind} takes one node, since {name} has no rank")
        if goal.k > (most := network.size - (goal.kind == "outside_top")):
            raise InputError(
                f"k of {goal.kind} must lie between 1 and {most:,} in a network of "
                f"{network.size:,} nodes, not {goal.k:,}"
            )
    return Placed(goal.kind, nodes, name, score=goal.score, times=goal.times, k=goal.k)


def _members(network: Network, who: Hashable) -> tuple[tuple[int, ...], str]:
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
