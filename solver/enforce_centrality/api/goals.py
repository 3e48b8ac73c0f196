"""The public entry points for goals: check, search, certify."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from time import perf_counter

import numpy as np

from ..centrality.scores import katz_alpha, oriented, pagerank_alpha, teleport_vector
from ..constraints.outcomes import effects, outcomes
from ..constraints.problem import default_tau, goal_problem
from ..constraints.request import Request, check_tol, resolve_goals, tau_of
from ..files.tables.frames import checked_network, cost_edges, pattern_edges
from ..goals import Goal
from ..network.network import NetworkLike, NodeValues
from ..network.rules import CostLike, PatternLike, check_rules
from ..reach.search import GoalSearch
from ..results.result import Result, certified_result

# PageRank jumps when a node is cut off, so a symmetric change keeps a tenth of each weight.
_SYMMETRIC_BOUNDS = (0.1, np.inf)


def reach_katz(
    network: NetworkLike,
    wanted: Goal | Iterable[Goal],
    *,
    alpha: float | None = None,
    beta: float | None = None,
    direction: str = "out",
    pattern: PatternLike | None = None,
    symmetric: bool = False,
    cost: CostLike | None = None,
    bounds: tuple[float, float] | None = None,
    tol: float = 1e-8,
    weight: Hashable | None = "weight",
) -> Result:
    """A locally smallest Δ under which the Katz scores meet the goals. The other scores are free.

    It minimises β‖c∘Δ‖_F² + (1 − β)Σ|c∘Δ|. `wanted` is a goal from `goals`, or a list of them.
    `beta=None` makes (1 − β)/β the median of c·weight, which changes few edges whatever their unit.
    The other arguments are those of `enforce_katz`. α never changes.

    Raises `InputError`; `InfeasibleTarget` if a proof puts the goals out of reach; or
    `NotConverged` if there is neither a proof nor an answer whose error and gap are within `tol`.

    >>> from enforce_centrality import goals
    >>> result = reach_katz([[0, 1], [0, 0]], goals.at_least(0, times=2), alpha=0.5)
    >>> result.matrix.toarray().round(6)
    array([[0., 4.],
           [0., 0.]])
    """
    start = perf_counter()
    network = checked_network(network, weight)
    goals = resolve_goals(network, wanted)
    rules = check_rules(network, pattern_edges(pattern), symmetric, cost_edges(cost), bounds)
    alpha = katz_alpha(oriented(network.matrix, direction), alpha)
    request = Request(network, "katz", alpha, 1, rules, tol, direction, goals=goals)
    return _reach(request, beta, start)


def reach_pagerank(
    network: NetworkLike,
    wanted: Goal | Iterable[Goal],
    *,
    alpha: float = 0.85,
    beta: float | None = None,
    teleport: NodeValues | None = None,
    pattern: PatternLike | None = None,
    symmetric: bool = False,
    cost: CostLike | None = None,
    bounds: tuple[float, float] | None = None,
    tol: float = 1e-8,
    weight: Hashable | None = "weight",
) -> Result:
    """A locally smallest Δ under which PageRank meets the goals. The other scores are free.

    `wanted`, `beta` and the errors are as for `reach_katz`, and the other arguments as for
    `enforce_pagerank`. α never changes, and no self-loop is added unless `pattern` lists it.
    Every weighted out-degree is kept. In a `symmetric` change the degrees are free instead, and
    `bounds` defaults to (0.1, ∞).

    >>> from enforce_centrality import goals
    >>> links = [[0, 1, 1], [1, 0, 1], [1, 1, 0]]
    >>> result = reach_pagerank(links, goals.at_least(0, 0.4))
    >>> round(result.goals[0].after, 6), result.optimality
    (0.4, 'local')
    """
    start = perf_counter()
    network = checked_network(network, weight)
    bounds = _SYMMETRIC_BOUNDS if symmetric and bounds is None else bounds
    goals = resolve_goals(network, wanted)
    rules = check_rules(network, pattern_edges(pattern), symmetric, cost_edges(cost), bounds)
    alpha, jump = pagerank_alpha(alpha), teleport_vector(network, teleport)
    request = Request(network, "pagerank", alpha, 1, rules, tol, teleport=jump, goals=goals)
    return _reach(request, beta, start)


def _reach(request: Request, beta: float | None, start: float) -> Result:
    check_tol(request.tol)
    tau = default_tau(request) if beta is None else tau_of(beta)
    request = replace(request, beta=1 / (1 + tau) if beta is None else float(beta))
    problem = goal_problem(request, tau)
    search = GoalSearch(problem)
    answer, verdict, adjoint = search.run()
    return certified_result(
        request,
        verdict,
        delta=answer.delta,
        multipliers=answer.multipliers,
        info={
            "method": "sequential-convex",
            "iterations": search.steps,
            "solve_seconds": perf_counter() - start - search.certificate_seconds,
            "certificate_seconds": search.certificate_seconds,
        },
        goals=outcomes(problem, verdict.scores, answer.indices, answer.multipliers),
        _proof={"rows": answer.indices, "default_beta": np.array([int(beta is None)])},
        _effects=effects(problem, answer.delta, verdict.scores, adjoint),
        _before=problem.today,
    )
