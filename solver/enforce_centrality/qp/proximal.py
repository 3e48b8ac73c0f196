"""The proximal operator of the elastic net, with bounds and with rows that must sum to zero.

The problem is to minimise Σ quadratic·x² + linear·|x| − price·x over lower ≤ x ≤ upper, where
lower ≤ 0 ≤ upper. It separates by entry, and each entry is a soft threshold of its price, clipped
to its bounds (Parikh and Boyd, Proximal Algorithms, 2014, section 6.5).

If the entries of each row must also sum to zero, the row gets one Lagrange multiplier, its shift,
which is subtracted from all of its prices. The row's sum is a piecewise linear, decreasing function
of the shift, and its root is found in three steps:

1. A row in which no entry would pay more for a unit than another asks for it stays at zero.
2. Safeguarded Newton steps solve most of the other rows, if there are many.
3. The rest are bisected over their breakpoints, and x is interpolated between the last two.

Step 3 is `bracket_roots` and `interpolate_roots`, which knapsack.py uses for its rows too.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from ..support.arrays import EPS, Indices, Mask, Vector

# With fewer entries than this, bisection costs less than the Newton steps that could spare it.
_MIN_NEWTON_ENTRIES = 1_500
# Rows that this many Newton steps leave unsolved are bisected.
_MAX_NEWTON_STEPS = 12
# A row counts as summing to zero within this fraction of the weight that it can give away.
_ROW_SUM_TOLERANCE = 4e-15

_Scalar = TypeVar("_Scalar", bound=np.generic)


def soft_threshold(
    price: Vector, threshold: Vector | float, slope: Vector | float, lower: Vector, upper: Vector
) -> Vector:
    """Shrink each price toward zero by `threshold`, multiply it by `slope`, and clip it."""
    x = np.maximum(price, -threshold)
    np.subtract(price, np.minimum(x, threshold, out=x), out=x)
    x *= slope
    return np.minimum(np.maximum(x, lower, out=x), upper, out=x)


def lagrangian_excess(
    x: Vector, price: Vector, tau: Vector | float, lower: Vector, upper: Vector
) -> Vector:
    """Return how far each x² + tau·|x| − price·x lies above its minimum within the bounds.

    The certificate rests on this, so it does not call `soft_threshold`, as the solvers do. Let s be
    the price clipped to ±tau, u = (price − s)/2 the minimiser without bounds, and m that with them.
    The excess is (x − m)(x − u + m − u) + (tau·|x| − s·x). For an x within the bounds neither term
    is negative, even after rounding, so no entry can cancel the excess of another.
    """
    has_one_norm = isinstance(tau, np.ndarray) or tau > 0
    subgradient = np.minimum(np.maximum(price, -tau), tau) if has_one_norm else 0.0
    unbounded = (price - subgradient if has_one_norm else price) / 2
    best = np.minimum(np.maximum(unbounded, lower), upper)
    excess = x - unbounded
    excess += np.subtract(best, unbounded, out=unbounded)
    excess *= np.subtract(x, best, out=best)
    if has_one_norm:
        excess += tau * np.abs(x) - subgradient * x
    return excess


def bracket_roots(
    residual: Callable[[Indices], Vector], low: Indices, high: Indices
) -> tuple[Indices, Indices]:
    """Bisect in many rows at once, until each row's root lies between neighbouring integers.

    The integers number a sorted set of multipliers. `residual` takes one of them for each row, and
    returns each row's residual, which must decrease from `low` to `high`.
    """
    for _ in range(int((high - low).max() - 1).bit_length()):
        middle = low + (high - low) // 2
        above = residual(middle) > 0
        low, high = np.where(above, middle, low), np.where(above, high, np.maximum(middle, low + 1))
    return low, high


def interpolate_roots(
    ends: tuple[Vector, Vector], residuals: tuple[Vector, Vector], rows: Indices
) -> tuple[Vector, Vector]:
    """Interpolate x between the two ends of each row's bracket, to where the residual is zero.

    `rows` gives the row of each entry. Returns x, and the fraction of the way to the high end.
    Interpolating x itself, and not its multiplier, meets the constraint however few digits the
    multiplier has left. Starting from the nearer end keeps the digits of a very short step.
    """
    (x_low, x_high), (at_low, at_high) = ends, residuals
    from_low, fall = at_low < -at_high, at_low - at_high
    step = np.divide(np.where(from_low, at_low, -at_high), fall, out=0 * fall, where=fall > 0)
    np.maximum(step, 0, out=step)
    signed = np.where(from_low, step, -step).take(rows)
    x = np.where(from_low.take(rows), x_low, x_high) + signed * (x_high - x_low)
    return x, np.where(from_low, step, 1 - step)


@dataclass(frozen=True, eq=False)
class SeparableCost:
    """The cost Σ quadratic·x² + linear·|x| of variables with lower ≤ x ≤ upper.

    `rows` is sorted, and gives the row of each variable. If `balanced` is true, the variables of
    each row must sum to zero.
    """

    rows: Indices
    quadratic: Vector
    linear: Vector
    lower: Vector
    upper: Vector
    balanced: bool

    @property
    def size(self) -> int:
        """The number of variables."""
        return self.rows.size

    @cached_property
    def starts(self) -> Indices:
        """The index of the first variable of each row."""
        return np.flatnonzero(np.diff(self.rows, prepend=-1))

    @cached_property
    def counts(self) -> Indices:
        """The number of variables in each row."""
        return np.diff(self.starts, append=self.size)

    @cached_property
    def room(self) -> Vector:
        """The weight that each row can give away."""
        return -self.row_sums(self.lower)

    def row_sums(self, values: Vector) -> Vector:
        """Sum one value for each variable to one value for each row."""
        return np.add.reduceat(values, self.starts)

    def spread(self, values: NDArray[_Scalar]) -> NDArray[_Scalar]:
        """Repeat one value for each row to one value for each variable."""
        return np.repeat(values, self.counts, axis=0)

    def interior(self, x: Vector) -> Mask:
        """Return the variables that are at no bound, and not at the kink of the 1-norm."""
        return (x > self.lower) & (x < self.upper) & ((x != 0) | (self.linear == 0))

    def cost(self, x: Vector) -> float:
        """Return the cost of x."""
        size = np.abs(x)
        return float(size @ (self.quadratic * size + self.linear))

    def excess(self, x: Vector, other: Vector, price: Vector) -> float:
        """Return cost − price·x at `x` less the same at `other`, summed entry by entry."""
        smooth = (x - other) @ (self.quadratic * (x + other) - price)
        return float(smooth + self.linear @ (np.abs(x) - np.abs(other)))


@dataclass(frozen=True, eq=False)
class ProximalPoint:
    """The minimiser x and, if the rows are balanced, the multiplier of each row's sum."""

    x: Vector
    shifts: Vector | None


