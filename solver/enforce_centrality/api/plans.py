"""The public functions for plans of whole links. They check the input, search and certify."""

from collections.abc import Hashable, Iterable
from typing import Any

from ..centrality.measures import Katz, Measure, PageRank
from ..constraints.kinds import ResolvedGoal, resolve_goals
from ..constraints.members import resolve_nodes
from ..files.tables.frames import checked_network, pattern_edges
from ..goals import Goal, Who
from ..network.network import Network, NetworkLike, NodeValues
from ..network.rules import PatternLike
from ..relink.plan import TOL, LinkRules, PlanRequest, check_link_rules
from ..relink.solve import find_plan
from ..results.result import Result, plan_result, warn_if_directed


def relink_pagerank(
    network: NetworkLike,
    wanted: Goal | Iterable[Goal],
    *,
    edits: str | Iterable[str] = "add",
    sources: Who | None = None,
    targets: Who | None = None,
    pattern: PatternLike | None = None,
    keep: PatternLike | None = None,
    budget: int | None = None,
    per_node: int | None = None,
    unit: float | None = None,
    symmetric: bool = False,
    alpha: float = 0.85,
    teleport: NodeValues | None = None,
    weight: Hashable | None = "weight",
) -> Result:
    """Find a short plan of whole links under which PageRank meets the goals.

    The plan comes with a proven bound on how few edits any plan needs. A node may gain its first
    link or lose its last; a node without links sends its walkers along the teleport vector.

    Parameters
    ----------
    network : matrix, graph, frame or Network
        `A[i, j]` is the weight of the link i → j. It is never modified.
    wanted : Goal or list of Goal
        Any goals from `enforce_centrality.goals`. One of them may be `maximize` or `minimize`,
        which needs `budget` or `per_node`.
    edits : {"add", "remove", "rewire"} or a list of them, default "add"
        The kinds of edit that are allowed. To rewire is to give a link another target; it is one
        edit, and the weight stays. A link is added only where there is none, never from a node to
        itself, and weighs as the median edge does. A removal takes the whole link.
    sources : node, or list of nodes and groups, optional
        The nodes whose links may change. By default, all.
    targets : node, or list of nodes and groups, optional
        The nodes that a new or rewired link may go to. By default, all.
    pattern : pairs, matrix, graph or frame, optional
        The only pairs that may gain or lose a link.
    keep : pairs, matrix, graph or frame, optional
        Links that must not be removed or rewired.
    budget : int, optional
        The most edits in all.
    per_node : int, optional
        The most edits at one source.
    unit : float, optional
        For counted data, such as flights. Each edit adds, takes away or moves this weight, and a
        pair may be edited again.
    symmetric : bool, default False
        Whether an edit covers both directions of an undirected link. It counts once.
    alpha : float, default 0.85
        The damping factor. It never changes.
    teleport : array or mapping, optional
        Where walkers jump to. It is uniform by default, and is normalised.
    weight : str or None, default "weight"
        The edge attribute or the column that holds the weights. None ignores the weights.

    Returns
    -------
    Result
        `edits` lists the edits in the order in which to make them, and is empty if the goals hold
        already. `objective` is their number or, under `maximize` or `minimize`, the score. `bound`
        is proven: no allowed plan has fewer edits, or a better score. `optimality` is "global" if
        the plan attains the bound. Otherwise it is "local": no edit can be dropped. Past 200 edits
        that is judged to first order, and it is "first-order".

    Raises
    ------
    InputError
        If an argument is not valid, or the options allow no edit at all.
    InfeasibleTarget
        If a proof puts the goals out of reach, within the budget or at all.
    NotConverged
        If neither a plan nor such a proof was found. It says how close the best plan came.

    See Also
    --------
    reach_pagerank : Meets the same goals by changing weights continuously.

    Examples
    --------
    >>> import networkx as nx
    >>> from enforce_centrality import goals
    >>> site = nx.DiGraph([("home", "blog"), ("blog", "home"), ("sale", "home"), ("home", "faq")])
    >>> result = relink_pagerank(site, goals.top("sale", 2), targets="sale")
    >>> [(edit.kind, edit.source, edit.target) for edit in result.edits]
    [('add', 'faq', 'sale')]
    >>> result.bound, result.optimality
    (1, 'global')
    """
    network = checked_network(network, weight)
    goals = resolve_goals(network, wanted)
    limits = {"edits": edits, "budget": budget, "per_node": per_node, "unit": unit}
    rules = _rules(network, sources, targets, pattern, keep, symmetric=symmetric, **limits)
    return _relink(network, PageRank.checked(network, alpha, teleport), goals, rules)


