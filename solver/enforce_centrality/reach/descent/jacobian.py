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

from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array

from ...centrality.derivatives import Gradient, ScoredNetwork
from ...support.arrays import Vector
from ..sensitivity import Sensitivity
from ..settings import GoalSettings

# The factor of GDGᵀ is formed in dense blocks of about this many numbers, which fit the cache.
_BLOCK = 200_000
# From this many free variables on, it may be quicker to sum it over the nodes.
_BY_NODES_FROM = 1_000
# This share of its diagonal is then added, which keeps it positive definite despite rounding.
_DIAGONAL_SHIFT = 1e-12


class StoredJacobian:
    """`columns` is W. A correction of rank one makes its sum by the multipliers accurate."""

    def __init__(
        self,
        settings: GoalSettings,
        point: ScoredNetwork,
        normals: csr_array,
        multipliers: Vector,
        scale: Vector,
        guess: Vector,
        accuracy: float,
    ) -> None:
        many = multipliers.size > 1
        # The constraints that have just joined come last. They have no guess, and take longer.
        known, rough = guess.shape[1], settings.column_accuracy if many else accuracy
        self.columns = guess
        if known:
            old = normals if known == multipliers.size else normals[:known]
            self.columns = point.adjoints(old, rough, guess)
        if known < multipliers.size:
            self.columns = np.hstack((self.columns, point.adjoints(normals[known:], rough)))
        self.adjoint = self.columns @ multipliers
        if many and multipliers.any() and not point.system.direct:
            exact = point.adjoint(multipliers @ normals, self.adjoint, accuracy)
            shares = _error_shares(multipliers, scale)
            self.columns = self.columns + np.outer(exact - self.adjoint, shares)
            self.adjoint = exact

    def combination(self, weights: Vector) -> Vector:
        """W·weights, the adjoint of a weighted sum of the constraints."""
        return self.columns @ weights

    def effect(self, source: Vector) -> Vector:
        """Wᵀ·source, the first-order change of each constraint's slack."""
        return source @ self.columns

    def magnitude(self, sizes: Vector) -> Vector:
        """About |W|·sizes, the size of an adjoint before the constraints cancel in it."""
        return np.abs(self.columns) @ sizes

    def newton_step(
        self, gradient: Gradient, moving: Sensitivity, ridge: Vector, ascent: Vector, least: Vector
    ) -> Vector:
        """The step ≥ `least` that maximises ascent·step − stepᵀ(GDGᵀ + diag(ridge))step/2."""
        hessian = np.diag(ridge)
        has_many = moving.free.size > max(len(self.columns), _BY_NODES_FROM)
        if gradient.prices_depend_on_one_node and has_many:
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
            hessian += np.diag(_DIAGONAL_SHIFT * np.diag(hessian)) - factor.T @ factor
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
        blocked = np.flatnonzero(step + move < floor)
        if blocked.size:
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


class ImplicitJacobian:
    """Every product with W or Wᵀ is a solve, so time and memory do not grow with the columns."""

    def __init__(
        self,
        settings: GoalSettings,
        point: ScoredNetwork,
        normals: csr_array,
        multipliers: Vector,
        scale: Vector,
        guess: Vector,
        accuracy: float,
    ) -> None:
        self._settings, self._point, self._normals = settings, point, normals
        self._transposed = normals.T
        self._multipliers, self._scale = multipliers, scale
        self.adjoint = point.adjoint(self._transposed @ multipliers, guess, accuracy)

    def combination(self, weights: Vector) -> Vector:
        return self._adjoint_of(weights, self._settings.implicit_accuracy)

    def _adjoint_of(self, weights: Vector, accuracy: float) -> Vector:
        source = self._transposed @ weights
        return self._point.adjoint(source, source, accuracy)

    def effect(self, source: Vector) -> Vector:
        effect = self._normals @ self._point.tangent(source, self._settings.implicit_accuracy)
        if self._multipliers.any():
            error = source @ self.adjoint - effect @ self._multipliers
            effect += error * _error_shares(self._multipliers, self._scale)
        return effect

    def magnitude(self, sizes: Vector) -> Vector:
        source = abs(self._transposed) @ sizes
        return np.abs(self._point.adjoint(source, source, self._settings.product_accuracy))

    def newton_step(
        self, gradient: Gradient, moving: Sensitivity, ridge: Vector, ascent: Vector, least: Vector
    ) -> Vector:
        gradient, accuracy = gradient.restricted(moving.free), self._settings.product_accuracy

        def product(weights: Vector) -> Vector:
            prices = gradient.prices(self._adjoint_of(weights, accuracy))
            source = gradient.source(moving.slopes * moving.centred(prices))
            return self._normals @ self._point.tangent(source, accuracy) + ridge * weights

        # The preconditioner estimates the diagonal of GDGᵀ from the walks of one and two edges.
        squares = gradient.squares_by_node(moving.diagonal())
        squares += self._point.system.transition.power(2) @ squares
        diagonal = self._normals.power(2) @ squares + ridge
        preconditioner = np.where((least < 0) | (ascent > 0), 1 / diagonal, 0.0)
        step = np.maximum(
            _conjugate_gradients(product, ascent, preconditioner, self._settings), least
        )
        return step if step @ ascent > 0 else np.maximum(ascent / diagonal, least)


# G at one point. Its `adjoint` is Wλ for the multipliers that it was made with.
Jacobian = StoredJacobian | ImplicitJacobian


def _conjugate_gradients(
    product: Callable[[Vector], Vector],
    residual: Vector,
    preconditioner: Vector,
    settings: GoalSettings,
) -> Vector:
    """Solve product(x) = residual on the entries where the diagonal `preconditioner` is not 0."""
    solution, direction = np.zeros(residual.size), preconditioner * residual
    size = residual @ direction
    enough = settings.cg_accuracy**2 * size
    for _ in range(settings.cg_steps):
        if not size > enough:
            break
        image = product(direction)
        curvature = direction @ image
        if not curvature > 0:
            break
        length = (residual @ direction) / curvature
        solution += length * direction
        residual = residual - length * image
        scaled = preconditioner * residual
        size = residual @ scaled
        # This form keeps the directions conjugate even though each product is inexact.
        direction = scaled - (scaled @ image) / curvature * direction
    return solution
