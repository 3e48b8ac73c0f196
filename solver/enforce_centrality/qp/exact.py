"""The exact method for problems that split by row, as Katz's does.

Row i has one multiplier y, and entry j moves by clip((|y|·cⱼ − τ)/2, 0, roomⱼ) in the direction of
bᵢ, where cⱼ is its coefficient. The method is Bitran and Hax's pegging (Management Science 27,
1981), run on many rows at once: solve without the clip, see which bounds are violated by more in
total, fix those entries there for good, and repeat on what is left.
"""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from ..arrays import Indices, Vector, with_data
from .problem import Problem

# Rows are taken in blocks of about this many entries, so that the work stays in the cache.
_BLOCK = 1 << 16


def solve_rows(problem: Problem) -> tuple[Vector, Vector]:
    """The optimal x and multipliers of a feasible problem with one entry a column, in row order.

    tau·√weight must be the same for all entries, so that in √weight·x they are all alike.
    """
    if (problem.weight == 1).all():
        return _solve_alike(problem)
    cost, matrix = np.sqrt(problem.weight), problem.matrix
    alike = replace(
        problem,
        matrix=with_data(matrix, matrix.data / cost),
        lower=problem.lower * cost,
        upper=problem.upper * cost,
        tau=problem.tau * cost,
    )
    x, multipliers = _solve_alike(alike)
    return problem.onto_bounds(x / cost), multipliers


def _solve_alike(problem: Problem) -> tuple[Vector, Vector]:
    rows, rhs = problem.matrix.indices, problem.rhs
    x, multipliers = np.zeros(rows.size), np.zeros(rhs.size)
    cuts = np.unique(np.append(np.searchsorted(rows, rows[::_BLOCK]), rows.size))
    for begin, end in pairwise(cuts):
        block = slice(begin, end)
        row = rows[block].astype(np.intp)
        wanted = rhs.take(row)
        tau = float(problem.tau[begin])
        for sign in (1, -1):
            at = np.flatnonzero(wanted > 0 if sign > 0 else wanted < 0)
            if at.size:
                room = sign * (problem.upper if sign > 0 else problem.lower)[block][at]
                slope = problem.matrix.data[block].take(at)
                first, count = _runs(row.take(at))
                which = row[at[first]]
                moves, prices = _peg(slope, room, count, sign * rhs[which], tau)
                x[block][at], multipliers[which] = sign * moves, sign * prices
    return x, multipliers


def _runs(row: Indices) -> tuple[Indices, Indices]:
    """Where each run of equal values starts, and its length."""
    edges = np.concatenate(([0], np.flatnonzero(row[1:] != row[:-1]) + 1, [row.size]))
    return edges[:-1], np.diff(edges)


def _peg(
    slope: Vector, room: Vector, count: Indices, need: Vector, tau: float
) -> tuple[Vector, Vector]:
    """Moves in [0, room] with Σ slope·move = need in each row, and each row's multiplier."""
    moves, prices = np.zeros(slope.size), np.zeros(need.size)
    entry, row = np.arange(slope.size), np.arange(need.size)
    while row.size:
        first = np.cumsum(count) - count
        own = np.repeat(np.arange(row.size), count)
        price, move = _relax(slope, own, first, need, tau)
        prices[row] = price
        clipped = np.clip(move, 0, room)
        moves[entry] = clipped
        excess = np.add.reduceat(slope * (clipped - move), first)
        # Clipping gave too much: the price must fall, so entries at 0 stay there. And conversely.
        side = np.sign(excess).take(own)
        stays = np.flatnonzero(((clipped - move) * side <= 0) & (side != 0))
        need = need - np.add.reduceat(slope * clipped * ((side < 0) & (move > room)), first)
        room = room.take(stays)
        entry, slope = entry.take(stays), slope.take(stays)
        count = np.bincount(own.take(stays), minlength=row.size)
        left = np.flatnonzero(count)
        row, need, count = row.take(left), need.take(left), count.take(left)
    return moves, prices


def _relax(
    slope: Vector, own: Indices, first: Indices, need: Vector, tau: float
) -> tuple[Vector, Vector]:
    """Each row's multiplier and moves if nothing were clipped."""
    squares = np.add.reduceat(slope * slope, first)
    if tau == 0:
        share = need / squares
        return 2 * share, share.take(own) * slope
    # Measured from the row's first slope, a move far smaller than τ keeps all its digits.
    pivot = slope.take(first)
    start = (slope - pivot.take(own)) * (tau / 2 / pivot).take(own)
    share = (need - np.add.reduceat(slope * start, first)) / squares
    return tau / pivot + 2 * share, start + share.take(own) * slope
