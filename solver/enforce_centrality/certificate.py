"""The judge of every answer. It shares no code with the solvers' stopping tests but the dual."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from .arrays import Vector
from .certificate_katz import one_sweep, restore_digits, weigh_rows
from .errors import NotConverged
from .models import Model
from .models.katz import KatzModel

# Scores that are proved to be this near the true ones are good enough to report.
_NEAR = 5e-10


@dataclass(frozen=True, eq=False)
class Certificate:
    """How far a Δ is from the target, and from the optimum.

    `error` is maxᵢ |scoreᵢ − targetᵢ|/targetᵢ, with the scores computed afresh from `matrix` and
    `alpha`; for Katz it may be a proven bound on that. `gap` is |J − lower bound|/J. `gap_floor` is
    what the rounding of the target alone can add to it. `drift` is the largest relative change of
    an out-degree that had to be kept.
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

    @classmethod
    def refuted(cls, matrix: csr_array, alpha: float) -> "Certificate":
        """The verdict on a change of `matrix` that is forbidden, or has no scores."""
        unknown = np.full(matrix.shape[0], np.nan)
        return cls(np.nan, np.inf, np.inf, 0.0, np.inf, unknown, matrix, alpha, 1.0)

    def holds(self, tol: float = 1e-8) -> bool:
        """Whether Δ reaches the target and is optimal, both to `tol`."""
        return self.error <= tol and self.drift <= tol and self.gap <= max(tol, self.gap_floor)

    def passing_tol(self) -> float:
        """The least `tol` at which it holds."""
        worst = np.max([self.error, self.drift, 0 if self.gap <= self.gap_floor else self.gap])
        return np.inf if np.isnan(worst) else float(worst)


def certify(model: Model, delta: csr_array, multipliers: Vector, tol: float = 1e-8) -> Certificate:
    """Judge Δ, with the lower bound that the multipliers give. A forbidden Δ has error ∞.

    `tol` only says how hard to look: a bound on the error that is far within it will do.
    """
    katz = model if isinstance(model, KatzModel) else None
    if katz and not model.entries.symmetric:
        sums = weigh_rows(katz, delta, multipliers)
    else:
        sums = _weigh(model, delta, multipliers)
    if sums is None:
        return Certificate.refuted(model.network.matrix, model.alpha)
    matrix, alpha, r_hat = model.apply(delta)
    scores, error = _score(model, matrix, alpha, tol)
    if error > tol and katz and not model.entries.symmetric and katz.rows.steep.any():
        matrix = restore_digits(katz, delta, matrix)
        scores, error = _score(model, matrix, alpha, tol)
    value, gap, floor = sums
    # J is never negative, so Δ = 0 needs no other bound.
    gap, floor = (abs(gap) / value, floor / value) if value > 0 else (0.0, 0.0)
    return Certificate(
        model.beta * value, error, gap, floor, model.drift(delta), scores, matrix, alpha, r_hat
    )


def _weigh(
    model: Model, delta: csr_array, multipliers: Vector
) -> tuple[float, float, float] | None:
    """The objective, its excess over the lower bound, and the floor; None if Δ is forbidden."""
    problem, x = model.problem, model.variables(delta)
    if x is None or not (np.isfinite(x) & (x >= problem.lower) & (x <= problem.upper)).all():
        return None
    return problem.objective(x), problem.duality_gap(x, multipliers), _gap_floor(model, x)


def _score(model: Model, matrix: csr_array, alpha: float, tol: float) -> tuple[Vector, float]:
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
