"""The working set: with a 1-norm most variables stay at zero, and need only be priced."""

import numpy as np

from ..arrays import Indices, Vector
from .response import best_prices
from .settings import FIRST_GROUPS, PRICE_MARGIN, SCREENED_FROM
from .variables import Variables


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
        buy, sell = best_prices(variables, price)
        return buy - sell
    movable = np.where(price > 0, variables.upper > 0, variables.lower < 0)
    return np.abs(price) * movable - variables.linear
