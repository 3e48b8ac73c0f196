"""Whole edits as changes of W in z = b + Wz, and their effect on a sum of scores to first order.

With the adjoint w of that sum, the exact effect is Σᵢ z′ᵢ·(ΔWᵀw)ᵢ, where z′ holds the new scores.
The estimate takes the present ones. Unlike a derivative it uses the whole of ΔW, which for PageRank
is not linear in the weights.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..support.arrays import Indices, Vector
from .derivatives import KatzNetwork, PageRankNetwork, ScoredNetwork, edge_worth

# A sender has no link left if its degree is below this share of the weight that it has just lost.
_EMPTY = 1e-12


class Changes(NamedTuple):
    """Edits as changes of W. The last axis lists the changes that are made together.

    In each change, a sender's link to its new receiver gains the weight `gained`, and its link to
    its old receiver loses the weight `lost`. Where a weight is zero, its receiver is arbitrary.
    """

    senders: Indices
    new_receivers: Indices
    old_receivers: Indices
    gained: Vector
    lost: Vector

    def undone(self) -> "Changes":
        """Return the changes that reverse these."""
        return Changes(
            senders=self.senders,
            new_receivers=self.old_receivers,
            old_receivers=self.new_receivers,
            gained=self.lost,
            lost=self.gained,
        )

    def together(self, chosen: Indices) -> "Changes":
        """Return, for each row of `chosen`, the changes of all the edits that it lists."""
        shape = (*chosen.shape[:-1], chosen.shape[-1] * self.senders.shape[-1])
        return Changes._make(part[chosen].reshape(shape) for part in self)


class FirstOrder:
    """The estimate at one point, for the sum with this `adjoint`. This class is Katz's.

    The adjoint may be a block with a column for each of several sums. `scores` are the senders'
    scores that the estimate takes, and may be replaced.
    """

    def __init__(self, point: ScoredNetwork, adjoint: Vector) -> None:
        self.adjoint, self.scores, self._point = adjoint, point.scores, point
        self._means = point.row_means(adjoint)

    def prices(self, senders: Indices, receivers: Indices) -> Vector:
        """Return the derivative of the sum by the weight of each of these edges."""
        return self._point.flows[senders] * edge_worth(
            self.adjoint, self._means, senders, receivers
        )

    def effects(self, changes: Changes) -> Vector:
        """Return the estimate for each row of `changes`."""
        return _effects(self.adjoint, self._means, changes, self.moved(changes))

    def effects_by_sum(self, changes: Changes) -> Iterator[Vector]:
        """Yield the estimates for one column of a block after another."""
        moved = self.moved(changes)
        for column in range(self.adjoint.shape[1]):
            means = None if self._means is None else self._means[:, column]
            yield _effects(self.adjoint[:, column], means, changes, moved)

    def moved(self, changes: Changes) -> tuple[Vector, Vector, Vector]:
        """Return the scores that each change moves.

        They are what it gives to its new receiver, what it takes from its old one, and what it
        diverts from all of its sender's present links alike.
        """
        flows = self._point.measure.alpha * self.scores[changes.senders]
        return flows * changes.gained, flows * changes.lost, np.zeros(flows.shape)

    def make(self, changes: Changes) -> None:
        """Let later estimates start from the links that these changes leave."""

    def new_flows(self, weight: float) -> Vector:
        """Return the score that a new link of this weight would carry from each sender."""
        return weight * self._point.flows

    def lost_flows(self, changes: Changes) -> Vector:
        """Return the score that each change takes directly from its old receiver."""
        return self._point.flows[changes.senders] * changes.lost

    def dilution(self, changes: Changes) -> Vector:
        """Return the share of their flow that each change takes from its sender's other links."""
        return np.zeros(changes.senders.shape)


class PageRankFirstOrder(FirstOrder):
    """A sender divides the share α of its score among its links, by their new weights."""

    def __init__(self, point: PageRankNetwork, adjoint: Vector) -> None:
        super().__init__(point, adjoint)
        self._degrees, self._passed_on = point.degrees.copy(), point.measure.alpha * point.scores

    def moved(self, changes: Changes) -> tuple[Vector, Vector, Vector]:
        passed_on = self._point.measure.alpha * self.scores[changes.senders]
        growth = changes.gained - changes.lost
        degrees = self._degrees[changes.senders] + growth
        # A sender that loses its last link no longer passes anything along links.
        emptied = degrees <= _EMPTY * changes.lost
        flows = passed_on / np.where(emptied, np.inf, degrees)
        diverted = np.where(emptied, passed_on, flows * growth)
        return flows * changes.gained, flows * changes.lost, diverted

    def make(self, changes: Changes) -> None:
        assert self._means is not None
        for sender, new, old, gained, lost in zip(*(part.flat for part in changes), strict=True):
            total = self._degrees[sender] * self._means[sender]
            total += gained * self.adjoint[new] - lost * self.adjoint[old]
            degree = self._degrees[sender] + (gained - lost)
            if degree > _EMPTY * lost:
                self._degrees[sender], self._means[sender] = degree, total / degree
            else:
                self._degrees[sender] = self._means[sender] = 0

    def new_flows(self, weight: float) -> Vector:
        return self._passed_on * (weight / (self._degrees + weight))

    def lost_flows(self, changes: Changes) -> Vector:
        flows = self._passed_on[changes.senders] * changes.lost
        degrees = np.maximum(self._degrees[changes.senders], changes.lost)
        return flows / np.where(flows > 0, degrees, 1)

    def dilution(self, changes: Changes) -> Vector:
        growth = np.maximum(changes.gained - changes.lost, 0)
        return growth / np.where(growth > 0, self._degrees[changes.senders] + growth, 1)


def _effects(
    adjoint: Vector, means: Vector | None, changes: Changes, moved: tuple[Vector, Vector, Vector]
) -> Vector:
    gained, lost, diverted = moved
    effects = _sum_of_entries(adjoint, changes.new_receivers, gained)
    if lost.any():
        effects -= _sum_of_entries(adjoint, changes.old_receivers, lost)
    if means is not None:
        effects -= _sum_of_entries(means, changes.senders, diverted)
    return effects


def _sum_of_entries(values: Vector, nodes: Indices, factors: Vector) -> Vector:
    """Return for each row of `nodes` the sum of their values, or rows of values, times factors."""
    entries = values.take(nodes, axis=0)
    entries *= factors if values.ndim == 1 else factors[..., None]
    return entries[:, 0] if nodes.shape[1] == 1 else entries.sum(axis=1)


_ESTIMATES: dict[type, type[FirstOrder]] = {
    KatzNetwork: FirstOrder,
    PageRankNetwork: PageRankFirstOrder,
}


def first_order(point: ScoredNetwork, adjoint: Vector) -> FirstOrder:
    """Return the estimate of what edits at `point` do to the sum that has this adjoint."""
    return _ESTIMATES[type(point)](point, adjoint)