def proximal_point(
    variables: SeparableCost, quadratic: Vector, price: Vector, guess: ProximalPoint | None = None
) -> ProximalPoint:
    """Minimise Σ quadratic·x² + linear·|x| − price·x under the constraints of `variables`.

    `quadratic` replaces the variables' own quadratic term, so that a caller can add damping.
    `guess` is the answer for a nearby price, from which the Newton steps start.
    """
    terms = _Terms(price, 0.5 / quadratic, variables.linear, variables.lower, variables.upper)
    if not (variables.balanced and variables.size):
        return ProximalPoint(terms.minimiser(0.0), None)
    high, low = marginal_prices(variables, price)
    # If high ≤ low, any shift between them leaves the row at zero. Either may be infinite.
    shifts = np.where(high > -np.inf, high, np.where(low < np.inf, low, 0.0))
    rows, places = np.flatnonzero(high > low), np.flatnonzero(variables.spread(high > low))
    x, terms, counts = np.zeros(variables.size), terms.take(places), variables.counts[rows]
    shifts[rows] = (high[rows] + low[rows]) / 2
    if guess is not None and guess.shifts is not None:
        inside = rows[(low[rows] < guess.shifts[rows]) & (guess.shifts[rows] < high[rows])]
        shifts[inside] = guess.shifts[inside]
    for _ in range(_MAX_NEWTON_STEPS):
        if places.size < _MIN_NEWTON_ENTRIES:
            break
        starts, shift = np.cumsum(counts) - counts, shifts[rows]
        x[places] = trial = terms.minimiser(np.repeat(shift, counts))
        surplus = np.add.reduceat(trial, starts)
        slope = np.add.reduceat(terms.slope * terms.is_free(trial), starts)
        unsolved = np.abs(surplus) > _ROW_SUM_TOLERANCE * variables.room[rows]
        # Each step narrows the bracket, and one that would leave it is replaced by bisection.
        low[rows] = left = np.where(surplus > 0, shift, low[rows])
        high[rows] = right = np.where(surplus < 0, shift, high[rows])
        moved = shift + np.divide(surplus, slope, out=0 * slope, where=slope > 0)
        moved = np.where((left < moved) & (moved < right), moved, (left + right) / 2)
        shifts[rows] = np.where(unsolved, moved, shift)
        if not unsolved.all():
            kept = np.flatnonzero(np.repeat(unsolved, counts))
            terms, places = terms.take(kept), places[kept]
            rows, counts = rows[unsolved], counts[unsolved]
    if rows.size:
        x[places], shifts[rows] = _breakpoint_search(terms, counts)
    return ProximalPoint(x, shifts)


