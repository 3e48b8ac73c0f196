"""The convex subproblem of one step, in which the scores are linear in the change x:

    minimise  cost(x) + Σ damping·(x − centre)²   subject to  slack + G(x − centre) ≥ 0.

It is solved through its dual. Multipliers λ set a price Gᵀλ for each variable, and the x that is
best at those prices is a proximal point. The dual function is concave and piecewise quadratic, and
a semismooth Newton method with a line search maximises it.

The dual is regularised by Σ(λ − reference)²/(2·penalty), as in the method of multipliers. It then
has one maximum, even if the constraints depend on each other or cannot be met.

With a 1-norm in the cost, most variables stay at zero. So the subproblem is solved on a working set
of variables, which grows until the prices show that no other variable would move.

Li, Sun and Toh, "A highly efficient semismooth Newton augmented Lagrangian method for solving Lasso
problems", SIAM J. Optim. 28 (2018), use the same dual method.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...centrality.derivatives import Gradient
from ...network.variables import Variables
from ...qp.proximal import ProximalPoint, marginal_prices, proximal_point
from ...support.arrays import EPS, Indices, Mask, Vector
from ..sensitivity import Sensitivity
from ..settings import GoalSettings
from .jacobian import Jacobian


@dataclass(frozen=True, eq=False)
class DualPoint:
    """Multipliers, with their adjoint and prices, the best x at those, and its linearised slack."""

    subproblem: "Subproblem"
    multipliers: Vector
    adjoint: Vector
    price: Vector
    primal: ProximalPoint
    slack: Vector


# Bisection alone exhausts a double's digits in fewer trials than this.
_LINE_STEPS = 60
# A variable with a smaller part of its slope is left out of Newton's matrix, which saves its cost.
_LEAST_PART = 0.02


@dataclass(frozen=True, eq=False)
class Subproblem:
    """The data of the problem above. The multiplier of an `equal` constraint has either sign."""

    variables: Variables
    gradient: Gradient
    jacobian: Jacobian
    centre: Vector
    damping: Vector
    slack: Vector
    equal: Mask
    reference: Vector
    penalty: Vector

    @cached_property
    def quadratic(self) -> Vector:
        """The factor of x², with the damping."""
        return self.variables.quadratic + self.damping

    def minimiser(
        self, price: Vector, centre: Vector, guess: ProximalPoint | None
    ) -> ProximalPoint:
        """The x that minimises cost(x) − price·x + Σ damping·(x − centre)²."""
        pull = price + 2 * self.damping * centre
        return proximal_point(self.variables, self.quadratic, pull, guess)

    def effect(self, change: Vector) -> Vector:
        """G·change, the first-order change of the slack."""
        return self.jacobian.effect(self.gradient.source(change))

    def first_dual_point(self, guess: ProximalPoint | None) -> DualPoint:
        """The dual point at the reference multipliers. A `guess` at its x saves time."""
        multipliers, adjoint = self.reference, self.jacobian.adjoint
        price = self.gradient.prices(adjoint)
        primal = self.minimiser(price, self.centre, guess)
        slack = self.slack + self.effect(primal.x - self.centre)
        return DualPoint(self, multipliers, adjoint, price, primal, slack)

    def solve(
        self, point: DualPoint, accuracy: Vector, steps: int, smoothing: float = 0.0
    ) -> DualPoint:
        """Take at most so many Newton steps, until no constraint is off by more than `accuracy`.

        `smoothing` is that of the first step. It falls after a long step, and rises after a short.
        """
        ridge, extra = 1 / self.penalty, 0.0
        for _ in range(steps):
            multipliers = point.multipliers
            ascent = -point.slack - (multipliers - self.reference) * ridge
            least = np.where(self.equal, -np.inf, -multipliers)
            if (np.where(least < 0, np.abs(ascent), ascent) <= accuracy).all():
                break
            moving = self._smoothed_sensitivity(point, smoothing)
            step = self.jacobian.newton_step(
                self.gradient, moving, (1 + extra) * ridge, ascent, least
            )
            better, length = self._line_search(point, step, ascent)
            if better is None:
                break
            smoothing *= 1 / 3 if length > 0.7 else min(1 / length, 4)
            if length == 1:
                extra /= 4
            elif step.size > 1:
                # A step that was cut short met variables that the Hessian took for fixed. The
                # curvature along it was ascent·step/length, and not ascent·step. As in the method
                # of Levenberg and Marquardt, the next step gets the difference as a larger ridge.
                extra += (1 / length - 1) * float(ascent @ step) / float(step @ (ridge * step))
            point = better
        return point

    def _sensitivity(self, x: Vector) -> Sensitivity:
        return Sensitivity.of(self.variables, self.variables.interior(x) * (0.5 / self.quadratic))

    def _smoothed_sensitivity(self, point: DualPoint, smoothing: float) -> Sensitivity:
        """D, in which a variable at zero has a part of its slope if its price would soon move it.

        Without that, Newton's step overshoots wherever a constraint has few free variables. The
        part is a half for a price that is short of the 1-norm's weight by the share `smoothing`.
        """
        variables, x, price = self.variables, point.primal.x, point.price
        if not (smoothing and variables.linear.all()):
            return self._sensitivity(x)
        if point.primal.shifts is not None:
            price = price - variables.spread(point.primal.shifts)
        distance = np.maximum(1 - np.abs(price) / variables.linear, 0)
        parts = np.where(x == 0, smoothing / (smoothing + distance), variables.interior(x))
        parts[parts < _LEAST_PART] = 0
        return Sensitivity.of(variables, parts * (0.5 / self.quadratic))

    def _line_search(
        self, start: DualPoint, step: Vector, ascent: Vector
    ) -> tuple[DualPoint | None, float]:
        """A point near the maximum along the step, and its distance as a share of the step.

        The dual's slope along the line is piecewise linear, so a safeguarded Newton method finds
        its root. There is no point if rounding hides all progress.
        """
        variables, x = self.variables, start.primal.x
        adjoint_step = self.jacobian.combination(step)
        price_step = self.gradient.prices(adjoint_step)
        first_slope, ridge = float(ascent @ step), float(step @ (step / self.penalty))
        if not first_slope > 0:
            return None, 0.0
        low, high, length = 0.0, 1.0, 1.0
        primal, found = start.primal, None
        changing = step != 0
        shortest = 4 * EPS * np.abs(start.multipliers[changing] / step[changing]).min(initial=1e16)
        for _ in range(_LINE_STEPS):
            if high - low <= shortest:
                return None, 0.0
            price = start.price + length * price_step
            primal = self.minimiser(price, self.centre, primal)
            slope = first_slope - float(price_step @ (primal.x - x)) - length * ridge
            if slope >= 0:
                low, found = length, (length, price, primal)
                if length == 1 or slope <= first_slope / 2:
                    break
            else:
                # The step went past the maximum, but will do if the dual has risen. Its gain is
                # that at the old x, less what the new x saves of the Lagrangian.
                net_price = price - self.damping * (primal.x + x - 2 * self.centre)
                gain = length * (first_slope - length * ridge / 2)
                gain += variables.excess(primal.x, x, net_price)
                if slope >= -1e-6 * first_slope or (slope >= -first_slope / 2 and gain > 0):
                    found = length, price, primal
                    break
                high = length
            moving = self._sensitivity(primal.x)
            curvature = float(moving.slopes @ moving.centred(price_step[moving.free]) ** 2)
            length += slope / (ridge + curvature)
            if not low + (high - low) * 1e-9 < length < high - (high - low) * 1e-3:
                length = (low + high) / 2 if low else high / 8
        if found is None:
            return None, 0.0
        length, price, primal = found
        multipliers = start.multipliers + length * step
        multipliers = np.where(self.equal, multipliers, np.maximum(multipliers, 0))
        adjoint = start.adjoint + length * adjoint_step
        slack = start.slack + self.effect(primal.x - x)
        return DualPoint(self, multipliers, adjoint, price, primal, slack), length


def first_working_set(variables: Variables, settings: GoalSettings) -> Variables:
    """All of the variables if a working set cannot pay, and otherwise none."""
    if variables.size < settings.working_set_from or not variables.linear.any():
        return variables
    return variables.subset(slice(0))


def larger_working_set(
    variables: Variables, working: Variables, price: Vector, settings: GoalSettings
) -> Variables | None:
    """The set with the variables added that gain most by moving; None if no other would move."""
    # Nothing moves, alone or in a balanced row, unless a price there exceeds its 1-norm's weight.
    candidates = settings.price_margin * np.abs(price) > variables.linear
    candidates[working.positions] = False
    places = with_their_rows(variables, np.flatnonzero(candidates))
    others, price = variables.subset(places), price[places]
    if not (places.size and (_marginal_gain(others, price) > 0).any()):
        return None
    gain = _marginal_gain(others, settings.price_margin * price)
    groups = working.starts.size if working.balanced else working.size
    most = max(settings.first_working_groups, 2 * groups)
    joining = gain > 0
    if np.count_nonzero(joining) > most:
        joining[np.argpartition(-gain, most)[most:]] = False
    joined = places[np.flatnonzero(others.spread(joining) if others.balanced else joining)]
    return variables.subset(np.sort(np.append(working.positions, joined)))


def with_their_rows(variables: Variables, places: Indices) -> Indices:
    """These places, and all others in their rows if the rows are balanced."""
    if not (variables.balanced and places.size):
        return places
    rows = np.searchsorted(variables.starts, places, side="right") - 1
    rows = rows[np.diff(rows, prepend=-1) > 0]
    counts = variables.counts[rows]
    offsets = variables.starts[rows] - (np.cumsum(counts) - counts)
    return np.repeat(offsets, counts) + np.arange(counts.sum())


def _marginal_gain(variables: Variables, price: Vector) -> Vector:
    """What a first unit of change gains, for each balanced row or else for each variable."""
    if variables.balanced:
        earned, forgone = marginal_prices(variables, price)
        return earned - forgone
    movable = np.where(price > 0, variables.upper > 0, variables.lower < 0)
    return np.where(movable, np.abs(price), 0.0) - variables.linear
