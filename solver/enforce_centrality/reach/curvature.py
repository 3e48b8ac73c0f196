"""The second-order condition: the least curvature of the Lagrangian along the constraints.

A point at which the gap is 0 can be a saddle, or even a maximum. It is a strict local minimum if
the Hessian H of the Lagrangian cost(x) − λ·slack(x) is positive on the critical cone, the
directions along which nothing changes to first order. The curvature along a direction v is

    vᵀHv / vᵀ(∇²cost)v,

which is 1 where the scores are linear in x, and 0 where they bend as much as the cost does.

The cone need not be a subspace, so two subspaces stand in for it:

- The outer one contains the cone. It frees every variable that can leave its kink or bound at no
  first-order cost, and keeps only the constraints that have a multiplier. If the curvature is
  positive on it, or on those of its faces that matter, the point is a local minimum.
- The inner one lies in the cone. It frees only the variables that are at no kink or bound, and
  keeps every constraint that binds. If the curvature is negative on it, and those constraints are
  independent so that no other multipliers exist, the point is no local minimum.

Otherwise nothing is decided. Lanczos's method finds the least curvature on a subspace, with two
solves for each product with H.

Nocedal and Wright, Numerical Optimization, 2nd edition (2006), theorems 12.5 and 12.6.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.sparse import csr_array

from ..centrality.derivatives import ScoredNetwork
from ..constraints.constraints import TIED
from ..network.variables import Variables
from ..support.arrays import EPS, Indices, Mask, Vector
from .problem import GoalProblem
from .sensitivity import Sensitivity


@dataclass(frozen=True, eq=False)
class Curvature:
    """What the second-order condition says of a point.

    `least` is the least curvature, or None if there is no direction to move in or its sign says
    nothing. `direction` has an entry for each variable, and is given if it may lead downhill.
    """

    verdict: Literal["minimum", "saddle", "undecided"]
    least: float | None = None
    direction: Vector | None = None


@dataclass(frozen=True, eq=False)
class StationaryPoint:
    """An answer, as the first-order check found it.

    `x` minimises the linearised Lagrangian, and lies as near the answer as the relative `gap` says.
    `adjoint` is that of the constraints summed by `multipliers`, and `price` is its gradient, less
    the multiplier of each balanced row.
    """

    point: ScoredNetwork
    x: Vector
    price: Vector
    indices: Indices
    multipliers: Vector
    adjoint: Vector
    gap: float


# A curvature nearer to 0 than this has no certain sign.
_LEAST_CERTAIN = 1e-5
# Iterative solves are rougher, so they leave the sign open up to this.
_LEAST_CERTAIN_ROUGH = 2e-3
# A constraint has no multiplier to speak of if that is below this share of the largest one.
_WEAK_MULTIPLIER = 1e-9
# A way down is ignored if it saves less than this share of the cost before a bound or a kink.
_LEAST_SAVING = 1e-8
# It refutes an answer if it saves more than this.
_SURE_SAVING = 1e-6
# The most faces of the critical cone that are searched.
_MOST_FACES = 40


def check_second_order(problem: GoalProblem, stationary: StationaryPoint) -> Curvature:
    """Decide whether a stationary point is a local minimum under its binding constraints."""
    variables, constraints, scores = problem.variables, problem.constraints, stationary.point.scores
    # A gap g leaves the point and its multipliers uncertain by about √g, and the curvature too.
    rounding = _LEAST_CERTAIN if stationary.point.system.direct else _LEAST_CERTAIN_ROUGH
    uncertain = max(rounding, 3 * stationary.gap**0.5)
    worth = np.abs(stationary.multipliers) * constraints.slack(scores, stationary.indices)[1]
    strong = stationary.indices[worth > _WEAK_MULTIPLIER * worth.max(initial=0)]
    kept = np.union1d(strong, np.flatnonzero(constraints.equal()))
    least, direction = _least_on_cone(problem, stationary, kept, uncertain)
    if least is None or least > uncertain:
        return Curvature(verdict="minimum", least=least)
    if least >= -uncertain:
        return Curvature(verdict="undecided", least=max(least, 0.0))

    binding = np.flatnonzero(np.abs(constraints.relative_slack(scores)) <= TIED)
    inner = _Subspace(
        problem, stationary, variables.interior(stationary.x), np.union1d(kept, binding)
    )
    least, way_down = inner.least_curvature(uncertain)
    if least is None or way_down is None or least >= -uncertain or not inner.is_regular:
        return Curvature(verdict="undecided", direction=direction)
    if _blocking(variables, stationary, least, way_down, _SURE_SAVING).size:
        return Curvature(verdict="undecided", direction=direction)
    return Curvature(verdict="saddle", least=least, direction=way_down)


def _least_on_cone(
    problem: GoalProblem, stationary: StationaryPoint, kept: Indices, uncertain: float
) -> tuple[float | None, Vector | None]:
    """A lower bound on the curvature in the critical cone, and the direction that has it.

    It starts with the outer subspace. If bounds or kinks block a direction of negative curvature
    both ways, the cone has its least curvature on a face, where one more variable is fixed.
    """
    variables, faces = problem.variables, [frozenset[int]()]
    may_move = _may_move(variables, stationary)
    found: list[tuple[float, Vector | None]] = []
    for fixed in faces:
        free = may_move.copy()
        free[list(fixed)] = False
        least, direction = _Subspace(problem, stationary, free, kept).least_curvature(uncertain)
        if least is None or direction is None:
            continue
        if least > uncertain:
            found.append((least, direction))
            continue
        if least >= -uncertain:
            return least, direction
        blocking = _blocking(variables, stationary, least, direction, _LEAST_SAVING)
        if not 0 < blocking.size <= _MOST_FACES - len(faces):
            return least, direction
        narrower = (fixed | {int(place)} for place in blocking)
        faces += [face for face in narrower if face not in faces]
    return min(found, key=lambda pair: pair[0]) if found else (None, None)


def fitted_multipliers(
    problem: GoalProblem, stationary: StationaryPoint, indices: Indices
) -> Vector:
    """Multipliers for as many other constraints, which set the same prices as nearly as they can.

    They are the answer's own, with a least-squares correction on the variables that are interior.
    """
    variables, point = problem.variables, stationary.point
    slopes = np.where(variables.interior(stationary.x), 1 / variables.quadratic, 0.0)
    free = Sensitivity.of(variables, slopes)
    if indices.size * (free.free.size + point.scores.size) > _GRADIENT_ENTRIES:
        return stationary.multipliers
    adjoints = point.adjoints(problem.constraints.jacobian(indices), 0.0)
    prices = point.gradient(variables.subset(free.free)).prices(np.c_[adjoints, stationary.adjoint])
    prices = np.sqrt(free.slopes)[:, None] * free.centred(prices)
    missing = prices[:, -1] - prices[:, :-1] @ stationary.multipliers
    return stationary.multipliers + np.linalg.lstsq(prices[:, :-1], missing, rcond=_DEPENDENT)[0]


# A reduced cost below this share of the marginal cost is zero, if the gap could also hide it.
_ZERO_REDUCED_COST = 1e-4
# A smaller gap than this may be rounding, so none is taken to be smaller.
_LEAST_GAP = 1e-12


def _may_move(variables: Variables, stationary: StationaryPoint) -> Mask:
    """The variables that can rise or fall at no first-order cost."""
    x, price, linear = stationary.x, stationary.price, variables.linear
    net = price - 2 * variables.quadratic * x
    # A price that is wrong by δ adds δ²/(4·quadratic) to the gap. Twice that δ is allowed for.
    hidden = 4 * np.sqrt(max(stationary.gap, _LEAST_GAP) * variables.cost(x) * variables.quadratic)
    doubt = np.minimum(_ZERO_REDUCED_COST * (np.abs(price - net) + linear), hidden)
    doubt += 16 * EPS * np.abs(price)
    earned = np.where(x < variables.upper, net - np.where(x < 0, -linear, linear) + doubt, -np.inf)
    forgone = np.where(x > variables.lower, net - np.where(x > 0, linear, -linear) - doubt, np.inf)
    if not variables.balanced:
        return (earned >= 0) | (forgone <= 0)
    # In a balanced row, one variable rises only if another falls.
    most_earned = variables.spread(np.maximum.reduceat(earned, variables.starts))
    least_forgone = variables.spread(np.minimum.reduceat(forgone, variables.starts))
    return (earned >= least_forgone) | (forgone <= most_earned)


def _blocking(
    variables: Variables,
    stationary: StationaryPoint,
    curvature: float,
    direction: Vector,
    saving: float,
) -> Indices:
    """The variables that stop a move along ±direction before it saves this share of the cost.

    It is empty if one of the two ways is open.
    """
    x, sizes = stationary.x, variables.quadratic * direction**2
    moving = np.flatnonzero(sizes > 1e-12 * sizes.sum())
    needed = np.sqrt(saving * variables.cost(x) / (-curvature * sizes.sum()))
    ends = x[moving] + np.outer([needed, -needed], direction[moving])
    stopped = (ends < variables.lower[moving]) | (ends > variables.upper[moving])
    # A variable at the kink can leave it only toward the side on which its price pays for that.
    sides = np.where(x != 0, x, stationary.price)[moving]
    stopped |= (variables.linear[moving] > 0) & (ends * sides < 0)
    return moving[stopped.any(axis=0)] if stopped.any(axis=1).all() else moving[:0]


# The solves in a product with the Hessian have this accuracy, which is within the certain sign.
_PRODUCT_ACCURACY = 1e-3
# The constraints' adjoints have this one, since their error tilts the whole subspace.
_ADJOINT_ACCURACY = 1e-4
# The constraints' gradients are stored if all together have at most this many entries.
_GRADIENT_ENTRIES = 2e7
# Up to this many, they are stored at once. For more, a larger subspace is tried first.
_FEW_CONSTRAINTS = 32
# Normalised gradients are dependent below this singular value. Dropping one widens the subspace.
_DEPENDENT = 1e-9
# If their adjoints are rough, a singular value below this may be all error.
_DEPENDENT_ROUGH = 1e-3


class _Subspace:
    """The changes of the `free` variables that keep the balanced rows and some constraints.

    Its vectors are scaled by the square root of the cost's Hessian, which so becomes the identity.
    `is_regular` says that the constraints were all kept, and are independent.
    """

    def __init__(
        self, problem: GoalProblem, stationary: StationaryPoint, free: Mask, kept: Indices
    ) -> None:
        variables = problem.variables
        if variables.balanced:
            free = free & variables.spread(variables.row_sums(free.astype(float)) > 1)
        self._stationary, self._size, self.is_regular = stationary, variables.size, False
        self._free = Sensitivity.of(variables, np.where(free, 0.5 / variables.quadratic, 0.0))
        self._roots = np.sqrt(self._free.slopes)
        self._gradient = stationary.point.gradient(variables.subset(self._free.free))
        self._normals: csr_array = problem.constraints.jacobian(kept)

    def least_curvature(self, uncertain: float) -> tuple[float | None, Vector | None]:
        """The least curvature and its direction, or two Nones if the subspace has no direction.

        With many constraints, it first keeps only their sum by the multipliers. That subspace is
        larger, so a curvature on it that is above `uncertain` is returned as a lower bound.
        """
        if not self._roots.size:
            return None, None
        point, count = self._stationary.point, self._normals.shape[0]
        storable = count * (self._roots.size + point.scores.size) <= _GRADIENT_ENTRIES
        if count == 1 and self._stationary.multipliers.size == 1:
            return self._least_orthogonal_to(self._stationary.adjoint[:, None])
        if not (storable and (count <= _FEW_CONSTRAINTS or point.system.direct)):
            least, direction = self._least_orthogonal_to(self._stationary.adjoint[:, None])
            self.is_regular = False
            if least is None or least > uncertain or not storable:
                return least, direction
        return self._least_orthogonal_to(point.adjoints(self._normals, _ADJOINT_ACCURACY))

    def _least_orthogonal_to(self, adjoints: Vector) -> tuple[float | None, Vector | None]:
        """The same, among the directions that keep the sums of scores with these adjoints."""
        basis, roots = self._orthonormal_gradients(adjoints), self._roots
        rows = 0 if self._free.tails is None else np.count_nonzero(np.diff(self._free.tails)) + 1
        dimension = roots.size - rows - basis.shape[1]
        if dimension <= 0:
            return None, None

        def project(vector: Vector) -> Vector:
            vector = roots * self._free.centred(vector / roots)
            return vector - basis @ (vector @ basis)

        def product(vector: Vector) -> Vector:
            return vector - project(roots * hessian(roots * vector))

        hessian = self._gradient.hessian(self._stationary.adjoint, _PRODUCT_ACCURACY)
        accuracy = _EXACT_RESIDUAL if self._stationary.point.system.direct else _ROUGH_RESIDUAL
        least, vector = _lanczos(product, project, roots.size, dimension, accuracy)
        direction = np.zeros(self._size)
        direction[self._free.free] = roots * vector
        return least, direction

    def _orthonormal_gradients(self, adjoints: Vector) -> Vector:
        prices = self._gradient.prices(adjoints)
        gradients = self._roots[:, None] * self._free.centred(prices)
        lengths = np.linalg.norm(gradients, axis=0)
        # A gradient that is lost in the rounding of its own prices is zero.
        real = lengths > 100 * EPS * np.linalg.norm(self._roots[:, None] * prices, axis=0)
        gradients = gradients[:, real] / lengths[real]
        if self._stationary.point.system.direct:
            basis, values, _ = np.linalg.svd(gradients, full_matrices=False)
            basis = basis[:, values > _DEPENDENT]
        else:
            # The Gram matrix is far quicker, and it resolves singular values of this size.
            squares, axes = np.linalg.eigh(gradients.T @ gradients)
            kept = squares > _DEPENDENT_ROUGH**2
            basis = gradients @ (axes[:, kept] / np.sqrt(squares[kept]))
        self.is_regular = basis.shape[1] == adjoints.shape[1]
        return basis


# Lanczos's method stops at this residual where solves are cheap and exact.
_EXACT_RESIDUAL = 1e-6
# Elsewhere it stops at this one, which gives the curvature to about two digits.
_ROUGH_RESIDUAL = 0.05
# It goes on until the chance that its random start hides a negative eigenvalue is below this.
_MISS_CHANCE = 1e-3
# If it has not stopped after so many steps, it reports a curvature of 0, which decides nothing.
_LANCZOS_STEPS = 120


def _lanczos(
    product: Callable[[Vector], Vector],
    project: Callable[[Vector], Vector],
    size: int,
    dimension: int,
    accuracy: float,
) -> tuple[float, Vector]:
    """The least eigenvalue of a symmetric operator on the range of `project`, with its vector.

    While all Ritz values are positive, the start's squared component in the eigenvectors of the
    eigenvalues ≤ 0 is at most 1/p(0)², where p is the last Lanczos polynomial. A random unit vector
    has a component below δ/√dimension with a chance below δ. See van Dorsselaer, Hochstenbach and
    van der Vorst, SIAM J. Matrix Anal. Appl. 22 (2001).
    """
    vector = project(project(np.random.default_rng(0).standard_normal(size)))
    vectors = [vector / np.linalg.norm(vector)]
    tridiagonal, log_norms = np.zeros((_LANCZOS_STEPS + 1, _LANCZOS_STEPS + 1)), 0.0
    for step in range(min(dimension, _LANCZOS_STEPS)):
        image = product(vectors[-1])
        tridiagonal[step, step] = image @ vectors[-1]
        for earlier in (*vectors[-2:], *vectors):
            image -= (image @ earlier) * earlier
        image = project(image)
        tridiagonal[step + 1, step] = norm = np.linalg.norm(image)
        values, ritz = np.linalg.eigh(tridiagonal[: step + 1, : step + 1])
        least = float(values[0])
        if step + 1 == dimension or norm <= 1e-12 * np.abs(values).max():
            break
        log_norms += np.log(norm)
        is_sure = least <= 0 or (
            np.log(values).sum() - log_norms >= np.log(dimension**0.5 / _MISS_CHANCE)
        )
        if is_sure and norm * abs(ritz[-1, 0]) <= accuracy * max(abs(least), 0.01):
            break
        vectors.append(image / norm)
    else:
        least = min(least, 0.0)
    return least, sum(map(np.multiply, ritz[:, 0], vectors), np.zeros(size))
