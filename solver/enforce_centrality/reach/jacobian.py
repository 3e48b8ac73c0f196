"""The Jacobian of the active constraints, and Newton's equations for their multipliers.

The Jacobian by the variables is G = WᵀB. Each column of W is the adjoint of one constraint, and B
is the `Gradient`'s map from a change to its direct effect on the scores. Newton's method on the
dual of a step needs the matrix GDGᵀ, where D is the derivative of the subproblem's minimiser with
respect to the prices Gᵀλ.

`StoredJacobian` keeps W, and forms that matrix. It suits few constraints. `ImplicitJacobian` keeps
no column of W and uses conjugate gradients, in which a product costs one adjoint solve and one
forward solve, however many constraints there are.

Either may be rough, because it only shapes a step. Where a descent ends depends only on Wλ, the sum
by the multipliers, and that one adjoint is solved as closely as the gap requires.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from ..centrality.derivatives import Gradient, ScoredNetwork
from ..network.variables import Variables
from ..support.arrays import Indices, Vector


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """D, the derivative by their prices of the variables that are `free`; the others stay put.

    Alone, a variable would move by its slope times the change of its price. If the rows are
    balanced, `tails` names the row of each, and the row's weighted mean price is taken off first.
    """

    free: Indices
    slopes: Vector
    tails: Indices | None

    @classmethod
    def of(cls, variables: Variables, slopes: Vector) -> "Sensitivity":
        """From a slope for every variable, which is 0 for those that are not free."""
        free = np.flatnonzero(slopes)
        tails = variables.tails[free] if variables.balanced else None
        return cls(free=free, slopes=slopes[free], tails=tails)

    def centred(self, prices: Vector) -> Vector:
        """The prices of the free variables, or columns of them, less the mean of each row."""
        if self.tails is None or not self.free.size:
            return prices
        pointers, counts, shares = self.rows
        if prices.ndim == 1:
            return prices - np.repeat(np.add.reduceat(shares * prices, pointers[:-1]), counts)
        means = csr_array((shares, np.arange(shares.size), pointers)) @ prices
        return prices - np.repeat(means, counts, axis=0)

    def diagonal(self) -> Vector:
        """The diagonal of D."""
        if self.tails is None or not self.free.size:
            return self.slopes
        return self.slopes * (1 - self.rows[2])

    def blocks(self, size: int) -> list["Sensitivity"]:
        """Parts with about `size` variables each, which split no row."""
        cuts = np.arange(size, self.free.size, size)
        if not cuts.size:
            return [self]
        if self.tails is not None:
            cuts = np.searchsorted(self.tails, self.tails[cuts])
        parts = map(slice, [0, *cuts], [*cuts, None])
        tails = self.tails
        return [
            Sensitivity(
                free=self.free[at],
                slopes=self.slopes[at],
                tails=None if tails is None else tails[at],
            )
            for at in parts
        ]

    @cached_property
    def rows(self) -> tuple[Indices, Indices, Vector]:
        """Where the rows begin and end, their lengths, and each slope's share of its row."""
        assert self.tails is not None
        starts = np.flatnonzero(self.tails[1:] != self.tails[:-1]) + 1
        pointers = np.concatenate(([0], starts, [self.tails.size]))
        counts = pointers[1:] - pointers[:-1]
        totals = np.add.reduceat(self.slopes, pointers[:-1])
        return pointers, counts, self.slopes / np.repeat(totals, counts)


class Jacobian(ABC):
    """G at one point. `adjoint` is Wλ for the multipliers that it was made with."""

    adjoint: Vector

    @abstractmethod
    def combination(self, weights: Vector) -> Vector:
        """W·weights, the adjoint of a weighted sum of the constraints."""

    @abstractmethod
    def effect(self, source: Vector) -> Vector:
        """Wᵀ·source, the first-order change of each constraint's slack."""

    @abstractmethod
    def magnitude(self, sizes: Vector) -> Vector:
        """About |W|·sizes, the size of an adjoint before the constraints cancel in it."""

    @abstractmethod
    def newton_step(
        self, gradient: Gradient, moving: Sensitivity, ridge: Vector, ascent: Vector, least: Vector
    ) -> Vector:
        """The step ≥ `least` that maximises ascent·step − stepᵀ(GDGᵀ + diag(ridge))step/2."""


# The adjoint of each single constraint is solved to this accuracy.
_ROUGH_COLUMN = 3e-3
# Adjoints are solved in blocks of so many columns, or so many entries if that is more. A block
# shares each pass over the matrix, and its size bounds the memory.
_COLUMNS, _ENTRIES = 16, 100_000
# The factor of GDGᵀ is formed in dense blocks of about this many numbers, which fit the cache.
_BLOCK = 200_000
# From this many free variables on, it may be summed over the nodes. This share of its diagonal is
# then added, which keeps it positive definite despite rounding.
_BY_NODES_FROM, _CANCELLATION = 1_000, 1e-12


