"""The public functions for plans of whole links. They check the input, search and certify."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from ..centrality.measures import Katz, Measure, PageRank
from ..constraints.kinds import ResolvedGoal, resolve_goals
from ..constraints.members import resolve_nodes
from ..errors import InputError
from ..files.tables.details import Cell, details_of
from ..files.tables.frames import checked_network, cost_edges, pattern_edges
from ..goals import Goal, Who
from ..network.edges import is_a
from ..network.edits import NO_NODE, EditsLike, listed_edits, steps_of_edits
from ..network.network import Network, NetworkLike, NodeValues
from ..network.rules import CostLike, PatternLike
from ..network.site import LinkText
from ..relink.plan import TOL, PlanRequest
from ..relink.rules import LinkRules, check_link_rules
from ..relink.singularity import check_singularity
from ..relink.site import with_crawl_rules
from ..relink.solve import find_plan
from ..results.result import Result, orphan_note, plan_result, warn_if_directed
from ..support.arrays import Indices
from ..support.progress import log


def relink_pagerank(
    network: NetworkLike,
    wanted: Goal | Iterable[Goal],
    *,
    edits: str | Iterable[str] = "add",
    sources: Who | None = None,
    targets: Who | None = None,
    pattern: PatternLike | None = None,
    keep: PatternLike | None = None,
    forbid: PatternLike | None = None,
    cost: CostLike | None = None,
    budget: float | None = None,
    per_node: int | None = None,
    per_target: int | None = None,
    start: EditsLike | None = None,
    reachable_from: Hashable | None = None,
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
        Any goals from `enforce_centrality.goals`. One of them may be `maximize`, `minimize` or
        `lift`, which needs a limit such as `budget`.
    edits : {"add", "remove", "rewire"} or a list of them, default "add"
        The kinds of edit that are allowed. To rewire is to give a link another target; it is one
        edit, and the weight stays. A link is added only where there is none, never from a node to
        itself, and weighs as the median edge does. A removal takes the whole link.
    sources : node, or list of nodes and groups, optional
        The nodes whose links may change. By default, all.
    targets : node, or list of nodes and groups, optional
        The nodes that a new or rewired link may go to. By default, all.
    pattern : pairs, matrix, graph or frame, optional
        The only pairs that may gain or lose a link, such as those of `similar_pairs`. The other
        columns of a frame are carried into the plan's table.
    keep : pairs, matrix, graph or frame, optional
        Links that must not be removed or rewired.
    forbid : pairs, matrix, graph or frame, optional
        Pairs that must not gain a link.
    cost : mapping, matrix or frame, optional
        The positive cost of editing each pair. A pair that is not listed costs 1, and a rewiring
        costs what its new pair does. A cheap plan is then sought, not a short one.
    budget : number, optional
        The most edits in all or, with `cost`, the most that they may cost.
    per_node : int, optional
        The most edits at one source.
    per_target : int, optional
        The most new or rewired links into one node.
    start : list of edits, or frame, optional
        Edits that are decided. Each is `("add", source, target)`, `("remove", source, target)`,
        `("rewire", source, old, new)`, one of a result's `edits`, or a row of a plan.csv. The plan
        begins with them, they count toward its limits, and the bound is for plans that have them.
    reachable_from : node, optional
        Whatever can be reached from this node today stays reachable.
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
        already. `objective` is their number or their cost, or else the value of `maximize`,
        `minimize` or `lift`. `bound` is proven: no allowed plan has a better objective.
        `optimality` is "global" if the plan attains the bound. Otherwise it is "local": no edit can
        be dropped. Past 200 edits that is judged to first order, and it is "first-order".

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
    measure = PageRank.checked(network, alpha, teleport)
    rules = link_rules(
        network,
        measure,
        edits=edits,
        sources=sources,
        targets=targets,
        pattern=pattern,
        keep=keep,
        forbid=forbid,
        cost=cost,
        budget=budget,
        per_node=per_node,
        per_target=per_target,
        start=start,
        reachable_from=reachable_from,
        unit=unit,
        symmetric=symmetric,
    )
    return _relink(network, measure, goals, rules, pattern)


def relink_katz(
    network: NetworkLike,
    wanted: Goal | Iterable[Goal],
    *,
    edits: str | Iterable[str] = "add",
    sources: Who | None = None,
    targets: Who | None = None,
    pattern: PatternLike | None = None,
    keep: PatternLike | None = None,
    forbid: PatternLike | None = None,
    cost: CostLike | None = None,
    budget: float | None = None,
    per_node: int | None = None,
    per_target: int | None = None,
    start: EditsLike | None = None,
    reachable_from: Hashable | None = None,
    unit: float | None = None,
    symmetric: bool = False,
    alpha: float | None = None,
    direction: str = "out",
    base: NodeValues | None = None,
    weight: Hashable | None = "weight",
) -> Result:
    """Find a short plan of whole links under which the Katz scores meet the goals.

    The plan comes with a proven bound on how few edits any plan needs. It keeps αρ(A) < 1, so that
    the scores exist. An objective that drives αρ past 0.99 raises `InputError`, which names a
    smaller α or budget that has a plan.

    Parameters
    ----------
    network : matrix, graph, frame or Network
        `A[i, j]` is the weight of the link i → j. It is never modified.
    wanted : Goal or list of Goal
        Any goals from `enforce_centrality.goals`. One of them may be `maximize`, `minimize` or
        `lift`, which needs a limit such as `budget`.
    edits : {"add", "remove", "rewire"} or a list of them, default "add"
        The kinds of edit that are allowed. To rewire is to give a link another target; it is one
        edit, and the weight stays. A link is added only where there is none, never from a node to
        itself, and weighs as the median edge does. A removal takes the whole link.
    sources : node, or list of nodes and groups, optional
        The nodes whose links may change. By default, all.
    targets : node, or list of nodes and groups, optional
        The nodes that a new or rewired link may go to. By default, all.
    pattern : pairs, matrix, graph or frame, optional
        The only pairs that may gain or lose a link, such as those of `similar_pairs`. The other
        columns of a frame are carried into the plan's table.
    keep : pairs, matrix, graph or frame, optional
        Links that must not be removed or rewired.
    forbid : pairs, matrix, graph or frame, optional
        Pairs that must not gain a link.
    cost : mapping, matrix or frame, optional
        The positive cost of editing each pair. A pair that is not listed costs 1, and a rewiring
        costs what its new pair does. A cheap plan is then sought, not a short one.
    budget : number, optional
        The most edits in all or, with `cost`, the most that they may cost.
    per_node : int, optional
        The most edits at one source.
    per_target : int, optional
        The most new or rewired links into one node.
    start : list of edits, or frame, optional
        Edits that are decided. Each is `("add", source, target)`, `("remove", source, target)`,
        `("rewire", source, old, new)`, one of a result's `edits`, or a row of a plan.csv. The plan
        begins with them, they count toward its limits, and the bound is for plans that have them.
    reachable_from : node, optional
        Whatever can be reached from this node today stays reachable.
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
        already. `objective` is their number or their cost, or else the value of `maximize`,
        `minimize` or `lift`. `bound` is proven: no allowed plan has a better objective.
        `optimality` is "global" if the plan attains the bound. Otherwise it is "local": no edit can
        be dropped. Past 200 edits that is judged to first order, and it is "first-order".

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
    measure = Katz.checked(network, alpha, direction, base)
    rules = link_rules(
        network,
        measure,
        edits=edits,
        sources=sources,
        targets=targets,
        pattern=pattern,
        keep=keep,
        forbid=forbid,
        cost=cost,
        budget=budget,
        per_node=per_node,
        per_target=per_target,
        start=start,
        reachable_from=reachable_from,
        unit=unit,
        symmetric=symmetric,
    )
    return _relink(network, measure, goals, rules, pattern)


