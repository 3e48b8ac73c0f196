"""A class for each kind of goal, with node positions in place of labels.

Each class states its goal as linear constraints on the scores, says what the goal is about, and
puts it into words. Every constraint has the form

    greater ≥ factor·lesser,

where each side is one node's score, a weighted sum of scores, or a constant. With s for the scores,
v for the node that a goal names and m for the margin, they are:

    goal                     constraints                               how many may be violated
    at_least(who, c)         s(who) ≥ c                                0
    at_most(who, c)          c ≥ s(who)                                0
    exactly(who, c)          s(who) = c                                0
    above(a, b)              s(a) ≥ (1 + m)·s(b)                       0
    cap(c)                   c ≥ s(u) for each node u                  0
    floor(t)                 s(u) ≥ t·today(u) for each unnamed u      0
    maximize, minimize, lift none                                      0
    top(v, k)                s(v) ≥ (1 + m)·s(u) for each other u      k − 1
    outside_top(v, k)        s(u) ≥ (1 + m)·s(v) for each other u      n − 1 − k

The last two are the rank goals, and each other node u is a rival. A rank goal does not say which of
its constraints may be violated: the solvers choose them.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from ..errors import InputError
from ..goals import MARGIN, Goal
from ..network.network import Network
from ..support.arrays import Indices, Vector, highest
from ..support.wording import distinct_from
from .members import Members, members_of


class Constants(NamedTuple):
    """Sides of constraints that do not depend on the scores."""

    values: list[float]


# One side of a goal's constraints: a sum that all of them share, a node for each, or constants.
Side = Members | Indices | Constants


class Miss(NamedTuple):
    """By how much a proof shows one goal to be missed: as a score, and as a share of the scale.

    The amount is negative if the level of an equation is too low. `rivals` names the nodes that the
    missed constraints are about, and `number` is how many there are.
    """

    amount: float
    share: float
    rivals: str
    number: int


class ResolvedGoal(ABC):
    """A goal that was checked against a network. `str` gives it in words.

    Attributes
    ----------
    kind : str
        The name of the public function that makes the goal.
    is_objective : bool
        Whether it is to be as well met as it can be, and so constrains nothing.
    is_equation : bool
        Whether its constraints must hold with equality.
    has_rivals : bool
        Whether it lets some of its constraints be violated.
    is_safeguard : bool
        Whether it holds today, and only limits the harm that other goals do.
    raises : bool
        Whether it asks its nodes to rise.
    rivals_are_greater : bool
        Whether the node that varies from one of its constraints to the next is on the greater side.
    """

    kind: ClassVar[str]
    is_objective: ClassVar[bool] = False
    is_equation: ClassVar[bool] = False
    has_rivals: ClassVar[bool] = False
    is_safeguard: ClassVar[bool] = False
    raises: ClassVar[bool] = False
    rivals_are_greater: ClassVar[bool] = False

    @classmethod
    def resolve(cls, network: Network, goal: Goal) -> Self:
        """Check a public goal of this kind against the network, and copy the fields it shares."""
        given = {}
        for field in fields(cls):  # type: ignore[arg-type]
            value = getattr(goal, field.name, field.default)
            given[field.name] = members_of(network, value) if field.type is Members else value
        return cls(**given)

    @abstractmethod
    def sides(self, today: Vector) -> tuple[Side, Side]:
        """Return the greater and the lesser side of the goal's constraints."""

    @abstractmethod
    def scores(self, before: Vector, after: Vector) -> tuple[float, float]:
        """Return the score that the goal is about, before and after a change."""

    @abstractmethod
    def __str__(self) -> str: ...

    @abstractmethod
    def reached(self, today: Vector, scores: Vector) -> str:
        """Return a clause on how far these scores got, such as "node 3 had rank 7"."""

    def values(self, before: Vector, after: Vector) -> tuple[float, float]:
        """Return the quantity that the goal constrains, before and after a change."""
        return self.scores(before, after)

    def rank(self, scores: Vector) -> int | None:
        """Return the rank of the goal's node, if it names a single one first."""
        return None

    def shown(self, before: Vector, after: Vector) -> list[Members | int]:
        """Return the sums or the nodes whose scores tell a reader what became of the goal."""
        return list(self.members.values())

    def singled_out(self, today: Vector) -> list[int]:
        """Return the nodes that the goal is about one by one."""
        return [sum_.node for sum_ in self.members.values() if sum_.node is not None]

    def limit(self, miss: Miss, today: Vector) -> str:
        """Return a clause on the limit that the goal is proven to run into."""
        return f"it is missed by at least {100 * miss.share:.3g}%"

    def may_violate(self, size: int) -> int:
        """Return how many of its constraints may be violated in a network of this size."""
        return 0

    def among(self, goals: Iterable["ResolvedGoal"]) -> Self:
        """Return the goal as it is meant beside all the goals of its request."""
        return self

    @property
    def wish(self) -> str:
        """The goal in words that claim nothing, for an answer that may not be the best."""
        return str(self)

    @property
    def lead(self) -> float:
        """The relative margin by which a greater side must be ahead, or 0 if it need not be."""
        return 0.0

    @property
    def members(self) -> dict[str, Members]:
        """The sums that the goal names, each under the name of its field."""
        return {key: value for key, value in vars(self).items() if isinstance(value, Members)}

    @property
    def nodes(self) -> tuple[int, ...]:
        """The nodes of the sum that the goal names first, if it names any."""
        return ()

    def record(self) -> dict[str, Any]:
        """Return the kind, the names and the numbers that were given, for JSON."""
        names = {"who": "name", "other": "other_name"}
        record: dict[str, Any] = {"kind": self.kind}
        for field in fields(self):  # type: ignore[arg-type]
            value = getattr(self, field.name)
            if isinstance(value, Members):
                record[names[field.name]] = value.name
            elif value is not None:
                record[field.name] = value
        return record


