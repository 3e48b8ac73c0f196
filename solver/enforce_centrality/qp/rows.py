"""A problem whose constraints share no variable, as Katz's do, held as the matrix that it is."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from scipy.sparse import csr_array

from ..support.arrays import Indices, Mask, Vector, sum_by
from ..support.parallel import parallel_map, row_blocks

_Answer = TypeVar("_Answer")

# Rows are taken in blocks of about this many entries, so that the work stays in the cache.

BLOCK = 1 << 15
# NumPy sums rows with more entries than this faster one by one, and shorter ones all at once.
_LONG_ROW = 12


@dataclass(frozen=True, eq=False)
class RowProblem:
    """Minimise ‖c∘X‖² + tau·Σ|c∘X| subject to X @ vector = rhs, for a positive vector.

    X has the pattern of `current`, and `limits` gives its bounds from the values there. `costs`
    holds c, or is None for ones. `noise` bounds the rounding in `rhs`.

    In a `steep` row X cancels nearly all of `current`, and `rhs` has lost the digits that say what
    must remain. There the constraint is read as (current + X) @ vector = total.
    """

    current: csr_array
    vector: Vector
    rhs: Vector
    total: Vector
    steep: Mask
    noise: Vector
    limits: Callable[[Vector], tuple[Vector, Vector]]
    costs: Vector | None
    tau: float

    def on_blocks(self, work: Callable[["Block"], _Answer], chosen: Mask) -> list[_Answer]:
        """`work` on each block of the chosen rows, in order. Empty rows are left out."""
        starts = self.current.indptr
        rows = (chosen & (starts[1:] > starts[:-1])).nonzero()[0]
        if not rows.size:
            return []
        counts = (starts[1:].take(rows) - starts.take(rows)).astype(np.intp)
        ends = np.concatenate(([0], counts.cumsum()))
        return parallel_map(
            lambda run: work(Block(self, rows[run], counts[run])), row_blocks(ends, BLOCK), ends[-1]
        )

    def lower_bound(self, multipliers: Vector) -> float:
        """The least value of the Lagrangian, which no feasible X can beat."""

        def least(block: Block) -> float:
            prices = multipliers.take(block.rows)
            best = block.minimiser(prices)
            return block.objective(best) + float(np.sum(prices * block.residual(best)))

        return sum(self.on_blocks(least, multipliers != 0))


def row_sums(values: Vector, own: Indices, first: Indices) -> Vector:
    """The sum of each row, given each entry's row and each row's first entry."""
    if values.size > _LONG_ROW * first.size:
        return np.add.reduceat(values, first)
    return sum_by(own, values, first.size)


class Block:
    """Some rows with their entries side by side. `own` is each entry's row among them."""

    def __init__(self, problem: RowProblem, rows: Indices, counts: Indices) -> None:
        current = problem.current
        self.problem, self.rows, self.counts = problem, rows, counts
        self.first = counts.cumsum() - counts
        self.own = np.arange(rows.size).repeat(counts)
        at = (current.indptr.take(rows) - self.first).take(self.own)
        at += np.arange(at.size)
        self.columns, self.weight = current.indices.take(at), current.data.take(at)
        self.cost = None if problem.costs is None else problem.costs.take(at)
        # Fresh memory costs more than arithmetic, and `take` would copy the indices.
        at[:] = self.columns
        self.slope = problem.vector.take(at)
        self.lower, self.upper = problem.limits(self.weight)

    def sums(self, values: Vector) -> Vector:
        """One sum a row, from one value an entry."""
        return row_sums(values, self.own, self.first)

    def objective(self, x: Vector) -> float:
        """‖c∘x‖² + tau·Σ|c∘x|."""
        size = np.abs(x if self.cost is None else x * self.cost)
        return float(np.einsum("i,i", size, size) + self.problem.tau * size.sum())

    def minimiser(self, multipliers: Vector) -> Vector:
        """The x that minimises the Lagrangian: soft(y·slope/c, tau)/2c, within the bounds."""
        x, half = (multipliers / 2).take(self.own), self.problem.tau / 2
        x *= self.slope if self.cost is None else self.slope / self.cost
        if half:
            x -= x.clip(-half, half)
        if self.cost is not None:
            x /= self.cost
        return np.minimum(np.maximum(x, self.lower, out=x), self.upper, out=x)

    def residual(self, x: Vector) -> Vector:
        """What each row still lacks."""
        problem = self.problem
        wanted, steep = problem.rhs.take(self.rows), problem.steep.take(self.rows)
        if steep.any():
            wanted = np.where(steep, problem.total.take(self.rows), wanted)
            x = x + self.weight * steep.take(self.own)
        return wanted - self.sums(self.slope * x)