def relink_katz(
    network: NetworkLike,
    wanted: Goal | Iterable[Goal],
    *,
    edits: str | Iterable[str] = "add",
    sources: Who | None = None,
    targets: Who | None = None,
    pattern: PatternLike | None = None,
    keep: PatternLike | None = None,
    budget: int | None = None,
    per_node: int | None = None,
    unit: float | None = None,
    symmetric: bool = False,
    alpha: float | None = None,
    direction: str = "out",
    base: NodeValues | None = None,
    weight: Hashable | None = "weight",
) -> Result:
    """Find a short plan of whole links under which the Katz scores meet the goals.

    The plan comes with a proven bound on how few edits any plan needs. It keeps αρ(A) < 1, so that
    the scores exist.

    Parameters
    ----------
    network : matrix, graph, frame or Network
        `A[i, j]` is the weight of the link i → j. It is never modified.
    wanted : Goal or list of Goal
        Any goals from `enforce_centrality.goals`. One of them may be `maximize` or `minimize`,
        which needs `budget` or `per_node`.
    edits : {"add", "remove", "rewire"} or a list of them, default "add"
        The kinds of edit that are allowed. To rewire is to give a link another target; it is one
        edit, and the weight stays. A link is added only where there is none, never from a node to
        itself, and weighs as the median edge does. A removal takes the whole link.
    sources : node, or list of nodes and groups, optional
        The nodes whose links may change. By default, all.
    targets : node, or list of nodes and groups, optional
        The nodes that a new or rewired link may go to. By default, all.
    pattern : pairs, matrix, graph or frame, optional
        The only pairs that may gain or lose a link.
    keep : pairs, matrix, graph or frame, optional
        Links that must not be removed or rewired.
    budget : int, optional
        The most edits in all.
    per_node : int, optional
        The most edits at one source.
    unit : float, optional
        For counted data, such as flights. Each edit adds, takes away or moves this weight, and a
        pair may be edited again.
    symmetric : bool, default False
        Whether an edit covers both directions of an undirected link. It counts once.
    alpha : float, optional
        The attenuation factor. By default it is 1/(2ρ(A)) for today's network. It never changes.
    direction : {"out", "in"}, default "out"
        Whether a node scores for the walks that leave it or, as in networkx, for those that reach
        it. With "out", a node rises by links of its own, so it belongs in `sources`.
    base : array, Series or mapping from label to number, optional
        The positive score b that each node has of its own, before any walk is counted. It is
        networkx's `beta`. It is 1 by default, and at the nodes that a mapping leaves out.
    weight : str or None, default "weight"
        The edge attribute or the column that holds the weights. None ignores the weights.

    Returns
    -------
    Result
        `edits` lists the edits in the order in which to make them, and is empty if the goals hold
        already. `objective` is their number or, under `maximize` or `minimize`, the score. `bound`
        is proven: no allowed plan has fewer edits, or a better score. `optimality` is "global" if
        the plan attains the bound. Otherwise it is "local": no edit can be dropped. Past 200 edits
        that is judged to first order, and it is "first-order".

    Raises
    ------
    InputError
        If an argument is not valid, or the options allow no edit at all.
    InfeasibleTarget
        If a proof puts the goals out of reach, within the budget or at all.
    NotConverged
        If neither a plan nor such a proof was found. It says how close the best plan came.

    See Also
    --------
    reach_katz : Meets the same goals by changing weights continuously.

    Examples
    --------
    >>> import networkx as nx
    >>> from enforce_centrality import goals
    >>> cites = nx.DiGraph([("b", "a"), ("c", "a"), ("c", "b"), ("d", "c")])
    >>> result = relink_katz(cites, goals.top("d", 2), targets="d", alpha=0.3, direction="in")
    >>> [(edit.source, edit.target, edit.ranks[0]) for edit in result.edits]
    [('a', 'd', 2)]
    >>> result.bound, result.optimality
    (1, 'global')
    """
    network = checked_network(network, weight)
    goals = resolve_goals(network, wanted)
    limits = {"edits": edits, "budget": budget, "per_node": per_node, "unit": unit}
    rules = _rules(network, sources, targets, pattern, keep, symmetric=symmetric, **limits)
    return _relink(network, Katz.checked(network, alpha, direction, base), goals, rules)


def _rules(
    network: Network,
    sources: Who | None,
    targets: Who | None,
    pattern: PatternLike | None,
    keep: PatternLike | None,
    **others: Any,
) -> LinkRules:
    """Replace the labels in the options with positions, and check them."""
    return check_link_rules(
        network,
        sources=None if sources is None else resolve_nodes(network, sources, "sources"),
        targets=None if targets is None else resolve_nodes(network, targets, "targets"),
        pattern=pattern_edges(pattern),
        keep=pattern_edges(keep),
        **others,
    )


def _relink(
    network: Network, measure: Measure, goals: tuple[ResolvedGoal, ...], rules: LinkRules
) -> Result:
    """Find and certify the plan."""
    request = PlanRequest(network=network, measure=measure, tol=TOL, goals=goals, rules=rules)
    found = find_plan(request)
    result = plan_result(request, found.plan, found.certificate, found.info, found.today)
    warn_if_directed(result, rules.symmetric)
    return result