@dataclass(frozen=True)
class GoalOnMembers(ResolvedGoal):
    """A goal that names a node or a group first."""

    who: Members

    @property
    def name(self) -> str:
        """What messages call that node or group."""
        return self.who.name

    @property
    def nodes(self) -> tuple[int, ...]:
        return self.who.nodes

    def scores(self, before: Vector, after: Vector) -> tuple[float, float]:
        return self.who.total(before), self.who.total(after)

    def rank(self, scores: Vector) -> int | None:
        """Tied nodes share a rank. Scores within half of `MARGIN` of each other are tied."""
        if self.who.node is None:
            return None
        return 1 + int(np.count_nonzero(scores > scores[self.who.node] * (1 + MARGIN / 2)))

    def reached(self, today: Vector, scores: Vector) -> str:
        return f"{self.name} had {self.who.total(scores):.5g}"


# Goals on the level of a score


@dataclass(frozen=True)
class Level(GoalOnMembers):
    """A sum is compared with a `score`, or else with a multiple `times` of its value today."""

    relation: ClassVar[str]

    score: float | None
    times: float | None

    def level(self, today: Vector) -> float:
        """Return the score with which the sum is compared."""
        if self.score is not None:
            return self.score
        assert self.times is not None
        level = self.times * self.who.total(today)
        if not level:
            raise InputError(
                f"{self.name} has no PageRank today, so no multiple of it is a goal; give a score"
            )
        return level

    def sides(self, today: Vector) -> tuple[Side, Side]:
        return self.who, Constants([self.level(today)])

    def __str__(self) -> str:
        level = f"{self.score:g}" if self.times is None else f"{self.times:g}× today's score"
        return f"{self.name} has {self.relation} {level}"

    def reached(self, today: Vector, scores: Vector) -> str:
        return f"{self.name} had {distinct_from(self.who.total(scores), self.level(today))}"

    def limit(self, miss: Miss, today: Vector) -> str:
        level = self.level(today)
        limit = level - miss.amount
        extreme = "can have at most" if limit < level else "keeps at least"
        multiple = "" if self.times is None else f" ({limit / self.who.total(today):.4g}× today's)"
        return f"{self.name} {extreme} {distinct_from(limit, level)}{multiple}"


