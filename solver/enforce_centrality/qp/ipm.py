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
from .program import Number, Numbers, QuadraticProgram
from .settings import Interior, Settings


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
    program: QuadraticProgram,
    solver: LinearSolver,
    settings: Settings,
    start: Iterate | None = None,
) -> Iterator[Iterate]:
    """The starting point and each iterate after it, until the limit or a numerical breakdown."""
    points = _proximal_steps(program, solver, settings, start or starting_point(program))
    return islice(points, settings.max_iterations + 1)


def _proximal_steps(
    program: QuadraticProgram, solver: LinearSolver, settings: Settings, point: Iterate
) -> Iterator[Iterate]:
    yield point
    while True:
        centre, left = point, 1.0
        while left > 1 - Interior.INNER_PROGRESS:
            try:
                with np.errstate(over="raise", divide="raise", invalid="raise"):
                    system = _linearise(program, point, centre, solver, settings)
                    point, length = _step(system, settings)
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
    primal_residual, dual_residual = point.primal_residual, point.dual_residual
    if point is not centre:
        dual_residual = dual_residual - (point.x - centre.x) * settings.rho
        diagonal = (program.matrix * program.matrix) @ theta
        primal_residual = primal_residual - (diagonal + 1) * (point.y - centre.y) * settings.delta
    return NewtonSystem(program, point, solver, theta, primal_residual, dual_residual)


def _step(system: NewtonSystem, settings: Settings) -> tuple[Iterate, Number]:
    """The next iterate, and the length of the step to it."""
    program, point = system.program, system.point
    step = _predict_and_correct(system, settings.correctors)
    length = step.length(Interior.TO_BOUNDARY)
    following = advance(program, point, step, length)
    guarded = settings.monotone or point.infeasibility < point.gap / 1e3
    if guarded and following.complementarity > point.complementarity:
        # Mehrotra's second-order term can make a feasible point cycle; a plain step cannot.
        step = system.direction(
            [point.mu * Interior.SAFE_CENTRING] * len(point.sides), Interior.CORRECTOR_ACCURACY
        )
        length = step.length(Interior.SAFE_TO_BOUNDARY)
        following = advance(program, point, step, length)
    return following, length


def _predict_and_correct(system: NewtonSystem, correctors: int) -> Direction:
    """Mehrotra's direction, improved by Gondzio's centrality correctors while they lengthen it."""
    point = system.point
    if not point.sides:
        return system.direction(None, Interior.CORRECTOR_ACCURACY)
    affine = system.direction(None, Interior.PREDICTOR_ACCURACY)
    reached = sum(product.sum() for product in _products(point, affine, affine.length()))
    mu = point.mu * min(reached / point.complementarity, 1) ** 3
    goals = [
        -(side.product * u * v) + mu
        for side, u, v in zip(point.sides, affine.slack_shares, affine.dual_shares, strict=True)
    ]
    step = system.direction(goals, Interior.CORRECTOR_ACCURACY)
    for _ in range(correctors):
        if step.length() > Interior.LONG_STEP:
            break
        # Try for a longer step, and steer the products that would leave [μ/10, 10μ] back in.
        trial = _products(point, step, min(1, 1.5 * step.length() + 0.2))
        goals = [
            goal + np.maximum(np.clip(product, mu / 10, mu * 10) - product, -10 * mu)
            for goal, product in zip(goals, trial, strict=True)
        ]
        corrected = system.direction(goals, Interior.CORRECTOR_ACCURACY)
        if corrected.length() < 1.01 * step.length():
            break
        step = corrected
    return step


def _products(point: Iterate, step: Direction, length: Number) -> list[Numbers]:
    """Each slack·dual after a step of this length."""
    return [
        (u * length + 1) * (v * length + 1) * side.product
        for side, u, v in zip(point.sides, step.slack_shares, step.dual_shares, strict=True)
    ]
