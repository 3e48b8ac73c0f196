"""An `ElasticNet` as a smooth, well-scaled `QuadraticProgram`.

Where the 1-norm applies, x is split into its positive and negative parts: x = p − m with
0 ≤ p ≤ upper and 0 ≤ m ≤ −lower, at the cost p² + m² + τ(p + m). One of the two is zero at the
optimum, so the answer is the same, and no constraint is added.

There are three forms. `standard_form` is for PS-IPM, `unsplit_form` for semismooth Newton, and
`flow_form` for PS-IPM in the cut basis.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array, eye_array, hstack

from ..support.arrays import Indices, Mask, Vector, major_indices, sum_by
from .problem import ElasticNet, QuadraticProgram


@dataclass(frozen=True, eq=False)
class StandardForm:
    """A program, and the scaling that leads back to the elastic net `problem`.

    Variable k of the program adds `column_scale[k]` times itself to the net's variable
    `columns[k]`, and any variables beyond those are slacks. Constraint i of the program is
    `row_scale[i]` times the net's constraint `rows[i]`. The objective is divided by `cost_scale`.
    """

    program: QuadraticProgram[csc_array]
    problem: ElasticNet
    columns: Indices
    column_scale: Vector
    rows: Indices
    row_scale: Vector
    cost_scale: float
    slack: Vector | float = 0.0

    @property
    def potential(self) -> Vector:
        """The elastic net's potential, for the program's constraints."""
        return self.problem.potential[self.rows] / self.row_scale

    @property
    def is_two_way(self) -> Mask:
        """Marks the positive and negative parts of the net's variables that have both."""
        problem = self.problem
        return ((problem.lower < 0) & (problem.upper > 0) & (problem.tau > 0)).take(self.columns)

    def primal(self, x: Vector) -> Vector:
        """Convert the program's x to that of the elastic net."""
        parts = self.column_scale * x[: self.columns.size]
        return sum_by(self.columns, parts, self.problem.lower.size)

    def dual(self, y: Vector) -> Vector:
        """Convert the program's multipliers to those of the elastic net."""
        return sum_by(self.rows, self.cost_scale * self.row_scale * y, self.problem.rhs.size)

    def scaled_residual(self, residual: Vector) -> Vector:
        """Convert a residual of the elastic net's constraints to the program's units."""
        return self.row_scale * residual[self.rows]


class _Variables(NamedTuple):
    """For each variable of a program: its column in the net, its sign there, and its bounds."""

    columns: Indices
    sign: Vector | float
    lower: Vector
    upper: Vector


def standard_form(problem: ElasticNet, presolve: bool = True) -> StandardForm:
    """Split x, give each constraint the norm 1, and scale x and the objective by the size of b.

    If `presolve` is true, variables that must be zero at the optimum are left out.
    """
    variables = _split(problem, presolve)
    return _scaled(problem, variables, problem.tau[variables.columns])


def unsplit_form(problem: ElasticNet) -> StandardForm:
    """Scale as `standard_form` does, but leave out the 1-norm and keep every variable whole."""
    columns = np.flatnonzero(problem.lower < problem.upper).astype(problem.matrix.indptr.dtype)
    variables = _Variables(columns, 1.0, problem.lower[columns], problem.upper[columns])
    return _scaled(problem, variables, 0.0)


