"""The exact method for an elastic net whose constraints share no variable, as Katz's do.

Each row is then a continuous quadratic knapsack problem,

    minimise Σ (c·x)² + τ·|c·x|   subject to   Σ v·x = b,   lower ≤ x ≤ upper,

with positive coefficients v and a single multiplier y. Every entry moves in the direction of b.
With unit costs it moves by clip((|y|·v − τ)/2, 0, room), where room is the distance to its bound.

The pegging method of Bitran and Hax (Management Science 27, 1981) finds y in finitely many steps,
for many rows at once:

1. Solve the row without the clip.
2. Compare the total violation of the bounds at zero with that of the bounds at `room`.
3. Fix the entries of the larger violation at their bounds, where they also are at the optimum.
4. Subtract what those entries supply from b, and repeat with the others.

The subtraction cancels digits if a row loses nearly all of its weight. Such rows are solved by
bisection on y. `crossover` uses pegging to finish a run of the interior point method.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ..support.arrays import EPS, Indices, Mask, Vector, row_blocks, sum_by, with_data
from .problem import DualityGap, ElasticNet
from .proximal import bracket_roots, interpolate_roots, lagrangian_excess, soft_threshold

# Rows are taken in blocks of about this many entries, so that the work stays in the cache.
_BLOCK_ENTRIES = 1 << 15
# `reduceat` sums rows with more entries than this faster, and `bincount` shorter ones.
_LONG_ROW = 12
# A move is negligible only if it supplies less than this fraction of its row's b.
_NEGLIGIBLE_SUPPLY = 1e-6
# An entry whose price is this fraction of τ may yet move.
_NEARLY_MOVING = 0.999


@dataclass(frozen=True, eq=False)
class KnapsackRows:
    """Minimise ‖c∘X‖² + tau·Σ|c∘X| subject to X @ vector = rhs, for a positive vector.

    Attributes
    ----------
    current
        The weights to which X is added. X has the same pattern, whose columns are sorted.
    total, cancelling
        In a `cancelling` row, X removes nearly all of `current`, and `rhs` has lost the digits that
        say what must remain. The constraint there is read as (current + X) @ vector = total.
    noise
        A bound on the rounding error in each entry of `rhs`.
    limits
        The function that gives the lower and upper bounds on X from the values of `current`.
    costs
        The cost c of each entry of `current`, or None if all are 1.
    """

    current: csr_array
    vector: Vector
    rhs: Vector
    total: Vector
    cancelling: Mask
    noise: Vector
    limits: Callable[[Vector], tuple[Vector, Vector]]
    costs: Vector | None
    tau: float

    def blocks(self, chosen: Mask) -> Iterator["RowBlock"]:
        """Yield the chosen rows in order, a block at a time. Empty rows are left out."""
        starts = self.current.indptr
        rows = (chosen & (starts[1:] > starts[:-1])).nonzero()[0]
        if rows.size:
            counts = (starts[1:].take(rows) - starts.take(rows)).astype(np.intp)
            for run in row_blocks(np.concatenate(([0], counts.cumsum())), _BLOCK_ENTRIES):
                yield RowBlock(self, rows[run], counts[run])

    def duality_gap(self, change: csr_array, multipliers: Vector) -> DualityGap | None:
        """Compare X with the dual bound, or return None if X breaks the pattern or the bounds.

        This is `ElasticNet.duality_gap`, but it reads only the rows that have a change or a
        multiplier. `change` must have sorted columns, no duplicates and no stored zeros.
        """
        counts, sums = np.diff(change.indptr), np.zeros(3)
        if (counts > np.diff(self.current.indptr)).any():
            return None
        for block in self.blocks((counts > 0) | (multipliers != 0)):
            x = block.entries_of(change)
            terms = None if x is None else block.duality_gap(x, multipliers.take(block.rows))
            if terms is None:
                return None
            sums += terms
        objective, excess, overshoot = sums.tolist()
        return DualityGap(objective=objective, excess=excess, overshoot=overshoot)


class RowBlock:
    """Some rows of a `KnapsackRows`, with their entries gathered side by side.

    For each row, `first` is the index of its first entry. For each entry, `row_of` is the index of
    its row within the block, and `coefficient` is its factor in that row's constraint.
    """

    def __init__(self, problem: KnapsackRows, rows: Indices, counts: Indices) -> None:
        current = problem.current
        self.problem, self.rows, self.counts = problem, rows, counts
        self.first = counts.cumsum() - counts
        self.row_of = np.arange(rows.size).repeat(counts)
        at = (current.indptr.take(rows) - self.first).take(self.row_of)
        at += np.arange(at.size)
        self.columns, self.weight = current.indices.take(at), current.data.take(at)
        self.cost = None if problem.costs is None else problem.costs.take(at)
        # `take` would convert 32-bit indices in a new array, which costs more than reusing this.
        at[:] = self.columns
        self.coefficient = problem.vector.take(at)
        self.lower, self.upper = problem.limits(self.weight)

    def sums(self, values: Vector) -> Vector:
        """Sum one value for each entry to one value for each row."""
        return _row_sums(values, self.row_of, self.first)

    def entries_of(self, change: csr_array) -> Vector | None:
        """Return the values of `change` at these entries, or None if these rows hold others.

        `change` must be empty in the rows that the block skips.
        """
        starts, ends = change.indptr.take(self.rows), change.indptr[1:].take(self.rows)
        values, columns = change.data[starts[0] : ends[-1]], change.indices[starts[0] : ends[-1]]
        if values.size == self.columns.size:
            return values if np.array_equal(columns, self.columns) else None
        offsets = np.arange(self.rows.size) * change.shape[1]
        keys, wanted = offsets.take(self.row_of), offsets.repeat(ends - starts) + columns
        keys += self.columns
        at, x = keys.searchsorted(wanted), np.zeros(keys.size)
        if not np.array_equal(keys.take(at, mode="clip"), wanted):
            return None
        x[at] = values
        return x

    def prices(self, multipliers: Vector) -> Vector:
        """Return the price of each variable c·x, given one multiplier for each row."""
        slope = self.coefficient if self.cost is None else self.coefficient / self.cost
        return multipliers.take(self.row_of) * slope

    def minimiser(self, multipliers: Vector) -> Vector:
        """Return the x that minimises the Lagrangian."""
        price, slope = self.prices(multipliers), 0.5 if self.cost is None else 0.5 / self.cost
        return soft_threshold(price, self.problem.tau, slope, self.lower, self.upper)

    def duality_gap(self, x: Vector, multipliers: Vector) -> DualityGap | None:
        """Return this block's part of the objective and the gap, or None if x breaks a bound."""
        tau, price = self.problem.tau, self.prices(multipliers)
        # An entry that is zero and whose price is below τ adds nothing, and most may be such.
        at = ((x != 0) | (np.abs(price) > tau)).nonzero()[0] if tau else slice(None)
        z, lower, upper = x[at], self.lower[at], self.upper[at]
        if not ((z >= lower) & (z <= upper)).all():
            return None
        if self.cost is not None:
            z, lower, upper = (self.cost[at] * each for each in (z, lower, upper))
        excess = lagrangian_excess(z, price[at], tau, lower, upper).sum()
        objective = np.einsum("i,i", z, z) + (tau * np.abs(z).sum() if tau else 0)
        overshoot = -np.einsum("i,i", multipliers, self.residual(x))
        return DualityGap(objective=objective, excess=excess, overshoot=overshoot)

    def residual(self, x: Vector) -> Vector:
        """Return each row's right-hand side less what x supplies."""
        problem = self.problem
        wanted, cancelling = problem.rhs.take(self.rows), problem.cancelling.take(self.rows)
        if cancelling.any():
            wanted = np.where(cancelling, problem.total.take(self.rows), wanted)
            x = np.where(cancelling.take(self.row_of), x + self.weight, x)
        return wanted - self.sums(self.coefficient * x)


