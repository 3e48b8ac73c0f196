"""The routes from a `Problem` to candidate solutions, for the certificate to judge."""

import logging
from collections import deque
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Vector
from .infeasibility import Prover, least_violation_ray
from .ipm import Settings, iterates
from .linear import SparseSolver, choose
from .newton import newton_points
from .problem import Problem
from .purify import Trend, purify
from .split import Split, split

log = logging.getLogger("enforce_centrality")

Candidates = Iterator[tuple[Vector, Vector]]

# A score's error can be 1/(1 − α) times its residual, and more after the shift.
_RESIDUAL_MARGIN = 1e-2
_GAP_MARGIN = 0.1
# Residuals count in the gap too, multiplied by the multipliers.
_PURIFY_MARGIN = 1e-3
# A target this close to today's scores is today's scores.
_SCORE_ACCURACY = 1e-13
_STALL_WINDOW = 3
# A residual this small often rests for a while on a feasible problem, and proofs cost iterations.
_NEARLY_FEASIBLE = 1e-6
_PATIENCE = 40
_EXHAUSTED = 1e-30


class Routes:
    """Each route yields (x, multipliers) whenever it has a point that looks good to `tol`."""

    def __init__(self, problem: Problem, tol: float) -> None:
        self._problem, self._tol = problem, tol
        self._prover = Prover(problem)
        self._method = "exact"
        self._iterations = self._newton_steps = 0
        self._solver: SparseSolver | None = None

    def candidates(self, method: str) -> Candidates:
        """Follow "ps-ipm", or "auto": dual Newton where it applies, then PS-IPM."""
        problem = self._problem
        self._prover.check_floors()
        nothing = np.zeros(problem.lower.size), np.zeros(problem.rhs.size)
        if (np.abs(problem.rhs) <= _SCORE_ACCURACY * problem.unit).all():
            yield nothing
        if problem.rhs.any():
            if problem.matrix.nnz > problem.lower.size:
                self._prover.check_ceilings()
            self._solver = solver = choose(self._split.program.matrix)
            if method == "auto":
                yield from self._newton(solver)
            yield from self._interior(solver)
        if (np.abs(problem.rhs) <= self._allowed).all():
            yield nothing

    def record(self) -> dict[str, Any]:
        """What has been done so far."""
        solver = self._solver
        return {
            "method": self._method,
            "linear_solver": solver.name if solver else "none",
            "iterations": self._iterations,
            "newton_steps": self._newton_steps,
            "cg_steps": solver.cg_steps if solver else 0,
            "factor_nnz": solver.factor_nnz() if solver else 0,
        }

    @cached_property
    def _split(self) -> Split:
        return split(self._problem)

    @cached_property
    def _allowed(self) -> Vector:
        problem = self._problem
        return np.maximum(_RESIDUAL_MARGIN * self._tol * problem.unit, problem.noise)

    def _newton(self, solver: SparseSolver) -> Candidates:
        self._method = "dual-newton"
        for x, y in newton_points(self._split.program, solver):
            self._newton_steps += 1
            log.info("dual Newton step %d", self._newton_steps)
            yield from self._if_good(x, y)

    def _interior(self, solver: SparseSolver) -> Candidates:
        self._method = "ps-ipm"
        program = self._split.program
        settings = Settings(correctors=0 if solver.name == "diagonal" else 2)
        shortfalls: deque[float] = deque(maxlen=_STALL_WINDOW + 1)
        points = iterates(program, solver, settings)
        point = next(points)
        trend, y = Trend(point), point.y
        for point in points:
            trend.follow(point)
            self._iterations += 1
            log.info(
                "PS-IPM iteration %d: infeasibility %.1e, gap %.1e",
                *(self._iterations, point.infeasibility, point.gap),
            )
            shortfalls.append(float(np.abs(point.shortfall).max()))
            stalled = len(shortfalls) > _STALL_WINDOW and shortfalls[-1] > shortfalls[0] / 2
            if stalled and (shortfalls[-1] > _NEARLY_FEASIBLE or self._iterations > _PATIENCE):
                self._prover.check_direction(self._split.dual(point.y - y))
            y = point.y
            if point.gap <= _GAP_MARGIN * self._tol:
                allowed = _PURIFY_MARGIN * self._split.residual(self._allowed)
                try:
                    x = purify(program, point, trend, solver, settings, allowed)
                except ArithmeticError:
                    continue
                yield from self._if_good(x, point.y)
            if point.gap < _EXHAUSTED:
                break
        self._prover.check_direction(self._split.dual(least_violation_ray(program)))

    def _if_good(self, scaled_x: Vector, scaled_y: Vector) -> Candidates:
        problem = self._problem
        x = problem.onto_bounds(self._split.primal(scaled_x))
        multipliers = self._split.dual(scaled_y)
        if (np.abs(problem.matrix @ x - problem.rhs) <= self._allowed).all():
            gap = abs(problem.duality_gap(x, multipliers))
            if gap <= self._tol * problem.objective(x):
                yield x, multipliers
