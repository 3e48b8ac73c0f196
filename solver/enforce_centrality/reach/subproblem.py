"""The convex problem of one step, solved by Newton's method on its dual, which is small.

    minimise  cost(x) + Σ damping·(x − centre)²   subject to  slack + G(x − centre) ≥ 0

The dual is regularised by Σ(λ − reference)²/(2·penalty), as in the method of multipliers. It then
has one maximum, also where the rows depend on each other or cannot be met.

The working set: with a 1-norm most variables stay at zero, and need only be priced.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..centrality.derivatives import Gradient
from ..network.variables import Variables
from ..qp.proximal import ProximalPoint, centred, marginal_prices, proximal_point, slopes
from ..support.arrays import EPS, Indices, Mask, Vector

# Pricing a subset pays only beyond this many variables.
SCREENED_FROM = 3_000
# The set of variables starts with this many groups, and at most triples in a round.
FIRST_GROUPS = 500
# Variables that would move at prices this much higher join too, which saves later rounds.
PRICE_MARGIN = 1.3
# The most steps of Newton's method on the dual, and of one line search.
NEWTON_STEPS, LINE_STEPS = 50, 60

# The Hessian's factor is formed in dense blocks of about this many numbers.
_BLOCK = 2_000_000
# Added to the Hessian's unit diagonal, so that rounding cannot make it singular.
_RIDGE = 1e-13


@dataclass(frozen=True, eq=False)
class Solution:
    """The multipliers, the prices that they set, the x for those, and its linearised slack."""

    multipliers: Vector
    price: Vector
    response: ProximalPoint
    slack: Vector


@dataclass(frozen=True, eq=False)
class Subproblem:
    """Each column of `potentials` gives a row of G. An `equal` row's multiplier has either sign."""

    variables: Variables
    gradient: Gradient
    potentials: Vector
    centre: Vector
    damping: Vector
    slack: Vector
    equal: Mask
    reference: Vector
    penalty: Vector

    @cached_property
    def quadratic(self) -> Vector:
        """The factor of x², damping included."""
        return self.variables.quadratic + self.damping

    def solve(
        self, multipliers: Vector, accuracy: Vector, guess: ProximalPoint | None = None
    ) -> Solution:
        """The maximum, at which no row is off by more than its `accuracy`."""
        price = self.gradient.prices(self.potentials @ multipliers)
        solution = self._solution(multipliers, price, self.respond(price, self.centre, guess))
        for _ in range(NEWTON_STEPS):
            multipliers = solution.multipliers
            ascent = -solution.slack - (multipliers - self.reference) / self.penalty
            least = np.where(self.equal, -np.inf, -multipliers)
            if (np.where(least < 0, np.abs(ascent), ascent) <= accuracy).all():
                break
            direction = _bounded_newton(self._hessian(solution.response.x), ascent, least)
            if (better := self._line_search(solution, direction, ascent)) is None:
                return self._polished(solution, direction)
            solution = better
        return solution

    def respond(self, price: Vector, centre: Vector, guess: ProximalPoint | None) -> ProximalPoint:
        """The x that minimises cost(x) − price·x + Σ damping·(x − centre)²."""
        return proximal_point(
            self.variables, self.quadratic, price + 2 * self.damping * centre, guess
        )

    def slack_at(self, x: Vector) -> Vector:
        """The linearised slack."""
        return self.slack + self.gradient.source(x - self.centre) @ self.potentials

    def _solution(self, multipliers: Vector, price: Vector, response: ProximalPoint) -> Solution:
        return Solution(multipliers, price, response, self.slack_at(response.x))

    def _hessian(self, x: Vector) -> Vector:
        slope = slopes(self.variables, self.quadratic, x)
        free = np.flatnonzero(slope)
        tails, hessian = self.variables.tails[free], np.diag(1 / self.penalty)
        cuts = np.searchsorted(tails, tails[:: max(_BLOCK // self.slack.size, 1)][1:])
        for block, rows in zip(np.split(free, cuts), np.split(tails, cuts), strict=True):
            prices = self.gradient.prices(self.potentials)[block]
            factor = centred(rows if self.variables.balanced else None, slope[block], prices)
            factor *= np.sqrt(slope[block])[:, None]
            hessian += factor.T @ factor
        return hessian

    def _line_search(self, start: Solution, direction: Vector, ascent: Vector) -> Solution | None:
        """A point near the root of the dual's slope, which is piecewise linear along the line."""
        variables, x = self.variables, start.response.x
        turn = self.gradient.prices(self.potentials @ direction)
        rise, stiffness = float(ascent @ direction), float(direction @ (direction / self.penalty))
        low, high, length, response, found = 0.0, 1.0, 1.0, start.response, None
        moving = direction != 0
        shortest = 4 * EPS * np.abs(start.multipliers[moving] / direction[moving]).min(initial=1e16)
        for _ in range(LINE_STEPS if rise > 0 else 0):
            if high - low <= shortest:
                return None
            price = start.price + length * turn
            response = self.respond(price, self.centre, response)
            moved = response.x - x
            slope = rise - float(turn @ moved) - length * stiffness
            if slope >= 0:
                low, found = length, (length, price, response)
                if length == 1 or slope <= rise / 2:
                    break
            else:
                pulled = price - self.damping * (response.x + x - 2 * self.centre)
                gain = length * (rise - length * stiffness / 2)
                gain += variables.excess(response.x, x, pulled)
                if slope >= -1e-6 * rise or (slope >= -rise / 2 and gain > 0):
                    found = length, price, response
                    break
                high = length
            length += slope / (stiffness + self._motion(response.x, turn)[1])
            if not low + (high - low) * 1e-9 < length < high - (high - low) * 1e-3:
                length = (low + high) / 2 if low else high / 8
        if found is None:
            return None
        multipliers = start.multipliers + found[0] * direction
        multipliers = np.where(self.equal, multipliers, np.maximum(multipliers, 0))
        return self._solution(multipliers, *found[1:])

    def _motion(self, x: Vector, turn: Vector) -> tuple[Vector, float]:
        """The derivative of x along a turn of the prices, and the dual's curvature that way."""
        slope = slopes(self.variables, self.quadratic, x)
        free = np.flatnonzero(slope)
        tails = self.variables.tails[free] if self.variables.balanced else None
        turned = centred(tails, slope[free], turn[free, None])[:, 0]
        slope[free] *= turned
        return slope, float(slope[free] @ turned)

    def _polished(self, solution: Solution, direction: Vector) -> Solution:
        """Take a last step in x itself, where it is too short for the prices to register."""
        x, variables = solution.response.x, self.variables
        moved = x + self._motion(x, self.gradient.prices(self.potentials @ direction))[0]
        inside = (moved >= variables.lower) & (moved <= variables.upper) & (moved * x >= 0)
        if not inside.all() or np.abs(direction).max() > 1e-9 * np.abs(solution.multipliers).max():
            return solution
        response = ProximalPoint(moved, solution.response.shifts)
        return self._solution(solution.multipliers, solution.price, response)


def _bounded_newton(hessian: Vector, ascent: Vector, least: Vector) -> Vector:
    """The step ≥ `least` that maximises ascent·step − stepᵀ·hessian·step/2, by active sets."""
    unit = 1 / np.sqrt(np.diag(hessian))
    hessian = unit[:, None] * hessian * unit + _RIDGE * np.eye(unit.size)
    ascent, floor = ascent * unit, least / unit
    step, free = np.zeros(unit.size), (least < 0) | (ascent > 0)
    for _ in range(4 * unit.size + 4):
        move = np.zeros(unit.size)
        move[free] = np.linalg.solve(hessian[free][:, free], (ascent - hessian @ step)[free])
        if (blocked := np.flatnonzero(step + move < floor)).size:
            shares = (floor - step)[blocked] / move[blocked]
            step = np.maximum(step + shares.min() * move, floor)
            stopped = blocked[shares == shares.min()]
            step[stopped], free[stopped] = floor[stopped], False
            continue
        step += move
        released = ~free & (ascent - hessian @ step > 1e-12 * np.abs(ascent[free]).max(initial=0))
        if not released.any():
            break
        free |= released
    return np.where(free, step * unit, least)


def first_set(variables: Variables) -> Variables:
    """All of the variables where screening cannot pay, and otherwise none."""
    if variables.size < SCREENED_FROM or not variables.linear.any():
        return variables
    return variables.subset(slice(0))


def larger_set(variables: Variables, working: Variables, price: Vector) -> Variables | None:
    """The set with the variables that are keenest to move, or None if none outside it would."""
    # Nothing moves, alone or in a row, unless some price there exceeds its threshold.
    tempted = PRICE_MARGIN * np.abs(price) > variables.linear
    tempted[working.positions] = False
    places = _with_their_rows(variables, np.flatnonzero(tempted))
    others, price = variables.subset(places), price[places]
    if not (places.size and (_keenness(others, price) > 0).any()):
        return None
    keenness = _keenness(others, PRICE_MARGIN * price)
    most = max(FIRST_GROUPS, 2 * (working.starts.size if working.balanced else working.size))
    joining = keenness > 0
    if np.count_nonzero(joining) > most:
        joining[np.argpartition(-keenness, most)[most:]] = False
    joined = places[np.flatnonzero(others.spread(joining) if others.balanced else joining)]
    return variables.subset(np.sort(np.append(working.positions, joined)))


def _with_their_rows(variables: Variables, places: Indices) -> Indices:
    if not (variables.balanced and places.size):
        return places
    rows = np.searchsorted(variables.starts, places, side="right") - 1
    rows = rows[np.diff(rows, prepend=-1) > 0]
    counts = variables.counts[rows]
    offsets = variables.starts[rows] - (np.cumsum(counts) - counts)
    return np.repeat(offsets, counts) + np.arange(counts.sum())


def _keenness(variables: Variables, price: Vector) -> Vector:
    """What a first unit of change gains, for each row if they are balanced or else each entry."""
    if variables.balanced:
        buy, sell = marginal_prices(variables, price)
        return buy - sell
    movable = np.where(price > 0, variables.upper > 0, variables.lower < 0)
    return np.abs(price) * movable - variables.linear
