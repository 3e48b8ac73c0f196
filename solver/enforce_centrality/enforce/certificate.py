"""The certificate of an answer to a target. The solver and `verify` both call `certify_target`.

An answer is a change Δ with multipliers y, and neither is trusted. The checks are:

1. Δ keeps to the editable pairs, the symmetry and the bounds, exactly.
2. The changed network has the target scores, and for PageRank today's out-degrees, to `tol`.
3. The cost J of Δ is at most a lower bound that y proves, to `tol`.

For step 3, weak duality (Boyd and Vandenberghe, Convex Optimization, 2004, section 5.5) gives

    J − lower bound = excess + overshoot,

as `DualityGap` defines them. The excess is never negative, and bounds what Δ wastes: no change with
the same scores as Δ is cheaper by more. The overshoot is negative if Δ saves cost by falling a
little short of the target. With large multipliers that saving could hide any waste, so it is not
counted, and the gap is (excess + max(overshoot, 0))/J.

Every allowance in these checks comes from the request, so nothing in an answer can widen one.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from ..centrality.measures import Katz, PageRank
from ..centrality.scores import oriented
from ..constraints.certificate import MAX_GAP_FLOOR, Certificate
from ..constraints.request import TargetRequest
from ..errors import NotConverged
from ..qp.problem import DualityGap
from ..support.arrays import EPS, Vector, sample
from .katz import KatzModel, has_independent_rows, katz_model
from .model import LIMIT_SLACK, TargetModel
from .pagerank import pagerank_model

SHIFT_BREAKS_BOUNDS = "it has negative loops, and the shift that removes them breaks the bounds"

# Katz scores that are proved to be this near the true ones are good enough to report.
_REPORTABLE_ERROR = 5e-10
# Below this objective, the squares in it may have lost digits to underflow.
_UNDERFLOW = 1e-280

_MODELS: dict[type, Callable[..., TargetModel]] = {Katz: katz_model, PageRank: pagerank_model}


def model_of(request: TargetRequest, target: Vector) -> TargetModel:
    """Build the model of a stored request again, with all of its checks."""
    rules, options = request.rules, request.measure.keywords()
    if request.loops is not None:
        options["loops"] = request.loops
    return _MODELS[type(request.measure)](
        request.network,
        target,
        beta=request.beta,
        pattern=rules.pattern,
        symmetric=rules.symmetric,
        cost=rules.cost,
        bounds=rules.bounds,
        **options,
    )


def certify_target(
    model: TargetModel, delta: csr_array, multipliers: Vector, tol: float = 1e-8, scale: float = 1.0
) -> Certificate:
    """Judge Δ against the target, and against the lower bound that the multipliers prove.

    The optimality is "global" if the gap is at most `tol` or the capped floor, and otherwise
    "unproven". Whether the answer passes at all is for `Certificate.holds` to say. The multipliers
    count `scale` times. Every multiple of them proves a bound, so that excuses nothing.
    """
    before = model.network.matrix
    if defect := _malformed(model, delta, multipliers):
        return Certificate.refuted(before, model.alpha, defect)
    with np.errstate(over="ignore", invalid="ignore"):
        terms = _gap_terms(model, delta, multipliers)
        if terms is None:
            return Certificate.refuted(before, model.alpha, model.broken_rule(delta))
        if not terms.objective < np.inf:
            return Certificate.refuted(before, model.alpha, "it has a cost too large to compute")
        objective, floor = model.beta * terms.objective, rounding_floor(*model.right_hand_side())
        allowed = max(tol, min(floor, MAX_GAP_FLOOR))
        if terms.objective == 0 and not delta.data.any():
            # No cost is negative, so Δ = 0 is optimal whatever the multipliers are.
            terms = DualityGap(1.0, 0.0, 0.0)
        elif terms.objective < _UNDERFLOW or scale != 1:
            terms = _rescaled_terms(model, delta, multipliers, scale)
    # A J within the bound for the exact target may have an excess that is only the rounding of
    # large multipliers. That cannot be told from a little waste, so it passes only as "unproven".
    unproven_gap = max(floor, MAX_GAP_FLOOR if terms.signed_gap <= allowed else 0)

    matrix, alpha, r_hat = model.apply(delta)
    if r_hat > 1 and (defect := _broken_shift(model, matrix, alpha)):
        return Certificate.refuted(before, model.alpha, defect)
    scores, error = _scores_and_error(model, matrix, alpha, tol)
    if error > tol and has_independent_rows(model) and model.rows.cancelling.any():
        matrix = restore_digits(model, delta, matrix)
        scores, error = _scores_and_error(model, matrix, alpha, tol)
    drifts = model.degree_changes(matrix)
    drift, name = float(drifts.max()), model.network.name
    return Certificate(
        objective=objective,
        error=error,
        gap=terms.gap,
        gap_floor=min(floor, MAX_GAP_FLOOR),
        drift=drift,
        scores=scores,
        matrix=matrix,
        alpha=alpha,
        r_hat=r_hat,
        optimality="global" if terms.gap <= allowed else "unproven",
        undercut=terms.undercut,
        unproven_gap=unproven_gap,
        error_at=name(int(_errors(model, scores).argmax())) if error > tol else None,
        drift_at=name(int(drifts.argmax())) if drift > tol else None,
    )


def rounding_floor(rhs: Vector, noise: Vector) -> float:
    """Return the relative gap that the rounding of the right-hand side b can explain.

    Near today's scores, b is a difference of nearly equal numbers, and is known only to the
    fraction ρ = Σnoise/Σ|b| of itself. J grows at most as the square of b's size, so the floor is
    1 − 1/(1 + ρ)². An entry of b that is within its noise has been set to zero and does not count,
    so ρ is about 1 at most, and the floor excuses no J beyond about four times the bound.
    """
    size = float(np.abs(rhs).sum())
    rho = min(float(noise @ (rhs != 0)) / size, 1) if size else 0.0
    return rho * (2 + rho) / (1 + rho) ** 2


def _malformed(model: TargetModel, delta: csr_array, multipliers: Vector) -> str | None:
    if delta.shape != model.network.matrix.shape:
        return "it has a change of another size than the network"
    if multipliers.shape != model.right_hand_side()[0].shape or not np.isfinite(multipliers).all():
        return "it does not have one finite multiplier for each constraint"
    return None


def _gap_terms(model: TargetModel, delta: csr_array, multipliers: Vector) -> DualityGap | None:
    """Return the objective and the terms of the gap, or None if Δ breaks a rule."""
    if has_independent_rows(model):
        change = oriented(delta.tocsr(), model.direction)
        if not (change.has_canonical_format and change.data.all()):
            change = change.copy()
            change.sum_duplicates()
            change.eliminate_zeros()
        return model.rows.duality_gap(change, multipliers)
    problem, x = model.problem, model.variables(delta)
    if x is None or not ((x >= problem.lower) & (x <= problem.upper)).all():
        return None
    return problem.duality_gap(x, multipliers)


def _rescaled_terms(
    model: TargetModel, delta: csr_array, multipliers: Vector, scale: float
) -> DualityGap:
    """Compute the terms again, in a unit in which J cannot underflow."""
    problem, x = model.problem, model.variables(delta)
    assert x is not None
    unit = float(np.ldexp(1.0, np.frexp(np.abs(x).max())[1]))
    lengths = {name: getattr(problem, name) / unit for name in ("rhs", "lower", "upper", "tau")}
    return replace(problem, **lengths).duality_gap(x / unit, multipliers / unit, scale)


def _broken_shift(model: TargetModel, matrix: csr_array, alpha: float) -> str | None:
    """Check the network and the α after the shift, whose size the answer has decided."""
    if not alpha < 1:
        return "it has a loop so negative that the shift which removes it raises alpha to 1"
    if model.rules.bounds is None:
        return None
    before = model.network.matrix
    change, (lower, upper) = sample(matrix - before, before), model.rules.limits(before.data)
    outside = np.abs(change - np.clip(change, lower, upper)) > LIMIT_SLACK * before.data
    return SHIFT_BREAKS_BOUNDS if outside.any() else None


def _scores_and_error(
    model: TargetModel, matrix: csr_array, alpha: float, tol: float
) -> tuple[Vector, float]:
    """Return the scores of the changed network, and their largest relative error or a bound."""
    scores, bound = model.quick_scores(matrix)
    if bound <= min(tol, _REPORTABLE_ERROR):
        return scores, bound
    try:
        scores = model.scores(matrix, alpha)
    except NotConverged:
        return np.full(model.target.size, np.nan), np.inf
    return scores, float(_errors(model, scores).max())


def _errors(model: TargetModel, scores: Vector) -> Vector:
    """A PageRank target of zero is measured against the smallest positive one."""
    target = model.target
    return np.abs(scores - target) / np.maximum(target, target[target > 0].min())


def restore_digits(model: KatzModel, delta: csr_array, matrix: csr_array) -> csr_array:
    """Return A + Δ, with the digits that cancel in that sum taken from the target.

    If a weight of 1e9 must fall to 0.1, no float Δ says so to more than six digits. The request
    decides which rows may be repaired. Each weight moves by at most the last two bits of its Δ and
    stays within its bounds, and a removed edge stays removed.
    """
    change, matrix = oriented(delta, model.direction), oriented(matrix, model.direction).copy()
    for block in model.rows.blocks(model.rows.cancelling):
        rows = block.rows.take(block.row_of)
        x = np.asarray(change[rows, block.columns], dtype=float)
        free = (x > block.lower) & (x < 0)
        weight, rounding = block.weight + x, -2 * EPS * x * free
        least = np.maximum(weight - rounding, block.weight + block.lower)
        span = weight + rounding - least
        missing = model.rows.total.take(block.rows) - block.sums(block.coefficient * least)
        available = block.sums(block.coefficient * span)
        used = np.clip(np.divide(missing, available, out=0 * missing, where=available > 0), 0, 1)
        matrix[rows[free], block.columns[free]] = (least + used.take(block.row_of) * span)[free]
    matrix.eliminate_zeros()
    return oriented(matrix, model.direction)
