"""An `ElasticNet` as a smooth, well-scaled `QuadraticProgram`.

Where the 1-norm applies, x = p − m with 0 ≤ p ≤ upper and 0 ≤ m ≤ −lower, at the cost
p² + m² + τ(p + m). One of the two is zero at the optimum, so nothing changes, and no constraint is
added.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csc_array

from ..arrays import Indices, Vector, sum_by
from .problem import ElasticNet
from .program import QuadraticProgram


@dataclass(frozen=True, eq=False)
class Split:
    """The program, and the way back to the problem's own variables and multipliers.

    With `slack`, variables past `columns` let each of the problem's constraints miss by so much.
    """

    program: QuadraticProgram[csc_array]
    shape: tuple[int, int]
    columns: Indices
    column_scale: Vector
    rows: Indices
    row_scale: Vector
    cost: float
    slack: Vector | float = 0.0

    def primal(self, x: Vector) -> Vector:
        """The problem's x."""
        return sum_by(self.columns, self.column_scale * x[: self.columns.size], self.shape[1])

    def dual(self, y: Vector) -> Vector:
        """The problem's multipliers."""
        return sum_by(self.rows, self.cost * self.row_scale * y, self.shape[0])

    def residual(self, residual: Vector) -> Vector:
        """A residual of the problem's constraints, in the program's units."""
        return self.row_scale * residual[self.rows]


def split(problem: ElasticNet, presolve: bool = True) -> Split:
    """Split, give each constraint the norm 1, and scale x and the objective by the size of b.

    Variables come in the order free, bounded below, boxed, so that each bound covers one slice.
    `presolve` leaves out those that cannot move.
    """
    whole, rises, falls = parts(problem, presolve)
    columns = np.concatenate((whole, rises, falls))
    sign = np.repeat([1.0, -1.0], [whole.size + rises.size, falls.size])
    # A power of two, which rounds nothing, brings each weight into [1, 4).
    stretch = np.ldexp(1.0, -((np.frexp(problem.weight)[1] - 1) // 2))
    largest_tau = float((problem.tau / stretch).max(initial=0))
    stretch = stretch[columns]
    picked = problem.matrix[:, columns]
    picked.data *= np.repeat(stretch, np.diff(picked.indptr))
    squares = sum_by(picked.indices, picked.data**2, picked.shape[0])
    rows = np.flatnonzero(squares)
    norms = np.sqrt(squares[rows])
    position = (np.cumsum(squares > 0) - 1).astype(picked.indices.dtype).take(picked.indices)
    values = picked.data * np.repeat(sign, np.diff(picked.indptr)) / norms.take(position)
    matrix = csc_array((values, position, picked.indptr), shape=(rows.size, columns.size))

    rhs = problem.rhs[rows] / norms
    size = float(np.sqrt(np.mean(rhs**2))) if rhs.any() else 1.0
    cost = size * (size + largest_tau)
    weight = problem.weight[columns] * stretch**2
    lower = np.concatenate((problem.lower[whole], np.zeros(rises.size + falls.size)))
    upper = np.concatenate((problem.upper[whole], problem.upper[rises], -problem.lower[falls]))
    unit = size * stretch
    program = QuadraticProgram(
        quadratic=weight * (2 * size**2 / cost),
        linear=weight * problem.tau[columns] / stretch * (size / cost),
        matrix=matrix,
        rhs=rhs / size,
        lower=lower / unit,
        upper=upper / unit,
    )
    return Split(
        program, problem.matrix.shape, columns, sign * unit, rows, 1 / (size * norms), cost
    )


def parts(problem: ElasticNet, presolve: bool) -> tuple[Indices, Indices, Indices]:
    """The variables that stay whole, those that get a p, and those that get an m."""
    smooth, free = problem.tau == 0, np.isinf(problem.lower)
    may_rise, may_fall = problem.upper > 0, problem.lower < 0
    if presolve and (np.diff(problem.matrix.indptr) == 1).all():
        # Where rows share no variable, each moves only in the direction of its row's b.
        wanted = problem.rhs.take(problem.matrix.indices)
        may_rise, may_fall = may_rise & (wanted > 0), may_fall & (wanted < 0)
    moves = smooth & (may_rise | may_fall)
    whole = np.concatenate((np.flatnonzero(moves & free), np.flatnonzero(moves & ~free)))
    return whole, np.flatnonzero(may_rise & ~smooth), np.flatnonzero(may_fall & ~smooth)