def flow_form(problem: ElasticNet, slack: Vector) -> StandardForm:
    """Split x and measure it in units of flow, in which nearly all coefficients are ±1.

    The largest b is scaled to about 1, and so is the cost of that flow in the cheapest variable.
    Both scales are powers of two, so that equal multipliers still cancel exactly when scaled back.

    Each constraint gets a variable of no cost that lets it miss by its `slack`. Without that, a
    rounding error in the balance of a cluster of rows would have to be carried away by entries that
    may cost 10³⁰ times as much as those within it. With it, there is always a strict interior.
    """
    columns, sign, lower, upper = _split(problem, presolve=True)
    potential = _nonzero_potential(problem)
    matrix = problem.matrix[:, columns]
    matrix.data *= potential.take(matrix.indices)
    gain = np.maximum.reduceat(np.abs(matrix.data), matrix.indptr[:-1])
    matrix.data /= (sign * gain).take(major_indices(matrix))

    size = _power_of_two(np.abs(potential * problem.rhs).max())
    unit, weight = size / gain, problem.weight[columns]
    quadratic, linear = 2 * weight * unit**2, weight * problem.tau[columns] * unit
    cost = _power_of_two((quadratic + linear).min())
    row_scale = potential / size
    width, no_cost = np.abs(row_scale) * slack, np.zeros(slack.size)
    program = QuadraticProgram(
        quadratic=np.append(quadratic / cost, no_cost),
        linear=np.append(linear / cost, no_cost),
        matrix=csc_array(hstack((matrix, eye_array(slack.size)))),
        rhs=row_scale * problem.rhs,
        lower=np.append(lower / unit, -width),
        upper=np.append(upper / unit, width),
    )
    rows = np.arange(slack.size)
    return StandardForm(program, problem, columns, sign * unit, rows, row_scale, cost, slack)


def conductance_spread(problem: ElasticNet) -> float:
    """Return the ratio of the largest quadratic cost of a unit of flow to the smallest."""
    matrix = problem.matrix
    flows = np.abs(matrix.data * _nonzero_potential(problem).take(matrix.indices))
    conductance = np.maximum.reduceat(flows, matrix.indptr[:-1]) ** 2 / problem.weight
    return float(conductance.max() / conductance.min())


def _split(problem: ElasticNet, presolve: bool) -> _Variables:
    """List the variables that stay whole, then the positive parts, then the negative parts.

    The unbounded variables come first, so that each kind of bound usually covers one slice.
    """
    smooth, unbounded = problem.tau == 0, np.isinf(problem.lower)
    may_rise, may_fall = problem.upper > 0, problem.lower < 0
    if presolve and (np.diff(problem.matrix.indptr) == 1).all():
        # Where rows share no variable, each variable moves only in the direction of its row's b.
        wanted = problem.rhs.take(problem.matrix.indices)
        may_rise, may_fall = may_rise & (wanted > 0), may_fall & (wanted < 0)
    moves = smooth & (may_rise | may_fall)
    whole = np.concatenate((np.flatnonzero(moves & unbounded), np.flatnonzero(moves & ~unbounded)))
    rises, falls = np.flatnonzero(may_rise & ~smooth), np.flatnonzero(may_fall & ~smooth)
    return _Variables(
        columns=np.concatenate((whole, rises, falls), dtype=problem.matrix.indptr.dtype),
        sign=np.repeat([1.0, -1.0], [whole.size + rises.size, falls.size]),
        lower=np.concatenate((problem.lower[whole], np.zeros(rises.size + falls.size))),
        upper=np.concatenate((problem.upper[whole], problem.upper[rises], -problem.lower[falls])),
    )


def _scaled(problem: ElasticNet, variables: _Variables, tau: Vector | float) -> StandardForm:
    """Equilibrate the columns by their weights and the rows by their norms. Empty rows go."""
    columns, sign, lower, upper = variables
    matrix, weight = problem.matrix, problem.weight[columns]
    if not np.array_equal(columns, np.arange(matrix.shape[1])):
        matrix = matrix[:, columns]
    stretch: Vector | float = 1.0
    if (weight != 1).any():
        # A power of two, which makes no rounding error, brings each weight into [1, 4).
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
        lower=lower / (size * stretch),
        upper=upper / (size * stretch),
    )
    column_scale = np.broadcast_to(size * signed, columns.size)
    return StandardForm(program, problem, columns, column_scale, rows, 1 / (size * norms), cost)


def _nonzero_potential(problem: ElasticNet) -> Vector:
    """A row with the potential zero carries no flow, so any other scale will do for it."""
    return np.where(problem.potential != 0, problem.potential, 1 / problem.unit)


def _power_of_two(value: float) -> float:
    return float(np.ldexp(1.0, np.frexp(value)[1]))
