"""The public function that tries a change of the user's own, or follows up a result."""

from collections.abc import Hashable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ..centrality.derivatives import scored_network
from ..centrality.measures import Measure, checked_measure
from ..comparison.alignment import Alignment
from ..comparison.editing import edited_network
from ..comparison.judgement import JudgedOutcome, judged_outcomes
from ..constraints.kinds import Lift, ResolvedGoal, resolve_goals
from ..errors import InputError, NotConverged
from ..files.tables.frames import checked_network
from ..goals import Goal
from ..network.edits import EditsLike, ListedEdit, are_edits, listed_edits
from ..network.network import Network, NetworkLike, NodeValues
from ..relink.plan import TOL
from ..results.comparison import Comparison
from ..results.follow_up import follow_up
from ..results.result import Result, in_node_order, warn_if_directed
from ..results.weights import TargetResult
from ..support.arrays import Vector
from ..support.messages import message_of, option

# The relative accuracy of new scores that are computed from the old ones.
_ACCURACY = 1e-12


def compare(
    network: NetworkLike | Result,
    change: EditsLike | NetworkLike,
    wanted: Goal | Iterable[Goal] = (),
    *,
    measure: str | None = None,
    alpha: float | None = None,
    teleport: NodeValues | None = None,
    direction: str | None = None,
    base: NodeValues | None = None,
    symmetric: bool = False,
    weight: Hashable | None = "weight",
) -> Comparison:
    """Compare the scores of a network before and after a change, and say whether goals hold.

    Parameters
    ----------
    network : matrix, graph, data frame, Network or Result
        The network before the change. A `Result`, such as `verify` returns, is followed up: its
        network, measure and goals are used, and `edits_frame` says which of its edits were made.
    change : list or data frame of edits, or a network
        Edits are made in their order. Each is ``("add", source, target)``,
        ``("remove", source, target)``, ``("rewire", source, old, new)``,
        ``("set", source, target, weight)``, ``("add_node", node)``, ``("remove_node", node)``, or
        one of a plan's `edits`. A frame of edits has the columns of plan.csv. A new link weighs as
        the median edge does. Another network is aligned by label, and nodes may come and go.
    wanted : Goal or list of Goal, optional
        Goals from `enforce_centrality.goals`. A multiple is meant of the score before the change,
        and a node that is gone has the score 0.
    measure : {"pagerank", "katz"}
        Which scores to compare. It is left out only when a result is followed up.
    alpha, teleport, direction, base : optional
        The parameters of the measure, as `pagerank` and `katz` take them. Katz's default α is that
        of the first network. An array is in the order of that network's nodes.
    symmetric : bool, default False
        Whether an edit covers both directions of an undirected link.
    weight : str or None, default "weight"
        The edge attribute or column that holds the weights. With None, every edge weighs 1.

    Returns
    -------
    Comparison
        It has `scores_frame()`, `changes_frame()`, `goals`, `holds` and `orphans`.

    Raises
    ------
    InputError
        If an argument is not valid, an edit cannot be made, or the changed network has no Katz
        scores under this α. The message names the edit.

    Examples
    --------
    >>> import networkx as nx
    >>> from enforce_centrality import compare, goals
    >>> site = nx.DiGraph([("home", "blog"), ("blog", "home"), ("sale", "home")])
    >>> tried = compare(site, [("add", "home", "sale")], goals.top("sale", 1), measure="pagerank")
    >>> tried.scores_frame().loc["sale", ["before", "after"]].round(3).tolist(), tried.holds
    ([0.05, 0.257], False)
    """
    parameters = {"alpha": alpha, "teleport": teleport, "direction": direction, "base": base}
    if isinstance(network, Result):
        if any(value is not None for value in (measure, *parameters.values())):
            raise InputError("a result is followed up under its own measure, so give no other")
        new = _new_network(network._network, change, symmetric, weight)
        _check_read_alike(network, new)
        return _followed_up(network, Alignment(network._network, new), wanted)
    old = checked_network(network, weight)
    aligned = Alignment(old, _new_network(old, change, symmetric, weight))
    # A mapping may also name the nodes that are new.
    is_by_label = hasattr(teleport, "items") or hasattr(base, "items")
    checked = checked_measure(aligned.union if is_by_label else old, measure, **parameters)
    goals = _resolved(aligned, wanted)
    if is_by_label and aligned.union is not old:
        before = checked.carried_over(old, np.arange(old.size)).scores(old.matrix)
    else:
        before = checked.scores(old.matrix)
    return _compared(aligned, checked, before, goals, TOL)


