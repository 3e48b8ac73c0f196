"""What may be asked of a few scores, for `reach_katz` and `reach_pagerank`.

`who` is a node, or a list or set of nodes whose scores are summed. To outrank is to be ahead by a
relative 1e-6, so that any program ranks the result the same way.
"""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from math import inf
from numbers import Integral, Real

from .errors import InputError

__all__ = ["above", "at_least", "at_most", "cap", "exactly", "outside_top", "top"]

Who = Hashable | Iterable[Hashable]


@dataclass(frozen=True)
class Group:
    """Nodes whose scores are summed, and what messages call them."""

    nodes: tuple[Hashable, ...]
    name: str | None = None


@dataclass(frozen=True)
class Goal:
    """One constraint on the scores. `kind` names the function that made it."""

    kind: str
    who: Hashable = None
    other: Hashable = None
    score: float | None = None
    times: float | None = None
    k: int | None = None


def at_least(who: Who, score: float | None = None, *, times: float | None = None) -> Goal:
    """`who` has at least this score, or this multiple of today's."""
    return _level("at_least", who, score, times)


def at_most(who: Who, score: float | None = None, *, times: float | None = None) -> Goal:
    """`who` has at most this score, or this multiple of today's."""
    return _level("at_most", who, score, times)


def exactly(who: Who, score: float | None = None, *, times: float | None = None) -> Goal:
    """`who` has this score, or this multiple of today's."""
    return _level("exactly", who, score, times)


def above(a: Who, b: Who) -> Goal:
    """`a` outranks `b`."""
    return Goal("above", _frozen(a), _frozen(b))


def top(node: Hashable, k: int) -> Goal:
    """The node's rank is k or better: it outranks all but at most k − 1 others."""
    return _rank("top", node, k)


def outside_top(node: Hashable, k: int) -> Goal:
    """At least k nodes outrank the node."""
    return _rank("outside_top", node, k)


def cap(score: float) -> Goal:
    """No node has more than this score."""
    return Goal("cap", score=_positive(score, "the score of cap"))


def _level(kind: str, who: Who, score: float | None, times: float | None) -> Goal:
    if (score is None) == (times is None):
        raise InputError(f"{kind} needs either a score or times=, the multiple of today's score")
    if score is None:
        return Goal(kind, _frozen(who), times=_positive(times, f"times of {kind}"))
    return Goal(kind, _frozen(who), score=_positive(score, f"the score of {kind}"))


def _rank(kind: str, node: Hashable, k: int) -> Goal:
    if isinstance(k, bool) or not isinstance(k, Integral) or k < 1:
        raise InputError(f"k of {kind} must be a whole number from 1, not {k!r}")
    return Goal(kind, _frozen(node), k=int(k))


def _positive(number: float | None, what: str) -> float:
    if isinstance(number, bool) or not (isinstance(number, Real) and 0 < number < inf):
        raise InputError(f"{what} must be a positive number, not {number!r}")
    return float(number)


def _frozen(who: Who) -> Hashable:
    """A tuple or a frozenset stays as it is, since it may be a node's label."""
    if isinstance(who, str | bytes | tuple | frozenset) or not isinstance(who, Iterable):
        return who
    return Group(tuple(who))
