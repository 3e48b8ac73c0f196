"""The two forms of problem that the solvers take.

An `ElasticNet` is what a target for either measure reduces to. A `QuadraticProgram` is the smooth
form that the interior point method solves, and standard_form.py converts the first to the second.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, NamedTuple, Protocol, Self, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array, csr_array

from ..support.arrays import Mask, Vector
from ..support.parallel import product
from .proximal import lagrangian_excess

# A float64 or an mpmath number, and an array of them. mpmath has no types to name here.
Number: TypeAlias = Any
Numbers = NDArray[Number]


class DualityGap(NamedTuple):
    """The objective at x, and the two terms by which it exceeds the dual bound of multipliers y.

    The Lagrangian is ℒ(x, y) = objective − yᵀ(Bx − b), and the dual bound is its minimum over x.
    `excess` is ℒ(x, y) less that minimum, and is never negative. `overshoot` is yᵀ(Bx − b), and is
    negative if x saves cost by falling short of the constraints.
    """

    objective: float
    excess: float
    overshoot: float

    @property
    def signed_gap(self) -> float:
        """The objective less the dual bound, as a fraction of the objective."""
        return self._relative(self.excess + self.overshoot)

    @property
    def gap(self) -> float:
        """The same fraction, but a saving by falling short is not set against the excess."""
        return self._relative(self.excess + float(np.maximum(self.overshoot, 0)))

    @property
    def undercut(self) -> float:
        """The fraction of the objective by which it lies below the dual bound, if it does."""
        return max(0.0, -self.signed_gap)

    def _relative(self, amount: float) -> float:
        return amount / self.objective if self.objective > 0 else np.inf


@dataclass(frozen=True, eq=False)
class ElasticNet:
    """Minimise Σ weight·(x² + tau·|x|) subject to matrix @ x = rhs and lower ≤ x ≤ upper.

    The formulas write B for `matrix` and b for `rhs`. B has no negative entry, and
    lower ≤ 0 ≤ upper.

    Attributes
    ----------
    noise
        A bound on the rounding error in each entry of b.
    unit
        For each constraint, the residual that counts as a relative error of 1.
    potential
        A factor for each constraint that turns it into a conservation law: the scaled constraints
        of any set of rows add up to the flow across the border of that set.
    anchors
        Marks PageRank's nonnegative loops, around which a preconditioner can be built.
    """

    matrix: csc_array
    rhs: Vector
    lower: Vector
    upper: Vector
    weight: Vector
    tau: Vector
    noise: Vector
    unit: Vector
    potential: Vector
    anchors: Mask | None = None

    def objective(self, x: Vector) -> float:
        """Return Σ weight·(x² + tau·|x|)."""
        size = np.abs(x)
        return float((self.weight * size) @ (size + self.tau))

    def snap_to_bounds(self, x: Vector) -> Vector:
        """Clip x to the bounds, and put it exactly on each that it misses by a rounding error.

        Undoing a solver's scaling can make that error, and a removed edge must be exactly gone.
        """
        x = np.where(x <= self.lower * (1 - 1e-15), self.lower, x)
        return np.where(x >= self.upper * (1 - 1e-15), self.upper, x)

    def duality_gap(self, x: Vector, multipliers: Vector, scale: float = 1.0) -> DualityGap:
        """Compare an x within the bounds with the dual bound of `scale` times the multipliers.

        The scale is applied to the prices, so that multipliers which cancel exactly still do.
        """
        price = self.matrix.T @ multipliers / self.weight * scale
        tau = self.tau if self.tau.any() else 0.0
        excess = self.weight @ lagrangian_excess(x, price, tau, self.lower, self.upper)
        overshoot = scale * (multipliers @ (self.matrix @ x - self.rhs))
        return DualityGap(self.objective(x), float(excess), float(overshoot))


class Operator(Protocol):
    """What the interior point method needs of a matrix. SciPy's sparse arrays provide it."""

    @property
    def T(self) -> "Operator":
        """The transpose."""

    def __matmul__(self, vector: Numbers, /) -> Numbers: ...

    def __mul__(self, other: Self, /) -> "Operator":
        """Multiply entry by entry."""


Matrix = TypeVar("Matrix", bound=Operator)


@dataclass(frozen=True, eq=False)
class QuadraticProgram(Generic[Matrix]):
    """Minimise ½xᵀdiag(quadratic)x + linearᵀx subject to matrix @ x = rhs, lower ≤ x ≤ upper.

    The formulas write Q, c, L and b for the first four fields. Bounds may be infinite, and
    lower < upper. The numbers are all float64 or all mpmath's.
    """

    quadratic: Numbers
    linear: Numbers
    matrix: Matrix
    rhs: Numbers
    lower: Numbers
    upper: Numbers

    @cached_property
    def transposed_times(self) -> Callable[[Numbers], Numbers]:
        """The function y ↦ Lᵀy."""
        transposed = self.matrix.T
        return product(transposed) if isinstance(transposed, csr_array) else transposed.__matmul__
