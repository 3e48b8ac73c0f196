"""What the writers of the formats with attributes must change on each edge."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..edges import ChangedNetwork, revise
from ..tables.headings import find_name
from .graph import EDGE_IDS, Attributes, GraphDocument, sample_attributes


class RevisedEdge(NamedTuple):
    """One edge to write. `origin` is its index in the file, or −1 for a new edge.

    `weights` holds the attributes that must be set. `is_directed` is None unless the edge must say
    a direction that it would not have otherwise.
    """

    origin: int
    source: int
    target: int
    is_reversed: bool
    weights: dict[str, float]
    is_directed: bool | None


def is_same_name(key: str, name: str) -> bool:
    """Tell whether a file's attribute has this name. Only "weight" may differ in case."""
    return key == name or key.casefold() == name.casefold() == "weight"


class RevisedGraph:
    """What must be written on each edge of a graph file, so that all the rest can stay as it is.

    `names` are the attributes that receive the weights. `default` is the direction of an edge that
    states none, and `flips` tells whether the file's own default must change to it.
    """

    def __init__(self, changed: ChangedNetwork, as_arcs: bool = False) -> None:
        self._revised = revised = revise(changed, as_arcs)
        self.document: GraphDocument = changed.listed.document
        self.flips, self.size = revised.flips, revised.weights.size
        self.default = revised.is_directed if self.flips else self.document.is_directed
        self.is_mixed = revised.is_directed and revised.both.any()
        self.has_same_edges = np.array_equal(revised.origins, np.arange(len(self.document.edges)))
        # The weights go into the attribute that they came from. Other programs look for "weight",
        # so it is written too, unless the file uses that name for something else.
        read = self.document.weight
        taken = find_name(sample_attributes(self.document.edges), "weight")
        self.names = [self.document.spelling if read == "weight" else read or taken or "weight"]
        self.names += ["weight"] if read and not taken else []
        if taken and not read:
            changed.notes.append(
                f"the edges' {taken!r} was not read, and the new weights replace it"
            )

    def edges(self) -> Iterator[RevisedEdge]:
        """Yield the edges to write."""
        # An attribute that the weights did not come from is written on every edge.
        always = self.names[1:] if self.document.weight else self.names
        columns = (it.tolist() for it in self._revised if isinstance(it, np.ndarray))
        for origin, i, j, is_reversed, weight, both, is_changed in zip(*columns, strict=True):
            said = self.document.directions[origin] if origin >= 0 else None
            is_wrong = both == (self.default if said is None else said)
            weights = dict.fromkeys(self.names if is_changed else always, weight)
            yield RevisedEdge(origin, i, j, is_reversed, weights, not both if is_wrong else None)

    def has_parallels(self) -> bool:
        """Tell whether two edges join the same pair of nodes."""
        ends = np.column_stack((self._revised.sources, self._revised.targets))
        ends = ends if self._revised.is_directed else np.sort(ends)
        return np.unique(ends @ (len(self.document.nodes), 1)).size < len(ends)

    def attributes(self, edge: RevisedEdge) -> Attributes:
        """Return an edge's attributes with its new weight, for a format written from them."""
        given = self.document.edges[edge.origin] if edge.origin >= 0 else {}
        return {
            self.document.spelling if key == self.document.weight == "weight" else key: value
            for key, value in given.items()
            if not (edge.is_reversed and key in EDGE_IDS)
        } | edge.weights
