"""Whole edits as changes of W in z = b + Wz, and their effect on a sum of scores to first order.

With the adjoint w of that sum, the exact effect is Σᵢ z′ᵢ·(ΔWᵀw)ᵢ, where z′ holds the new scores.
The estimate takes the present ones. Unlike a derivative it uses the whole of ΔW, which for PageRank
is not linear in the weights.
"""

from typing import NamedTuple

import numpy as np

from ..support.arrays import Indices, Vector
from .derivatives import KatzNetwork, PageRankNetwork, ScoredNetwork, edge_worth


class Changes(NamedTuple):
    """Edits as changes of W. The last axis lists the changes that are made together.

    In each change, a giver's link to its new receiver gains the weight `gained`, and its link to
    its old receiver loses the weight `lost`. Where a weight is zero, its receiver is arbitrary.
    """

    givers: Indices
    new_receivers: Indices
    old_receivers: Indices
    gained: Vector
    lost: Vector

    def undone(self) -> "Changes":
        """Return the changes that reverse these."""
        return Changes(
            givers=self.givers,
            new_receivers=self.old_receivers,
            old_receivers=self.new_receivers,
            gained=self.lost,
            lost=self.gained,
        )

    def together(self, chosen: Indices) -> "Changes":
        """Return, for each row of `chosen`, the changes of all the edits that it lists."""
        shape = (*chosen.shape[:-1], chosen.shape[-1] * self.givers.shape[-1])
        return Changes._make(part[chosen].reshape(shape) for part in self)


class FirstOrder:
    """The estimate at one point, for the sum with this `adjoint`. This class is Katz's."""

    def __init__(self, point: ScoredNetwork, adjoint: Vector) -> None:
        self.adjoint, self._point = adjoint, point
        self._means = point.row_means(adjoint)

    def prices(self, givers: Indices, receivers: Indices) -> Vector:
        """Return the derivative of the sum by the weight of each of these edges."""
        return self._point.flows[givers] * edge_worth(self.adjoint, self._means, givers, receivers)

    def effects(self, changes: Changes) -> Vector:
        """Return the estimate for each row of `changes`."""
        return (self._point.flows[changes.givers] * self._worth(changes)).sum(axis=-1)

    def new_flows(self, weight: float) -> Vector:
        """Return the score that a new link of this weight would carry from each giver."""
        return weight * self._point.flows

    def lost_flows(self, changes: Changes) -> Vector:
        """Return the score that each change takes directly from its old receiver."""
        return self._point.flows[changes.givers] * changes.lost

    def dilution(self, changes: Changes) -> Vector:
        """Return the share of their flow that each change takes from its giver's other links."""
        return np.zeros(changes.givers.shape)

    def _worth(self, changes: Changes) -> Vector:
        givers, new_receivers, old_receivers, gained, lost = changes
        gain = gained * edge_worth(self.adjoint, self._means, givers, new_receivers)
        return gain - lost * edge_worth(self.adjoint, self._means, givers, old_receivers)


class PageRankFirstOrder(FirstOrder):
    """A giver divides the share α of its score among its links, by their weights after the edit."""

    def __init__(self, point: PageRankNetwork, adjoint: Vector) -> None:
        super().__init__(point, adjoint)
        self._degrees, self._passed_on = point.degrees, point.measure.alpha * point.scores

    def effects(self, changes: Changes) -> Vector:
        assert self._means is not None
        givers = changes.givers
        degrees = self._degrees[givers] + (changes.gained - changes.lost)
        # A giver that loses its last link no longer passes anything along links.
        emptied = degrees <= 1e-12 * changes.lost
        worth = self._worth(changes) / np.where(emptied, 1, degrees)
        worth = np.where(emptied, -self._means[givers], worth)
        return (self._passed_on[givers] * worth).sum(axis=-1)

    def new_flows(self, weight: float) -> Vector:
        return self._passed_on * (weight / (self._degrees + weight))

    def lost_flows(self, changes: Changes) -> Vector:
        flows = self._passed_on[changes.givers] * changes.lost
        degrees = np.maximum(self._degrees[changes.givers], changes.lost)
        return flows / np.where(flows > 0, degrees, 1)

    def dilution(self, changes: Changes) -> Vector:
        growth = np.maximum(changes.gained - changes.lost, 0)
        return growth / np.where(growth > 0, self._degrees[changes.givers] + growth, 1)


_ESTIMATES: dict[type, type[FirstOrder]] = {
    KatzNetwork: FirstOrder,
    PageRankNetwork: PageRankFirstOrder,
}


def first_order(point: ScoredNetwork, adjoint: Vector) -> FirstOrder:
    """Return the estimate of what edits at `point` do to the sum that has this adjoint."""
    return _ESTIMATES[type(point)](point, adjoint)
