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

from .direction import Direction, NewtonSystem, advance, by_blocks
from .iterate import Iterate, starting_point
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
    points = _proximal_steps(start or starting_point(program), solver, settings)
    return islice(points, settings.max_iterations + 1)


def _proximal_steps(point: Iterate, solver: LinearSolver, settings: Settings) -> Iterator[Iterate]:
    yield point
    while True:
        centre, left = point, 1.0
        while left > 1 - Interior.INNER_PROGRESS:
            try:
                with np.errstate(over="raise", divide="raise", invalid="raise"):
                    point, length = _step(_linearise(point, centre, solver, settings), settings)
            except ArithmeticError:
                return
            # Threads do not share NumPy's error state, so an overflow may not have been raised.
            if not point.complementarity < np.inf:
                return
            left *= 1 - length
            yield point


def _linearise(
    point: Iterate, centre: Iterate, solver: LinearSolver, settings: Settings
) -> NewtonSystem:
    """The Newton system of the proximal subproblem around `centre`."""
    theta = point.scaling(settings.rho)
    solver.factor(theta, settings.delta)
    primal, dual = point.primal_residual, point.dual_residual()
    if point is not centre:
        dual -= (point.x - centre.x) * settings.rho
        diagonal = (point.program.matrix * point.program.matrix) @ theta
        primal = primal - (diagonal + 1) * (point.y - centre.y) * settings.delta
    return NewtonSystem(point, solver, theta, primal, dual)


def _step(system: NewtonSystem, settings: Settings) -> tuple[Iterate, Number]:
    """The next iterate, and the length of the step to it."""
    point = system.point
    step = _predict_and_correct(system, settings.correctors)
    length = step.length(Interior.TO_BOUNDARY)
    following = advance(point, step, length)
    if following.complementarity > point.complementarity and (
        settings.monotone or point.infeasibility < point.gap * Interior.FEASIBLE
    ):
        # Mehrotra's second-order term can make a feasible point cycle; a plain step cannot.
        mu = point.mu * Interior.SAFE_CENTRING
        goals = [np.divide(mu, side.slack * side.dual) for side in point.sides]
        step = system.direction(goals, Interior.CORRECTOR_ACCURACY)
        length = step.length(Interior.SAFE_TO_BOUNDARY)
        following = advance(point, step, length)
    return following, length


def _predict_and_correct(system: NewtonSystem, correctors: int) -> Direction:
    """Mehrotra's direction, improved by Gondzio's centrality correctors while they lengthen it."""
    point = system.point
    if not point.sides:
        return system.direction(None, Interior.CORRECTOR_ACCURACY)
    mu, step = _mehrotra(system)
    for _ in range(correctors):
        if step.length() > Interior.LONG_STEP:
            break
        corrected = system.direction(_recentred(point, step, mu), Interior.CORRECTOR_ACCURACY)
        if corrected.length() < 1.01 * step.length():
            break
        step = corrected
    return step


def _mehrotra(system: NewtonSystem) -> tuple[Number, Direction]:
    """Mehrotra's μ, from how far the affine step gets, and his step with the second-order term."""
    point, affine = system.point, system.direction(None, Interior.PREDICTOR_ACCURACY)
    length, sides = affine.length(), list(zip(point.sides, affine.shares, strict=True))
    # The dual's share is −1 − u, so the step leaves each slack·dual times 1 − t − t²·u(1 + u).
    bend = sum(
        by_blocks(lambda s, u: (u + 1) * u * s, side.slack, shares) @ side.dual
        for side, shares in sides
    )
    mu = point.mu * min(max(1 - length - length**2 * bend / point.complementarity, 0), 1) ** 3
    goals = [
        by_blocks(lambda s, z, u: np.divide(mu, s * z) + (u + 1) * u, side.slack, side.dual, shares)
        for side, shares in sides
    ]
    return mu, system.direction(goals, Interior.CORRECTOR_ACCURACY)


def _recentred(point: Iterate, step: Direction, mu: Number) -> list[Numbers]:
    """Goals for a longer step, which steer the products that would leave [μ/10, 10μ] back in."""
    length = min(1, 1.5 * step.length() + 0.2)

    def steer(slack: Numbers, dual: Numbers, u: Numbers, goal: Numbers) -> Numbers:
        product = slack * dual
        trial = (u * length + 1) * ((goal - u) * length + (1 - length)) * product
        return np.maximum(np.clip(trial, mu / 10, mu * 10) - trial, -10 * mu) / product + goal

    return [
        by_blocks(steer, side.slack, side.dual, shares, goal)
        for side, shares, goal in zip(point.sides, step.shares, step.goals, strict=True)
    ]
