"""The x that minimises quadratic·x² + linear·|x| − price·x within its limits.

Each entry is a clipped soft threshold of its price. Where rows are balanced, each row's prices are
first lowered by the one shift that makes its changes sum to zero.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from ..support.arrays import EPS, Indices, Vector

# Below this size the exact search costs less than the Newton steps that could spare it.
_NEWTON_FROM = 1_500
_NEWTON_STEPS = 12
_BALANCED = 4e-15


_Scalar = TypeVar("_Scalar", bound=np.generic)


@dataclass(frozen=True, eq=False)
class SeparableCost:
    """The cost Σ quadratic·x² + linear·|x| of variables with lower ≤ x ≤ upper.

    `rows` is sorted, and names the row of each variable. If `balanced`, each row sums to zero.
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
        """Where each row begins."""
        return np.flatnonzero(np.diff(self.rows, prepend=-1))

    @cached_property
    def counts(self) -> Indices:
        """The length of each row."""
        return np.diff(self.starts, append=self.size)

    @cached_property
    def room(self) -> Vector:
        """The weight that each row can give away."""
        return -self.row_sums(self.lower)

    def row_sums(self, values: Vector) -> Vector:
        """One sum a row, from one value a variable."""
        return np.add.reduceat(values, self.starts)

    def spread(self, values: NDArray[_Scalar]) -> NDArray[_Scalar]:
        """One value a variable, from one a row."""
        return np.repeat(values, self.counts, axis=0)

    def cost(self, x: Vector) -> float:
        """J/β."""
        size = np.abs(x)
        return float(size @ (self.quadratic * size + self.linear))

    def excess(self, x: Vector, other: Vector, price: Vector) -> float:
        """How far cost − price·x is above its value at `other`, with no large terms to cancel."""
        smooth = (x - other) @ (self.quadratic * (x + other) - price)
        return float(smooth + self.linear @ (np.abs(x) - np.abs(other)))


@dataclass(frozen=True, eq=False)
class ProximalPoint:
    """The minimiser, and each row's shift."""

    x: Vector
    shifts: Vector | None


def proximal_point(
    variables: SeparableCost, quadratic: Vector, price: Vector, guess: ProximalPoint | None = None
) -> ProximalPoint:
    """The minimiser with this `quadratic` term. A `guess` for a nearby price saves time."""
    terms = _Terms(price, 0.5 / quadratic, variables.linear, variables.lower, variables.upper)
    if not (variables.balanced and variables.size):
        return ProximalPoint(terms.at(0.0), None)
    buy, sell = marginal_prices(variables, price)
    # A row rests at any shift between its two best prices, of which it may lack either.
    shifts = np.where(buy > -np.inf, buy, np.where(sell < np.inf, sell, 0.0))
    rows, places = np.flatnonzero(buy > sell), np.flatnonzero(variables.spread(buy > sell))
    x, terms, counts = np.zeros(variables.size), terms.take(places), variables.counts[rows]
    shifts[rows] = (buy[rows] + sell[rows]) / 2
    if guess is not None and guess.shifts is not None:
        inside = rows[(sell[rows] < guess.shifts[rows]) & (guess.shifts[rows] < buy[rows])]
        shifts[inside] = guess.shifts[inside]
    for _ in range(_NEWTON_STEPS):
        if places.size < _NEWTON_FROM:
            break
        starts = np.cumsum(counts) - counts
        x[places] = trial = terms.at(np.repeat(shifts[rows], counts))
        surplus = np.add.reduceat(trial, starts)
        slope = np.add.reduceat(terms.slope * terms.free(trial), starts)
        off, shift = np.abs(surplus) > _BALANCED * variables.room[rows], shifts[rows]
        # The two best prices close in on the root, and halving takes over where Newton fails.
        sell[rows] = low = np.where(surplus > 0, shift, sell[rows])
        buy[rows] = high = np.where(surplus < 0, shift, buy[rows])
        moved = shift + np.divide(surplus, slope, out=0 * slope, where=slope > 0)
        moved = np.where((low < moved) & (moved < high), moved, (low + high) / 2)
        shifts[rows] = np.where(off, moved, shift)
        if not off.all():
            kept = np.flatnonzero(np.repeat(off, counts))
            terms, places, rows, counts = terms.take(kept), places[kept], rows[off], counts[off]
    if rows.size:
        x[places], shifts[rows] = _search(terms, counts)
    return ProximalPoint(x, shifts)


