"""PS-IPM, the proximal stabilised interior point method.

The problem is a `QuadraticProgram`: minimise ½xᵀQx + cᵀx subject to Lx = b and bounds on x, with a
diagonal Q. The outer loop is the proximal point method, which adds ρ/2‖x − xₖ‖² to the objective
and δ(y − yₖ) to the constraints, so that L need not have full rank. Each of its subproblems is
solved, inexactly, by interior point steps:

1. Factorise the Schur complement L·diag(θ)·Lᵀ + δI, where 1/θ = Q + dual/slack + ρ. Here δ is
   relative to one plus that matrix's diagonal.
2. Compute Mehrotra's predictor and corrector, and then Gondzio's centrality correctors.
3. Go most of the way to the nearest bound, with one step length for primal and dual.

Among millions of bounds, a few always block the step long before the rest, so the iterations would
grow with the size. A small number of such outliers can be left out of the ratio test. Each is held
back from its bound alone, which adds to the residuals that the next step removes.

`iterates` is that loop, and is plain array arithmetic, so that it runs on float64 and on mpmath
numbers alike. polish.py turns a late float64 iterate into a solution with exact zeros.

References
----------
Cipolla and Gondzio, Proximal stabilized interior point methods and low-frequency-update
preconditioning techniques, J. Optim. Theory Appl. 197, 2023.
Nocedal and Wright, Numerical Optimization, 2006, section 16.6, for the predictor and corrector.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np

from .linear import LinearSolver
from .problem import Number, Numbers, QuadraticProgram

# The start lies this far inside the bounds, in a program scaled so that x is near 1.
START_MARGIN = 10
# A step goes this fraction of the way to the boundary, which is Mehrotra's usual choice.
_STEP_FRACTION = 0.995
# Only an outlier can be left with less than this fraction of its slack or its dual.
_CROSSING = 0.8 * (1 - _STEP_FRACTION)
# It keeps this fraction instead. With less, it lands far from the central path.
_HELD_FRACTION = 0.45
# A proximal subproblem counts as solved once its steps have removed this fraction of its residual.
_INNER_PROGRESS = 0.1
# The predictor only estimates μ and a correction, so an iterative solver may leave this residual.
_PREDICTOR_ACCURACY = 5e-2
# A looser corrector adds iterations, and a tighter one adds more linear steps than it saves.
_CORRECTOR_ACCURACY = 5e-3
# A step of this length has too little to gain from a centrality corrector.
_LONG_STEP = 0.9
# A point counts as feasible once its residuals are this fraction of its gap.
_FEASIBLE = 1e-3
# A step that is retaken aims at this fraction of μ.
_SAFE_CENTRING = 0.3
# It also stays further from the boundary.
_SAFE_STEP_FRACTION = 0.9
# Long vectors are taken in blocks of this many entries, whose temporaries stay in the cache.
_BLOCK_ENTRIES = 1 << 15


@dataclass(frozen=True)
class IpmSettings:
    """What a caller may choose of one PS-IPM run."""

    # The proximal weight on x is the root of a double's rounding.
    rho: float = 1e-8
    # That on y is just above the rounding.
    delta: float = 1e-14
    # The paper's problems need under 50 iterations, and weights that span 10¹⁶ under 100.
    max_iterations: int = 150
    # Each of Gondzio's correctors costs a linear solve, and a third one saves no time.
    correctors: int = 2
    # Whether to retake every step that raises μ, and not only those from a feasible point.
    monotone: bool = False
    # The fraction of the bounds that the first steps may treat as outliers.
    outliers: float = 0

    def __post_init__(self) -> None:
        if not min(self.rho, self.delta, self.max_iterations, self.correctors + 1) > 0:
            raise ValueError(f"PS-IPM's settings must be positive: {self}")


@dataclass(frozen=True, eq=False)
class BoundSide:
    """The finite lower bounds (sign 1) or upper bounds (sign −1), on the variables `at`.

    `slack` is sign·(x − bound). It is stored apart from x, so that it stays accurate near zero.
    """

    at: slice | Numbers
    sign: int
    slack: Numbers
    dual: Numbers

    def blocks(self) -> Iterator[tuple[slice, slice | Numbers]]:
        """Yield each block of these bounds, with the variables that it bounds."""
        for block in _blocks(self.slack.size):
            if isinstance(self.at, slice):
                yield block, slice(self.at.start + block.start, self.at.start + block.stop)
            else:
                yield block, self.at[block]

    def changes(self, dx: Numbers) -> Iterator[tuple[slice, Numbers]]:
        """Yield each block of these bounds, with the relative change of its slacks under dx."""
        for block, variables in self.blocks():
            change = dx[variables] / self.slack[block]
            yield block, change if self.sign > 0 else np.negative(change, out=change)


@dataclass(frozen=True, eq=False)
class InteriorPoint:
    """A primal-dual point. Its residuals are those of the program itself, with no proximal term."""

    program: QuadraticProgram
    x: Numbers
    y: Numbers
    sides: list[BoundSide]

    @cached_property
    def primal_residual(self) -> Numbers:
        """b − Lx."""
        return self.program.rhs - self.program.matrix @ self.x

    def dual_residual(self) -> Numbers:
        """Return Lᵀy − Qx − c, to which the duals of the bounds are yet to be added."""
        program, residual = self.program, self.program.transposed_times(self.y)
        for block in _blocks(residual.size):
            residual[block] -= program.quadratic[block] * self.x[block] + program.linear[block]
        return residual

    @cached_property
    def complementarity(self) -> Number:
        """The sum of slack·dual."""
        return sum(side.slack @ side.dual for side in self.sides)

    @property
    def mu(self) -> Number:
        """The mean of slack·dual."""
        return self.complementarity / sum(side.slack.size for side in self.sides)

    @cached_property
    def gap(self) -> Number:
        """The complementarity, relative to the objective."""
        program, x = self.program, self.x
        squares = sum((program.quadratic[at] * x[at]) @ x[at] for at in _blocks(x.size))
        return self.complementarity / max(abs(squares / 2 + x @ program.linear), 1)

    @cached_property
    def infeasibility(self) -> Number:
        """The larger of the relative primal and dual residuals."""
        program, stationarity = self.program, self.dual_residual()
        for side in self.sides:
            stationarity[side.at] += side.dual * side.sign
        gradient = program.quadratic * self.x + program.linear
        return max(
            _max_norm(self.primal_residual) / (_max_norm(program.rhs) or 1),
            _max_norm(stationarity) / max(_max_norm(gradient), 1),
        )

    @property
    def kkt_error(self) -> Number:
        """The largest of the relative primal residual, dual residual and gap."""
        return max(self.infeasibility, self.gap)

    def empty_sides(self) -> list[Numbers]:
        """Return a vector for each side, whose entries are not set."""
        return [np.empty_like(side.slack) for side in self.sides]

    def theta(self, rho: float) -> Numbers:
        """Return θ = 1/(Q + dual/slack + ρ), the inverse of the Hessian with its barrier terms."""
        hessian = self.program.quadratic + rho
        for side in self.sides:
            for block, variables in side.blocks():
                hessian[variables] += side.dual[block] / side.slack[block]
        return np.divide(1, hessian, out=hessian)


def iterates(
    program: QuadraticProgram,
    solver: LinearSolver,
    settings: IpmSettings,
    start: InteriorPoint | None = None,
) -> Iterator[InteriorPoint]:
    """Yield the starting point and each iterate, until the limit or a numerical breakdown."""
    points = _proximal_loop(start or starting_point(program), solver, settings)
    return islice(points, settings.max_iterations + 1)


def starting_point(program: QuadraticProgram, depth: float = 1) -> InteriorPoint:
    """Return the point nearest to 0 that is well inside the bounds.

    The duals are as large as the gradient of the objective that they will have to balance. A
    `depth` below 1 shrinks the distance from the bounds, and raises the duals to keep μ.
    """
    # Adding this zero converts a constant to the program's type of number.
    zero = 0 * program.rhs.sum()
    # Lᵀb shares each b out among its row's variables, so a hub's long row asks little of each.
    size = max(START_MARGIN + zero, _max_norm(program.transposed_times(program.rhs)))
    margin = np.minimum((program.upper - program.lower) / 2, size * depth)
    x = np.minimum(np.maximum(program.lower + margin, zero), program.upper - margin)
    product = (program.quadratic * size + np.abs(program.linear)) * size
    product = np.where(product > 0, product, max(product.max(), 1 + zero))
    sides = []
    for sign, bound in ((1, program.lower), (-1, program.upper)):
        finite = np.flatnonzero(np.abs(bound) < np.inf)
        if finite.size:
            is_run = finite[-1] - finite[0] + 1 == finite.size
            at = slice(finite[0], finite[-1] + 1) if is_run else finite
            slack = np.maximum(sign * (x[at] - bound[at]), margin[at])
            sides.append(BoundSide(at, sign, slack, product[at] / slack))
    return InteriorPoint(program, x, 0 * program.rhs, sides)


def _proximal_loop(
    point: InteriorPoint, solver: LinearSolver, settings: IpmSettings
) -> Iterator[InteriorPoint]:
    yield point
    outliers = int(settings.outliers * sum(side.slack.size for side in point.sides))
    while True:
        centre, residual_left = point, 1.0
        while residual_left > 1 - _INNER_PROGRESS:
            previous = point.complementarity
            try:
                with np.errstate(over="raise", divide="raise", invalid="raise"):
                    point, length = _step(
                        _linearise(point, centre, solver, settings, outliers), settings
                    )
            except ArithmeticError:
                return
            # An overflow inside a sparse product or a factorisation raises nothing.
            if not point.complementarity < np.inf:
                return
            # Only plain steps are sure to converge, so each setback brings the run nearer to them.
            if point.complementarity > previous:
                outliers //= 2
            residual_left *= 1 - length
            yield point


@dataclass(frozen=True, eq=False)
class _Direction:
    """A Newton direction, in which slacks and duals change by multiples of themselves.

    If a slack changes by u times itself, and slack·dual is to become g times itself, then the dual
    changes by g − 1 − u times itself. `ratios` holds g for each side. In this form the ratio test
    is a maximum: `largest_fall` is the largest relative decrease of any but the outliers.
    """

    x: Numbers
    y: Numbers
    ratios: list[Numbers]
    largest_fall: Number

    def length(self, fraction: float = 1) -> Number:
        """Return the step length, at most 1, that goes this fraction of the way to the boundary."""
        return fraction / max(fraction, self.largest_fall)


@dataclass(frozen=True, eq=False)
class _NewtonSystem:
    """The linearised optimality conditions at a point, factorised once for several directions."""

    point: InteriorPoint
    solver: LinearSolver
    theta: Numbers
    primal_residual: Numbers
    dual_residual: Numbers
    outliers: int

    def direction(self, ratios: list[Numbers] | None, accuracy: float) -> _Direction:
        """Return the direction that multiplies each slack·dual by its ratio, or by 0 for None."""
        program, sides, theta = self.point.program, self.point.sides, self.theta
        # This is the step in x if y stayed as it is.
        drift = theta * self.dual_residual
        for side, ratio in zip(sides, ratios or [], strict=False):
            for block, variables in side.blocks():
                barrier = ratio[block] * side.dual[block] * theta[variables]
                if side.sign > 0:
                    drift[variables] += barrier
                else:
                    drift[variables] -= barrier
        dy = self.solver.solve(self.primal_residual - program.matrix @ drift, accuracy)
        dx = program.transposed_times(dy)
        for block in _blocks(dx.size):
            dx[block] *= theta[block]
            dx[block] += drift[block]
        ratios = ratios or [np.broadcast_to(0, side.slack.size) for side in sides]
        return _Direction(dx, dy, ratios, _ratio_test(sides, dx, ratios, self.outliers))


def _ratio_test(
    sides: list[BoundSide], dx: Numbers, ratios: list[Numbers], outliers: int
) -> Number:
    """Return the largest relative fall of a slack or a dual, apart from so many `outliers`."""
    # The largest falls so far, with the least of them first.
    largest = np.zeros(outliers + 1)
    for side, ratio in zip(sides, ratios, strict=True):
        for block, u in side.changes(dx):
            for falls in (-u, u - ratio[block] + 1):
                if falls.max() > largest[0]:
                    merged = np.concatenate((largest, falls[falls > largest[0]]))
                    largest = np.partition(merged, -largest.size)[-largest.size :]
    return largest[0]


def _linearise(
    point: InteriorPoint,
    centre: InteriorPoint,
    solver: LinearSolver,
    settings: IpmSettings,
    outliers: int,
) -> _NewtonSystem:
    """Return the Newton system at `point` of the proximal subproblem around `centre`."""
    theta = point.theta(settings.rho)
    solver.factor(theta, settings.delta)
    primal, dual = point.primal_residual, point.dual_residual()
    if point is not centre:
        dual -= (point.x - centre.x) * settings.rho
        diagonal = (point.program.matrix * point.program.matrix) @ theta
        primal = primal - (diagonal + 1) * (point.y - centre.y) * settings.delta
    if outliers:
        # An outlier lags behind μ, and spoils the multipliers, so the last steps must have none.
        outliers = int(outliers * min(point.gap, 1) ** 0.5)
    return _NewtonSystem(point, solver, theta, primal, dual, outliers)


def _step(system: _NewtonSystem, settings: IpmSettings) -> tuple[InteriorPoint, Number]:
    """Return the next iterate, and the length of the step to it."""
    point = system.point
    step = _predictor_corrector(system, settings.correctors)
    length = step.length(_STEP_FRACTION)
    following = _advance(point, step, length)
    if following.complementarity > point.complementarity and (
        settings.monotone or point.infeasibility < point.gap * _FEASIBLE
    ):
        # Mehrotra's second-order term can make a feasible point cycle. A plain step cannot.
        mu = point.mu * _SAFE_CENTRING
        ratios = [np.divide(mu, side.slack * side.dual) for side in point.sides]
        step = system.direction(ratios, _CORRECTOR_ACCURACY)
        length = step.length(_SAFE_STEP_FRACTION)
        following = _advance(point, step, length)
    return following, length


def _predictor_corrector(system: _NewtonSystem, correctors: int) -> _Direction:
    """Return Mehrotra's direction, with Gondzio's correctors as long as they lengthen the step."""
    point = system.point
    if not point.sides:
        return system.direction(None, _CORRECTOR_ACCURACY)
    mu, step = _mehrotra(system)
    for _ in range(correctors):
        if step.length() > _LONG_STEP:
            break
        corrected = system.direction(_centrality_ratios(point, step, mu), _CORRECTOR_ACCURACY)
        if corrected.length() < 1.01 * step.length():
            break
        step = corrected
    return step


def _mehrotra(system: _NewtonSystem) -> tuple[Number, _Direction]:
    """Choose μ by how far the affine step gets, and return it with the second-order direction."""
    point, affine = system.point, system.direction(None, _PREDICTOR_ACCURACY)
    length, second_order = affine.length(), 0
    # In the affine step a dual changes by −1 − u times itself, so a step of length t multiplies
    # slack·dual by 1 − t − t²·u(1 + u).
    ratios = point.empty_sides()
    for side, ratio in zip(point.sides, ratios, strict=True):
        for block, u in side.changes(affine.x):
            ratio[block] = (u + 1) * u
            second_order += (ratio[block] * side.slack[block]) @ side.dual[block]
    del affine
    reduction = 1 - length - length**2 * second_order / point.complementarity
    mu = point.mu * min(max(reduction, 0), 1) ** 3
    for side, ratio in zip(point.sides, ratios, strict=True):
        for block, _ in side.blocks():
            ratio[block] += np.divide(mu, side.slack[block] * side.dual[block])
    return mu, system.direction(ratios, _CORRECTOR_ACCURACY)


def _centrality_ratios(point: InteriorPoint, step: _Direction, mu: Number) -> list[Numbers]:
    """Return ratios that pull back each slack·dual that a longer step takes out of [μ/10, 10μ]."""
    length = min(1, 1.5 * step.length() + 0.2)
    ratios = point.empty_sides()
    for side, ratio, corrected in zip(point.sides, step.ratios, ratios, strict=True):
        for block, u in side.changes(step.x):
            product = side.slack[block] * side.dual[block]
            trial = (u * length + 1) * ((ratio[block] - u) * length + (1 - length)) * product
            pull = np.maximum(np.clip(trial, mu / 10, mu * 10) - trial, -10 * mu)
            corrected[block] = pull / product + ratio[block]
    return ratios


def _advance(point: InteriorPoint, step: _Direction, length: Number) -> InteriorPoint:
    """Return the point at this step length along a direction, with its outliers held back.

    The new point takes over the direction's memory, since fresh memory is slow on large programs.
    """
    dx, duals = step.x, step.ratios
    for side, dual in zip(point.sides, duals, strict=True):
        for block, u in side.changes(dx):
            factor = (dual[block] - u) * length + (1 - length)
            factor[factor < _CROSSING] = _HELD_FRACTION
            dual[block] = side.dual[block] * factor
    dx *= length
    for side in point.sides:
        for (block, u), (_, variables) in zip(side.changes(dx), side.blocks(), strict=True):
            crosses = u < _CROSSING - 1
            if crosses.any():
                held = side.slack[block] * (side.sign * (_HELD_FRACTION - 1))
                dx[variables] = np.where(crosses, held, dx[variables])
    sides = []
    for side, dual in zip(point.sides, duals, strict=True):
        slack = side.slack + dx[side.at] if side.sign > 0 else side.slack - dx[side.at]
        sides.append(BoundSide(side.at, side.sign, slack, dual))
    dx += point.x
    return InteriorPoint(point.program, dx, step.y * length + point.y, sides)


def _blocks(size: int) -> Iterator[slice]:
    for start in range(0, size, _BLOCK_ENTRIES):
        yield slice(start, min(start + _BLOCK_ENTRIES, size))


def _max_norm(values: Numbers) -> Number:
    return max(values.max(), -values.min())
