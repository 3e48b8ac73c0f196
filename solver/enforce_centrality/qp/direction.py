"""Newton directions from a point of PS-IPM, in float64 or in mpmath numbers.

Slacks and duals change by shares of themselves, which makes ratio tests trivial. If a slack changes
by the share u, and slack·dual is to become g times itself, the dual changes by the share g − 1 − u.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..support.parallel import each_block
from .iterate import Iterate, Side
from .linear import LinearSolver
from .program import Number, Numbers


@dataclass(frozen=True, eq=False)
class Direction:
    """A step, with u and g for each side. `steepest` is the largest share by which any falls."""

    x: Numbers
    y: Numbers
    shares: list[Numbers]
    goals: list[Numbers]
    steepest: Number

    def length(self, fraction: float = 1) -> Number:
        """The step length, at most 1, that goes this fraction of the way to the boundary."""
        return fraction / max(fraction, self.steepest)


@dataclass(frozen=True, eq=False)
class NewtonSystem:
    """The linearised optimality conditions at a point, factorised once for several directions."""

    point: Iterate
    solver: LinearSolver
    theta: Numbers
    primal_residual: Numbers
    dual_residual: Numbers

    def direction(self, goals: list[Numbers] | None, accuracy: float) -> Direction:
        """The direction that multiplies each slack·dual by its goal, or by zero for None."""
        program, sides, theta = self.point.program, self.point.sides, self.theta
        free = by_blocks(np.multiply, theta, self.dual_residual)
        for side, goal in zip(sides, goals or [], strict=False):
            _add_barrier(free, side, theta, goal)
        dy = self.solver.solve(self.primal_residual - program.times(free), accuracy)
        dx = program.transposed_times(dy)

        def finish(block: slice) -> None:
            dx[block] *= theta[block]
            dx[block] += free[block]

        each_block(finish, dx.size)
        goals = goals or [np.broadcast_to(0, side.slack.size) for side in sides]
        tests = [_ratio_test(side, dx, goal) for side, goal in zip(sides, goals, strict=True)]
        steepest = max((fall for _, fall in tests), default=0)
        return Direction(dx, dy, [shares for shares, _ in tests], goals, steepest)


def advance(point: Iterate, step: Direction, length: Number) -> Iterate:
    """The next point along a direction."""
    sides = [
        Side(
            side.at,
            side.sign,
            by_blocks(lambda slack, u: (u * length + 1) * slack, side.slack, shares),
            by_blocks(
                lambda z, u, g: ((g - u) * length + (1 - length)) * z, side.dual, shares, goal
            ),
        )
        for side, shares, goal in zip(point.sides, step.shares, step.goals, strict=True)
    ]
    x = by_blocks(lambda x, dx: dx * length + x, point.x, step.x)
    return Iterate(point.program, x, step.y * length + point.y, sides)


def by_blocks(formula: Callable[..., Numbers], *vectors: Numbers) -> Numbers:
    """A formula that works entry by entry, on vectors of one length."""
    result = np.empty_like(vectors[0])

    def fill(block: slice) -> None:
        result[block] = formula(*(vector[block] for vector in vectors))

    each_block(fill, result.size)
    return result


def _add_barrier(total: Numbers, side: Side, theta: Numbers, goal: Numbers) -> None:
    def add(block: slice) -> None:
        at = side.variables(block)
        push = goal[block] * side.dual[block] * theta[at]
        if side.sign > 0:
            total[at] += push
        else:
            total[at] -= push

    each_block(add, goal.size)


def _ratio_test(side: Side, dx: Numbers, goal: Numbers) -> tuple[Numbers, Number]:
    """Each slack's share, and the largest share by which a slack or a dual falls."""
    shares = np.empty_like(side.slack)

    def test(block: slice) -> Number:
        share = np.divide(dx[side.variables(block)], side.slack[block], out=shares[block])
        if side.sign < 0:
            np.negative(share, out=share)
        return max(-share.min(), (share - goal[block]).max() + 1)

    return shares, max(each_block(test, shares.size))
