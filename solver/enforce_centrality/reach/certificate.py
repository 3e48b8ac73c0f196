"""The certificate of an answer to goals. It takes Δ and the multipliers, and trusts neither.

`certify_goals` checks, in this order:

1. Δ changes only what the rules allow, and keeps the degrees that they keep.
2. The scores, computed afresh, meet the goals. Ranks and orders must hold whatever `tol` is.
3. The multipliers are valid, and no rank goal pays to pass a rival that it need not pass.
4. The duality gap is small, in the convex problem in which the scores are linearised at the answer.
5. The curvature along the constraints is not negative; see curvature.py. If it is positive,
   for every choice among tied rivals, the answer is "local", and otherwise only "first-order".

It shares the solver for walks and the derivatives with the descent, but none of the descent's
state or settings. A stored answer is judged again with the constants here and in curvature.py, so
to tighten one can make it fail. docs/internals/goals.md says what each check proves.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import combinations, product
from math import comb, prod

import numpy as np
from scipy.sparse import csr_array

from ..centrality.derivatives import scored_network
from ..constraints.certificate import MAX_GAP_FLOOR, Certificate
from ..constraints.constraints import TIED
from ..constraints.outcomes import Outcome
from ..constraints.request import GoalRequest
from ..errors import NotConverged
from ..qp.proximal import lagrangian_excess, proximal_point
from ..support.arrays import EPS, Indices, Vector
from .curvature import StationaryPoint, check_second_order, fitted_multipliers
from .problem import GoalProblem, goal_problem

# Slack below this share of a constraint's scale may be the rounding of the scores.
SLACK_ROUNDING = 1e-12
# A degree that has to be kept may change by this share, however loose `tol` is.
_MOST_DRIFT = 1e-8
# The gap is quadratic in the adjoint's error, so at this accuracy that error does not show.
_ADJOINT_ACCURACY = 1e-12
# The most choices among tied rivals that are each checked for a local minimum.
_MOST_CHOICES = 40


@dataclass(frozen=True, eq=False)
class Answer:
    """Δ, and the multipliers of the `Constraints` that have these indices."""

    delta: csr_array
    indices: Indices
    multipliers: Vector


def certify_goals(
    problem: GoalProblem, answer: Answer, adjoint: Vector | None = None
) -> Certificate:
    """Judge an answer. `adjoint` is a guess at that of its multipliers, which only saves time."""
    certificate, stationary = check_first_order(problem, answer, adjoint)
    if stationary is None:
        return certificate
    curvature = check_second_order(problem, stationary)
    certificate = replace(certificate, curvature=curvature.least)
    if curvature.verdict == "saddle":
        defect = (
            f"it is no local minimum: its curvature along the goals is {curvature.least:.3g}, so a "
            "nearby change meets them more cheaply"
        )
        return replace(certificate, defect=defect)
    if curvature.verdict == "minimum" and doubtful_choice(problem, answer, stationary) is None:
        return replace(certificate, optimality="local")
    return certificate


def certify_stored_goals(
    request: GoalRequest, delta: csr_array, multipliers: Vector, proof: Mapping[str, Indices]
) -> tuple[Certificate, tuple[Outcome, ...]]:
    """Judge a stored answer, and say again what became of each goal."""
    by_default = bool(np.any(proof.get("default_beta", 0)))
    problem = goal_problem(request, by_default)
    if by_default and not np.isclose(request.beta * (1 + problem.tau), 1, 1e-12, 0):
        return _refuted(problem, "it has a beta that is not the default, which it claims to be"), ()
    indices = np.asarray(proof.get("rows", ()), dtype=int)
    answer = Answer(delta=delta, indices=indices, multipliers=multipliers)
    certificate = certify_goals(problem, answer)
    if not np.isfinite(certificate.error):
        return certificate, ()
    return certificate, problem.outcomes(certificate.scores, answer.indices, multipliers)


def check_first_order(
    problem: GoalProblem, answer: Answer, adjoint: Vector | None = None
) -> tuple[Certificate, StationaryPoint | None]:
    """Run every check but that of the curvature.

    It also returns the point at which to check the curvature, or None if the answer has already
    failed or changes nothing.
    """
    request, variables, constraints = problem.request, problem.variables, problem.constraints
    before = request.network.matrix
    x = problem.entries.from_matrix(answer.delta)
    if x is None or not (np.isfinite(x) & (x >= variables.lower) & (x <= variables.upper)).all():
        limits = variables.lower, variables.upper
        broken = problem.entries.broken_rule(request.network, answer.delta, *limits)
        return _refuted(problem, broken), None
    if defect := _invalid_multipliers(problem, answer):
        return _refuted(problem, defect), None
    matrix = before + answer.delta
    cut = request.measure.newly_dangling(before, matrix)
    if cut.size:
        defect = f"it takes the last out-edge from {request.network.names(cut)}"
        return _refuted(problem, defect), None
    scores = request.measure.scores_if_any(matrix) if x.any() else problem.today
    if scores is None:
        return _refuted(problem, "it gives weights under which the scores do not exist"), None

    cost, drift = variables.cost(x), _degree_drift(problem, x)
    slack, scale = constraints.slack(scores, answer.indices)
    binding = answer.multipliers != 0
    # A rank goal lets some constraints be violated, but none that has a multiplier.
    error = max(constraints.shortfall(scores).max(), (-slack / scale)[binding].max(initial=0))
    defect = _defect(problem, scores, answer.indices[binding], drift)
    certificate = Certificate(
        objective=request.beta * cost,
        error=float(error),
        drift=drift,
        scores=scores,
        matrix=matrix,
        alpha=request.measure.alpha,
        optimality="local",
        defect=defect,
    )
    if not x.any():
        return certificate, None
    if not cost:
        return _refuted(problem, "it has a change whose cost is too small to compute"), None

    point = scored_network(request.measure, matrix, scores)
    weights = answer.multipliers @ constraints.jacobian(answer.indices)
    try:
        adjoint = point.adjoint(weights, weights if adjoint is None else adjoint, _ADJOINT_ACCURACY)
    except NotConverged:
        return _refuted(problem, "it has multipliers whose adjoint cannot be computed"), None
    price = point.gradient(variables).prices(adjoint)
    best = proximal_point(variables, variables.quadratic, price)
    # Any shift of a balanced row's prices gives a lower bound, so nothing rests on the solver's.
    shifted = price if best.shifts is None else price - variables.spread(best.shifts)
    terms = shifted / variables.quadratic, variables.linear / variables.quadratic
    excesses = lagrangian_excess(x, *terms, variables.lower, variables.upper)
    excess = float(variables.quadratic @ excesses)
    surplus, deficit = _complementarity(answer.multipliers, slack, scale, cost)
    gap, undercut = (excess + surplus) / cost, max(deficit - excess - surplus, 0) / cost
    certificate = replace(certificate, gap=gap, undercut=undercut, optimality="first-order")
    if not certificate.holds(request.tol):
        return certificate, None
    return certificate, StationaryPoint(
        point=point,
        x=best.x,
        price=shifted,
        indices=answer.indices[binding],
        multipliers=answer.multipliers[binding],
        adjoint=adjoint,
        gap=certificate.gap,
    )


def _invalid_multipliers(problem: GoalProblem, answer: Answer) -> str | None:
    indices, multipliers, constraints = answer.indices, answer.multipliers, problem.constraints
    paired = indices.ndim == 1 and indices.shape == multipliers.shape
    if not (paired and ((indices >= 0) & (indices < constraints.size)).all()):
        return "it has multipliers that do not belong to the constraints of its goals"
    if not (np.isfinite(multipliers) & (constraints.equal(indices) | (multipliers >= 0))).all():
        return "it has a multiplier that is negative or not finite"
    return None


def _degree_drift(problem: GoalProblem, x: Vector) -> float:
    """The largest relative change of an out-degree that has to be kept."""
    variables = problem.variables
    if not (variables.balanced and x.any()):
        return 0.0
    degrees = problem.request.network.matrix.sum(axis=1)[variables.tails[variables.starts]]
    return float((np.abs(variables.row_sums(x)) / degrees).max())


def _defect(problem: GoalProblem, scores: Vector, binding: Indices, drift: float) -> str | None:
    """What is wrong with an answer however loose `tol` is, if anything."""
    constraints = problem.constraints
    if drift > _MOST_DRIFT:
        return f"it changes an out-degree that has to be kept, by {drift:.1e} of its size"
    if (goal := constraints.unmet_order(scores)) is not None:
        return f"it does not meet the goal that {goal}"
    if wasteful := constraints.wasteful_goals(scores, binding):
        goal = constraints.goals[wasteful[0]]
        return f"it pays to pass more rivals than are needed for the goal that {goal}"
    return None


def _complementarity(
    multipliers: Vector, slack: Vector, scale: Vector, cost: float
) -> tuple[float, float]:
    """The sums of λ·slack where it is positive and where it is negative, both as sizes.

    They are kept apart, so that what a shortfall saves cannot hide waste elsewhere. Slack that may
    be rounding is left out of the first, but only up to a fixed share of the cost, because huge
    multipliers could otherwise excuse any waste. Each slack counts with at least its last digit.
    """
    products, worth = multipliers * slack, np.abs(multipliers) * scale
    surplus = np.maximum(products, 0) + EPS * worth
    rounding = np.minimum(surplus, SLACK_ROUNDING * worth).sum()
    excused = min(rounding, MAX_GAP_FLOOR * cost)
    return float(surplus.sum() - excused), float(np.maximum(-products, 0).sum())


def doubtful_choice(
    problem: GoalProblem, answer: Answer, stationary: StationaryPoint
) -> dict[int, bool] | None:
    """None if a local minimum stays one, whichever of its tied rivals a rank goal leaves ahead.

    Otherwise it is a choice under which that is not proven, which says for each tied constraint
    whether it is enforced. It is empty if there are too many choices to check. Each is checked with
    multipliers of its own, in which the rivals that it passes replace those that it leaves ahead.
    """
    ties = list(_ties(problem, stationary))
    if prod(comb(tied.size, spare) for tied, spare in ties) > _MOST_CHOICES:
        return {}
    for choice in product(*(combinations(tied, spare) for tied, spare in ties)):
        indices = stationary.indices.copy()
        for (tied, _), ahead in zip(ties, choice, strict=True):
            moved = np.isin(indices, ahead)
            indices[moved] = np.setdiff1d(tied, [*ahead, *indices])[: np.count_nonzero(moved)]
        if (indices != stationary.indices).any():
            multipliers = fitted_multipliers(problem, stationary, indices)
            rechosen = replace(answer, indices=indices, multipliers=multipliers)
            _, other = check_first_order(problem, rechosen)
            if other is None or check_second_order(problem, other).verdict != "minimum":
                return {
                    int(index): index not in ahead
                    for (tied, _), ahead in zip(ties, choice, strict=True)
                    for index in tied
                }
    return None


def _ties(problem: GoalProblem, stationary: StationaryPoint) -> Iterator[tuple[Indices, int]]:
    """For each rank goal that has a choice, its tied constraints and how many it may violate.

    Twins, whose scores respond alike to a random change, give no choice while one must be passed.
    """
    constraints, variables, point = problem.constraints, problem.variables, stationary.point
    relative_slack = constraints.relative_slack(point.scores)
    for goal in np.unique(constraints.goal[stationary.indices]):
        own = constraints.of_goal(goal)
        spare = constraints.may_violate[goal] - int(np.count_nonzero(relative_slack[own] < -TIED))
        if spare <= 0:
            continue
        change = np.random.default_rng(0).standard_normal(variables.size) / variables.quadratic**0.5
        if variables.balanced:
            change -= variables.spread(variables.row_sums(change) / variables.counts)
        tied = own.start + np.flatnonzero(np.abs(relative_slack[own]) <= TIED)
        source = point.gradient(variables).source(change)
        slopes = constraints.jacobian(tied) @ point.tangent(source, 0.0)
        binding = slopes[np.isin(tied, stationary.indices)]
        if any(np.count_nonzero(np.isclose(slopes, slope, 1e-9, 0)) <= spare for slope in binding):
            yield tied, spare


def _refuted(problem: GoalProblem, defect: str) -> Certificate:
    request = problem.request
    return Certificate.refuted(request.network.matrix, request.measure.alpha, defect)
