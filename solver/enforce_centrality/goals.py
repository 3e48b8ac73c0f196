"""Goals: what may be asked of a few scores, while all other scores are left free.

Pass one goal or a list of them to `reach_katz` or `reach_pagerank`, which change weights, or to
`relink_katz` or `relink_pagerank`, which add and remove whole links.

Wherever a goal takes `who`, that is one of these:

- a node's label;
- a list or set of labels, whose scores are summed;
- a mapping from labels to positive weights, for a weighted sum of their scores;
- a pandas Series. Text, or whole numbers on a plain 0, 1, 2… index that is shorter than the
  network, list nodes as a frame's column does. Other numbers are weights by label, but are refused
  if they are all labels too. `series.to_dict()` always means weights, and `series.tolist()` nodes.

To outrank a node is to be ahead of it by a relative margin. The default of 1e-6 is enough for any
program to rank the result in the same way.

Examples
--------
>>> from enforce_centrality import goals, reach_pagerank
>>> links = [[0, 1, 1], [1, 0, 1], [1, 1, 0]]
>>> result = reach_pagerank(links, [goals.top(0, 1, margin=0.1), goals.floor(times=0.9)])
>>> result.scores.round(3)
array([0.355, 0.323, 0.323])
"""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from sys import float_info
from typing import Any

from .errors import InputError
from .support.docstrings import filling_in

__all__ = [
    "above",
    "at_least",
    "at_most",
    "cap",
    "exactly",
    "floor",
    "lift",
    "maximize",
    "minimize",
    "outside_top",
    "top",
]

# The default relative lead by which one node outranks another, and the least that may be asked.
MARGIN = 1e-6

Who = Hashable | Iterable[Hashable]

# The parts that the goals' docstrings share, and name as in ``$who``.
_PARTS = {
    "who": """
        who : label, list or set of labels, or mapping or Series of weights
            A node, or a group of nodes whose scores are summed, each times its positive weight. A
            Series whose numbers could be labels is refused; give its `to_dict()` or its `tolist()`.
        """,
    "returns": """
        Returns
        -------
        Goal
            The goal, to be passed alone or in a list as the argument `wanted`.
        """,
    "margin": """
        margin : float, optional
            The relative lead that counts as outranking: 0.05 asks for a score that is 5% higher. A
            wide margin keeps the goal met when the new weights are rounded. The default, 1e-6, is
            also the least.
        """,
    "level_sections": """
        Parameters
        ----------
        $who
        score : float, optional
            The score. PageRank sums to 1 over all nodes, and a Katz score is at least its base.
        times : float, optional
            The score as a multiple of today's. Give either this or `score`.

        $returns

        Raises
        ------
        InputError
            Unless exactly one of `score` and `times` is given, as a positive number.
        """,
    "example": """
        Examples
        --------
        >>> from enforce_centrality import goals, reach_pagerank
        >>> links = [[0, 1, 1], [1, 0, 1], [1, 1, 0]]
        """,
}
_documented = filling_in(_PARTS)


@dataclass(frozen=True)
class Group:
    """Nodes whose scores are summed, with an optional name for messages and optional weights."""

    nodes: tuple[Hashable, ...]
    name: str | None = None
    weights: tuple[float, ...] | None = None


@dataclass(frozen=True)
class FrozenSeries:
    """A pandas Series. Only the network can tell whether its values are labels or weights."""

    index: tuple[Hashable, ...]
    values: tuple[Any, ...]

    def is_list(self, size: int) -> bool:
        """Return whether it lists nodes, whichever labels a network of this size has."""
        numbers = [value for value in self.values if isinstance(value, Real)]
        count = len(self.index)
        is_plain = count < size and self.index == tuple(range(count))
        return not numbers or (is_plain and all(float(value).is_integer() for value in numbers))


@dataclass(frozen=True)
class Goal:
    """One goal. `kind` names the function that made it, and the other fields are its arguments."""

    kind: str
    who: Hashable = None
    other: Hashable = None
    score: float | None = None
    times: float | None = None
    k: int | None = None
    margin: float | None = None

    def __post_init__(self) -> None:
        if self.kind not in __all__:
            raise InputError(f"there is no goal {self.kind!r}; the goals are {', '.join(__all__)}")


@_documented
def at_least(who: Who, score: float | None = None, *, times: float | None = None) -> Goal:
    """Ask that a node or a group has at least a given score.

    $level_sections

    $example
    >>> reach_pagerank(links, goals.at_least(0, 0.4)).scores.round(3)
    array([0.4, 0.3, 0.3])
    """
    return _level("at_least", who, score, times)


