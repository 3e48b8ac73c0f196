"""The judge of every answer. It shares no code with the solvers' stopping tests but the dual.

The certificate's shortcuts for Katz, whose constraints are one a row.
"""

import numpy as np
from scipy.sparse import csr_array

from ..centrality.scores import oriented
from ..constraints.certificate import Certificate
from ..errors import NotConverged
from ..qp.knapsack import RowBlock
from ..support.arrays import EPS, Vector
from ..support.parallel import product
from .katz import KatzModel
from .model import TargetModel

# Scores that are proved to be this near the true ones are good enough to report.
_NEAR = 5e-10


def certify_target(
    model: TargetModel, delta: csr_array, multipliers: Vector, tol: float = 1e-8
) -> Certificate:
    """Judge Δ, with the lower bound that the multipliers give. A forbidden Δ has error ∞.

    `tol` only says how hard to look: a bound on the error that is far within it will do.
    """
    katz = model if isinstance(model, KatzModel) else None
    sums = _weigh(model, delta, multipliers)
    if sums is None:
        return Certificate.refuted(model.network.matrix, model.alpha)
    matrix, alpha, r_hat = model.apply(delta)
    scores, error = _score(model, matrix, alpha, tol)
    if error > tol and katz and not model.entries.symmetric and katz.rows.cancelling.any():
        matrix = restore_digits(katz, delta, matrix)
        scores, error = _score(model, matrix, alpha, tol)
    value, gap, floor = sums
    # J is never negative, so Δ = 0 needs no other bound.
    gap, floor = (abs(gap) / value, floor / value) if value > 0 else (0.0, 0.0)
    return Certificate(
        model.beta * value, error, gap, floor, model.drift(delta), scores, matrix, alpha, r_hat
    )


def _weigh(
    model: TargetModel, delta: csr_array, multipliers: Vector
) -> tuple[float, float, float] | None:
    """The objective, its excess over the lower bound, and the floor; None if Δ is forbidden."""
    problem, x = model.problem, model.variables(delta)
    if x is None or not (np.isfinite(x) & (x >= problem.lower) & (x <= problem.upper)).all():
        return None
    value, excess, overshoot = problem.duality_gap(x, multipliers)
    return value, excess + overshoot, _gap_floor(model, x)


def _score(model: TargetModel, matrix: csr_array, alpha: float, tol: float) -> tuple[Vector, float]:
    target = model.target
    if isinstance(model, KatzModel):
        scores, bound = one_sweep(model, matrix)
        if bound <= min(tol, _NEAR):
            return scores, bound
    try:
        scores = model.scores(matrix, alpha)
    except NotConverged:
        return np.full(target.size, np.nan), np.inf
    # A PageRank target of zero is measured against the smallest positive one.
    scale = np.maximum(target, target[target > 0].min())
    return scores, float((np.abs(scores - target) / scale).max())


def _gap_floor(model: TargetModel, x: Vector) -> float:
    """The change in the objective if each entry of Δ moved by the rounding in its constraints.

    It is made from Δ and not from the multipliers, so that no choice of those can widen it.
    """
    problem = model.problem
    throughput = problem.matrix @ np.abs(x)
    share = np.divide(
        problem.noise, throughput, out=np.zeros(throughput.size), where=throughput > 0
    )
    touches = problem.matrix.astype(bool).T
    moved = np.abs(x) * np.minimum(touches @ share, 1)
    return float((problem.weight * moved) @ (2 * np.abs(x) + problem.tau))


def one_sweep(model: KatzModel, matrix: csr_array) -> tuple[Vector, float]:
    """The scores after one sweep from the target t, and a bound on t's distance from the true ones.

    Let r = 1 − (I − αÂ)t and ε = max|r| < 1. Then αÂt < t, so αρ(Â) < 1 and M = (I − αÂ)⁻¹ ≥ 0.
    The true scores M1 differ from t by Mr, which is at most εM1. ε includes the worst rounding.
    """
    summed, target = oriented(matrix, model.direction), model.target
    scores = 1 + model.alpha * product(summed)(target)
    rounding = (np.diff(summed.indptr) + 3) * (EPS / 2) * scores
    worst = float((np.abs(scores - target) + rounding).max())
    return scores, worst / (1 - worst) if worst < 1 else np.inf


def restore_digits(model: KatzModel, delta: csr_array, matrix: csr_array) -> csr_array:
    """A + Δ, with the digits that the sum cancels in the cancelling rows taken from the target.

    If a weight of 1e9 must fall to 0.1, no float Δ says so to more than six digits. Each weight
    moves by at most the last two bits of its Δ, and a removed edge stays removed.
    """
    change, matrix = oriented(delta, model.direction), oriented(matrix, model.direction).copy()

    def restored(block: RowBlock) -> tuple[np.ndarray, ...]:
        rows = block.rows.take(block.row_of)
        x = np.asarray(change[rows, block.columns], dtype=float)
        free = (x > block.lower) & (x < 0)
        weight, play = block.weight + x, -2 * EPS * x * free
        least = np.maximum(weight - play, block.weight + block.lower)
        span = weight + play - least
        lack = model.rows.total.take(block.rows) - block.sums(block.coefficient * least)
        reach = block.sums(block.coefficient * span)
        way = np.clip(np.divide(lack, reach, out=0 * lack, where=reach > 0), 0, 1)
        return rows[free], block.columns[free], (least + way.take(block.row_of) * span)[free]

    for rows, columns, weights in map(restored, model.rows.blocks(model.rows.cancelling)):
        matrix[rows, columns] = weights
    matrix.eliminate_zeros()
    return oriented(matrix, model.direction)