def marginal_prices(variables: SeparableCost, price: Vector) -> tuple[Vector, Vector]:
    """Return two marginal values for each row at x = 0.

    The first is the most that a unit of weight earns when it is added to an entry. The second is
    the least that is lost when it is taken from one. The row moves only if the first is larger.
    """
    earned = np.where(variables.upper > 0, price - variables.linear, -np.inf)
    lost = np.where(variables.lower < 0, price + variables.linear, np.inf)
    starts = variables.starts
    return np.maximum.reduceat(earned, starts), np.minimum.reduceat(lost, starts)


def order_within(groups: Indices, values: Vector) -> Indices:
    """Return the order by group and then by value. Two plain sorts are faster than `lexsort`."""
    order = np.argsort(values)
    keys = groups[order].astype(np.int64) * order.size + np.arange(order.size)
    return order[np.sort(keys) % max(order.size, 1)]


@dataclass(frozen=True, eq=False)
class _Terms:
    """The coefficients of the entries that are still to be solved."""

    price: Vector
    slope: Vector
    linear: Vector
    lower: Vector
    upper: Vector

    def take(self, places: Indices) -> "_Terms":
        if places.size == self.price.size:
            return self
        return _Terms(*(array[places] for array in vars(self).values()))

    def minimiser(self, shift: Vector | float) -> Vector:
        return soft_threshold(self.price - shift, self.linear, self.slope, self.lower, self.upper)

    def is_free(self, x: Vector) -> Mask:
        return (x != 0) & (x > self.lower) & (x < self.upper)


def _breakpoint_search(terms: _Terms, counts: Indices) -> tuple[Vector, Vector]:
    """Return x and the shifts that make rows of these lengths sum to zero.

    As the shift grows, an entry passes four breakpoints: it leaves its upper bound, reaches zero,
    leaves zero, and reaches its lower bound.
    """
    rising, falling = terms.price - terms.linear, terms.price + terms.linear
    # Beside a huge price an entry's whole range may be lost to rounding, so its breakpoints are
    # kept a few floats apart.
    apart = 4 * EPS * (np.abs(terms.price) + terms.linear)
    at_upper = rising - np.maximum(terms.upper / terms.slope, apart)
    at_lower = falling - np.minimum(terms.lower / terms.slope, -apart)
    breakpoints = np.column_stack((at_upper, rising, falling, at_lower)).ravel()
    rows, starts = np.repeat(np.arange(counts.size), counts), np.cumsum(counts) - counts
    breakpoints = breakpoints[order_within(np.repeat(rows, 4), breakpoints)]

    def sums(x: Vector) -> Vector:
        return np.add.reduceat(x, starts)

    low, high = bracket_roots(
        lambda at: sums(terms.minimiser(breakpoints[at][rows])),
        4 * starts,
        4 * (starts + counts) - 1,
    )
    left, right = breakpoints[low], breakpoints[high]
    more, less = terms.minimiser(left[rows]), terms.minimiser(right[rows])
    # An entry that is constant inside the bracket must not keep the rounding error that it has at
    # an end, provided that the bracket still holds the root without that error.
    middle = terms.minimiser(((left + right) / 2)[rows])
    cleaned = np.where(terms.is_free(middle), (more, less), middle)
    holds_root = (sums(cleaned[0]) >= 0) & (sums(cleaned[1]) <= 0)
    more, less = np.where(holds_root[rows], cleaned, (more, less))
    x, fraction = interpolate_roots((more, less), (sums(more), sums(less)), rows)
    return x, left + fraction * (right - left)
