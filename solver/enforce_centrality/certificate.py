"""The judge of every answer. It shares no code with the solvers' stopping tests but the dual."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from .arrays import Vector
from .errors import NotConverged
from .models import Model


@dataclass(frozen=True, eq=False)
class Certificate:
    """How far a Δ is from the target, and from the optimum.

    `error` is maxᵢ |scoreᵢ − targetᵢ|/targetᵢ, with the scores computed afresh from `matrix` and
    `alpha`. `gap` is |J − lower bound|/J. `gap_floor` is what the rounding of the target alone can
    add to it. `drift` is the largest relative change of an out-degree that had to be kept.
    """

    objective: float
    error: float
    gap: float
    gap_floor: float
    drift: float
    scores: Vector
    matrix: csr_array
    alpha: float
    r_hat: float

    def holds(self, tol: float = 1e-8) -> bool:
        """Whether Δ reaches the target and is optimal, both to `tol`."""
        return self.error <= tol and self.drift <= tol and self.gap <= max(tol, self.gap_floor)


def certify(model: Model, delta: csr_array, multipliers: Vector) -> Certificate:
    """Judge Δ, with the lower bound that the multipliers give. A forbidden Δ has error ∞."""
    problem = model.problem
    x = model.variables(delta)
    if x is None or not (np.isfinite(x) & (x >= problem.lower) & (x <= problem.upper)).all():
        unknown = np.full(model.network.size, np.nan)
        return Certificate(
            np.nan, np.inf, np.inf, 0.0, np.inf, unknown, model.network.matrix, model.alpha, 1.0
        )
    matrix, alpha, r_hat = model.apply(delta)
    scores, error = _score(model, matrix, alpha)
    value = problem.objective(x)
    gap = floor = 0.0
    # J is never negative, so Δ = 0 needs no other bound.
    if value > 0:
        gap = abs(problem.duality_gap(x, multipliers)) / value
        floor = _gap_floor(model, x) / value
    return Certificate(
        model.beta * value, error, gap, floor, model.drift(delta), scores, matrix, alpha, r_hat
    )


def _score(model: Model, matrix: csr_array, alpha: float) -> tuple[Vector, float]:
    target = model.target
    try:
        scores = model.scores(matrix, alpha)
    except NotConverged:
        return np.full(target.size, np.nan), np.inf
    # A PageRank target of zero is measured against the smallest positive one.
    scale = np.maximum(target, target[target > 0].min())
    return scores, float((np.abs(scores - target) / scale).max())


def _gap_floor(model: Model, x: Vector) -> float:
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
