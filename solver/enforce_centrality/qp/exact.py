"""The exact method for problems that split by row.

Row i has one multiplier y, and entry j moves by clip((|y|·vⱼ − τ)/2, 0, roomⱼ) in the direction of
bᵢ, where vⱼ is its coefficient. Bitran and Hax's pegging (Management Science 27, 1981) finds y for
many rows at once: solve without the clip, see which bounds are violated by more in total, fix those
entries there for good, and repeat on what is left. It subtracts what the fixed entries supply, so
rows in which that would cancel the answer's digits are bisected.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ..support.arrays import EPS, Indices, Mask, Vector, with_data
from ..support.parallel import join
from .rows import Block, RowProblem, row_sums


class _Solved(NamedTuple):
    """The multipliers of some rows, and their nonzero entries."""

    rows: Indices
    multipliers: Vector
    counts: Indices
    columns: Indices
    values: Vector


def solutions(problem: RowProblem) -> Iterator[tuple[csr_array, Vector]]:
    """The optimal X and multipliers of a feasible problem: quickly, and then by bisection alone."""
    moving = problem.rhs != 0
    x, multipliers = _gather(problem, problem.on_blocks(_peg_block, moving & ~problem.steep))
    if problem.steep.any():
        more, prices = _gather(problem, problem.on_blocks(_bisect_block, problem.steep))
        x, multipliers = x + more, multipliers + prices
    yield x, multipliers
    yield _gather(problem, problem.on_blocks(_bisect_block, moving))


def _gather(problem: RowProblem, blocks: list[_Solved]) -> tuple[csr_array, Vector]:
    current = problem.current
    multipliers, starts = (
        np.zeros(current.shape[0]),
        np.zeros(current.indptr.size, current.indptr.dtype),
    )
    if not blocks:
        return csr_array(current.shape), multipliers
    for block in blocks:
        multipliers[block.rows], starts[1:][block.rows] = block.multipliers, block.counts
    x = with_data(current, join([block.values for block in blocks]))
    x.indices, x.indptr = join([block.columns for block in blocks]), starts.cumsum(out=starts)
    return x, multipliers


def _nonzero(block: Block, prices: Vector, own: Indices, columns: Indices, x: Vector) -> _Solved:
    if (moved := (x != 0).nonzero()[0]).size < x.size:
        own, columns, x = own.take(moved), columns.take(moved), x.take(moved)
    is_whole = x.size == block.own.size
    counts = block.counts if is_whole else np.bincount(own, minlength=prices.size)
    return _Solved(block.rows, prices, counts, columns, x)


def _peg_block(block: Block) -> _Solved:
    rhs, tau = block.problem.rhs.take(block.rows), block.problem.tau
    own, first, columns, cost = block.own, block.first, block.columns, block.cost
    need, limit = np.abs(rhs), -block.lower
    np.copyto(limit, block.upper, where=(rhs > 0).take(own))
    # In the variables c·x, every entry costs the same.
    slope, room = (block.slope, limit) if cost is None else (block.slope / cost, limit * cost)
    if tau:
        kept = _may_move(slope, room, own, need, tau).nonzero()[0]
        slope, room = slope.take(kept), room.take(kept)
        own, columns = own.take(kept), columns.take(kept)
        first = _firsts(own)
        if cost is not None:
            cost, limit = cost.take(kept), limit.take(kept)
    moves, prices = _peg(slope, room, own, first, need, tau)
    if cost is not None:
        moves = np.where(moves < room, np.minimum(moves / cost, limit), limit)
    sign = np.sign(rhs)
    moves *= sign.take(own)
    return _nonzero(block, sign * prices, own, columns, moves)


@np.errstate(divide="ignore", over="ignore")
def _may_move(slope: Vector, room: Vector, own: Indices, need: Vector, tau: float) -> Mask:
    """No price exceeds that at which one entry alone meets the need, and few entries move at it."""
    best = np.zeros(need.size)
    np.maximum.at(best, own, slope * (slope * room >= need.take(own)))
    return slope >= (best / (1 + 2 * need / (tau * best))).take(own)


def _firsts(own: Indices) -> Indices:
    """Where each run of equal values starts."""
    return np.concatenate(([True], own[1:] != own[:-1])).nonzero()[0]


def _peg(
    slope: Vector, room: Vector, own: Indices, first: Indices, need: Vector, tau: float
) -> tuple[Vector, Vector]:
    """Moves in [0, room] with Σ slope·move = need in each row, and each row's multiplier."""
    prices, move = _relax(slope, own, first, need, tau)
    moves, entry, row = move, None, np.arange(need.size)
    while (off := ((move > room) | (move < 0)).nonzero()[0]).size:
        where, rate, free = own.take(off), slope.take(off), move.take(off)
        clipped = np.minimum(np.maximum(free, 0), room.take(off))
        moves[off if entry is None else entry.take(off)] = clipped
        # Clipping gave too much: the price must fall, so entries at 0 stay there. And conversely.
        excess = np.bincount(where, rate * (clipped - free), need.size)
        fixed = (clipped > free) == (excess > 0).take(where)
        need = need - np.bincount(where, rate * clipped * fixed, need.size)
        open_ = (excess != 0).take(own)
        open_[off[fixed]] = False
        if not (stays := open_.nonzero()[0]).size:
            break
        entry = stays if entry is None else entry.take(stays)
        slope, room, own = slope.take(stays), room.take(stays), own.take(stays)
        first = _firsts(own)
        left = own.take(first)
        row, renumbered, need = row.take(left), np.empty(need.size, np.intp), need.take(left)
        renumbered[left] = np.arange(left.size)
        own = renumbered.take(own)
        prices[row], move = _relax(slope, own, first, need, tau)
        moves[entry] = move
    return moves, prices


