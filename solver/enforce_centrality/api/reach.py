"""The public functions for goals on weights. They check the arguments, search, and certify."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from logging import INFO
from time import perf_counter
from typing import Any, Literal

import numpy as np

from ..centrality.measures import Katz, Measure, PageRank
from ..constraints.kinds import Objective, ResolvedGoal, resolve_goals
from ..constraints.members import resolve_nodes
from ..constraints.request import GoalRequest, check_tol, tau_of
from ..errors import InputError
from ..files.tables.frames import checked_network, cost_edges, pattern_edges
from ..goals import Goal, Who
from ..network.network import Network, NetworkLike, NodeValues
from ..network.rules import WeightRules, check_rules
from ..options.weights import WeightOptions
from ..reach.problem import dangling_in_pattern, default_tau, needs_free_degrees
from ..reach.solve import solve_goals
from ..results.advice import advice_on
from ..results.result import warn_if_directed
from ..results.weights import GoalResult, certified_result
from ..support.messages import joined, option
from ..support.progress import log
from .signatures import documented

# PageRank is discontinuous where a node loses its last edge, so by default a symmetric change keeps
# a tenth of each weight.
_SYMMETRIC_BOUNDS = (0.1, np.inf)
_DEGREES_FREED = (
    "the out-degrees are free, since these bounds and editable pairs would let no weight change if "
    "each node kept its total"
)
_WANTED = """
    wanted : Goal or list of Goal
        Goals from `enforce_centrality.goals`, such as ``goals.top(node, 10)``. All must hold. Ranks
        and orders hold exactly, whatever `tol` is.
    """
_BETA = """
    beta : float, optional
        The weight β in (0, 1] of the squares in J. With 1, many edges change a little, and with a
        small value few edges change. By default (1 − β)/β is the median of c·weight over the edges,
        which changes few edges whatever the unit of the weights.
    """
_OUTCOME = """
    Returns
    -------
    GoalResult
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
    """


@documented(WeightOptions, wanted=_WANTED, beta=_BETA, outcome=_OUTCOME)
def reach_katz(
    network: NetworkLike,
    wanted: Goal | Iterable[Goal],
    *,
    alpha: float | None = None,
    direction: str = "out",
    base: NodeValues | None = None,
    beta: float | None = None,
    tol: float = 1e-8,
    weight: Hashable | None = "weight",
    **options: Any,
) -> GoalResult:
    """Find a small change of the weights under which the Katz scores meet the goals.

    The Katz scores of the adjacency matrix A are (I − αA)⁻¹b, where the base b is 1 by default.
    The change Δ minimises J = β‖c∘Δ‖_F² + (1 − β)Σ|c∘Δ| locally. The problem is not convex, so a
    cheaper change may lie elsewhere. Scores that no goal names are free, and α never changes.

    Parameters
    ----------
    $network
    $wanted
    $katz
    $beta
    $tol
    $weight
    $options

    $outcome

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
    measure = Katz.checked(network, alpha, direction, base)
    return _reach(_request(network, measure, wanted, beta, tol, options), beta, start, [])


@documented(WeightOptions, wanted=_WANTED, beta=_BETA, outcome=_OUTCOME)
def reach_pagerank(
    network: NetworkLike,
    wanted: Goal | Iterable[Goal],
    *,
    alpha: float = 0.85,
    teleport: NodeValues | None = None,
    beta: float | None = None,
    degrees: Literal["auto", "kept", "free"] = "auto",
    tol: float = 1e-8,
    weight: Hashable | None = "weight",
    **options: Any,
) -> GoalResult:
    """Find a small change of the weights under which PageRank meets the goals.

    The change Δ minimises J = β‖c∘Δ‖_F² + (1 − β)Σ|c∘Δ| locally. The problem is not convex, so a
    cheaper change may lie elsewhere. Scores that no goal names are free, and α never changes.

    No node loses its last edge, and for a symmetric change `bounds` is (0.1, ∞) by default. A node
    with no out-edge gets none even if `pattern` lists one, because all of its walkers would follow
    the new edge however light it was.

    Parameters
    ----------
    $network
    $wanted
    $pagerank
    $beta
    degrees : {"auto", "kept", "free"}, default "auto"
        Whether each node keeps its weighted out-degree, so that weight only moves between its
        edges. "auto" keeps the degrees unless no weight could then change, as with
        ``bounds=(1, inf)``; it then frees them and says so in ``info["note"]``. A symmetric change
        always has free degrees.
    $tol
    $weight
    $options

    $outcome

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
    if options.get("symmetric") and options.get("bounds") is None:
        options["bounds"] = _SYMMETRIC_BOUNDS
    measure = PageRank.checked(network, alpha, teleport)
    request, notes = _with_degrees(_request(network, measure, wanted, beta, tol, options), degrees)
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
    *,
    pattern: Any = None,
    symmetric: bool = False,
    cost: Any = None,
    sources: Who | None = None,
    **others: Any,
) -> WeightRules:
    positions = None if sources is None else resolve_nodes(network, sources, "sources")
    return check_rules(
        network, pattern_edges(pattern), symmetric, cost_edges(cost), sources=positions, **others
    )


def _request(
    network: Network,
    measure: Measure,
    wanted: Goal | Iterable[Goal],
    beta: float | None,
    tol: float,
    options: Mapping[str, Any],
) -> GoalRequest:
    goals, rules = _checked_goals(network, wanted), _checked_rules(network, **options)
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


def _reach(request: GoalRequest, beta: float | None, start: float, notes: list[str]) -> GoalResult:
    """Search for an answer, and wrap it. `beta` is as given, and the call began at `start`."""
    for note in notes:
        log.info(note)
    solution = solve_goals(request, default_beta=beta is None, start=start)
    if notes:
        solution.info["note"] = "; and ".join(notes)
    result = certified_result(
        GoalResult,
        request,
        solution.certificate,
        delta=solution.delta,
        multipliers=solution.multipliers,
        info=solution.info,
        goals=solution.outcomes,
        _proof=solution.proof,
        _effects=solution.effects,
        _before=solution.before,
    )
    warn_if_directed(request.network, result.delta.nnz > 0, request.rules.symmetric)
    if log.isEnabledFor(INFO) and (advice := advice_on(request, result)):
        options = joined(", ", (option(*it) for it in advice.options.items()))
        log.info(f"{advice.drawback}; try " + options)
    return result