def solve_adjoints(
    point: ScoredNetwork, normals: csr_array, accuracy: float, guess: Vector | None = None
) -> Vector:
    """W. Each row of `normals` is the derivative of one constraint by the scores."""
    count, nodes = normals.shape
    start = np.zeros((nodes, count)) if guess is None else guess
    width = max(_COLUMNS, _ENTRIES // nodes)
    if count <= width:
        return point.adjoint(normals.toarray(order="F").T, start, accuracy)
    columns = np.empty_like(start)
    for first in range(0, count, width):
        block = slice(first, first + width)
        weights = normals[block].toarray(order="F").T
        columns[:, block] = point.adjoint(weights, start[:, block].copy(), accuracy)
    return columns


class StoredJacobian(Jacobian):
    """`columns` is W. A correction of rank one makes its sum by the multipliers accurate."""

    def __init__(
        self,
        point: ScoredNetwork,
        normals: csr_array,
        multipliers: Vector,
        scale: Vector,
        guess: Vector,
        accuracy: float,
    ) -> None:
        many = multipliers.size > 1
        # The constraints that have just joined come last. They have no guess, and take longer.
        known, rough = guess.shape[1], _ROUGH_COLUMN if many else accuracy
        self.columns = guess
        if known:
            old = normals if known == multipliers.size else normals[:known]
            self.columns = solve_adjoints(point, old, rough, guess)
        if known < multipliers.size:
            self.columns = np.hstack((self.columns, solve_adjoints(point, normals[known:], rough)))
        self.adjoint = self.columns @ multipliers
        if many and multipliers.any() and not point.system.direct:
            exact = point.adjoint(multipliers @ normals, self.adjoint, accuracy)
            self.columns = self.columns + np.outer(
                exact - self.adjoint, _error_shares(multipliers, scale)
            )
            self.adjoint = exact

    def combination(self, weights: Vector) -> Vector:
        return self.columns @ weights

    def effect(self, source: Vector) -> Vector:
        return source @ self.columns

    def magnitude(self, sizes: Vector) -> Vector:
        return np.abs(self.columns) @ sizes

    def newton_step(
        self, gradient: Gradient, moving: Sensitivity, ridge: Vector, ascent: Vector, least: Vector
    ) -> Vector:
        hessian = np.diag(ridge)
        if gradient.prices_depend_on_one_node and moving.free.size > max(
            len(self.columns), _BY_NODES_FROM
        ):
            hessian += self._by_nodes(gradient.restricted(moving.free), moving)
        else:
            for block in moving.blocks(max(_BLOCK // ridge.size, 1000)):
                factor = block.centred(gradient.restricted(block.free).prices(self.columns))
                factor *= np.sqrt(block.slopes)[:, None]
                hessian += factor.T @ factor
        return _bounded_maximum(hessian, ascent, least)

    def _by_nodes(self, gradient: Gradient, moving: Sensitivity) -> Vector:
        """GDGᵀ as sums over the nodes, which is quicker where they are fewer than the variables.

        It is a difference of two terms, and so less accurate than the sum over the variables.
        """
        (arcs,), columns = gradient.arcs, self.columns
        # A variable that is alone in its balanced row cannot move.
        slopes = np.where(moving.diagonal() > 0, moving.slopes, 0.0)
        factor = np.sqrt(gradient.squares_by_node(slopes))[:, None] * columns
        hessian = factor.T @ factor
        if moving.tails is not None:
            pointers, _, shares = moving.rows
            rows = np.sqrt(slopes * shares) * arcs.flows, arcs.receivers, pointers
            factor = csr_array(rows, shape=(pointers.size - 1, len(columns))) @ columns
            hessian += np.diag(_CANCELLATION * np.diag(hessian)) - factor.T @ factor
        return hessian


def _error_shares(multipliers: Vector, scale: Vector) -> Vector:
    """The least relative change of each constraint that changes their sum by one."""
    shares = multipliers * scale**2
    return shares / (shares @ multipliers)


# This is added to the unit diagonal of GDGᵀ, so that rounding cannot make it singular.
_LEAST_RIDGE = 1e-13
# In so many rounds, all entries that cross their bounds are fixed at once. Later, only the first to
# cross is fixed, which is slower but cannot cycle.
_BLOCK_ROUNDS = 6


def _bounded_maximum(hessian: Vector, ascent: Vector, least: Vector) -> Vector:
    """The step ≥ `least` that maximises ascent·step − stepᵀ·hessian·step/2, by active sets."""
    unit = 1 / np.sqrt(np.diag(hessian))
    hessian = unit[:, None] * hessian * unit + _LEAST_RIDGE * np.eye(unit.size)
    ascent, floor = ascent * unit, least / unit
    step, free = np.zeros(unit.size), (least < 0) | (ascent > 0)
    for done in range(4 * unit.size + 2 * _BLOCK_ROUNDS):
        move = np.zeros(unit.size)
        move[free] = np.linalg.solve(hessian[free][:, free], (ascent - hessian @ step)[free])
        if (blocked := np.flatnonzero(step + move < floor)).size:
            if done >= _BLOCK_ROUNDS or blocked.size == 1:
                lengths = (floor - step)[blocked] / move[blocked]
                move, blocked = lengths.min() * move, blocked[lengths == lengths.min()]
            step = np.maximum(step + move, floor)
            step[blocked], free[blocked] = floor[blocked], False
            continue
        step += move
        released = ~free & (ascent - hessian @ step > 1e-12 * np.abs(ascent[free]).max(initial=0))
        if not released.any():
            break
        free |= released
    return np.where(free, step * unit, least)


# The accuracy of the solves inside conjugate gradients, and of those that give prices and slack.
_ROUGH_PRODUCT, _ROUGH_STEP = 1e-2, 1e-3
# Conjugate gradients stop at this relative residual, or after so many steps.
_CG_ACCURACY, _CG_STEPS = 0.03, 30


class ImplicitJacobian(Jacobian):
    """Every product with W or Wᵀ is a solve, so time and memory do not grow with the columns."""

    def __init__(
        self,
        point: ScoredNetwork,
        normals: csr_array,
        multipliers: Vector,
        scale: Vector,
        guess: Vector,
        accuracy: float,
    ) -> None:
        self._point, self._normals = point, normals
        self._transposed = normals.T
        self._multipliers, self._scale = multipliers, scale
        self.adjoint = point.adjoint(self._transposed @ multipliers, guess, accuracy)

    def combination(self, weights: Vector, accuracy: float = _ROUGH_STEP) -> Vector:
        source = self._transposed @ weights
        return self._point.adjoint(source, source, accuracy)

    def effect(self, source: Vector) -> Vector:
        effect = self._normals @ self._point.tangent(source, _ROUGH_STEP)
        if self._multipliers.any():
            error = source @ self.adjoint - effect @ self._multipliers
            effect += error * _error_shares(self._multipliers, self._scale)
        return effect

    def magnitude(self, sizes: Vector) -> Vector:
        source = abs(self._transposed) @ sizes
        return np.abs(self._point.adjoint(source, source, _ROUGH_PRODUCT))

    def newton_step(
        self, gradient: Gradient, moving: Sensitivity, ridge: Vector, ascent: Vector, least: Vector
    ) -> Vector:
        gradient = gradient.restricted(moving.free)

        def product(weights: Vector) -> Vector:
            prices = gradient.prices(self.combination(weights, _ROUGH_PRODUCT))
            source = gradient.source(moving.slopes * moving.centred(prices))
            return self._normals @ self._point.tangent(source, _ROUGH_PRODUCT) + ridge * weights

        # The preconditioner estimates the diagonal of GDGᵀ from the walks of one and two edges.
        squares = gradient.squares_by_node(moving.diagonal())
        squares += self._point.system.step.power(2) @ squares
        diagonal = self._normals.power(2) @ squares + ridge
        preconditioner = np.where((least < 0) | (ascent > 0), 1 / diagonal, 0.0)
        step = np.maximum(_conjugate_gradients(product, ascent, preconditioner), least)
        return step if step @ ascent > 0 else np.maximum(ascent / diagonal, least)


def _conjugate_gradients(
    product: Callable[[Vector], Vector], residual: Vector, preconditioner: Vector
) -> Vector:
    """Solve product(x) = residual on the entries where the diagonal `preconditioner` is not 0."""
    solution, direction = np.zeros(residual.size), preconditioner * residual
    size = residual @ direction
    enough = _CG_ACCURACY**2 * size
    for _ in range(_CG_STEPS):
        if not size > enough:
            break
        image = product(direction)
        if not (curvature := direction @ image) > 0:
            break
        length = (residual @ direction) / curvature
        solution += length * direction
        residual = residual - length * image
        scaled = preconditioner * residual
        size = residual @ scaled
        # This form keeps the directions conjugate even though each product is inexact.
        direction = scaled - (scaled @ image) / curvature * direction
    return solution
