"""Exact zeros in place of the noise that a linear solve leaves in a solution.

The 1-norm's zeros are exact already, since the solvers fix those variables. But a variable can also
be zero only because the constraints make it so, as is the self-loop of a node whose edges do not
change. It comes from a linear solve, and is as large as that solve's error.
"""

import numpy as np

from ..support.arrays import Mask, Vector, major_indices
from .problem import ElasticNet

# A variable that makes up more of the objective than this is part of the answer, however small.
_COST_SHARE = 1e-10
# So is one that goes this fraction of the way to a bound, as the change of a very light edge can.
_BOUND_SHARE = 1e-6


def without_noise(problem: ElasticNet, x: Vector, accuracy: float, allowed: Vector) -> Vector:
    """Return x with zeros in place of the variables that cannot be told from zero.

    Such a variable is negligible beside the objective and its bounds, and one of two things holds:

    1. It moves no constraint by more than the fraction `accuracy` of its unit.
    2. It is the only nonzero variable of a constraint whose right-hand side is zero, so it is all
       error. It must then move no constraint by more than the `allowed` residual.
    """
    size = np.abs(x)
    cost = problem.weight * size * (size + problem.tau)
    small = np.flatnonzero((cost <= _COST_SHARE * cost.sum()) & (x != 0))
    lower, upper = problem.lower[small], problem.upper[small]
    to_bound = np.minimum(np.where(lower < 0, -lower, np.inf), np.where(upper > 0, upper, np.inf))
    small = small[size[small] <= _BOUND_SHARE * to_bound]
    if not small.size:
        return x
    columns = problem.matrix[:, small]
    owners, rows = major_indices(columns), columns.indices
    effects = columns.data * size[small][owners]

    def has_any(entries: Mask) -> Mask:
        return np.bincount(owners[entries], minlength=small.size) > 0

    x = x.copy()
    is_left = has_any(effects > accuracy * problem.unit[rows])
    x[small[~is_left]] = 0
    is_left &= ~has_any(effects > allowed[rows])
    while is_left.any():
        is_whole_row = effects >= (problem.matrix @ np.abs(x))[rows]
        is_alone = is_left & has_any(is_whole_row & (problem.rhs[rows] == 0))
        if not is_alone.any():
            break
        x[small[is_alone]] = 0
        is_left &= ~is_alone
    return x
