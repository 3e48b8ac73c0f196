"""Two networks on one list of nodes, matched by label."""

from functools import cached_property

import numpy as np
from scipy.sparse import coo_array, csr_array

from ..network.network import Network
from ..support.arrays import Indices, Mask, Vector, sum_by
from .editing import padded


class Alignment:
    """The `union` has the old network's links and nodes, and then the nodes that are new.

    Attributes
    ----------
    places : array of int
        The position in the union of each node of the new network.
    was_there, is_there : array of bool
        Which nodes of the union the old network has, and which the new one has.
    """

    def __init__(self, old: Network, new: Network) -> None:
        self.old, self.new, self.union = old, new, old
        self.places = _counterparts(old, new)
        if (added := np.flatnonzero(self.places < 0)).size:
            self.places[added] = old.size + np.arange(added.size)
            labels = [*map(old.label, range(old.size)), *map(new.label, added.tolist())]
            matrix = padded(old.matrix, len(labels))
            self.union = Network(matrix, labels, old.directed, aliases=old.aliases, site=old.site)
        self.was_there: Mask = np.arange(self.union.size) < old.size
        self.is_there: Mask = np.bincount(self.places, minlength=self.union.size) > 0

    @cached_property
    def after(self) -> csr_array:
        """The new weights among the nodes of the union."""
        size = self.union.size
        if np.array_equal(self.places, np.arange(self.new.size)):
            return padded(self.new.matrix, size)
        edges = self.new.matrix.tocoo(copy=False)
        ends = self.places[edges.row], self.places[edges.col]
        return coo_array((edges.data, ends), shape=(size, size)).tocsr()

    @cached_property
    def delta(self) -> csr_array:
        """The new weights less the old ones, with no stored zeros."""
        return csr_array(self.after - self.union.matrix)

    def on_union(self, before: Vector, after: Vector) -> tuple[Vector, Vector]:
        """Return the scores of the two networks by the nodes of the union, with 0 where absent."""
        size = self.union.size
        return np.pad(before, (0, size - before.size)), sum_by(self.places, after, size)


def _counterparts(old: Network, new: Network) -> Indices:
    """Return the old position of each new node, or −1 if it is new.

    Equal labels are matched first. The rest are matched as a goal's label is, so that 7 finds "7",
    and a page that has moved between two crawls is found at its new address.
    """
    if old.size == new.size and (old.labels is new.labels or old.labels == new.labels):
        return np.arange(new.size, dtype=np.int32)
    positions = dict(zip(map(old.label, range(old.size)), range(old.size), strict=True))
    places = np.array([positions.get(new.label(node), -1) for node in range(new.size)], np.int32)
    is_matched = np.bincount(places[places >= 0], minlength=old.size) > 0
    guesses = [(old.find(new.label(node)), node) for node in np.flatnonzero(places < 0).tolist()]
    others = [(node, new.find(old.label(node))) for node in np.flatnonzero(~is_matched).tolist()]
    for before, after in (*guesses, *others):
        if (
            before is not None
            and after is not None
            and not is_matched[before]
            and places[after] < 0
        ):
            places[after], is_matched[before] = before, True
    return places
