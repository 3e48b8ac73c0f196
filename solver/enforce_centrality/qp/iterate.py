"""A primal-dual point of PS-IPM, its residuals, and Newton directions from it.

Everything here is plain array arithmetic, so it runs on float64 and on mpmath numbers alike.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .linear import LinearSolver
from .program import Number, Numbers, QuadraticProgram
from .settings import Interior


@dataclass(frozen=True, eq=False)
class Side:
    """The lower bounds (sign 1) or the upper bounds (sign −1), on the variables `at`.

    `slack` is sign·(x − bound), kept apart from x so that it stays accurate as it nears zero.
    """

    at: slice | Numbers
    sign: int
    slack: Numbers
    dual: Numbers
    product: Numbers

    def add_to(self, total: Numbers, values: Numbers) -> None:
        """Add sign·values to the entries of `total` that have this bound."""
        if self.sign > 0:
            total[self.at] += values
        else:
            total[self.at] -= values


@dataclass(frozen=True, eq=False)
class Iterate:
    """A point with its true residuals: those of the program itself, with no proximal term."""

    x: Numbers
    y: Numbers
    sides: list[Side]
    primal_residual: Numbers  # b − Lx
    dual_residual: Numbers  # Lᵀy − Qx − c, before the bounds' duals are added
    complementarity: Number
    infeasibility: Number
    gap: Number

    @property
    def mu(self) -> Number:
        """The mean of slack·dual."""
        return self.complementarity / sum(side.slack.size for side in self.sides)

    @property
    def distance(self) -> Number:
        """The largest of the relative primal residual, dual residual and gap."""
        return max(self.infeasibility, self.gap)


@dataclass(frozen=True, eq=False)
class Direction:
    """A step. Slacks and duals change by shares of themselves, which makes ratio tests trivial."""

    x: Numbers
    y: Numbers
    slack_shares: list[Numbers]
    dual_shares: list[Numbers]

    @cached_property
    def _steepest(self) -> Number:
        return max((-share.min() for share in self.slack_shares + self.dual_shares), default=0)

    def length(self, fraction: float = 1) -> Number:
        """The step length, at most 1, that goes this fraction of the way to the boundary."""
        return fraction / max(fraction, self._steepest)


def starting_point(program: QuadraticProgram) -> Iterate:
    """The point nearest 0 that is well inside the bounds, with duals that balance the gradient."""
    zero = 0 * program.rhs.sum()
    size = max(Interior.START + zero, _largest(program.rhs))
    margin = np.minimum((program.upper - program.lower) / 2, size)
    x = np.minimum(np.maximum(program.lower + margin, zero), program.upper - margin)
    product = (program.quadratic * size + np.abs(program.linear)) * size
    product = np.where(product > 0, product, max(product.max(), 1 + zero))
    sides = []
    for sign, bound in ((1, program.lower), (-1, program.upper)):
        if (bounded := np.flatnonzero(np.abs(bound) < np.inf)).size:
            is_run = bounded[-1] - bounded[0] + 1 == bounded.size
            at = slice(bounded[0], bounded[-1] + 1) if is_run else bounded
            slack = np.maximum(sign * (x[at] - bound[at]), margin[at])
            sides.append(Side(at, sign, slack, product[at] / slack, product[at]))
    return evaluate(program, x, 0 * program.rhs, sides)


def advance(program: QuadraticProgram, point: Iterate, step: Direction, length: Number) -> Iterate:
    """The next point along a direction."""
    sides = []
    for side, u, v in zip(point.sides, step.slack_shares, step.dual_shares, strict=True):
        slack, dual = side.slack * (u * length + 1), side.dual * (v * length + 1)
        sides.append(Side(side.at, side.sign, slack, dual, slack * dual))
    return evaluate(program, step.x * length + point.x, step.y * length + point.y, sides)


def evaluate(program: QuadraticProgram, x: Numbers, y: Numbers, sides: list[Side]) -> Iterate:
    """The iterate with these variables, and its residuals in this program."""
    gradient = program.quadratic * x + program.linear
    primal_residual = program.rhs - program.matrix @ x
    dual_residual = program.transposed @ y - gradient
    stationarity = dual_residual.copy()
    for side in sides:
        side.add_to(stationarity, side.dual)
    complementarity = sum(side.product.sum() for side in sides)
    objective = (x @ gradient + x @ program.linear) / 2
    infeasibility = max(
        _largest(primal_residual) / (_largest(program.rhs) or 1),
        _largest(stationarity) / max(_largest(gradient), 1),
    )
    gap = complementarity / max(abs(objective), 1)
    return Iterate(x, y, sides, primal_residual, dual_residual, complementarity, infeasibility, gap)


def _largest(values: Numbers) -> Number:
    return max(values.max(), -values.min())


def scaling(program: QuadraticProgram, point: Iterate, rho: float) -> Numbers:
    """The diagonal of (Q + Θ⁻¹ + ρI)⁻¹."""
    curvature = program.quadratic + rho
    for side in point.sides:
        curvature[side.at] += side.dual / side.slack
    return 1 / curvature


@dataclass(frozen=True, eq=False)
class NewtonSystem:
    """The linearised optimality conditions at a point, factorised once for several directions."""

    program: QuadraticProgram
    point: Iterate
    solver: LinearSolver
    theta: Numbers
    primal_residual: Numbers
    dual_residual: Numbers

    def direction(self, goals: list[Numbers] | None, accuracy: float) -> Direction:
        """The direction that takes each slack·dual to its goal, or to zero for None."""
        matrix, sides, dual_residual = self.program.matrix, self.point.sides, self.dual_residual
        if goals is not None:
            dual_residual = dual_residual.copy()
            for side, goal in zip(sides, goals, strict=True):
                side.add_to(dual_residual, goal / side.slack)
        dy = self.solver.solve(
            self.primal_residual - matrix @ (self.theta * dual_residual), accuracy
        )
        dx = (self.program.transposed @ dy + dual_residual) * self.theta
        slack_shares = [
            dx[side.at] / side.slack if side.sign > 0 else -(dx[side.at] / side.slack)
            for side in sides
        ]
        dual_shares = [-1 - share for share in slack_shares]
        if goals is not None:
            for share, side, goal in zip(dual_shares, sides, goals, strict=True):
                share += goal / side.product
        return Direction(dx, dy, slack_shares, dual_shares)