@_documented
def at_most(who: Who, score: float | None = None, *, times: float | None = None) -> Goal:
    """Ask that a node or a group has at most a given score.

    $level_sections

    $example
    >>> reach_pagerank(links, goals.at_most(0, times=0.6)).scores.round(3)
    array([0.2, 0.4, 0.4])
    """
    return _level("at_most", who, score, times)


@_documented
def exactly(who: Who, score: float | None = None, *, times: float | None = None) -> Goal:
    """Ask that a node or a group has exactly a given score.

    $level_sections

    $example
    >>> reach_pagerank(links, goals.exactly([0, 1], 0.7)).scores.round(3)
    array([0.35, 0.35, 0.3 ])
    """
    return _level("exactly", who, score, times)


@_documented
def above(a: Who, b: Who, *, margin: float | None = None) -> Goal:
    """Ask that one node or group outranks another.

    Parameters
    ----------
    a, b : label, list or set of labels, or mapping or Series of weights
        The node or group that is to be ahead, and the one that is to be behind. A group's scores
        are summed, as in `at_least`.
    $margin

    $returns

    Raises
    ------
    InputError
        If `margin` is below 1e-6.

    $example
    >>> scores = reach_pagerank(links, goals.above(0, 1, margin=0.05)).scores
    >>> print(round(scores[0] / scores[1], 6))
    1.05
    """
    return Goal("above", frozen(a), frozen(b), margin=_margin(margin, "above"))


@_documented
def top(node: Hashable, k: int, *, margin: float | None = None) -> Goal:
    """Ask that a node is in the top k: it outranks all other nodes but at most k − 1.

    The solver chooses which nodes to pass.

    Parameters
    ----------
    node : label
        A single node.
    k : int
        The worst rank that is acceptable, where 1 is the highest score.
    $margin

    $returns

    Raises
    ------
    InputError
        If `k` is not a whole number from 1, or `margin` is below 1e-6.

    $example
    >>> reach_pagerank(links, goals.top(2, 1)).goals[0].rank_after
    1
    """
    return _rank("top", node, k, margin)


@_documented
def outside_top(node: Hashable, k: int, *, margin: float | None = None) -> Goal:
    """Ask that a node is outside the top k: at least k other nodes outrank it.

    The solver chooses which nodes pass it.

    Parameters
    ----------
    node : label
        A single node.
    k : int
        How many nodes are to be ahead of it.
    $margin

    $returns

    Raises
    ------
    InputError
        If `k` is not a whole number from 1, or `margin` is below 1e-6.

    $example
    >>> reach_pagerank(links, goals.outside_top(0, 2)).goals[0].rank_after
    3
    """
    return _rank("outside_top", node, k, margin)


@_documented
def cap(score: float) -> Goal:
    """Ask that no node has more than a given score.

    Parameters
    ----------
    score : float
        The highest score that any node may have.

    $returns

    Raises
    ------
    InputError
        If `score` is not a positive number.

    Examples
    --------
    >>> from enforce_centrality import goals, reach_pagerank
    >>> links = [[0, 1, 1], [9, 0, 1], [9, 1, 0]]
    >>> reach_pagerank(links, goals.cap(0.4)).scores.round(3)
    array([0.4, 0.3, 0.3])
    """
    return Goal("cap", score=_positive(score, "the score of cap"))


@_documented
def floor(times: float = 0.9) -> Goal:
    """Ask that no node falls below a multiple of its score today.

    A floor limits the harm that the other goals do. It does not apply to the nodes that another
    goal names, alone or in a group.

    Parameters
    ----------
    times : float, default 0.9
        The multiple, above 0 and at most 1. With 0.9, no node loses more than a tenth.

    $returns

    Raises
    ------
    InputError
        If `times` is not in (0, 1].

    $example
    >>> wanted = [goals.at_least(0, times=1.2), goals.floor(times=0.9)]
    >>> reach_pagerank(links, wanted).scores.round(3)
    array([0.4, 0.3, 0.3])
    """
    if _positive(times, "times of floor") > 1:
        raise InputError(
            f"times of floor must be at most 1, not {times!r}: 0.9 lets no node lose over a tenth"
        )
    return Goal("floor", times=float(times))