class AtLeast(Level):
    kind, relation = "at_least", "at least"
    raises = True


class Exactly(Level):
    kind, relation = "exactly", "exactly"
    is_equation = True


class AtMost(Level):
    kind, relation = "at_most", "at most"

    def sides(self, today: Vector) -> tuple[Side, Side]:
        return Constants([self.level(today)]), self.who

    def limit(self, miss: Miss, today: Vector) -> str:
        return super().limit(miss._replace(amount=-miss.amount), today)


# Goals on the order of scores


@dataclass(frozen=True)
class Order(GoalOnMembers):
    """One score outranks another by a relative `margin`, or by `MARGIN` if none was given."""

    margin: float | None

    @property
    def lead(self) -> float:
        return self.margin or MARGIN

    @property
    def _by_margin(self) -> str:
        return "" if self.margin is None else f" by a margin of {100 * self.margin:g}%"

    def limit(self, miss: Miss, today: Vector) -> str:
        if self.margin is not None:
            short = f"at least {miss.amount:.3g} short of that lead"
            return f"{self.name} stays {short} over {miss.rivals}"
        behind = f"at least {miss.amount:.3g} behind" if miss.share > 1e-5 else "level with"
        return f"{self.name} stays {behind} {miss.rivals}"


@dataclass(frozen=True)
class Above(Order):
    kind = "above"
    raises = True

    other: Members

    @classmethod
    def resolve(cls, network: Network, goal: Goal) -> Self:
        who, other = members_of(network, goal.who), members_of(network, goal.other)
        if (who.nodes, who.weights) == (other.nodes, other.weights):
            raise InputError(f"{who.name} cannot outrank itself")
        return cls(who=who, margin=goal.margin, other=other)

    def sides(self, today: Vector) -> tuple[Side, Side]:
        return self.who, self.other

    def values(self, before: Vector, after: Vector) -> tuple[float, float]:
        first, second = self.scores(before, after)
        return first - self.other.total(before), second - self.other.total(after)

    def __str__(self) -> str:
        return f"{self.name} outranks {self.other.name}{self._by_margin}"

    def reached(self, today: Vector, scores: Vector) -> str:
        own, other = self.who.total(scores), self.other.total(scores)
        return f"{self.name} had {distinct_from(own, other)} and {self.other.name} {other:.5g}"

    def limit(self, miss: Miss, today: Vector) -> str:
        return super().limit(miss._replace(rivals=self.other.name), today)


@dataclass(frozen=True)
class Rank(Order):
    """A node is on one side of the border below rank `k`. `sign` is 1 above it, and −1 below."""

    sign: ClassVar[int]
    has_rivals = True

    k: int

    @classmethod
    def resolve(cls, network: Network, goal: Goal) -> Self:
        who = members_of(network, goal.who)
        if who.node is None:
            raise InputError(f"{cls.kind} takes one node, since {who.name} has no rank")
        assert goal.k is not None
        resolved = cls(who=who, margin=goal.margin, k=goal.k)
        excess = resolved.nearest_rank - network.size
        if excess > 0:
            raise InputError(
                f"k of {cls.kind} must lie between 1 and {goal.k - excess:,} in a network of "
                f"{network.size:,} nodes, not {goal.k:,}"
            )
        return resolved

    @property
    def node(self) -> int:
        """The node whose rank this is."""
        return self.who.nodes[0]

    @property
    def nearest_rank(self) -> int:
        """The rank that just meets the goal."""
        return self.k if self.sign > 0 else self.k + 1

    def _rivals(self, size: int) -> Indices:
        return np.delete(np.arange(size, dtype=np.int32), self.node)

    def place(self, scores: Vector) -> int:
        """Return the place that counts for this goal, of those that the node shares in a tie."""
        return self.rank(scores) or 0

    def values(self, before: Vector, after: Vector) -> tuple[float, float]:
        return self.place(before), self.place(after)

    def reached(self, today: Vector, scores: Vector) -> str:
        rank, place = self.rank(scores), self.place(scores)
        tie = "" if place == rank else f", in a tie down to place {place:,}"
        return f"{self.name} had rank {rank:,}{tie}"