def solutions(problem: KnapsackRows) -> Iterator[tuple[csr_array, Vector]]:
    """Yield the optimal X and multipliers of a feasible problem, computed in two ways.

    The first answer comes from pegging. The second comes from bisection alone, which is slower but
    loses no digits, and is computed only if the caller rejects the first.
    """
    moving = problem.rhs != 0
    x, multipliers = _solve_rows(problem, moving & ~problem.cancelling, _peg_block)
    if problem.cancelling.any():
        more, their_multipliers = _solve_rows(problem, problem.cancelling, _bisect_block)
        x, multipliers = x + more, multipliers + their_multipliers
    yield x, multipliers
    yield _solve_rows(problem, moving, _bisect_block)


def crossover(problem: ElasticNet, x: Vector, multipliers: Vector) -> tuple[Vector, Vector]:
    """Solve exactly on the entries that move, or nearly do, at an interior point.

    As for Katz, each column must have one entry, in the order of the rows, and tau·√weight must be
    the same for all.

    An interior point method stops on a gap that is relative to the whole objective. In a row whose
    change is tiny, it has by then not yet told the zeros from the other entries.
    """
    least = _NEGLIGIBLE_SUPPLY * np.abs(problem.rhs)
    at = np.flatnonzero(x)
    row, slope = problem.matrix.indices.take(at).astype(np.intp), problem.matrix.data.take(at)
    threshold = _NEARLY_MOVING * problem.weight.take(at) * problem.tau.take(at)
    is_near = np.abs(multipliers).take(row) * slope >= threshold
    kept = np.flatnonzero(is_near | (slope * np.abs(x.take(at)) >= least.take(row)))
    if not kept.size:
        return x, multipliers
    at, row, slope = at.take(kept), row.take(kept), slope.take(kept)

    first, cost = _run_starts(row), np.sqrt(problem.weight.take(at))
    moving, row_of = row.take(first), np.arange(first.size).repeat(np.diff(first, append=at.size))
    rhs, tau = problem.rhs.take(moving), problem.tau[at[0]] * cost[0]
    sign = np.sign(rhs).take(row_of)
    room = np.where(sign > 0, problem.upper.take(at), -problem.lower.take(at)) * cost
    moves, prices = _peg(slope / cost, room, row_of, first, np.abs(rhs), tau)
    x, multipliers = np.zeros(x.size), np.zeros(multipliers.size)
    x[at], multipliers[moving] = sign * moves / cost, np.sign(rhs) * prices
    return x, multipliers