def _check_read_alike(result: Result, new: Network) -> None:
    """A crawl that is not read as a site has other nodes, so that every page would seem to lose."""
    reading = result._provenance.of(result._network).reading or {}
    if reading.get("site") and new.format is not None and "site" not in new.format.reading:
        raise InputError(
            f"the result's network was read as a site, but {new.format.name} was not. Read it with "
            + option("site", True)
            + ", or with "
            + option("site", False)
            + " to take each row as it is"
        )


def _new_network(old: Network, change: Any, symmetric: bool, weight: Hashable | None) -> Network:
    if are_edits(change):
        return with_edits(old, listed_edits(change, "change"), symmetric)
    return checked_network(change, weight)


def with_edits(old: Network, edits: Sequence[ListedEdit], symmetric: bool) -> Network:
    """Return the network after the edits, and warn if they make an undirected one directed."""
    new = edited_network(old, edits, symmetric)
    warn_if_directed(old, any(len(edit.labels) > 1 for edit in edits), symmetric)
    return new


def _resolved(aligned: Alignment, wanted: Goal | Iterable[Goal]) -> tuple[ResolvedGoal, ...]:
    listed = list(wanted) if isinstance(wanted, Iterable) else [wanted]
    return resolve_goals(aligned.union, listed) if listed else ()


def _compared(
    aligned: Alignment,
    measure: Measure,
    before: Vector,
    goals: tuple[ResolvedGoal, ...],
    tol: float,
) -> Comparison:
    try:
        carried = measure.carried_over(aligned.new, aligned.places)
    except InputError as error:
        raise InputError("after the change, " + message_of(error)) from None
    before, after = aligned.on_union(before, _new_scores(aligned, carried, before))
    for goal in goals:
        if isinstance(goal, Lift):
            goal.check_members(aligned.union, before)
    return Comparison(
        goals=judged_outcomes(goals, before, after, tol),
        _aligned=aligned,
        _measure=measure,
        _wanted=goals,
        _before=before,
        _after=after,
    )


def _new_scores(aligned: Alignment, measure: Measure, before: Vector) -> Vector:
    """Compute the new scores, which is quicker from the old ones if the nodes are the same."""
    matrix = aligned.new.matrix
    # A score of zero stays exact only if it is computed from the start.
    if aligned.was_there.all() and aligned.is_there.all() and not measure.may_vanish:
        with suppress(NotConverged):
            point = scored_network(measure, matrix, before[aligned.places])
            point.refine(_ACCURACY)
            return point.scores
    return measure.scores(matrix)


def _followed_up(result: Result, aligned: Alignment, wanted: Goal | Iterable[Goal]) -> Comparison:
    """Compare under a result's own measure and goals, with multiples meant of its old scores."""
    # A PageRank target may hold only under the α that its shift gave.
    measure = replace(result._request.measure, alpha=result.alpha)
    goals = (*result._wanted, *_resolved(aligned, wanted))
    comparison = _compared(aligned, measure, result._today, goals, result.tol)
    outcomes = comparison.goals
    if isinstance(result, TargetResult):
        outcomes += (_outcome_of_target(result, comparison._after[: aligned.old.size]),)
    return replace(comparison, goals=outcomes, _follow_up=follow_up(result, aligned))


def _outcome_of_target(result: TargetResult, after: Vector) -> JudgedOutcome:
    """Treat a target as one goal, whose value is the largest relative error of a score."""
    target, before = in_node_order(result.target), result._today
    scale = np.maximum(target, target[target > 0].min())
    errors = [np.abs(scores - target) / scale for scores in (before, after)]
    worst = int(errors[1].argmax())
    return JudgedOutcome(
        goal="every node has its target score",
        kind="target",
        before=float(errors[0].max()),
        after=float(errors[1][worst]),
        binds=False,
        price=0.0,
        score_before=float(before[worst]),
        score_after=float(after[worst]),
        rank_before=None,
        rank_after=None,
        holds=bool(errors[1][worst] <= result.tol),
    )
