"""The routes from an `ElasticNet` to candidate solutions, for the certificate to judge."""

from collections import deque
from functools import cached_property
from typing import TypedDict

import numpy as np

from ..support.progress import progress
from .flows import conductance_spread, split_into_flows
from .infeasibility import Prover, least_violation_ray
from .ipm import iterates
from .linear import SparseSolver, choose
from .newton import newton_points
from .polish import Indicators, polish
from .problem import ElasticNet
from .screen import Candidates, Screen
from .settings import Newton, Settings, Termination, Wide
from .split import Split, split, without_one_norm
from .wide import wide_iterates


class Record(TypedDict):
    """The work of one solve. `factor_nnz` is None if the factor is too large to count."""

    method: str
    linear_solver: str
    iterations: int
    newton_steps: int
    cg_steps: int
    factor_nnz: int | None


class Routes:
    """Each route yields (x, multipliers) whenever it has a point that looks good to `tol`."""

    def __init__(self, problem: ElasticNet, tol: float) -> None:
        self._problem, self._tol = problem, tol
        self._prover, self._screen = Prover(problem), Screen(problem, tol)
        self._method = "exact"
        self._iterations = self._newton_steps = self._earlier_cg_steps = 0
        self._solver: SparseSolver | None = None

    def candidates(self, method: str) -> Candidates:
        """Follow "ps-ipm", or "auto": dual Newton where it applies, then PS-IPM.

        If no point looks good, the last candidate is the one that came closest.
        """
        problem = self._problem
        self._prover.check_floors()
        nothing = np.zeros(problem.lower.size), np.zeros(problem.rhs.size)
        if (np.abs(problem.rhs) <= Termination.SCORE_ACCURACY * problem.unit).all():
            yield nothing
        if problem.rhs.any() and (problem.lower < problem.upper).any():
            if problem.matrix.nnz > problem.lower.size:
                self._prover.check_ceilings()
            if method == "auto":
                yield from self._newton()
            self._method = "ps-ipm"
            routes = [self._interior(), *(self._wide(*attempt) for attempt in Wide.ATTEMPTS)]
            if problem.lower.size < Wide.LARGE and conductance_spread(problem) > Wide.SPREAD:
                routes.append(routes.pop(0))
            for route in routes:
                yield from route
            self._prover.check_direction(self._split.dual(least_violation_ray(self._split.program)))
        if (np.abs(problem.rhs) <= self._screen.allowed).all():
            yield nothing
        yield from self._screen.best()

    def record(self) -> Record:
        """What has been done so far."""
        solver = self._solver
        return {
            "method": self._method,
            "linear_solver": solver.name if solver else "none",
            "iterations": self._iterations,
            "newton_steps": self._newton_steps,
            "cg_steps": self._earlier_cg_steps + (solver.cg_steps if solver else 0),
            "factor_nnz": solver.factor_nnz() if solver else 0,
        }

    @cached_property
    def _split(self) -> Split:
        return split(self._problem)

    def _use(self, solver: SparseSolver) -> SparseSolver:
        if self._solver and self._solver is not solver:
            self._earlier_cg_steps += self._solver.cg_steps
        self._solver = solver
        return solver

    def _solver_for(self, form: Split) -> SparseSolver:
        """A free variable has no barrier, so its θ is always the largest that its cost allows."""
        potential = self._problem.potential[form.rows] / form.row_scale
        return self._use(choose(form.program.matrix, np.isinf(form.program.lower), potential))

    def _newton(self) -> Candidates:
        problem = self._problem
        form = without_one_norm(problem)
        threshold = problem.tau.take(form.columns) / (2 * form.column_scale)
        if threshold.max() > Newton.MOST_THRESHOLD:
            return
        self._method, allowed = "dual-newton", form.residual(self._screen.allowed)
        solver = self._solver_for(form)
        for x, y, feasible in newton_points(form.program, threshold, solver, allowed):
            self._newton_steps += 1
            progress.info("dual Newton step %d", self._newton_steps)
            if feasible:
                yield from self._screen.passed(form, x, y)

    def _interior(self) -> Candidates:
        form, solver = self._split, self._solver_for(self._split)
        settings = Settings(correctors=0) if solver.name == "diagonal" else Settings()
        allowed = Termination.POLISH_MARGIN * form.residual(self._screen.allowed)
        residuals: deque[float] = deque(maxlen=Termination.STALL_WINDOW + 1)
        points = iterates(form.program, solver, settings)
        point = next(points)
        indicators, y, gap = Indicators(point), point.y, point.complementarity
        for point in points:
            indicators.follow(point)
            self._iterations += 1
            progress.info("PS-IPM iteration %d: gap %.1e", self._iterations, point.gap)
            residuals.append(float(np.abs(point.primal_residual).max()))
            if _stalled(residuals) and point.complementarity > Termination.BLOCKED * gap:
                self._prover.check_direction(form.dual(point.y - y))
            y, gap = point.y, point.complementarity
            if point.gap <= Termination.GAP_MARGIN * self._tol:
                try:
                    x = polish(point, indicators, solver, settings, allowed)
                except ArithmeticError:
                    continue
                yield from self._screen.passed(form, x, point.y)
            if point.gap < Termination.EXHAUSTED:
                break

    def _wide(self, slack: float, delta: float) -> Candidates:
        problem = self._problem
        form = split_into_flows(problem, np.maximum(problem.noise, slack * problem.unit))
        gaps: deque[float] = deque(maxlen=Wide.STALL_WINDOW + 1)
        point = None
        for point in wide_iterates(form.program, delta):
            self._use(point.solver)
            self._iterations += 1
            gap = point.complementarity
            progress.info("PS-IPM iteration %d in the cut basis: gap %.1e", self._iterations, gap)
            if gaps and gap > gaps[-1] / 2:
                self._prover.check_direction(form.dual(point.dy))
            gaps.append(gap)
            if gap <= Termination.RESIDUAL_MARGIN * self._tol:
                yield from self._screen.passed(form, point.x, point.y)
            if _stalled(gaps) or gap < Termination.EXHAUSTED * self._tol:
                break
        if point and gap > Termination.RESIDUAL_MARGIN * self._tol:
            yield from self._screen.passed(form, point.x, point.y)


def _stalled(values: deque[float]) -> bool:
    """Whether the window is full, and the values have not halved over it."""
    return len(values) == values.maxlen and values[-1] > values[0] / 2
