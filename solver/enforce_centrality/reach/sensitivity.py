"""The derivative of the best change by the prices, for both the descent and the certificate."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from ..network.variables import Variables
from ..support.arrays import Indices, Vector


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """D, the derivative by their prices of the variables that are `free`; the others stay put.

    Alone, a variable would move by its slope times the change of its price. If the rows are
    balanced, `tails` names the row of each, and the row's weighted mean price is taken off first.
    """

    free: Indices
    slopes: Vector
    tails: Indices | None

    @classmethod
    def of(cls, variables: Variables, slopes: Vector) -> "Sensitivity":
        """From a slope for every variable, which is 0 for those that are not free."""
        free = np.flatnonzero(slopes)
        tails = variables.tails[free] if variables.balanced else None
        return cls(free=free, slopes=slopes[free], tails=tails)

    def centred(self, prices: Vector) -> Vector:
        """The prices of the free variables, or columns of them, less the mean of each row."""
        if self.tails is None or not self.free.size:
            return prices
        pointers, counts, shares = self.rows
        if prices.ndim == 1:
            return prices - np.repeat(np.add.reduceat(shares * prices, pointers[:-1]), counts)
        means = csr_array((shares, np.arange(shares.size), pointers)) @ prices
        return prices - np.repeat(means, counts, axis=0)

    def diagonal(self) -> Vector:
        """The diagonal of D."""
        if self.tails is None or not self.free.size:
            return self.slopes
        return self.slopes * (1 - self.rows[2])

    def blocks(self, size: int) -> list["Sensitivity"]:
        """Parts with about `size` variables each, which split no row."""
        cuts, tails = np.arange(size, self.free.size, size), self.tails
        if not cuts.size:
            return [self]
        if tails is not None:
            cuts = np.searchsorted(tails, tails[cuts])
        return [
            Sensitivity(self.free[at], self.slopes[at], None if tails is None else tails[at])
            for at in map(slice, [0, *cuts], [*cuts, None])
        ]

    @cached_property
    def rows(self) -> tuple[Indices, Indices, Vector]:
        """Where the rows begin and end, their lengths, and each slope's share of its row."""
        assert self.tails is not None
        starts = np.flatnonzero(self.tails[1:] != self.tails[:-1]) + 1
        pointers = np.concatenate(([0], starts, [self.tails.size]))
        counts = pointers[1:] - pointers[:-1]
        totals = np.add.reduceat(self.slopes, pointers[:-1])
        return pointers, counts, self.slopes / np.repeat(totals, counts)