class _BlockSolution(NamedTuple):
    """The multiplier of each row of a block, and the row, column and value of some entries."""

    multipliers: Vector
    row_of: Indices
    columns: Indices
    x: Vector


def _solve_rows(
    problem: KnapsackRows, chosen: Mask, method: Callable[[RowBlock], _BlockSolution]
) -> tuple[csr_array, Vector]:
    """Solve the chosen rows, and assemble their nonzero entries in a matrix."""
    current, values, indices = problem.current, [], []
    multipliers, starts = np.zeros(current.shape[0]), np.zeros_like(current.indptr)
    for block in problem.blocks(chosen):
        multipliers[block.rows], row_of, columns, x = method(block)
        moved = (x != 0).nonzero()[0]
        if moved.size < x.size:
            row_of, columns, x = row_of.take(moved), columns.take(moved), x.take(moved)
        all_moved = x.size == block.row_of.size
        counts = block.counts if all_moved else np.bincount(row_of, minlength=block.rows.size)
        starts[1:][block.rows] = counts
        values.append(x)
        indices.append(columns)
    if not values:
        return csr_array(current.shape), multipliers
    change = with_data(current, np.concatenate(values))
    change.indices, change.indptr = np.concatenate(indices), starts.cumsum(out=starts)
    return change, multipliers


def _peg_block(block: RowBlock) -> _BlockSolution:
    """Reduce a block to unit costs and positive moves, and solve it by pegging."""
    rhs, tau = block.problem.rhs.take(block.rows), block.problem.tau
    row_of, first, columns, cost = block.row_of, block.first, block.columns, block.cost
    demand, limit = np.abs(rhs), -block.lower
    np.copyto(limit, block.upper, where=(rhs > 0).take(row_of))
    # In the variables c·x, every entry has the cost 1.
    slope = block.coefficient if cost is None else block.coefficient / cost
    room = limit if cost is None else limit * cost
    if tau:
        kept = _may_move(slope, room, row_of, demand, tau).nonzero()[0]
        slope, room = slope.take(kept), room.take(kept)
        row_of, columns = row_of.take(kept), columns.take(kept)
        first = _run_starts(row_of)
        if cost is not None:
            cost, limit = cost.take(kept), limit.take(kept)
    moves, multipliers = _peg(slope, room, row_of, first, demand, tau)
    if tau:
        # If some entries meet the demand at their bounds, its rounding error spills onto the next.
        spill = np.minimum(block.problem.noise.take(block.rows), _NEGLIGIBLE_SUPPLY * demand)
        tiny = (slope * moves <= spill.take(row_of)) & (moves < _NEGLIGIBLE_SUPPLY * room)
        np.copyto(moves, 0, where=tiny)
    if cost is not None:
        moves = np.where(moves < room, np.minimum(moves / cost, limit), limit)
    sign = np.sign(rhs)
    moves *= sign.take(row_of)
    return _BlockSolution(multipliers=sign * multipliers, row_of=row_of, columns=columns, x=moves)


@np.errstate(divide="ignore", over="ignore")
def _may_move(slope: Vector, room: Vector, row_of: Indices, demand: Vector, tau: float) -> Mask:
    """Rule out entries that the 1-norm must hold at zero.

    A row's multiplier is at most that at which one entry alone would meet the demand. Under a
    strong 1-norm, few entries move even at that multiplier.
    """
    best = np.zeros(demand.size)
    np.maximum.at(best, row_of, np.where(slope * room >= demand.take(row_of), slope, 0))
    return slope >= (best / (1 + 2 * demand / (tau * best))).take(row_of)