def marginal_prices(variables: SeparableCost, price: Vector) -> tuple[Vector, Vector]:
    """In each row, the most that a first unit of weight earns, and the least that one forgoes."""
    earned = np.where(variables.upper > 0, price - variables.linear, -np.inf)
    forgone = np.where(variables.lower < 0, price + variables.linear, np.inf)
    starts = variables.starts
    return np.maximum.reduceat(earned, starts), np.minimum.reduceat(forgone, starts)


def slopes(variables: SeparableCost, quadratic: Vector, x: Vector) -> Vector:
    """The derivative of each entry of the minimiser by its own shifted price."""
    moving = (x != 0) | (variables.linear == 0)
    return (moving & (x > variables.lower) & (x < variables.upper)) * (0.5 / quadratic)


def centred(tails: Indices | None, slope: Vector, prices: Vector) -> Vector:
    """Columns of prices of free entries, less the shift that each row answers them with.

    `tails` names the rows, if they are balanced. The entries then move by slope times this.
    """
    if tails is None or not tails.size:
        return prices
    starts = np.flatnonzero(np.diff(tails, prepend=-1))
    counts = np.diff(starts, append=tails.size)
    # Taking away the first of a row leaves an exact zero where it has no other.
    prices = prices - np.repeat(prices[starts], counts, axis=0)
    means = np.add.reduceat(slope[:, None] * prices, starts)
    return prices - np.repeat(means / np.add.reduceat(slope, starts)[:, None], counts, axis=0)


def order_within(groups: Indices, values: Vector) -> Indices:
    """The order by group and then by value, by two plain sorts, which beat `lexsort`."""
    order = np.argsort(values)
    keys = groups[order].astype(np.int64) * order.size + np.arange(order.size)
    return order[np.sort(keys) % max(order.size, 1)]


@dataclass(frozen=True, eq=False)
class _Terms:
    price: Vector
    slope: Vector
    linear: Vector
    lower: Vector
    upper: Vector

    def take(self, places: Indices) -> "_Terms":
        if places.size == self.price.size:
            return self
        return _Terms(*(array[places] for array in vars(self).values()))

    def at(self, shift: Vector | float) -> Vector:
        x = self.price - shift
        x -= np.minimum(np.maximum(x, -self.linear), self.linear)
        x *= self.slope
        return np.minimum(np.maximum(x, self.lower, out=x), self.upper, out=x)

    def free(self, x: Vector) -> Vector:
        return (x != 0) & (x > self.lower) & (x < self.upper)


def _search(terms: _Terms, counts: Indices) -> tuple[Vector, Vector]:
    """Bisect each row's sorted kinks, and interpolate between the two that hold its root.

    Interpolating x, and not only the shift, balances a row however coarse its prices are.
    """
    rising, falling = terms.price - terms.linear, terms.price + terms.linear
    # Beside a huge price an entry's whole range may be lost to rounding, and its kinks coincide.
    apart = 4 * EPS * (np.abs(terms.price) + terms.linear)
    full = rising - np.maximum(terms.upper / terms.slope, apart)
    empty = falling - np.minimum(terms.lower / terms.slope, -apart)
    kinks = np.column_stack((full, rising, falling, empty)).ravel()
    rows, starts = np.repeat(np.arange(counts.size), counts), np.cumsum(counts) - counts
    kinks = kinks[order_within(np.repeat(rows, 4), kinks)]
    low, high = 4 * starts, 4 * (starts + counts) - 1
    for _ in range(int(4 * counts.max() - 2).bit_length()):
        middle = (low + high) // 2
        over = np.add.reduceat(terms.at(kinks[middle][rows]), starts) > 0
        low, high = np.where(over, middle, low), np.where(over, high, np.maximum(middle, low + 1))
    left, right = kinks[low], kinks[high]
    more, less = terms.at(left[rows]), terms.at(right[rows])
    # An entry that rests between the kinks must not keep the rounding that it has at one of them.
    middle = terms.at(((left + right) / 2)[rows])
    exact = [np.where(terms.free(middle), end, middle) for end in (more, less)]
    holds = (np.add.reduceat(exact[0], starts) >= 0) & (np.add.reduceat(exact[1], starts) <= 0)
    more, less = np.where(holds[rows], exact, (more, less))
    surplus, deficit = np.add.reduceat(more, starts), np.add.reduceat(less, starts)
    share = np.divide(surplus, surplus - deficit, out=0 * surplus, where=surplus > deficit)
    x = np.minimum(np.maximum(more + share[rows] * (less - more), less), more)
    return x, left + share * (right - left)
