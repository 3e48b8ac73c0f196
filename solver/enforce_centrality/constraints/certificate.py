"""The verdict on an answer, which has the same form for targets and for goals."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, TypedDict

import numpy as np
from scipy.sparse import csr_array

from ..support.arrays import Vector

if TYPE_CHECKING:
    pass


Optimality = Literal["global", "local", "first-order", "unproven"]

_FORBIDDEN = "it has a change that the bounds, the editable pairs or the symmetry forbid"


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


@dataclass(frozen=True, eq=False)
class Certificate:
    """How far a Δ is from the target, and from the optimum.

    `error` is maxᵢ |scoreᵢ − targetᵢ|/targetᵢ, with the scores computed afresh from `matrix` and
    `alpha`; for Katz it may be a proven bound on that. `gap` is |J − lower bound|/J. `gap_floor` is
    what the rounding of the target alone can add to it. `drift` is the largest relative change of
    an out-degree that had to be kept. `optimality` is what the certificate proves, if it holds.
    `undercut` is the share of J by which J lies below the lower bound, and `curvature` the least
    curvature of an answer to goals. `defect` says in words what no tolerance can excuse.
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
    optimality: Optimality = "global"
    undercut: float = 0.0
    curvature: float | None = None
    defect: str | None = None

    @classmethod
    def refuted(cls, matrix: csr_array, alpha: float, defect: str = _FORBIDDEN) -> "Certificate":
        """The verdict on a change of `matrix` that is forbidden, or has no scores."""
        unknown = np.full(matrix.shape[0], np.nan)
        return cls(np.nan, np.inf, np.inf, 0.0, np.inf, unknown, matrix, alpha, 1.0, defect=defect)

    def holds(self, tol: float = 1e-8) -> bool:
        """Whether Δ reaches the target and is optimal, both to `tol`."""
        return self.fault(tol) is None

    def fault(self, tol: float) -> str | None:
        """Why the certificate does not hold at `tol`, as a clause, or None if it holds."""
        if self.defect is not None:
            return self.defect
        if self.error <= tol and self.drift <= tol and self.gap <= max(tol, self.gap_floor):
            return None
        return f"it has error {self.error:.1e} and gap {self.gap:.1e}"

    def passing_tol(self) -> float:
        """The least `tol` at which it holds."""
        worst = np.max([self.error, self.drift, 0 if self.gap <= self.gap_floor else self.gap])
        return np.inf if np.isnan(worst) else float(worst)
