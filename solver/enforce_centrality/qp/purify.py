"""From a nearly optimal interior point to a solution with exact zeros."""

import numpy as np

from ..arrays import Vector
from .iterate import Iterate, scaling
from .ipm import Settings
from .linear import LinearSolver
from .program import QuadraticProgram

_ROUNDS = 4
_ACCURACY = 1e-4
# Pinned variables keep this share of their θ, which holds loose clusters of rows in place.
_PINNED = 1e-3


def purify(
    program: QuadraticProgram,
    previous: Iterate,
    point: Iterate,
    solver: LinearSolver,
    settings: Settings,
    allowed: Vector,
) -> Vector:
    """Pin the variables that are heading for a bound, and let the rest meet the constraints.

    Tapia's indicators tell which those are: over the last step, the slack of a bound that holds at
    the optimum shrinks at least as fast as its dual. They need no threshold on size.
    """
    x, moving = point.x.copy(), np.ones(point.x.size, dtype=bool)
    for old, new in zip(previous.sides, point.sides, strict=True):
        pinned = np.zeros_like(moving)
        pinned[new.at] = new.slack / old.slack < np.minimum(2 * new.dual / old.dual, 0.75)
        np.copyto(x, program.lower if new.sign > 0 else program.upper, where=pinned)
        moving &= ~pinned
    theta = scaling(program, point, settings.rho)
    solver.factor(np.where(moving, theta, _PINNED * theta), settings.delta)
    theta *= moving
    for _ in range(_ROUNDS):
        shortfall = program.rhs - program.matrix @ x
        if (np.abs(shortfall) <= allowed).all():
            break
        x += theta * (program.matrix.T @ solver.solve(shortfall, _ACCURACY))
        x = np.clip(x, program.lower, program.upper)
    return x
