"""An `ElasticNet` in units of flow, where its matrix holds little but ±1 however wide it was.

Each constraint gets a slack variable, free of cost and about as wide as its rounding. Without it,
rounding that leaves a cluster of rows out of balance would have to be carried off by entries that
may cost 10³⁰ times as much as those within. With it, there is always a strict interior.
"""

import numpy as np
from scipy.sparse import csc_array, eye_array, hstack

from ..support.arrays import Vector, major_indices
from .problem import ElasticNet
from .program import QuadraticProgram
from .split import Split, parts


def conductance_spread(problem: ElasticNet) -> float:
    """The ratio of the dearest variable to the cheapest, in the squared cost of the same flow."""
    matrix = problem.matrix
    flows = np.abs(matrix.data * _potential(problem).take(matrix.indices))
    conductance = np.maximum.reduceat(flows, matrix.indptr[:-1]) ** 2 / problem.weight
    return float(conductance.max() / conductance.min())


def split_into_flows(problem: ElasticNet, slack: Vector) -> Split:
    """Split so that the largest b, and the cost of that flow in the cheapest variable, are near 1.

    Both scales are powers of two. Rows at the same level thus get multipliers that cancel exactly.
    """
    whole, rises, falls = parts(problem, presolve=True)
    columns = np.concatenate((whole, rises, falls))
    sign = np.repeat([1.0, -1.0], [whole.size + rises.size, falls.size])
    potential = _potential(problem)
    matrix = problem.matrix[:, columns]
    matrix.data *= potential.take(matrix.indices)
    gain = np.maximum.reduceat(np.abs(matrix.data), matrix.indptr[:-1])
    matrix.data /= (sign * gain).take(major_indices(matrix))

    size = _power_of_two(np.abs(potential * problem.rhs).max())
    unit, weight = size / gain, problem.weight[columns]
    quadratic, linear = 2 * weight * unit**2, weight * problem.tau[columns] * unit
    cost = _power_of_two((quadratic + linear).min())
    lower = np.concatenate((problem.lower[whole], np.zeros(rises.size + falls.size)))
    upper = np.concatenate((problem.upper[whole], problem.upper[rises], -problem.lower[falls]))
    row_scale = potential / size
    width, free = np.abs(row_scale) * slack, np.zeros(slack.size)
    program = QuadraticProgram(
        quadratic=np.append(quadratic / cost, free),
        linear=np.append(linear / cost, free),
        matrix=csc_array(hstack((matrix, eye_array(slack.size)))),
        rhs=row_scale * problem.rhs,
        lower=np.append(lower / unit, -width),
        upper=np.append(upper / unit, width),
    )
    rows = np.arange(slack.size)
    return Split(program, problem.matrix.shape, columns, sign * unit, rows, row_scale, cost, slack)


def _potential(problem: ElasticNet) -> Vector:
    """A row that carries no flow may have any scale."""
    return np.where(problem.potential != 0, problem.potential, 1 / problem.unit)


def _power_of_two(value: float) -> float:
    return float(np.ldexp(1.0, np.frexp(value)[1]))
