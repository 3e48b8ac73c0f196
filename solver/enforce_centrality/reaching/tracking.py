"""The rows that bind or are violated, with their multipliers and an adjoint for each."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Indices, Mask, Vector
from .constraints import Constraints
from .measures import Scored
from .settings import NEW_CONSTRAINTS, SKETCHY

# A row is let go once it has had slack and no multiplier for this many steps.
_PATIENCE = 3
# Adjoints are solved so many at a time, which shares each pass over the matrix and bounds memory.
_COLUMNS = 16


@dataclass(frozen=True, eq=False)
class Tracked:
    """`adjoints` has a column for each of the `rows`, and `idle` counts each one's steps unused."""

    rows: Indices
    multipliers: Vector
    adjoints: Vector
    idle: Indices

    @classmethod
    def none(cls, nodes: int) -> "Tracked":
        """No rows."""
        return cls(np.zeros(0, int), np.zeros(0), np.zeros((nodes, 0)), np.zeros(0, int))

    def only(self, kept: Mask) -> "Tracked":
        """Some of the rows."""
        if kept.all():
            return self
        adjoints = np.ascontiguousarray(self.adjoints[:, kept])
        return Tracked(self.rows[kept], self.multipliers[kept], adjoints, self.idle[kept])

    def joined(self, rows: Indices) -> "Tracked":
        """With more rows, whose adjoints are still to be found."""
        if not rows.size:
            return self
        adjoints = np.hstack((self.adjoints, np.zeros((len(self.adjoints), rows.size))))
        multipliers = np.append(self.multipliers, np.zeros(rows.size))
        idle = np.append(self.idle, np.zeros_like(rows))
        return Tracked(np.append(self.rows, rows), multipliers, adjoints, idle)

    def renewed(self, constraints: Constraints, shares: Vector) -> "Tracked":
        """Without the idle rows, and with the worst of those that `shares` shows to be unmet."""
        unused = (self.multipliers == 0) & (shares[self.rows] > 0)
        idle = np.where(unused, self.idle + 1, 0)
        kept = replace(self, idle=idle).only(idle < _PATIENCE)
        unmet = np.setdiff1d(np.flatnonzero(shares < 0), kept.rows, assume_unique=True)
        unmet = unmet[np.argsort(shares[unmet], kind="stable")]
        # Each goal has its say at once; only those with many rows join by degrees.
        firsts = np.unique(constraints.goal[unmet], return_index=True)[1]
        most = max(NEW_CONSTRAINTS, np.count_nonzero(kept.multipliers))
        return kept.joined(np.union1d(unmet[firsts], unmet[:most]))

    def refined(
        self, constraints: Constraints, point: Scored, scale: Vector, accuracy: float
    ) -> "Tracked":
        """With rough adjoints at `point`, whose sum by the multipliers has this `accuracy`."""
        if not self.rows.size:
            return self
        normals, multipliers = constraints.normals(self.rows), self.multipliers
        if self.rows.size == 1:
            adjoints = point.adjoint(normals.T.toarray(), self.adjoints, accuracy)
            return replace(self, adjoints=adjoints)
        adjoints = np.empty_like(self.adjoints)
        for first in range(0, self.rows.size, _COLUMNS):
            block = slice(first, first + _COLUMNS)
            weights = normals[block].T.toarray(order="C")
            adjoints[:, block] = point.adjoint(weights, self.adjoints[:, block], SKETCHY)
        if multipliers.any():
            rough = adjoints @ multipliers
            error = point.adjoint(multipliers @ normals, rough, accuracy) - rough
            blame = multipliers * scale**2
            adjoints += np.outer(error, blame / (blame @ multipliers))
        return replace(self, adjoints=adjoints)