def link_rules(
    network: Network,
    measure: Measure,
    *,
    sources: Who | None = None,
    targets: Who | None = None,
    pattern: PatternLike | None = None,
    keep: PatternLike | None = None,
    forbid: PatternLike | None = None,
    cost: CostLike | None = None,
    start: EditsLike | None = None,
    reachable_from: Hashable | None = None,
    **others: Any,
) -> LinkRules:
    """Replace the labels in the options with positions, check them, and add a crawl's rules."""
    root = None
    if reachable_from is not None:
        root, *more = resolve_nodes(network, reachable_from, "reachable_from").tolist()
        if more:
            raise InputError(f"reachable_from must be one node, not {reachable_from!r}")
    decided = [] if start is None else listed_edits(start, "start")
    steps = steps_of_edits(network, decided)
    rules = check_link_rules(
        network,
        sources=None if sources is None else resolve_nodes(network, sources, "sources"),
        targets=None if targets is None else resolve_nodes(network, targets, "targets"),
        pattern=_pairs(pattern),
        keep=_pairs(keep),
        forbid=_pairs(forbid),
        cost=cost_edges(cost),
        start=steps,
        reachable_from=root,
        **others,
    )
    for edit, (source, old, _) in zip(decided, steps.tolist(), strict=True):
        whole = network.median_weight if old == NO_NODE else network.matrix[source, old]
        own = rules.unit or whole
        if edit.weight and own and not np.isclose(edit.weight, own, atol=0):
            log.warning(f"{edit.place}: its weight in the plan is {own:g}, not {edit.weight:g}")
    return with_crawl_rules(rules, network, measure)


def _pairs(given: Any) -> Any:
    """Return the pairs that an option marks. A frame without rows marks none."""
    return [] if is_a(given, "pandas", "DataFrame") and not len(given) else pattern_edges(given)


def _relink(
    network: Network,
    measure: Measure,
    goals: tuple[ResolvedGoal, ...],
    rules: LinkRules,
    pattern: PatternLike | None,
) -> Result:
    """Find and certify the plan."""
    request = PlanRequest(network=network, measure=measure, tol=TOL, goals=goals, rules=rules)
    found = find_plan(request)
    check_singularity(request, found)
    result = plan_result(request, found.plan, found.certificate, found.info, found.today)
    result = replace(result, _details=_details(request, found.plan.steps, pattern))
    warn_if_directed(network, result.delta.nnz > 0, rules.symmetric)
    if note := orphan_note(result):
        log.warning(note)
    return result


def _details(request: PlanRequest, steps: Indices, pattern: Any) -> dict[str, list[Cell]]:
    """Return what the pattern's table says of each edit, and what the crawl says of a lost link."""
    network, (sources, old, new) = request.network, steps.T
    details: dict[str, list[Cell]] = {}
    if is_a(pattern, "pandas", "DataFrame") and len(steps):
        pairs = np.column_stack((sources, np.where(new == NO_NODE, old, new)))
        either_way = request.rules.symmetric or not network.directed
        details = details_of(network, pattern, pattern_edges(pattern), pairs, either_way)
    if network.site is not None and (lost := np.flatnonzero(old != NO_NODE)).size:
        texts = dict(zip(lost.tolist(), network.site.texts(steps[lost, :2]), strict=True))
        for name in LinkText._fields:
            cells = [getattr(texts.get(at), name, None) or None for at in range(len(steps))]
            if any(cells):
                details[f"old_{name}" if name in details else name] = cells
    return details
