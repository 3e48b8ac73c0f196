"""From a request for goals to a certified answer, with all that a result reports of it."""

from dataclasses import dataclass
from time import perf_counter

import numpy as np
from scipy.sparse import csr_array

from ..centrality.changes import first_order
from ..centrality.derivatives import scored_network
from ..constraints.certificate import Certificate, Info
from ..constraints.constraints import check_constraint_count
from ..constraints.outcomes import Outcome
from ..constraints.request import GoalRequest
from ..support.arrays import Indices, Vector, major_indices
from .infeasibility.proofs import ProofSearch
from .problem import GoalProblem, goal_problem
from .search import GoalSearch
from .settings import DEFAULT_GOAL_SETTINGS, GoalSettings


@dataclass(frozen=True, eq=False, kw_only=True)
class GoalSolution:
    """A change that meets the goals. `before` holds today's scores.

    `proof` is what `certify_stored_goals` needs beside Δ and the multipliers. `effects` has each
    entry's share of the progress toward the goals, to first order, in the order of `delta.data`.
    """

    delta: csr_array
    multipliers: Vector
    proof: dict[str, Indices]
    certificate: Certificate
    outcomes: tuple[Outcome, ...]
    effects: Vector
    before: Vector
    info: Info


def solve_goals(
    request: GoalRequest,
    *,
    default_beta: bool = False,
    start: float | None = None,
    settings: GoalSettings = DEFAULT_GOAL_SETTINGS,
) -> GoalSolution:
    """Return a certified answer, or raise `InfeasibleTarget` on a proof and else `NotConverged`.

    `default_beta` says that the request's β is the default. The timings count from `start`.
    """
    start = start or perf_counter()
    check_constraint_count(request.goals, request.network.size)
    problem = goal_problem(request, default_beta)
    search = GoalSearch(problem, settings)
    answer, certificate, adjoint = search.run()
    info = Info(
        method="sequential-convex",
        iterations=search.steps,
        solve_seconds=perf_counter() - start - search.certificate_seconds,
        certificate_seconds=search.certificate_seconds,
    )
    return GoalSolution(
        delta=answer.delta,
        multipliers=answer.multipliers,
        proof={"rows": answer.indices, "default_beta": np.array([int(default_beta)])},
        certificate=certificate,
        outcomes=problem.outcomes(certificate.scores, answer.indices, answer.multipliers),
        effects=_effects(problem, answer.delta, certificate.scores, adjoint),
        before=problem.today,
        info=info,
    )


def is_out_of_reach(request: GoalRequest) -> bool:
    """Return whether a short search proves that no permitted change meets goals on scores."""
    problem = goal_problem(request)
    slack, scale = problem.constraints.slack(problem.today)
    prover = ProofSearch(problem, DEFAULT_GOAL_SETTINGS)
    return prover.prove(np.arange(slack.size), problem.today, -slack / scale**2) is not None


def _effects(problem: GoalProblem, delta: csr_array, scores: Vector, adjoint: Vector) -> Vector:
    """`adjoint` is that of the constraints, summed by their multipliers."""
    measure = problem.request.measure
    # An edit is set against its sender's other edges as they are today.
    point = scored_network(measure, problem.request.network.matrix, scores)
    ends = measure.senders_and_receivers(major_indices(delta), delta.indices)
    gains = delta.data * first_order(point, adjoint).prices(*ends)
    return gains / (gains.sum() or 1.0)
