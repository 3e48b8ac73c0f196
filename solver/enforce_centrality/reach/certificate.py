"""The certificate of an answer to goals. It takes Δ and the multipliers, and trusts neither."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from ..centrality.derivatives import ScoredNetwork, scored_network
from ..constraints.certificate import Certificate
from ..constraints.outcomes import Outcome, outcomes
from ..constraints.problem import GoalProblem, default_tau, goal_problem
from ..constraints.request import Request, tau_of
from ..errors import NotConverged
from ..qp.proximal import proximal_point
from ..support.arrays import Indices, Vector

# A row whose slack is within this share of its scores holds exactly, as far as they can tell.
_ROUNDING = 1e-12
_ADJOINT_ACCURACY = 1e-12


@dataclass(frozen=True, eq=False)
class Answer:
    """Δ, and the multipliers of some rows of the `Constraints`."""

    delta: csr_array
    indices: Indices
    multipliers: Vector


def certify_goals(task: GoalProblem, answer: Answer, adjoint: Vector | None = None) -> Certificate:
    """Judge an answer. A forbidden Δ has error ∞. `adjoint` is a guess, which only saves time.

    The gap is that of the convex problem in which the scores are linearised at the answer.
    """
    request, variables, before = task.request, task.variables, task.request.network.matrix
    x = task.entries.from_matrix(answer.delta)
    if x is None or not (np.isfinite(x) & (x >= variables.lower) & (x <= variables.upper)).all():
        return _refuted(task)
    matrix = before + answer.delta
    try:
        scores = request.scores_of(matrix) if x.any() else task.today
    except NotConverged:
        return _refuted(task)
    # Beyond 1/ρ the equations of Katz still have a solution, but not a positive one.
    if not scores.min() >= 0:
        return _refuted(task)
    cost, gap, drift = variables.cost(x), 0.0, 0.0
    if cost > 0:
        gap = (
            _gap(task, answer, x, scored_network(request.centrality, matrix, scores), adjoint)
            / cost
        )
    if variables.balanced and x.any():
        degrees = before.sum(axis=1)[variables.tails[variables.starts]]
        drift = float((np.abs(variables.row_sums(x)) / degrees).max())
    error = float(task.constraints.shortfall(scores).max())
    return Certificate(
        request.beta * cost, error, gap, 0.0, drift, scores, matrix, request.alpha, 1.0, "local"
    )


def certify_stored_goals(
    request: Request, delta: csr_array, multipliers: Vector, proof: Mapping[str, Indices]
) -> tuple[Certificate, tuple[Outcome, ...]]:
    """Judge a stored answer, and say again what became of each goal."""
    by_default = np.any(proof.get("default_beta", 0))
    tau = default_tau(request) if by_default else tau_of(request.beta)
    task = goal_problem(request, tau)
    answer = Answer(delta, np.asarray(proof.get("rows", ()), dtype=int), multipliers)
    certificate = certify_goals(task, answer)
    if by_default and not np.isclose(request.beta * (1 + tau), 1, 1e-12, 0):
        return _refuted(task), ()
    if not (_is_dual(task, answer) and np.isfinite(certificate.error)):
        return _refuted(task), ()
    return certificate, outcomes(task, certificate.scores, answer.indices, multipliers)


def _is_dual(task: GoalProblem, answer: Answer) -> bool:
    rows, multipliers = answer.indices, answer.multipliers
    if rows.shape != multipliers.shape or ((rows < 0) | (rows >= task.constraints.size)).any():
        return False
    signed = task.constraints.equal(rows) | (multipliers >= 0)
    return bool((signed & np.isfinite(multipliers)).all())


def _gap(
    task: GoalProblem, answer: Answer, x: Vector, point: ScoredNetwork, adjoint: Vector | None
) -> float:
    """ℒ(x, λ) − min ℒ(·, λ) + Σλ·slack, but that a row's shortfall cannot make up for waste."""
    constraints, variables = task.constraints, task.variables
    rows, multipliers = answer.indices, answer.multipliers
    if not _is_dual(task, answer) or constraints.wasteful_goals(
        point.scores, rows[multipliers != 0]
    ):
        return np.inf
    start = np.zeros(point.scores.size) if adjoint is None else adjoint
    adjoint = point.adjoint(multipliers @ constraints.jacobian(rows), start, _ADJOINT_ACCURACY)
    price = point.gradient(variables).prices(adjoint)
    slack, scale = constraints.slack(point.scores, rows)
    gap = np.maximum(multipliers * slack - _ROUNDING * np.abs(multipliers) * scale, 0).sum()
    shifts = proximal_point(variables, variables.quadratic, price).shifts
    if shifts is not None:
        # Any shifts give a lower bound, so nothing rests on how well these balance the rows.
        price = price - variables.spread(shifts)
    soft = np.sign(price) * np.maximum(np.abs(price) - variables.linear, 0)
    best = np.clip(soft / (2 * variables.quadratic), variables.lower, variables.upper)
    return float(gap + abs(variables.excess(x, best, price)))


def _refuted(task: GoalProblem) -> Certificate:
    return Certificate.refuted(task.request.network.matrix, task.request.alpha)
