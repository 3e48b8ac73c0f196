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
    inside = np.zeros(variables.size, dtype=bool)
    inside[working.positions] = True
    members = inside[variables.starts] if variables.balanced else inside
    if not (_keenness(variables, price)[~members] > 0).any():
        return None
    keenness = _keenness(variables, PRICE_MARGIN * price)
    joining = _largest(keenness, np.flatnonzero((keenness > 0) & ~members), int(members.sum()))
    members[joining] = True
    return variables.subset(
        np.flatnonzero(variables.spread(members) if variables.balanced else members)
    )


def _keenness(variables: Variables, price: Vector) -> Vector:
    """What a first unit of change gains, for each row if they are balanced or else each entry."""
    if variables.balanced:
        buy, sell = best_prices(variables, price)
        return buy - sell
    movable = np.where(price > 0, variables.upper > 0, variables.lower < 0)
    return np.abs(price) * movable - variables.linear


def _largest(keenness: Vector, candidates: Indices, present: int) -> Indices:
    most = max(FIRST_GROUPS, 2 * present)
    if candidates.size <= most:
        return candidates
    return candidates[np.argpartition(-keenness[candidates], most)[:most]]
