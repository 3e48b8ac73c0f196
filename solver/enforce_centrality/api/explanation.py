"""The public function that says why a node has its score."""

from collections.abc import Hashable

from ..centrality.measures import checked_measure
from ..constraints.kinds import resolve_goals
from ..files.tables.frames import checked_network
from ..goals import Who, maximize
from ..network.network import NetworkLike, NodeValues
from ..network.rules import PatternLike
from ..relink.plan import TOL, PlanRequest
from ..relink.problem import LinkProblem
from ..relink.rules import whole_number
from ..relink.single import strongest_edits
from ..results.explanation import Explanation, explanation_of
from .plans import link_rules


def explain(
    network: NetworkLike,
    node: Hashable,
    *,
    measure: str,
    alpha: float | None = None,
    teleport: NodeValues | None = None,
    direction: str | None = None,
    base: NodeValues | None = None,
    sources: Who | None = None,
    targets: Who | None = None,
    pattern: PatternLike | None = None,
    forbid: PatternLike | None = None,
    symmetric: bool = False,
    count: int = 10,
    weight: Hashable | None = "weight",
) -> Explanation:
    """Say where a node's score comes from, and which single links would move it most.

    Every listed effect is exact. On a large network the links to be listed are chosen by their
    effect to first order, so one that owes most of its effect to a loop may be missed.

    Parameters
    ----------
    network : matrix, graph, data frame or Network
        `A[i, j]` is the weight of the link i → j.
    node : label
        The node to explain.
    measure : {"pagerank", "katz"}
        Which score to explain.
    alpha, teleport, direction, base : optional
        The parameters of the measure, as `pagerank` and `katz` take them.
    sources, targets, pattern, forbid, symmetric : optional
        Which new links are allowed, as in `relink_pagerank`. A site's rules apply too. So the new
        links serve as alternatives to one that was vetoed. Any link may be lost.
    count : int, default 10
        How many new links, and how many losses, are listed at most. Each takes a solve, so on a
        network of over 4,000 nodes a count is refused if its solves would need over 800 MB.
    weight : str or None, default "weight"
        The edge attribute or column that holds the weights. With None, every edge weighs 1.

    Returns
    -------
    Explanation
        It has `score`, `rank` and `gap`, and `sources_frame()`, `additions_frame()` and
        `removals_frame()`.

    Raises
    ------
    InputError
        If an argument is not valid.

    Examples
    --------
    >>> import networkx as nx
    >>> from enforce_centrality import explain
    >>> site = nx.DiGraph([("home", "blog"), ("blog", "home"), ("sale", "home"), ("blog", "faq")])
    >>> why = explain(site, "faq", measure="pagerank")
    >>> why.rank, why.ahead, list(why.sources_frame().index)
    (3, 'home', ['blog'])
    >>> why.additions_frame().loc[0, ["source", "target"]].tolist()
    ['home', 'faq']
    """
    network = checked_network(network, weight)
    position, length = network.index(node), whole_number(count, "count")
    checked = checked_measure(
        network, measure, alpha=alpha, teleport=teleport, direction=direction, base=base
    )
    rules = link_rules(
        network,
        checked,
        sources=sources,
        targets=targets,
        pattern=pattern,
        forbid=forbid,
        symmetric=symmetric,
    )
    goals = resolve_goals(network, maximize([network.label(position)]))
    request = PlanRequest(network=network, measure=checked, tol=TOL, goals=goals, rules=rules)
    problem = LinkProblem(request)
    additions, removals = strongest_edits(problem, position, length)
    return explanation_of(network, problem.scored_today, position, additions, removals)