def _peg(
    slope: Vector, room: Vector, row_of: Indices, first: Indices, demand: Vector, tau: float
) -> tuple[Vector, Vector]:
    """Return the cheapest moves in [0, room] with Σ slope·move = demand, and the multipliers."""
    multipliers, relaxed = _solve_unclipped(slope, row_of, first, demand, tau)
    # As the problem shrinks, `entries` and `rows` give the original indices of what is left.
    moves, entries, rows = relaxed, None, np.arange(demand.size)
    while (outside := ((relaxed > room) | (relaxed < 0)).nonzero()[0]).size:
        row, rate, wanted = row_of.take(outside), slope.take(outside), relaxed.take(outside)
        clipped = np.minimum(np.maximum(wanted, 0), room.take(outside))
        moves[outside if entries is None else entries.take(outside)] = clipped
        # If the clipped moves supply too much, the multiplier must fall, so the entries clipped
        # to 0 stay there. If they supply too little, those clipped to `room` stay there.
        surplus = np.bincount(row, rate * (clipped - wanted), demand.size)
        fixed = (clipped > wanted) == (surplus > 0).take(row)
        demand = demand - np.bincount(row, np.where(fixed, rate * clipped, 0), demand.size)
        undecided = (surplus != 0).take(row_of)
        undecided[outside[fixed]] = False
        kept = undecided.nonzero()[0]
        if not kept.size:
            break
        entries = kept if entries is None else entries.take(kept)
        slope, room, row_of = slope.take(kept), room.take(kept), row_of.take(kept)
        first = _run_starts(row_of)
        kept_rows, renumbered = row_of.take(first), np.empty(demand.size, np.intp)
        renumbered[kept_rows] = np.arange(kept_rows.size)
        rows, demand, row_of = rows.take(kept_rows), demand.take(kept_rows), renumbered.take(row_of)
        multipliers[rows], relaxed = _solve_unclipped(slope, row_of, first, demand, tau)
        moves[entries] = relaxed
    return moves, multipliers


def _solve_unclipped(
    slope: Vector, row_of: Indices, first: Indices, demand: Vector, tau: float
) -> tuple[Vector, Vector]:
    """Return each row's multiplier y and the moves (y·slope − τ)/2 that meet its demand."""
    squares = _row_sums(slope * slope, row_of, first)
    if tau == 0:
        half = demand / squares
        return 2 * half, half.take(row_of) * slope
    # The multiplier is measured from τ/pivot, at which the row's first entry starts to move. A
    # move far smaller than τ then keeps all its digits.
    pivot = slope.take(first)
    start = (slope - pivot.take(row_of)) * (tau / 2 / pivot).take(row_of)
    half = (demand - _row_sums(slope * start, row_of, first)) / squares
    return tau / pivot + 2 * half, start + half.take(row_of) * slope


def _bisect_block(block: RowBlock) -> _BlockSolution:
    """Narrow each multiplier down to two neighbouring floats, and interpolate x between them."""
    rhs, row_of = block.problem.rhs.take(block.rows), block.row_of
    sign, cost = np.sign(rhs), 1.0 if block.cost is None else block.cost
    # At this multiplier an entry is at its bound, or supplies twice the right-hand side alone.
    far = np.abs(np.clip(2 * rhs.take(row_of) / block.coefficient, block.lower, block.upper))
    enough = (2 * cost * far + block.problem.tau) * cost / block.coefficient * (1 + 8 * EPS)

    # Positive floats have the same order as the integers with the same bits.
    def minimiser(bits: Indices) -> Vector:
        return block.minimiser(sign * bits.view(float))

    low, high = bracket_roots(
        lambda bits: sign * block.residual(minimiser(bits)),
        np.zeros(rhs.size, np.int64),
        np.maximum.reduceat(enough, block.first).view(np.int64),
    )
    under, over = minimiser(low), minimiser(high)
    residuals = sign * block.residual(under), sign * block.residual(over)
    x, fraction = interpolate_roots((under, over), residuals, row_of)
    # If anything must remain of a weight, however little, rounding may not put it on its bound.
    remains = (x == block.lower) & (under > x) & (residuals[1] < 0).take(row_of)
    x = np.where(remains, np.nextafter(x, 0), x)
    multipliers = sign * np.where(fraction < 0.5, low, high).view(float)
    return _BlockSolution(multipliers=multipliers, row_of=row_of, columns=block.columns, x=x)


def _row_sums(values: Vector, row_of: Indices, first: Indices) -> Vector:
    """Return the sum of each row, given each entry's row and each row's first entry."""
    if values.size > _LONG_ROW * first.size:
        return np.add.reduceat(values, first)
    return sum_by(row_of, values, first.size)


def _run_starts(values: Indices) -> Indices:
    """Return the index at which each run of equal values starts."""
    return np.concatenate(([True], values[1:] != values[:-1])).nonzero()[0]
