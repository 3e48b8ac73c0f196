"""PS-IPM for programs whose costs span many orders: each step is taken in a cut basis of its own.

The multipliers are carried from basis to basis as differences, and never as whole values. The run
goes on until μ is small beside the cheapest variable, so that light entries are optimal too, though
the objective cannot see them.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
from scipy.sparse import csc_array

from ..support.arrays import EPS, Vector
from .cuts import Arcs, CutBasis
from .ipm import iterates
from .iterate import Iterate, Side, starting_point
from .linear import SparseSolver, choose, factorisation
from .linear.iterative import MatrixFree
from .program import QuadraticProgram
from .settings import Interior, Settings, Wide


@dataclass(frozen=True, eq=False)
class WideIterate:
    """`x` has its active bounds pinned. `y` and its last step `dy` are in the program's basis."""

    x: Vector
    y: Vector
    dy: Vector
    complementarity: float
    solver: SparseSolver


def wide_iterates(program: QuadraticProgram[csc_array], delta: float) -> Iterator[WideIterate]:
    """Each iterate for a program from `split_into_flows`, until the limit or a breakdown."""
    settings = Settings(rho=Wide.RHO, delta=delta, monotone=True)
    arcs, point = Arcs(program.matrix), _centred_start(program)
    basis, y = CutBasis.identity(program.rhs.size), point.y
    fills_in = choose(program.matrix).name == "cg"
    ratio = Wide.CG_LEVEL_RATIO if fills_in else Wide.LEVEL_RATIO
    for _ in range(settings.max_iterations):
        theta = point.scaling(settings.rho)
        previous, basis = basis, arcs.basis(theta, ratio)
        matrix = arcs.cuts(basis)
        # Powers of two bring the Schur complement's diagonal near 1, as δ expects.
        scale = np.ldexp(1.0, -(np.frexp((matrix * matrix) @ theta)[1] // 2))
        matrix.data *= scale.take(matrix.indices)
        rebased = replace(program, matrix=matrix, rhs=scale * (basis.sums @ program.rhs))
        y = basis.convert(y, previous)
        start = Iterate(rebased, _agreeing_with_slacks(program, point), y / scale, point.sides)
        solver = MatrixFree(matrix) if fills_in else factorisation(matrix)
        following = next(islice(iterates(rebased, solver, settings, start), 1, None), None)
        if following is None:
            return
        point, dy = following, scale * (following.y - start.y)
        y, back = scale * point.y, basis.sums.T
        yield WideIterate(
            _pinned(program, point), back @ y, back @ dy, point.complementarity, solver
        )


def _centred_start(program: QuadraticProgram) -> Iterate:
    """The usual start, with every slack·dual as large as the dearest variable needs."""
    point = starting_point(program)
    mu = Interior.START**2 * (program.quadratic + program.linear).max()
    sides = [Side(side.at, side.sign, side.slack, mu / side.slack) for side in point.sides]
    return replace(point, sides=sides)


def _agreeing_with_slacks(program: QuadraticProgram, point: Iterate) -> Vector:
    """x, taken from its smaller slack where the rounding of far larger values has parted them."""
    x, nearest = point.x.copy(), np.full(point.x.size, np.inf)
    for side in point.sides:
        bound = (program.lower if side.sign > 0 else program.upper)[side.at]
        implied = bound + side.sign * side.slack
        parted = np.abs(implied - x[side.at]) > 4 * EPS * (np.abs(bound) + side.slack)
        x[side.at] = np.where(parted & (side.slack < nearest[side.at]), implied, x[side.at])
        nearest[side.at] = side.slack
    return x


def _pinned(program: QuadraticProgram, point: Iterate) -> Vector:
    """x, on each bound whose barrier is stiffer than the variable's own cost."""
    x, stiffest = point.x.copy(), program.quadratic + program.linear
    for side in point.sides:
        stiffness = np.zeros(x.size)
        stiffness[side.at] = side.dual / side.slack
        np.copyto(x, program.lower if side.sign > 0 else program.upper, where=stiffness > stiffest)
        stiffest = np.maximum(stiffest, stiffness)
    return x
