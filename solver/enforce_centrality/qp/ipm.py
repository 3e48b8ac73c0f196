"""PS-IPM: the proximal stabilised interior point method of Cipolla and Gondzio.

The outer loop is the proximal point method, which adds ρ/2‖x − xₖ‖² to the objective and
δ(y − yₖ) to the constraints. Each of its subproblems is solved, inexactly, by Mehrotra's
predictor-corrector steps with the Schur complement L(Q + Θ⁻¹ + ρI)⁻¹Lᵀ + δI. Here δ is relative to
one plus that matrix's diagonal.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from .iterate import Direction, Iterate, NewtonSystem, advance, scaling, starting_point
from .linear import LinearSolver
from .program import Numbers, QuadraticProgram

_TO_BOUNDARY = 0.995
# A subproblem counts as solved once its steps have removed this share of its residual.
_INNER_PROGRESS = 0.1
_PREDICTOR_ACCURACY = 1e-2
_CORRECTOR_ACCURACY = 1e-3
_LONG_STEP = 0.9
_CENTRING = 0.3
_CAUTIOUS = 0.9


@dataclass(frozen=True)
class Settings:
    """The stopping tolerance, the regularisation, and the number of centrality correctors."""

    tol: float = 1e-9
    rho: float = 1e-8
    delta: float = 1e-14
    max_iterations: int = 150
    correctors: int = 2

    def __post_init__(self) -> None:
        if not min(self.tol, self.rho, self.delta, self.max_iterations, self.correctors + 1) > 0:
            raise ValueError(f"PS-IPM's settings must be positive: {self}")


@dataclass(frozen=True, eq=False)
class Solution:
    """The first iterate within the tolerance or, if `converged` is false, the best one."""

    x: Numbers
    y: Numbers
    iterations: int
    converged: bool


def solve(program: QuadraticProgram, solver: LinearSolver, settings: Settings) -> Solution:
    """Iterate until the relative residuals and gap are all at most `settings.tol`."""
    points = enumerate(iterates(program, solver, settings))
    count, best = next(points)
    for index, point in points:
        if point.distance < best.distance:
            count, best = index, point
        if best.distance <= settings.tol:
            break
    return Solution(best.x, best.y, count, bool(best.distance <= settings.tol))


def iterates(
    program: QuadraticProgram, solver: LinearSolver, settings: Settings
) -> Iterator[Iterate]:
    """The starting point and each iterate after it, until the limit or a numerical breakdown."""
    return islice(_proximal_steps(program, solver, settings), settings.max_iterations + 1)


def _proximal_steps(
    program: QuadraticProgram, solver: LinearSolver, settings: Settings
) -> Iterator[Iterate]:
    point = starting_point(program)
    yield point
    while True:
        centre, left = point, 1.0
        while left > 1 - _INNER_PROGRESS:
            try:
                with np.errstate(over="raise", divide="raise", invalid="raise"):
                    system = _linearise(program, point, centre, solver, settings)
                    point, length = _step(system, settings.correctors)
            except ArithmeticError:
                return
            left *= 1 - length
            yield point


def _linearise(
    program: QuadraticProgram,
    point: Iterate,
    centre: Iterate,
    solver: LinearSolver,
    settings: Settings,
) -> NewtonSystem:
    """The Newton system of the proximal subproblem around `centre`."""
    theta = scaling(program, point, settings.rho)
    solver.factor(theta, settings.delta)
    shortfall, pull = point.shortfall, point.pull
    if point is not centre:
        pull = pull - (point.x - centre.x) * settings.rho
        diagonal = (program.matrix * program.matrix) @ theta
        shortfall = shortfall - (diagonal + 1) * (point.y - centre.y) * settings.delta
    return NewtonSystem(program, point, solver, theta, shortfall, pull)


def _step(system: NewtonSystem, correctors: int) -> tuple[Iterate, float]:
    """The next iterate, and the length of the step to it."""
    program, point = system.program, system.point
    step = _predict_and_correct(system, correctors)
    length = step.length(_TO_BOUNDARY)
    following = advance(program, point, step, length)
    if following.complementarity > point.complementarity and point.infeasibility < point.gap / 1e3:
        # Mehrotra's second-order term can make a feasible point cycle; a plain step cannot.
        step = system.direction([point.mu * _CENTRING] * len(point.sides), _CORRECTOR_ACCURACY)
        length = step.length(_CAUTIOUS)
        following = advance(program, point, step, length)
    return following, length


def _predict_and_correct(system: NewtonSystem, correctors: int) -> Direction:
    """Mehrotra's direction, improved by Gondzio's centrality correctors while they lengthen it."""
    point = system.point
    if not point.sides:
        return system.direction(None, _CORRECTOR_ACCURACY)
    affine = system.direction(None, _PREDICTOR_ACCURACY)
    reached = sum(product.sum() for product in _products(point, affine, affine.length()))
    mu = point.mu * min(reached / point.complementarity, 1) ** 3
    goals = [
        -(side.product * u * v) + mu
        for side, u, v in zip(point.sides, affine.slack_shares, affine.dual_shares, strict=True)
    ]
    step = system.direction(goals, _CORRECTOR_ACCURACY)
    for _ in range(correctors):
        if step.length() > _LONG_STEP:
            break
        # Try for a longer step, and steer the products that would leave [μ/10, 10μ] back in.
        trial = _products(point, step, min(1, 1.5 * step.length() + 0.2))
        goals = [
            goal + np.maximum(np.clip(product, mu / 10, mu * 10) - product, -10 * mu)
            for goal, product in zip(goals, trial, strict=True)
        ]
        corrected = system.direction(goals, _CORRECTOR_ACCURACY)
        if corrected.length() < 1.01 * step.length():
            break
        step = corrected
    return step


def _products(point: Iterate, step: Direction, length: float) -> list[Numbers]:
    """Each slack·dual after a step of this length."""
    return [
        (u * length + 1) * (v * length + 1) * side.product
        for side, u, v in zip(point.sides, step.slack_shares, step.dual_shares, strict=True)
    ]