class Top(Rank):
    kind, sign = "top", 1
    raises = True

    def sides(self, today: Vector) -> tuple[Side, Side]:
        return self.who, self._rivals(today.size)

    def may_violate(self, size: int) -> int:
        return self.k - 1

    def place(self, scores: Vector) -> int:
        """A tie counts against the node."""
        return int(np.count_nonzero(scores * (1 + MARGIN / 2) >= scores[self.node]))

    def __str__(self) -> str:
        return f"{self.name} is in the top {self.k}{self._by_margin}"


class OutsideTop(Rank):
    kind, sign = "outside_top", -1
    rivals_are_greater = True

    def sides(self, today: Vector) -> tuple[Side, Side]:
        return self._rivals(today.size), self.who

    def may_violate(self, size: int) -> int:
        return size - 1 - self.k

    def __str__(self) -> str:
        return f"{self.name} is outside the top {self.k}{self._by_margin}"


# Goals on every node


@dataclass(frozen=True)
class Cap(ResolvedGoal):
    kind = "cap"

    score: float

    def sides(self, today: Vector) -> tuple[Side, Side]:
        return Constants([self.score]), np.arange(today.size, dtype=np.int32)

    def scores(self, before: Vector, after: Vector) -> tuple[float, float]:
        return float(before.max()), float(after.max())

    def shown(self, before: Vector, after: Vector) -> list[Members | int]:
        return list(dict.fromkeys((int(before.argmax()), int(after.argmax()))))

    def singled_out(self, today: Vector) -> list[int]:
        return list(highest(today, int(np.count_nonzero(today > self.score))).tolist())

    def __str__(self) -> str:
        return f"no node has more than {self.score:g}"

    def reached(self, today: Vector, scores: Vector) -> str:
        return f"the highest node had {distinct_from(scores.max(), self.score)}"

    def limit(self, miss: Miss, today: Vector) -> str:
        nodes = f"one of {miss.rivals}" if miss.number > 1 else miss.rivals
        return f"{nodes} keeps at least {distinct_from(self.score + miss.amount, self.score)}"


@dataclass(frozen=True)
class Floor(ResolvedGoal):
    """`exempt` holds the nodes that the other goals of the request name."""

    kind = "floor"
    is_safeguard = True
    rivals_are_greater = True

    times: float
    exempt: tuple[int, ...] = ()

    def among(self, goals: Iterable[ResolvedGoal]) -> Self:
        named = {node for goal in goals for sum_ in goal.members.values() for node in sum_.nodes}
        return replace(self, exempt=tuple(sorted(named)))

    def protected(self, today: Vector) -> Indices:
        """Return the nodes that the floor applies to: those with a score that are not exempt."""
        protected = today > 0
        protected[list(self.exempt)] = False
        return np.flatnonzero(protected).astype(np.int32)

    def sides(self, today: Vector) -> tuple[Side, Side]:
        nodes = self.protected(today)
        return nodes, Constants((self.times * today[nodes]).tolist())

    def _worst_hit(self, before: Vector, after: Vector) -> int | None:
        """Return the protected node that falls by the largest factor, if any is protected."""
        nodes = self.protected(before)
        return int(nodes[np.argmin(after[nodes] / before[nodes])]) if nodes.size else None

    def scores(self, before: Vector, after: Vector) -> tuple[float, float]:
        node = self._worst_hit(before, after)
        return (0.0, 0.0) if node is None else (float(before[node]), float(after[node]))

    def values(self, before: Vector, after: Vector) -> tuple[float, float]:
        old, new = self.scores(before, after)
        return 1.0, new / old if old else 1.0

    def shown(self, before: Vector, after: Vector) -> list[Members | int]:
        node = self._worst_hit(before, after)
        return [] if node is None else [node]

    @property
    def _subject(self) -> str:
        return "other node" if self.exempt else "node"

    def __str__(self) -> str:
        return f"no {self._subject} falls below {self.times:g}× today's score"

    def reached(self, today: Vector, scores: Vector) -> str:
        return f"a node fell to {self.values(today, scores)[1]:.5g}× today's score"

    def record(self) -> dict[str, Any]:
        return {"kind": self.kind, "name": self._subject, "times": self.times}