@_documented
def maximize(who: Who) -> Goal:
    """Ask for the highest score that a limited number of whole links can give a node or a group.

    Only `relink_katz` and `relink_pagerank` take this goal, and they need `budget` or `per_node`
    with it. A request has at most one `maximize`, `minimize` or `lift`, and its other goals hold.

    Parameters
    ----------
    $who

    $returns

    Examples
    --------
    >>> from enforce_centrality import goals, relink_pagerank
    >>> links = [[0, 1, 1], [1, 0, 1], [1, 1, 0]]
    >>> plan = relink_pagerank(links, goals.maximize(0), edits="remove", budget=1)
    >>> print(f"{plan.goals[0].before:.3f} {plan.objective:.3f}")
    0.333 0.433
    """
    return Goal("maximize", frozen(who))


@_documented
def minimize(who: Who) -> Goal:
    """Ask for the lowest score that a limited number of whole links can give a node or a group.

    Only `relink_katz` and `relink_pagerank` take this goal, and they need `budget` or `per_node`
    with it. A request has at most one `maximize`, `minimize` or `lift`, and its other goals hold.

    Parameters
    ----------
    $who

    $returns

    Examples
    --------
    >>> from enforce_centrality import goals, relink_pagerank
    >>> links = [[0, 1, 1], [1, 0, 1], [1, 1, 0]]
    >>> plan = relink_pagerank(links, goals.minimize(0), edits="remove", budget=1)
    >>> print(f"{plan.goals[0].before:.3f} {plan.objective:.3f}")
    0.333 0.234
    """
    return Goal("minimize", frozen(who))


@_documented
def lift(who: Who) -> Goal:
    """Ask that a limited number of whole links raises many nodes at once, each as far as it can.

    The objective is the geometric mean, over the nodes, of the new score divided by today's. So to
    double a weak node counts as much as to double a strong one, and a plan gains more by serving
    all of them than by favouring a few, as it would under `maximize`.

    Only `relink_katz` and `relink_pagerank` take this goal, and they need a limit such as `budget`
    with it. A request has at most one `maximize`, `minimize` or `lift`, and its other goals hold.

    Parameters
    ----------
    who : label, list or set of labels, or mapping or Series of priorities
        The nodes, each of which must have a score today. Positive priorities weigh the mean. A
        Series whose numbers could be labels is refused; give its `to_dict()` or its `tolist()`.

    $returns

    Examples
    --------
    >>> import networkx as nx
    >>> from enforce_centrality import goals, relink_pagerank
    >>> club, wanted = nx.karate_club_graph().to_directed(), goals.lift([12, 16, 26])
    >>> result = relink_pagerank(club, wanted, budget=3, weight=None)
    >>> round(result.objective, 2), len(result.edits)
    (1.36, 3)
    """
    return Goal("lift", frozen(who))


def _level(kind: str, who: Who, score: float | None, times: float | None) -> Goal:
    if (score is None) == (times is None):
        raise InputError(f"{kind} needs either a score or times=, the multiple of today's score")
    if score is None:
        return Goal(kind, frozen(who), times=_positive(times, f"times of {kind}"))
    return Goal(kind, frozen(who), score=_positive(score, f"the score of {kind}"))


def _rank(kind: str, node: Hashable, k: int, margin: float | None) -> Goal:
    if isinstance(k, bool) or not isinstance(k, Integral) or k < 1:
        raise InputError(f"k of {kind} must be a whole number from 1, not {k!r}")
    return Goal(kind, frozen(node), k=int(k), margin=_margin(margin, kind))


def _margin(margin: float | None, kind: str) -> float | None:
    if margin is None:
        return None
    if _positive(margin, f"the margin of {kind}") < MARGIN:
        raise InputError(
            f"the margin of {kind} must be at least {MARGIN:g}, not {margin!r}, since a smaller "
            "lead cannot be told from a tie"
        )
    return float(margin)


def _positive(number: float | None, what: str) -> float:
    if isinstance(number, bool) or not (isinstance(number, Real) and 0 < number <= float_info.max):
        raise InputError(f"{what} must be a positive number, not {number!r}")
    return float(number)


def frozen(who: Any) -> Hashable:
    """Make a collection hashable. A tuple or frozenset is kept, since it may be a label."""
    if isinstance(who, str | bytes | tuple | frozenset) or not isinstance(who, Iterable):
        return who
    # A mapping with no number in it, such as the nodes of a networkx graph, only lists its keys.
    if isinstance(who, Mapping) and any(isinstance(value, Real) for value in who.values()):
        return Group(tuple(who), weights=tuple(who.values()))
    if hasattr(who, "to_frame") and hasattr(who, "items"):
        return FrozenSeries(index=tuple(who.index), values=tuple(who))  # type: ignore[attr-defined]
    return Group(tuple(who))
