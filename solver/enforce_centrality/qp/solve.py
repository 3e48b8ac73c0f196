"""The methods for a general `ElasticNet`, in the order in which they are tried.

1. Cheap tests look for a proof that there is no solution.
2. Semismooth Newton on the dual runs if the 1-norm is weak.
3. PS-IPM runs on the standard form, and its late iterates are polished. If the constraints share
   no variable, a crossover to the exact solution is tried first.
4. PS-IPM runs in the cut basis, twice. This comes before step 3 if the costs span many orders.
5. A linear program looks for a proof that there is no solution.

No method decides when it is done. Each yields the points that pass a quick test, and goes on only
if the caller's certificate rejects them. No value in this file can therefore loosen a result.
"""

from collections import deque
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from ..support.arrays import Vector
from ..support.progress import progress
from .cut_basis import cut_basis_iterates
from .infeasibility import FarkasTests, least_violation_ray
from .ipm import IpmSettings, iterates, starting_point
from .knapsack import crossover
from .linear import SparseSolver, choose_solver
from .newton import newton_iterates
from .polish import TapiaIndicators, has_tiny_flows, polish
from .problem import ElasticNet
from .settings import QpSettings
from .standard_form import StandardForm, conductance_spread, flow_form, standard_form, unsplit_form
from .zeros import without_noise

_Points = Iterator[tuple[Vector, Vector]]

# Scores are computed to this accuracy, so a target that is this close to them needs no change.
SCORE_ACCURACY = 1e-13
# Residuals must be this fraction of `tol`, since a score's error can be 1/(1 − α) times its
# residual, and more after the shift.
_RESIDUAL_MARGIN = 1e-2
# PS-IPM's gap must be this fraction of `tol`, since polishing moves the objective.
_GAP_MARGIN = 0.1
# To resolve tiny flows takes many short steps, so such a run is polished at this multiple of `tol`.
# PS-IPM's gap has a term for every bound, and that of a polished point only one for every row.
_EARLY_GAP_MARGIN = 40
# The fraction of the bounds that are outliers at first. With more, some lag behind for many steps.
_OUTLIERS = 3e-4
# A start nearer the bounds leaves a smaller residual in a hub's row, which adds up many variables.
_START_DEPTH = 0.1
# A corrector pays by saving factorisations. A diagonal one costs next to nothing, and conjugate
# gradients spend their time in the solves.
_CORRECTORS = {"diagonal": 0, "cg": 1}
# An entry is noise if it moves no constraint by more than this fraction of `tol`.
_NOISE_MARGIN = 1e-5
# At a gap near the square of a double's rounding, further iterations change nothing.
_SMALLEST_GAP = 1e-30
# A residual that has not halved in this many iterations starts a search for a Farkas ray.
_STALL_ITERATIONS = 3
# Inexact solves leave such residuals too, so the last step must also have kept this fraction of μ.
_STALL_MU = 0.9
# That search costs about three of Newton's steps, so it follows only these.
_RAY_STEPS = (10, 12, 15, 20, 30)
# By then, a run that converges seldom has residuals this large, in a program whose b is near 1.
_LARGE_RESIDUAL = 0.1

# Each run in the cut basis has a slack, as a fraction of `unit`, and a δ. The first slack covers
# rounding alone. The second covers the margin of a Farkas proof, so that no target falls between
# an answer and a refusal. Its δ serves symmetric changes without loops, whose constraints are
# nearly dependent in ways that are not cuts.
_CUT_BASIS_RUNS = ((2e-15, 1e-14), (1e-11, 1e-16))
# Such a run ends when μ has not halved in this many iterations.
_CUT_BASIS_STALL_ITERATIONS = 12
# A residual within this many slacks is due to them, and to fixing variables at their bounds.
_SLACKS = 10