def _relax(
    slope: Vector, own: Indices, first: Indices, need: Vector, tau: float
) -> tuple[Vector, Vector]:
    """Each row's multiplier and moves if nothing were clipped."""
    squares = row_sums(slope * slope, own, first)
    if tau == 0:
        share = need / squares
        return 2 * share, share.take(own) * slope
    # Measured from the row's first slope, a move far smaller than τ keeps all its digits.
    pivot = slope.take(first)
    start = (slope - pivot.take(own)) * (tau / 2 / pivot).take(own)
    share = (need - row_sums(slope * start, own, first)) / squares
    return tau / pivot + 2 * share, start + share.take(own) * slope


def _bisect_block(block: Block) -> _Solved:
    """Narrow each multiplier down to two neighbouring floats, and interpolate between their x."""
    rhs, own = block.problem.rhs.take(block.rows), block.own
    sign, cost = np.sign(rhs), 1.0 if block.cost is None else block.cost
    far = np.abs(np.clip(2 * rhs.take(own) / block.slope, block.lower, block.upper))
    enough = (2 * cost * far + block.problem.tau) * cost / block.slope * (1 + 8 * EPS)
    # Positive floats are in the order of their bits.
    low, high = (
        np.zeros(rhs.size, np.int64),
        np.maximum.reduceat(enough, block.first).view(np.int64),
    )
    while (high - low > 1).any():
        middle = low + (high - low) // 2
        short = sign * block.residual(block.minimiser(sign * middle.view(float))) > 0
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    under, over = (block.minimiser(sign * end.view(float)) for end in (low, high))
    lack, spare = sign * block.residual(under), -sign * block.residual(over)
    back = np.divide(spare, lack + spare, out=0 * spare, where=(spare > 0) & (lack > 0)).take(own)
    x = np.clip(over + back * (under - over), block.lower, block.upper)
    # An entry of which anything remains, however little, is not one at its bound.
    x = np.where((x == block.lower) & (under > x) & (back > 0), np.nextafter(x, 0), x)
    return _nonzero(
        block, sign * np.where(lack < spare, low, high).view(float), own, block.columns, x
    )
