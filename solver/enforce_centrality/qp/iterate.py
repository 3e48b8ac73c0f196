"""A primal-dual point of PS-IPM, and its residuals.

Everything here is plain array arithmetic, so it runs on float64 and on mpmath numbers alike.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..support.parallel import each_block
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

    def variables(self, block: slice) -> slice | Numbers:
        """The variables that a block of these bounds is on."""
        if isinstance(self.at, slice):
            return slice(self.at.start + block.start, self.at.start + block.stop)
        return self.at[block]


@dataclass(frozen=True, eq=False)
class Iterate:
    """A point with its true residuals: those of the program itself, with no proximal term."""

    program: QuadraticProgram
    x: Numbers
    y: Numbers
    sides: list[Side]

    @cached_property
    def primal_residual(self) -> Numbers:
        """b − Lx."""
        return self.program.rhs - self.program.times(self.x)

    def dual_residual(self) -> Numbers:
        """Lᵀy − Qx − c, before the bounds' duals are added."""
        program, residual = self.program, self.program.transposed_times(self.y)

        def subtract(block: slice) -> None:
            residual[block] -= program.quadratic[block] * self.x[block] + program.linear[block]

        each_block(subtract, residual.size)
        return residual

    @cached_property
    def complementarity(self) -> Number:
        """The sum of slack·dual."""
        return sum(side.slack @ side.dual for side in self.sides)

    @property
    def mu(self) -> Number:
        """The mean of slack·dual."""
        return self.complementarity / sum(side.slack.size for side in self.sides)

    @cached_property
    def gap(self) -> Number:
        """The complementarity, relative to the objective."""
        program, x = self.program, self.x
        squares = sum(each_block(lambda at: (program.quadratic[at] * x[at]) @ x[at], x.size))
        return self.complementarity / max(abs(squares / 2 + x @ program.linear), 1)

    @cached_property
    def infeasibility(self) -> Number:
        """The larger of the relative primal and dual residuals."""
        program, stationarity = self.program, self.dual_residual()
        for side in self.sides:
            stationarity[side.at] += side.dual * side.sign
        return max(
            _largest(self.primal_residual) / (_largest(program.rhs) or 1),
            _largest(stationarity) / max(_largest(program.quadratic * self.x + program.linear), 1),
        )

    @property
    def distance(self) -> Number:
        """The largest of the relative primal residual, dual residual and gap."""
        return max(self.infeasibility, self.gap)

    def scaling(self, rho: float) -> Numbers:
        """θ, the diagonal of (Q + Θ⁻¹ + ρI)⁻¹."""
        theta = self.program.quadratic + rho
        for side in self.sides:

            def stiffen(block: slice, side: Side = side) -> None:
                theta[side.variables(block)] += side.dual[block] / side.slack[block]

            each_block(stiffen, side.slack.size)
        each_block(lambda block: np.divide(1, theta[block], out=theta[block]), theta.size)
        return theta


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
        if (at := bounded(bound)) is not None:
            slack = np.maximum(sign * (x[at] - bound[at]), margin[at])
            sides.append(Side(at, sign, slack, product[at] / slack))
    return Iterate(program, x, 0 * program.rhs, sides)


def bounded(bound: Numbers) -> slice | Numbers | None:
    """Where a bound is finite, as a slice if it can be; None if nowhere."""
    if not (at := np.flatnonzero(np.abs(bound) < np.inf)).size:
        return None
    return slice(at[0], at[-1] + 1) if at[-1] - at[0] + 1 == at.size else at


def _largest(values: Numbers) -> Number:
    return max(values.max(), -values.min())
