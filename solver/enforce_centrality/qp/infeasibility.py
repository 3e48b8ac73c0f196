"""Proofs that an `ElasticNet` has no solution.

By Farkas's lemma, the constraints Bx = b have no solution within the bounds exactly when some ray d
of multipliers has dᵀb > dᵀBx for every x within the bounds. The candidates for d are, from the
cheapest to the most expensive:

1. a single row, under the bounds of its variables or those that other rows imply;
2. the direction in which a solver's multipliers diverge, and the cuts between its level sets;
3. the multipliers of the linear program that minimises the violation.

Whichever way a ray was found, it is checked with a margin for rounding.
"""

from functools import cached_property

import numpy as np
from scipy.sparse import eye_array, hstack

from ..support.arrays import EPS, Vector, major_indices
from .problem import ElasticNet, QuadraticProgram

# Diverging multipliers have few distinct levels, so the cut lies in one of the widest few gaps.
_CUTS_TRIED = 4
# The linear program is the last resort, and could take hours on a large problem.
_LP_SECONDS = 60


class Infeasible(Exception):
    """The problem has no solution, as `ray` proves."""

    def __init__(self, ray: Vector) -> None:
        super().__init__("the constraints have no solution within the bounds")
        self.ray = ray


class FarkasTests:
    """Tests of candidate rays. Each method raises `Infeasible` if it finds a proof."""

    def __init__(self, problem: ElasticNet) -> None:
        self._problem = problem
        self._row_minimum = problem.matrix @ problem.lower

    def check_row_bounds(self) -> None:
        """Test whether some b lies outside what the bounds of its row's variables allow."""
        problem = self._problem
        below = problem.rhs < self._row_minimum - 2 * problem.noise
        above = problem.rhs > problem.matrix @ problem.upper + 2 * problem.noise
        if below.any() or above.any():
            raise Infeasible(1.0 * above - below)

    def check_implied_bounds(self) -> None:
        """Test whether some b lies above what the other rows let its variables supply."""
        problem = self._problem
        if np.isinf(self._row_minimum).all():
            return
        most = problem.matrix @ self._implied_upper
        above = problem.rhs > most + 1e-12 * problem.unit + 2 * problem.noise
        if above.any():
            raise Infeasible(1.0 * above)

    def check_direction(self, direction: Vector) -> None:
        """Test a direction in which the multipliers diverge.

        The cuts between its level sets are tried first, since they are exact and name few rows.
        """
        potential = self._problem.potential
        level = np.divide(direction, potential, out=np.zeros(potential.size), where=potential != 0)
        ordered = np.sort(level)
        rays = []
        for gap in np.argsort(np.diff(ordered))[-_CUTS_TRIED:]:
            cut = (ordered[gap] + ordered[gap + 1]) / 2
            above = 1.0 * (level > cut)
            signed = np.sign(level) * (np.abs(level) > abs(cut))
            rays += [potential * ray for ray in (above, above - 1, signed)]
        for ray in [*sorted(rays, key=np.count_nonzero), direction]:
            if self._is_proof(ray):
                raise Infeasible(ray)

    @cached_property
    def _implied_upper(self) -> Vector:
        """A variable can rise no further than the rest of each of its rows can fall."""
        problem, matrix = self._problem, self._problem.matrix
        spare = np.maximum(problem.rhs + problem.noise - self._row_minimum, 0)
        rise = np.full(matrix.shape[1], np.inf)
        np.minimum.at(rise, major_indices(matrix), spare[matrix.indices] / matrix.data)
        return np.minimum(np.where(np.isinf(problem.lower), 0, problem.lower) + rise, problem.upper)

    def _is_proof(self, ray: Vector) -> bool:
        problem = self._problem
        price, size = problem.matrix.T @ ray, np.abs(ray)
        nonzero = np.abs(price) > 4 * EPS * (problem.matrix.T @ size)
        terms = price[nonzero] * np.where(price > 0, self._implied_upper, problem.lower)[nonzero]
        rounding = size @ problem.noise + 1e-12 * np.abs(terms).sum()
        return bool(np.isfinite(terms).all() and ray @ problem.rhs > terms.sum() + 2 * rounding)


def least_violation_ray(program: QuadraticProgram) -> Vector:
    """Return the multipliers of the linear program that minimises ‖Lx − b‖₁, solved by HiGHS."""
    from scipy.optimize import linprog

    rows, columns = program.matrix.shape
    bounds = np.column_stack((program.lower, program.upper))
    answer = linprog(
        np.repeat([0.0, 1.0], [columns, 2 * rows]),
        A_eq=hstack((program.matrix, eye_array(rows), -eye_array(rows))),
        b_eq=program.rhs,
        bounds=np.vstack((bounds, np.tile([0, np.inf], (2 * rows, 1)))),
        options={"time_limit": _LP_SECONDS},
    )
    return answer.eqlin.marginals if answer.success else np.zeros(rows)
