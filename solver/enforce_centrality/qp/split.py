"""An `ElasticNet` as a smooth, well-scaled `QuadraticProgram`.

Where the 1-norm applies, x = p − m with 0 ≤ p ≤ upper and 0 ≤ m ≤ −lower, at the cost
p² + m² + τ(p + m). One of the two is zero at the optimum, so nothing changes, and no constraint is
added.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csc_array

from ..support.arrays import Indices, Vector, sum_by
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
    columns = np.concatenate((whole, rises, falls), dtype=problem.matrix.indptr.dtype)
    sign = np.repeat([1.0, -1.0], [whole.size + rises.size, falls.size])
    lower = np.concatenate((problem.lower[whole], np.zeros(rises.size + falls.size)))
    upper = np.concatenate((problem.upper[whole], problem.upper[rises], -problem.lower[falls]))
    return _scaled(problem, columns, sign, problem.tau[columns], (lower, upper))


def without_one_norm(problem: ElasticNet) -> Split:
    """The same scaling of the squares alone, with every variable whole and in its own order."""
    columns = np.flatnonzero(problem.lower < problem.upper)
    bounds = problem.lower[columns], problem.upper[columns]
    return _scaled(problem, columns, 1.0, 0.0, bounds)


def _scaled(
    problem: ElasticNet,
    columns: Indices,
    sign: Vector | float,
    tau: Vector | float,
    bounds: tuple[Vector, Vector],
) -> Split:
    matrix, weight = problem.matrix, problem.weight[columns]
    if not np.array_equal(columns, np.arange(matrix.shape[1])):
        matrix = matrix[:, columns]
    stretch: Vector | float = 1.0
    if (weight != 1).any():
        # A power of two, which rounds nothing, brings each weight into [1, 4).
        stretch = np.ldexp(1.0, -((np.frexp(weight)[1] - 1) // 2))
        weight, tau = weight * stretch**2, tau / stretch
    signed, values = sign * stretch, matrix.data
    if np.ndim(signed):
        values = values * np.repeat(signed, np.diff(matrix.indptr))
    squares = sum_by(matrix.indices, values**2, matrix.shape[0])
    rows, position = np.flatnonzero(squares), matrix.indices
    if rows.size < squares.size:
        position = (np.cumsum(squares > 0) - 1).astype(position.dtype).take(position)
    norms = np.sqrt(squares[rows])
    rhs = problem.rhs[rows] / norms
    size = float(np.sqrt(np.mean(rhs**2))) if rhs.any() else 1.0
    cost = size * (size + float(np.max(tau, initial=0)))
    program = QuadraticProgram(
        quadratic=weight * (2 * size**2 / cost),
        linear=weight * (tau * (size / cost)),
        matrix=csc_array(
            (values / norms.take(position), position, matrix.indptr), (rows.size, columns.size)
        ),
        rhs=rhs / size,
        lower=bounds[0] / (size * stretch),
        upper=bounds[1] / (size * stretch),
    )
    column_scale = np.broadcast_to(size * signed, columns.size)
    return Split(
        program, problem.matrix.shape, columns, column_scale, rows, 1 / (size * norms), cost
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
