"""The public functions for plans of whole links. They check the input, search and certify."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..centrality.measures import Katz, Measure, PageRank
from ..constraints.kinds import resolve_goals
from ..files.tables.details import Cell, details_of
from ..files.tables.frames import checked_network, pattern_edges
from ..goals import Goal
from ..network.edges import is_a
from ..network.edits import NO_NODE
from ..network.network import Network, NetworkLike, NodeValues
from ..network.site import LinkText
from ..options.links import LinkOptions
from ..relink.crawl import with_crawl_rules
from ..relink.plan import TOL, PlanRequest
from ..relink.rules import LinkRules, checked_link_rules
from ..relink.solve import find_plan
from ..results.plans import PlanResult, orphan_note, plan_result
from ..results.result import warn_if_directed
from ..support.arrays import Indices
from ..support.progress import log
from .signatures import documented

_WANTED = """
    wanted : Goal or list of Goal
        Any goals from `enforce_centrality.goals`. One of them may be `maximize`, `minimize` or
        `lift`, which needs a limit such as `budget`.
    """
_OUTCOME = """
    Returns
    -------
    PlanResult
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
    """


@documented(LinkOptions, wanted=_WANTED, outcome=_OUTCOME)
def relink_pagerank(
    network: NetworkLike,
    wanted: Goal | Iterable[Goal],
    *,
    alpha: float = 0.85,
    teleport: NodeValues | None = None,
    weight: Hashable | None = "weight",
    **options: Any,
) -> PlanResult:
    """Find a short plan of whole links under which PageRank meets the goals.

    The plan comes with a proven bound on how few edits any plan needs. A node may gain its first
    link or lose its last, and α never changes.

    Parameters
    ----------
    $network
    $wanted
    $pagerank
    $weight
    $options

    $outcome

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
    return _relink(network, wanted, PageRank.checked(network, alpha, teleport), options)


@documented(LinkOptions, wanted=_WANTED, outcome=_OUTCOME)
def relink_katz(
    network: NetworkLike,
    wanted: Goal | Iterable[Goal],
    *,
    alpha: float | None = None,
    direction: str = "out",
    base: NodeValues | None = None,
    weight: Hashable | None = "weight",
    **options: Any,
) -> PlanResult:
    """Find a short plan of whole links under which the Katz scores meet the goals.

    The plan comes with a proven bound on how few edits any plan needs. α never changes, and the
    plan keeps αρ(A) < 1, so that the scores exist. An objective that drives αρ past 0.99 raises
    `InputError`, which names a smaller α or budget that has a plan. With the direction "out", a
    node rises by links of its own, so it belongs in `sources`.

    Parameters
    ----------
    $network
    $wanted
    $katz
    $weight
    $options

    $outcome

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
    return _relink(network, wanted, Katz.checked(network, alpha, direction, base), options)


def link_rules(network: Network, measure: Measure, **options: Any) -> LinkRules:
    """Return the rules that these options give, together with those of the network's crawl."""
    return with_crawl_rules(checked_link_rules(network, options), network, measure)


def _relink(
    network: Network, wanted: Goal | Iterable[Goal], measure: Measure, options: Mapping[str, Any]
) -> PlanResult:
    goals, rules = resolve_goals(network, wanted), link_rules(network, measure, **options)
    request = PlanRequest(network=network, measure=measure, tol=TOL, goals=goals, rules=rules)
    found = find_plan(request)
    result = plan_result(request, found.plan, found.certificate, found.info, found.today)
    result = replace(result, _details=_details(request, found.plan.steps, options.get("pattern")))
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
    lost = np.flatnonzero(old != NO_NODE)
    if network.site is not None and lost.size:
        texts = dict(zip(lost.tolist(), network.site.texts(steps[lost, :2]), strict=True))
        for name in LinkText._fields:
            cells = [getattr(texts.get(at), name, None) or None for at in range(len(steps))]
            if any(cells):
                details[f"old_{name}" if name in details else name] = cells
    return details