class ElasticNetSolver:
    """Proposes solutions of one problem to the tolerance `tol`, and counts the work."""

    def __init__(self, problem: ElasticNet, tol: float, settings: QpSettings) -> None:
        self._problem, self._tol, self._settings = problem, tol, settings
        self._farkas = FarkasTests(problem)
        self._allowed = np.maximum(_RESIDUAL_MARGIN * tol * problem.unit, problem.noise)
        self._closest: tuple[Vector, Vector] | None = None
        self._closest_miss = np.inf
        self._method = "exact"
        self._iterations = self._newton_steps = self._earlier_cg_steps = 0
        self._linear: SparseSolver | None = None

    def candidates(self, method: str) -> _Points:
        """Yield each promising (x, multipliers), and at last the closest of the other points.

        `method` is "auto", or "ps-ipm" to leave out semismooth Newton. Raises `Infeasible` as soon
        as there is a proof that no solution exists.
        """
        problem = self._problem
        self._farkas.check_row_bounds()
        no_change = np.zeros(problem.lower.size), np.zeros(problem.rhs.size)
        if (np.abs(problem.rhs) <= SCORE_ACCURACY * problem.unit).all():
            yield no_change
        if problem.rhs.any() and (problem.lower < problem.upper).any():
            if problem.matrix.nnz > problem.lower.size:
                self._farkas.check_implied_bounds()
            if method == "auto":
                yield from self._newton()
            self._method = "ps-ipm"
            runs = [self._interior_point(), *(self._cut_basis(*run) for run in _CUT_BASIS_RUNS)]
            has_few = problem.lower.size < self._settings.many_variables
            if has_few and conductance_spread(problem) > self._settings.wide_spread:
                runs.append(runs.pop(0))
            for run in runs:
                yield from run
            self._farkas.check_direction(self._form.dual(least_violation_ray(self._form.program)))
        if (np.abs(problem.rhs) <= self._allowed).all():
            yield no_change
        if self._closest:
            yield from self._cleaned_first(*self._closest)

    def statistics(self) -> dict[str, Any]:
        """Return the work so far. "factor_nnz" is None if the factor is too large to count."""
        linear = self._linear
        return {
            "method": self._method,
            "linear_solver": linear.name if linear else "none",
            "iterations": self._iterations,
            "newton_steps": self._newton_steps,
            "cg_steps": self._earlier_cg_steps + (linear.cg_steps if linear else 0),
            "factor_nnz": linear.factor_nnz() if linear else 0,
        }

    def _newton(self) -> _Points:
        problem, form = self._problem, unsplit_form(self._problem)
        threshold = None
        if problem.tau.any():
            threshold = problem.tau.take(form.columns) / (2 * form.column_scale)
            if threshold.max() > self._settings.max_newton_threshold:
                return
        self._method, allowed = "dual-newton", form.scaled_residual(self._allowed)
        solvers = self._newton_solvers(form)
        for x, y, residual in newton_iterates(form, threshold, solvers, allowed):
            self._newton_steps += 1
            progress.info("dual Newton step %d", self._newton_steps)
            if (np.abs(residual) <= allowed).all():
                yield from self._if_promising(form.primal(x), form.dual(y))
            elif self._newton_steps in _RAY_STEPS and np.std(residual) > _LARGE_RESIDUAL:
                self._farkas.check_direction(form.dual(y))

    def _newton_solvers(self, form: StandardForm) -> Iterator[SparseSolver]:
        """Yield a quick linear solver if one suits, and then the one that copes with any θ."""
        problem, settings, matrix = self._problem, self._settings, form.program.matrix
        if matrix.nnz >= settings.long_row * matrix.shape[0]:
            yield self._switch_to(choose_solver(matrix, None, form.potential, settings, quick=True))
        elif problem.anchors is not None and conductance_spread(problem) <= settings.narrow_spread:
            hints = problem.anchors.take(form.columns), form.potential
            yield self._switch_to(choose_solver(matrix, *hints, settings, quick=True))
        yield self._linear_solver(form)

    def _interior_point(self) -> _Points:
        problem, form, linear = self._problem, self._form, self._linear_solver(self._form)
        correctors = _CORRECTORS.get(linear.name, IpmSettings.correctors)
        settings = IpmSettings(correctors=correctors, outliers=_OUTLIERS)
        allowed = form.scaled_residual(self._allowed)
        gap_margin = _EARLY_GAP_MARGIN if has_tiny_flows(form, allowed) else _GAP_MARGIN
        residuals: deque[float] = deque(maxlen=_STALL_ITERATIONS + 1)
        start = starting_point(form.program, _START_DEPTH)
        points = iterates(form.program, linear, settings, start)
        point = next(points)
        indicators, last_y, last_gap = TapiaIndicators(point), point.y, point.complementarity
        for point in points:
            indicators.follow(point)
            self._iterations += 1
            progress.info("PS-IPM iteration %d: gap %.1e", self._iterations, point.gap)
            residuals.append(float(np.abs(point.primal_residual).max()))
            if _has_stalled(residuals) and point.complementarity > _STALL_MU * last_gap:
                self._farkas.check_direction(form.dual(point.y - last_y))
            last_y, last_gap = point.y, point.complementarity
            if point.gap <= gap_margin * self._tol:
                multipliers = form.dual(point.y)
                if problem.matrix.nnz == problem.lower.size and problem.tau.all():
                    exact = crossover(problem, form.primal(point.x), multipliers)
                    yield from self._if_promising(*exact)
                try:
                    x = polish(form, point, indicators.active(point), linear, settings, allowed)
                except ArithmeticError:
                    continue
                yield from self._if_promising(x, multipliers)
            if point.gap < _SMALLEST_GAP:
                break

    def _cut_basis(self, slack: float, delta: float) -> _Points:
        problem = self._problem
        form = flow_form(problem, np.maximum(problem.noise, slack * problem.unit))
        gaps: deque[float] = deque(maxlen=_CUT_BASIS_STALL_ITERATIONS + 1)
        point = None
        for point in cut_basis_iterates(form.program, delta, self._settings):
            self._switch_to(point.solver)
            self._iterations += 1
            gap = point.complementarity
            progress.info("PS-IPM iteration %d in the cut basis: gap %.1e", self._iterations, gap)
            if gaps and gap > gaps[-1] / 2:
                self._farkas.check_direction(form.dual(point.dy))
            gaps.append(gap)
            if gap <= _RESIDUAL_MARGIN * self._tol:
                yield from self._if_promising(form.primal(point.x), form.dual(point.y), form.slack)
            if _has_stalled(gaps) or gap < _SMALLEST_GAP * self._tol:
                break
        if point and gap > _RESIDUAL_MARGIN * self._tol:
            yield from self._if_promising(form.primal(point.x), form.dual(point.y), form.slack)

    def _if_promising(self, x: Vector, multipliers: Vector, slack: Vector | float = 0.0) -> _Points:
        """Yield the point if its residual and gap are small. Else keep it if closest.

        The certificate computes scores, which costs far more than this test. It would accept a
        point that costs less than the dual bound. But that point falls short of the constraints, so
        the run goes on unless the `slack` of each constraint explains the shortfall.
        """
        problem, tol = self._problem, self._tol
        x = problem.snap_to_bounds(x)
        residual = np.abs(problem.matrix @ x - problem.rhs)
        miss = float((residual / problem.unit).max())
        terms = problem.duality_gap(x, multipliers) if miss <= tol else None
        if terms is not None and terms.objective > 0:
            is_close = terms.undercut <= tol or (residual <= _SLACKS * slack).all()
            if terms.gap <= tol and is_close and (residual <= self._allowed).all():
                yield from self._cleaned_first(x, multipliers)
                return
            miss = max(miss, min(terms.gap, tol))
        if miss < self._closest_miss:
            self._closest_miss, self._closest = miss, (x, multipliers)

    def _cleaned_first(self, x: Vector, multipliers: Vector) -> _Points:
        """Yield the point with zeros in place of its noise, and then the point as it is."""
        accuracy = max(_NOISE_MARGIN * self._tol, SCORE_ACCURACY)
        cleaned = without_noise(self._problem, x, accuracy, self._allowed)
        if not np.array_equal(cleaned, x):
            yield cleaned, multipliers
        yield x, multipliers

    @cached_property
    def _form(self) -> StandardForm:
        return standard_form(self._problem)

    def _linear_solver(self, form: StandardForm) -> SparseSolver:
        # An unbounded variable has no barrier term, so its θ always stays large.
        anchors = np.isinf(form.program.lower)
        linear = choose_solver(form.program.matrix, anchors, form.potential, self._settings)
        return self._switch_to(linear)

    def _switch_to(self, linear: SparseSolver) -> SparseSolver:
        """Make this the linear solver that `statistics` reports, and keep the last one's count."""
        if self._linear and self._linear is not linear:
            self._earlier_cg_steps += self._linear.cg_steps
        self._linear = linear
        return linear


def _has_stalled(values: deque[float]) -> bool:
    """Whether the window is full, and the values have not halved over it."""
    return len(values) == values.maxlen and values[-1] > values[0] / 2
