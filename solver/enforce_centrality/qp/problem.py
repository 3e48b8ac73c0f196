"""The problem that both measures reduce to, and its Lagrangian dual."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csc_array

from ..support.arrays import Vector


@dataclass(frozen=True, eq=False)
class ElasticNet:
    """Minimise Σ weight·(x² + tau·|x|) subject to matrix @ x = rhs and lower ≤ x ≤ upper.

    The objective is a weighted elastic net, so it is not smooth as a `QuadraticProgram`'s is.
    The matrix has no negative entry, and lower ≤ 0 ≤ upper. Three arrays describe the
    constraints. `noise` bounds the rounding in `rhs`. `unit` is the residual that counts as an
    error of 100%. Multiplied by `potential`, the constraints are conservation laws: those of a set
    add up to the flow across its border.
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

    def objective(self, x: Vector) -> float:
        """Σ weight·(x² + tau·|x|)."""
        size = np.abs(x)
        return float((self.weight * size) @ (size + self.tau))

    def onto_bounds(self, x: Vector) -> Vector:
        """x within the bounds, and exactly on each that it misses by a rounding error.

        Scaling x back can make that error, and a removed edge must be exactly gone.
        """
        x = np.where(x <= self.lower * (1 - 1e-15), self.lower, x)
        return np.where(x >= self.upper * (1 - 1e-15), self.upper, x)

    def minimiser(self, multipliers: Vector) -> Vector:
        """The x that minimises the Lagrangian: soft(g, tau)/2, clipped, for g = Bᵀy/weight."""
        price = self.matrix.T @ multipliers / self.weight
        return np.clip((price - np.clip(price, -self.tau, self.tau)) / 2, self.lower, self.upper)

    def duality_gap(self, x: Vector, multipliers: Vector) -> float:
        """The objective at x, less the lower bound that the multipliers prove.

        With ℒ the Lagrangian, it is ℒ(x, y) − ℒ(x(y), y) + yᵀ(Bx − b). Summed entry by entry in
        this form, the two large values never have to cancel.
        """
        best = self.minimiser(multipliers)
        price = self.matrix.T @ multipliers
        excess = (x - best) * (self.weight * (x + best) - price)
        excess += self.weight * self.tau * (np.abs(x) - np.abs(best))
        return float(excess.sum() + multipliers @ (self.matrix @ x - self.rhs))


# The name of the first release.
Problem = ElasticNet
