"""The public functions for goals on weights. They check the arguments, search, and certify."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from logging import INFO
from time import perf_counter
from typing import Literal

import numpy as np

from ..centrality.measures import Katz, Measure, PageRank
from ..constraints.certificate import Info
from ..constraints.constraints import check_size
from ..constraints.kinds import Objective, ResolvedGoal, resolve_goals
from ..constraints.members import resolve_nodes
from ..constraints.outcomes import effects, priced_outcomes
from ..constraints.problem import dangling_in_pattern, default_tau, goal_problem, needs_free_degrees
from ..constraints.request import GoalRequest, check_tol, tau_of
from ..errors import InputError
from ..files.tables.frames import checked_network, cost_edges, pattern_edges
from ..goals import Goal, Who
from ..network.network import Network, NetworkLike, NodeValues
from ..network.rules import CostLike, PatternLike, Rules, check_rules
from ..reach.search import GoalSearch
from ..results.advice import advice_on
from ..results.result import Result, certified_result, warn_if_directed
from ..support.progress import log

# PageRank is discontinuous where a node loses its last edge, so by default a symmetric change keeps
# a tenth of each weight.
_SYMMETRIC_BOUNDS = (0.1, np.inf)
_DEGREES_FREED = (
    "the out-degrees are free, since these bounds and editable pairs would let no weight change if "
    "each node kept its total"
)


def reach_katz(
    network: NetworkLike,
    wanted: Goal | Iterable[Goal],
    *,
    alpha: float | None = None,
    beta: float | None = None,
    direction: str = "out",
    base: NodeValues | None = None,
    pattern: PatternLike | None = None,
    sources: Who | None = None,
    symmetric: bool = False,
    cost: CostLike | None = None,
    bounds: tuple[float, float] | None = None,
    tol: float = 1e-8,
    weight: Hashable | None = "weight",
) -> Result:
    """Find a small change of the weights under which the Katz scores meet the goals.

    The Katz scores of the adjacency matrix A are (I − αA)⁻¹b, where the base b is 1 by default.
    The change Δ minimises J = β‖c∘Δ‖_F² + (1 − β)Σ|c∘Δ| locally. The problem is not convex, so a
    cheaper change may lie elsewhere. Scores that no goal names are free, and α never changes.

    Parameters
    ----------
    network : matrix, graph, data frame or Network
        A square matrix whose entry (i, j) is the weight of the edge i → j, a networkx or igraph
        graph, a pandas data frame of edges, or what `read_network` returns. It is not modified.
    wanted : Goal or list of Goal
        Goals from `enforce_centrality.goals`, such as ``goals.top(node, 10)``. All must hold.
    alpha : float, optional
        The attenuation factor, below 1/ρ(A) for the spectral radius ρ. The default is 1/(2ρ(A)).
    beta : float, optional
        The weight β in (0, 1] of the squares in J. With 1, many edges change a little, and with a
        small value few edges change. By default (1 − β)/β is the median of c·weight over the edges,
        which changes few edges whatever the unit of the weights.
    direction : {"out", "in"}, default "out"
        Whether a score counts the walks that leave a node or, with Aᵀ for A, those that reach it.
    base : array, Series or mapping from label to number, optional
        The positive score b that each node has of its own, before any walk is counted. It is
        networkx's `beta`. It is 1 by default, and at the nodes that a mapping leaves out.
    pattern : matrix, graph, data frame or list of (source, target), optional
        The only pairs whose weights may change; by default, the existing edges. A listed pair that
        is not an edge may become one.
    sources : label or list of labels, optional
        The only nodes whose out-edges may change; by default, all. In a symmetric change, an edge
        may change if either end is listed.
    symmetric : bool, default False
        Whether both directions of an edge change together. The network must be undirected.
    cost : "relative", matrix, data frame or mapping from pair to number, optional
        The positive cost factor c of each pair, which is 1 where none is given. "relative" is
        1/weight, so that a change is measured as a fraction of the weight.
    bounds : (low, high), optional
        The factors by which an existing weight may fall and rise, with 0 ≤ low ≤ 1 ≤ high.
        The default is (0, ∞).
    tol : float, default 1e-8
        The largest relative error and duality gap that the certificate accepts. Ranks and orders
        hold exactly, whatever it is.
    weight : str or None, default "weight"
        The edge attribute or column that holds the weights. With None, every edge weighs 1.

    Returns
    -------
    Result
        `delta` is Δ, `matrix` is A + Δ, `scores` are its scores and `objective` is J. `goals` says
        what became of each goal, and `optimality` what the certificate proves.

    Raises
    ------
    InputError
        If an argument is not valid, or a goal is `maximize`, `minimize` or `lift`.
    InfeasibleTarget
        If a proof shows that no permitted change meets the goals.
    NotConverged
        If the search ends with neither a certified answer nor a proof.

    Examples
    --------
    >>> from enforce_centrality import goals, reach_katz
    >>> result = reach_katz([[0, 1], [0, 0]], goals.at_least(0, times=2), alpha=0.5)
    >>> result.matrix.toarray().round(6)
    array([[0., 4.],
           [0., 0.]])
    """
    start = perf_counter()
    network = checked_network(network, weight)
    goals = _checked_goals(network, wanted)
    rules = _checked_rules(network, pattern, sources, symmetric, cost, bounds)
    measure = Katz.checked(network, alpha, direction, base)
    return _reach(_request(network, measure, goals, rules, beta, tol), beta, start, [])


def reach_pagerank(
    network: NetworkLike,
    wanted: Goal | Iterable[Goal],
    *,
    alpha: float = 0.85,
    beta: float | None = None,
    teleport: NodeValues | None = None,
    pattern: PatternLike | None = None,
    sources: Who | None = None,
    symmetric: bool = False,
    cost: CostLike | None = None,
    bounds: tuple[float, float] | None = None,
    degrees: Literal["auto", "kept", "free"] = "auto",
    tol: float = 1e-8,
    weight: Hashable | None = "weight",
) -> Result:
    """Find a small change of the weights under which PageRank meets the goals.

    PageRank is the stationary distribution of a walker who follows an out-edge with probability α,
    chosen in proportion to its weight, and who otherwise teleports.
    The change Δ minimises J = β‖c∘Δ‖_F² + (1 − β)Σ|c∘Δ| locally. The problem is not convex, so a
    cheaper change may lie elsewhere. Scores that no goal names are free, and α never changes.

    Parameters
    ----------
    network : matrix, graph, data frame or Network
        A square matrix whose entry (i, j) is the weight of the edge i → j, a networkx or igraph
        graph, a pandas data frame of edges, or what `read_network` returns. It is not modified.
    wanted : Goal or list of Goal
        Goals from `enforce_centrality.goals`, such as ``goals.top(node, 10)``. All must hold.
    alpha : float, default 0.85
        The damping factor, in (0, 1).
    beta : float, optional
        The weight β in (0, 1] of the squares in J. With 1, many edges change a little, and with a
        small value few edges change. By default (1 − β)/β is the median of c·weight over the edges,
        which changes few edges whatever the unit of the weights.
    teleport : array, Series or mapping from label to number, optional
        Where the walker teleports to, up to a factor; by default, uniformly. A node that is left
        out gets zero. A walker at a node with no out-edge always teleports.
    pattern : matrix, graph, data frame or list of (source, target), optional
        The only pairs whose weights may change; by default, the existing edges. A listed pair that
        is not an edge may become one. A node with no out-edge gets none even so, because all of
        its walkers would follow the new edge however light it was.
    sources : label or list of labels, optional
        The only nodes whose out-edges may change; by default, all. In a symmetric change, an edge
        may change if either end is listed.
    symmetric : bool, default False
        Whether both directions of an edge change together. The network must be undirected.
    cost : "relative", matrix, data frame or mapping from pair to number, optional
        The positive cost factor c of each pair, which is 1 where none is given. "relative" is
        1/weight, so that a change is measured as a fraction of the weight.
    bounds : (low, high), optional
        The factors by which an existing weight may fall and rise, with 0 ≤ low ≤ 1 ≤ high.
        The default is (0, ∞), and (0.1, ∞) for a symmetric change. No node loses its last edge.
    degrees : {"auto", "kept", "free"}, default "auto"
        Whether each node keeps its weighted out-degree, so that weight only moves between its
        edges. "auto" keeps the degrees unless no weight could then change, as with
        ``bounds=(1, inf)``; it then frees them and says so in ``info["note"]``. A symmetric change
        always has free degrees.
    tol : float, default 1e-8
        The largest relative error and duality gap that the certificate accepts. Ranks and orders
        hold exactly, whatever it is.
    weight : str or None, default "weight"
        The edge attribute or column that holds the weights. With None, every edge weighs 1.

    Returns
    -------
    Result
        `delta` is Δ, `matrix` is A + Δ, `scores` are its scores and `objective` is J. `goals` says
        what became of each goal, and `optimality` what the certificate proves.

    Raises
    ------
    InputError
        If an argument is not valid, or a goal is `maximize`, `minimize` or `lift`.
    InfeasibleTarget
        If a proof shows that no permitted change meets the goals.
    NotConverged
        If the search ends with neither a certified answer nor a proof.

    Examples
    --------
    >>> from enforce_centrality import goals, reach_pagerank
    >>> links = [[0, 1, 1], [1, 0, 1], [1, 1, 0]]
    >>> result = reach_pagerank(links, goals.at_least(0, 0.4))
    >>> round(result.goals[0].after, 6), result.optimality
    (0.4, 'local')
    """
    start = perf_counter()
    network = checked_network(network, weight)
    bounds = _SYMMETRIC_BOUNDS if symmetric and bounds is None else bounds
    goals = _checked_goals(network, wanted)
    rules = _checked_rules(network, pattern, sources, symmetric, cost, bounds)
    request = _request(network, PageRank.checked(network, alpha, teleport), goals, rules, beta, tol)
    request, notes = _with_degrees(request, degrees)
    return _reach(request, beta, start, notes + _note_on_dangling_nodes(request))


def _checked_goals(network: Network, wanted: Goal | Iterable[Goal]) -> tuple[ResolvedGoal, ...]:
    goals = resolve_goals(network, wanted)
    for goal in goals:
        if isinstance(goal, Objective):
            raise InputError(
                f"{goal.kind} needs a budget of whole links, which only relink takes; for a change "
                f"of weights, name a score with {goal.fixed_as}"
            )
    return goals


def _checked_rules(
    network: Network,
    pattern: PatternLike | None,
    sources: Who | None,
    symmetric: bool,
    cost: CostLike | None,
    bounds: tuple[float, float] | None,
) -> Rules:
    positions = None if sources is None else resolve_nodes(network, sources, "sources")
    return check_rules(
        network, pattern_edges(pattern), symmetric, cost_edges(cost), bounds, sources=positions
    )


def _request(
    network: Network,
    measure: Measure,
    goals: tuple[ResolvedGoal, ...],
    rules: Rules,
    beta: float | None,
    tol: float,
) -> GoalRequest:
    check_tol(tol)
    if beta is None:
        beta = 1 / (1 + default_tau(network.matrix, rules))
    else:
        tau_of(beta)
    return GoalRequest(
        network=network, measure=measure, tol=tol, beta=float(beta), rules=rules, goals=goals
    )


def _with_degrees(request: GoalRequest, degrees: str) -> tuple[GoalRequest, list[str]]:
    """Decide whether the out-degrees are free. Return the request, and a note if "auto" did it."""
    rules = request.rules
    if degrees not in ("auto", "kept", "free"):
        raise InputError(f"degrees must be 'auto', 'kept' or 'free', not {degrees!r}")
    if degrees == "kept" and rules.symmetric:
        raise InputError(
            "a symmetric change cannot keep the degrees; leave degrees at 'auto', or allow a "
            "directed change"
        )
    freed = degrees == "auto" and not rules.symmetric and needs_free_degrees(request)
    rules = replace(rules, free_degrees=freed or rules.symmetric or degrees == "free")
    return replace(request, rules=rules), [_DEGREES_FREED] if freed else []


def _note_on_dangling_nodes(request: GoalRequest) -> list[str]:
    if not (nodes := dangling_in_pattern(request)).size:
        return []
    return [
        f"the editable pairs of {request.network.names(nodes)} are not used, since a node with no "
        "out-edge would send all of its walkers along a new one, however light; relink can add "
        "such a link"
    ]


def _reach(request: GoalRequest, beta: float | None, start: float, notes: list[str]) -> Result:
    """Search for an answer, and wrap it. `beta` is as given, and the call began at `start`."""
    tau = default_tau(request.network.matrix, request.rules) if beta is None else tau_of(beta)
    for note in notes:
        log.info(note)
    check_size(request.goals, request.network.size)
    problem = goal_problem(request, tau)
    search = GoalSearch(problem)
    answer, certificate, adjoint = search.run()
    info: Info = {
        "method": "sequential-convex",
        "iterations": search.steps,
        "solve_seconds": perf_counter() - start - search.certificate_seconds,
        "certificate_seconds": search.certificate_seconds,
    }
    if notes:
        info["note"] = "; and ".join(notes)
    result = certified_result(
        request,
        certificate,
        delta=answer.delta,
        multipliers=answer.multipliers,
        info=info,
        goals=priced_outcomes(problem, certificate.scores, answer.indices, answer.multipliers),
        _proof={"rows": answer.indices, "default_beta": np.array([int(beta is None)])},
        _effects=effects(problem, answer.delta, certificate.scores, adjoint),
        _before=problem.today,
    )
    warn_if_directed(request.network, result.delta.nnz > 0, request.rules.symmetric)
    if log.isEnabledFor(INFO) and (advice := advice_on(request, result)):
        options = ", ".join(f"{name}={value!r}" for name, value in advice.options.items())
        log.info(f"{advice.drawback}; try {options}")
    return result
