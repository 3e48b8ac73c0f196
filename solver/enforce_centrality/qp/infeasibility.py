"""Proofs that a problem has no solution.

Each is a ray d of multipliers with dᵀb > dᵀBx for every x within the bounds (Farkas's lemma). It
is checked here with a margin for rounding, whichever way it was found.
"""

from functools import cached_property

import numpy as np
from scipy.sparse import eye_array, hstack

from ..support.arrays import EPS, Vector, major_indices
from .problem import ElasticNet
from .program import QuadraticProgram
from .settings import Termination


class Infeasible(Exception):
    """The problem has no solution, as `ray` proves."""

    def __init__(self, ray: Vector) -> None:
        super().__init__("the constraints have no solution within the bounds")
        self.ray = ray


def least_violation_ray(program: QuadraticProgram) -> Vector:
    """The multipliers of the linear program that minimises ‖Lx − b‖₁, by HiGHS.

    They are a proof if there is one, but take longer to find than PS-IPM's own directions.
    """
    from scipy.optimize import linprog

    rows, columns = program.matrix.shape
    bounds = np.column_stack((program.lower, program.upper))
    answer = linprog(
        np.repeat([0.0, 1.0], [columns, 2 * rows]),
        A_eq=hstack((program.matrix, eye_array(rows), -eye_array(rows))),
        b_eq=program.rhs,
        bounds=np.vstack((bounds, np.tile([0, np.inf], (2 * rows, 1)))),
        options={"time_limit": Termination.LP_SECONDS},
    )
    return answer.eqlin.marginals if answer.success else np.zeros(rows)


class Prover:
    """Looks for proofs, and raises `Infeasible` when it has one."""

    def __init__(self, problem: ElasticNet) -> None:
        self._problem = problem
        self._least = problem.matrix @ problem.lower

    @cached_property
    def _upper(self) -> Vector:
        """Implied bounds: x rises no further than the rest of its row can fall."""
        problem, matrix = self._problem, self._problem.matrix
        spare = np.maximum(problem.rhs + problem.noise - self._least, 0)
        rise = np.full(matrix.shape[1], np.inf)
        np.minimum.at(rise, major_indices(matrix), spare[matrix.indices] / matrix.data)
        return np.minimum(np.where(np.isinf(problem.lower), 0, problem.lower) + rise, problem.upper)

    def check_floors(self) -> None:
        """Is any row's b outside what its variables' own bounds allow?"""
        problem = self._problem
        below = problem.rhs < self._least - 2 * problem.noise
        above = problem.rhs > problem.matrix @ problem.upper + 2 * problem.noise
        if below.any() or above.any():
            raise Infeasible(1.0 * above - below)

    def check_ceilings(self) -> None:
        """Is any row's b above what the other rows let its variables supply?"""
        problem = self._problem
        if np.isinf(self._least).all():
            return
        most = problem.matrix @ self._upper
        if (above := problem.rhs > most + 1e-12 * problem.unit + 2 * problem.noise).any():
            raise Infeasible(1.0 * above)

    def check_direction(self, direction: Vector) -> None:
        """Does a direction in which the multipliers run off give a proof?

        Its level sets are tried first. They are cuts, which are exact and name few rows.
        """
        potential = self._problem.potential
        level = np.divide(direction, potential, out=np.zeros(potential.size), where=potential != 0)
        ordered = np.sort(level)
        rays = []
        for gap in np.argsort(np.diff(ordered))[-Termination.CUTS_TRIED :]:
            cut = (ordered[gap] + ordered[gap + 1]) / 2
            above = 1.0 * (level > cut)
            signed = np.sign(level) * (np.abs(level) > abs(cut))
            rays += [potential * ray for ray in (above, above - 1, signed)]
        for ray in [*sorted(rays, key=np.count_nonzero), direction]:
            if self._proves(ray):
                raise Infeasible(ray)

    def _proves(self, ray: Vector) -> bool:
        problem = self._problem
        price, size = problem.matrix.T @ ray, np.abs(ray)
        counts = np.abs(price) > 4 * EPS * (problem.matrix.T @ size)
        terms = price[counts] * np.where(price > 0, self._upper, problem.lower)[counts]
        rounding = size @ problem.noise + 1e-12 * np.abs(terms).sum()
        return bool(np.isfinite(terms).all() and ray @ problem.rhs > terms.sum() + 2 * rounding)
