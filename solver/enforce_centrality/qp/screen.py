"""The solvers' own test of a point, which spares the certificate the hopeless ones."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ..support.arrays import Vector
from .problem import ElasticNet
from .settings import Termination, Wide
from .split import Split

Candidates = Iterator[tuple[Vector, Vector]]


class Screen:
    """Passes the points that look good to `tol`, and keeps the best of the others."""

    def __init__(self, problem: ElasticNet, tol: float) -> None:
        self._problem, self._tol = problem, tol
        self._best: tuple[Split, Vector, Vector] | None = None
        self._least_miss = np.inf

    @cached_property
    def allowed(self) -> Vector:
        """The primal residual that each constraint may keep."""
        problem = self._problem
        return np.maximum(Termination.RESIDUAL_MARGIN * self._tol * problem.unit, problem.noise)

    def passed(self, form: Split, scaled_x: Vector, scaled_y: Vector) -> Candidates:
        """The point in the problem's own terms, if it is good."""
        problem = self._problem
        x, multipliers = problem.onto_bounds(form.primal(scaled_x)), form.dual(scaled_y)
        residual = np.abs(problem.matrix @ x - problem.rhs)
        miss = float((residual / problem.unit).max())
        if miss <= self._tol and (value := problem.objective(x)) > 0:
            gap = problem.duality_gap(x, multipliers) / value
            if gap < -self._tol and (residual <= Wide.SLACKS * form.slack).all():
                multipliers, gap = self._tightened(form, x, scaled_y)
            if abs(gap) <= self._tol and (residual <= self.allowed).all():
                yield x, multipliers
                return
            miss = max(miss, min(gap, self._tol))
        if miss < self._least_miss:
            self._least_miss, self._best = miss, (form, x, scaled_y)

    def best(self) -> Candidates:
        """The best point that did not pass, for the certificate to accept or to measure."""
        if self._best:
            form, x, scaled_y = self._best
            multipliers = form.dual(scaled_y)
            if self._least_miss < self._tol and self._problem.duality_gap(x, multipliers) < 0:
                multipliers = self._tightened(form, x, scaled_y)[0] if x.any() else multipliers
            yield x, multipliers

    def _tightened(self, form: Split, x: Vector, scaled_y: Vector) -> tuple[Vector, float]:
        """Multipliers whose lower bound is the objective, from some whose bound is above it.

        A residual lets x cost less than any exact solution, and the multipliers prove as much. The
        bound falls to 0 as they shrink, so some share of them proves just what is claimed.
        """
        problem, low, high = self._problem, 0.0, 1.0
        value = problem.objective(x)
        for _ in range(Wide.BISECTIONS):
            share = (low + high) / 2
            multipliers = form.dual(share * scaled_y)
            gap = problem.duality_gap(x, multipliers) / value
            if abs(gap) <= Termination.GAP_MARGIN * self._tol:
                break
            low, high = (share, high) if gap > 0 else (low, share)
        return multipliers, gap