# Objectives


class Objective(GoalOnMembers):
    """A value that is to be as high as possible if `sign` is 1, and as low as possible for −1.

    `quantity` is what messages call the value, and `fixed_as` names the goal that would fix it.
    """

    sign: ClassVar[int]
    quantity: ClassVar[str] = "score"
    verb: ClassVar[str]
    fixed_as: ClassVar[str]
    is_objective = True

    def sides(self, today: Vector) -> tuple[Side, Side]:
        nobody = np.zeros(0, dtype=np.int32)
        return nobody, nobody

    def __str__(self) -> str:
        return f"{self.name} has the {'highest' if self.sign > 0 else 'lowest'} possible score"

    @property
    def wish(self) -> str:
        return f"{self.verb} {self.name}"


class Maximize(Objective):
    kind, verb, sign, fixed_as = "maximize", "raise", 1, AtLeast.kind
    raises = True


class Minimize(Objective):
    kind, verb, sign, fixed_as = "minimize", "lower", -1, AtMost.kind


class Lift(Objective):
    """The value is the geometric mean of the members' gains, weighed by their priorities."""

    kind, verb, sign, fixed_as = "lift", "lift", 1, AtLeast.kind
    quantity, raises = "mean gain", True

    def check_members(self, network: Network, today: Vector) -> None:
        """Raise `InputError` if a member has no score today, and so no gain."""
        nodes = self.who.arrays[0]
        unscored = nodes[today[nodes] <= 0]
        if unscored.size:
            names = network.names(unscored)
            raise InputError(f"lift compares each score with today's, but that is 0 for {names}")

    def values(self, before: Vector, after: Vector) -> tuple[float, float]:
        nodes, priorities = self.who.arrays
        with np.errstate(divide="ignore"):
            logarithms = np.log(after[nodes] / before[nodes])
        return 1.0, float(np.exp(np.average(logarithms, weights=priorities)))

    @property
    def _unweighted(self) -> Members:
        """A priority is no factor of a score, so the group is shown by its plain sum."""
        return replace(self.who, weights=(1.0,) * len(self.nodes))

    def scores(self, before: Vector, after: Vector) -> tuple[float, float]:
        return self._unweighted.total(before), self._unweighted.total(after)

    def shown(self, before: Vector, after: Vector) -> list[Members | int]:
        return [self._unweighted]

    def __str__(self) -> str:
        return f"lift {self.name}"


GOAL_KINDS: dict[str, type[ResolvedGoal]] = {
    kind.kind: kind
    for kind in (
        AtLeast,
        AtMost,
        Exactly,
        Above,
        Top,
        OutsideTop,
        Cap,
        Floor,
        Maximize,
        Minimize,
        Lift,
    )
}


def resolve_goals(network: Network, wanted: Goal | Iterable[Goal]) -> tuple[ResolvedGoal, ...]:
    """Check one goal or several against the network, and replace their labels with positions."""
    listed = list(wanted) if isinstance(wanted, Iterable) else [wanted]
    if not listed or not all(isinstance(goal, Goal) for goal in listed):
        raise InputError(
            "wanted must be a goal or a list of goals, such as goals.top(node, 10); to fix all "
            "scores, call enforce_katz or enforce_pagerank"
        )
    resolved = [GOAL_KINDS[goal.kind].resolve(network, goal) for goal in listed]
    if sum(goal.is_objective for goal in resolved) > 1:
        raise InputError(
            "only one goal may be maximize, minimize or lift; for several nodes, give it a list "
            "of them"
        )
    return tuple(goal.among(resolved) for goal in resolved)
