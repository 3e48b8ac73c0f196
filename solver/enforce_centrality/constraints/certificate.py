"""The verdict on a change of weights, which has the same form for a target and for goals."""

from dataclasses import dataclass
from typing import Literal, TypedDict

import numpy as np
from scipy.sparse import csr_array

from ..support.arrays import Vector

Optimality = Literal["global", "local", "first-order", "unproven"]

# However large the rounding of a request is, no optimum is claimed at a larger gap than this.
MAX_GAP_FLOOR = 1e-6


class Info(TypedDict, total=False):
    """How the answer was found. Which keys are there depends on the method."""

    method: str
    linear_solver: str | None
    iterations: int
    newton_steps: int
    cg_steps: int
    factor_nnz: int
    solve_seconds: float
    certificate_seconds: float
    loops: str
    note: str


@dataclass(frozen=True, eq=False, kw_only=True)
class Certificate:
    """How far a change Δ is from what was asked, and from the optimum.

    Attributes
    ----------
    objective
        The cost J of Δ.
    error
        The largest relative error of a score, or a proven bound on it.
    gap
        The fraction of J by which J lies above the proven lower bound. It is never negative.
    gap_floor
        The gap that the rounding of the request alone can cause, capped at `MAX_GAP_FLOOR`.
        Nothing in the answer has a part in it.
    drift
        The largest relative change of an out-degree that had to be kept.
    scores, matrix, alpha, r_hat
        The scores computed afresh, the changed network and the α that give them, and the r̂ of the
        shift that removed negative loops, which is 1 if there were none.
    optimality
        What is proved of J, if the certificate holds.
    undercut
        The fraction of J by which J lies below the lower bound. The bound is for changes that do
        exactly what was asked, and one with a slight error can cost less.
    curvature
        The least curvature of an answer to goals.
    defect
        A fault that no tolerance can excuse, as a clause that begins with "it".
    unproven_gap
        The largest gap with which an answer still holds as "unproven", since rounding beyond the
        cap could explain it.
    error_at, drift_at
        The nodes at which `error` and `drift` occur, as a message names them, if they are known.
    """

    objective: float
    error: float
    drift: float
    scores: Vector
    matrix: csr_array
    alpha: float
    gap: float = 0.0
    gap_floor: float = 0.0
    r_hat: float = 1.0
    optimality: Optimality = "global"
    undercut: float = 0.0
    curvature: float | None = None
    defect: str | None = None
    unproven_gap: float = 0.0
    error_at: str | None = None
    drift_at: str | None = None

    @classmethod
    def refuted(cls, matrix: csr_array, alpha: float, defect: str) -> "Certificate":
        """Return the verdict on a change of `matrix` that is forbidden, or has no scores."""
        return cls(
            objective=np.nan,
            error=np.inf,
            gap=np.inf,
            drift=np.inf,
            scores=np.full(matrix.shape[0], np.nan),
            matrix=matrix,
            alpha=alpha,
            optimality="unproven",
            defect=defect,
        )

    def holds(self, tol: float = 1e-8) -> bool:
        """Whether Δ does what was asked, and is as good as `optimality` says, both to `tol`."""
        return self.fault(tol) is None

    def fault(self, tol: float) -> str | None:
        """Return why the certificate fails at `tol`, as a clause, or None if it holds.

        The comparisons are written so that a NaN fails them.
        """
        if self.defect is not None:
            return self.defect
        if not self.drift <= tol:
            degree = f"the out-degree of {self.drift_at}" if self.drift_at else "an out-degree"
            return f"it changes {degree}, which must be kept, by {self.drift:.1e} of its value"
        if not self.error < np.inf:
            return "it leaves a network whose scores cannot be computed"
        if self.error > tol:
            missed = f"the target of {self.error_at}" if self.error_at else "what was asked"
            return f"it misses {missed}, with a relative error of {self.error:.1e}"
        if np.isnan(self.gap):
            return "it has multipliers that prove no lower bound on its cost"
        if self.gap > max(tol, self._excused_gap):
            return (
                f"it costs {self.objective:.6g}, which exceeds the proven lower bound, with a "
                f"relative gap of {self.gap:.1e}"
            )
        return None

    def passing_tol(self) -> float:
        """Return the least `tol` at which the certificate holds."""
        worst = np.max([self.error, self.drift, 0 if self.gap <= self._excused_gap else self.gap])
        return np.inf if self.defect is not None or np.isnan(worst) else float(worst)

    @property
    def _excused_gap(self) -> float:
        return max(self.gap_floor, self.unproven_gap if self.optimality == "unproven" else 0)
