"""Spreading new weights over a graph file's own edges, so that they keep their attributes."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ...support.wording import counted
from ..edges import WEIGHT_ROUNDING, ChangedNetwork, EdgeList
from ..tables.headings import find_name
from .graph import EDGE_IDS, Attributes, GraphDocument, sample_attributes


class Revision:
    """The edges to write in place of those that a graph file lists, with their new weights.

    Parallel edges share their new total in their old proportions. `as_arcs` is for a file that
    cannot say that an edge is undirected.

    The file's own edges come first, in their order, and `origins` gives their indices. Then come
    the reverses of undirected edges that became two arcs, which are `is_reversed` copies of their
    origins. New edges come last, and have the origin −1. `both` marks the undirected edges, and
    `is_changed` those whose weight must be written. `flips` says that the file's default direction
    must become `is_directed`. Otherwise an edge that differs from it must say so itself.
    """

    def __init__(self, changed: ChangedNetwork, as_arcs: bool = False) -> None:
        listed: EdgeList = changed.listed
        size, height = len(changed.labels), len(listed.ends)
        origins = np.arange(height) if listed.kept is None else np.flatnonzero(listed.kept)
        old = np.ones(height) if listed.weights is None else listed.weights
        said_both = np.broadcast_to(listed.both, height)
        ends, own = listed.ends[origins].astype(np.int64), origins.size
        keys, reverse_keys = ends @ (size, 1), ends @ (1, size)
        is_link = keys != reverse_keys

        # An arc that `undirected` made go both ways needs no copy if the file lists its reverse.
        # Nor does an undirected edge whose listed reverse is the same edge, with its whole weight.
        may_pair = is_link & (~said_both[origins] | (listed.reverses == "same"))
        has_reverse = np.zeros(own, bool)
        if may_pair.any() and not changed.was_directed:
            has_reverse = may_pair & np.isin(reverse_keys, keys)
        is_directed = bool(
            changed.is_directed or as_arcs or (has_reverse & ~said_both[origins]).any()
        )
        was_both = (said_both[origins] & (not listed.as_listed)) | (not changed.was_directed)
        copied = np.flatnonzero(was_both & is_link & ~has_reverse & is_directed)
        ends = np.concatenate((ends, ends[copied, ::-1]))
        origins = np.append(origins, origins[copied])
        keys = np.where(is_directed | has_reverse, keys, np.minimum(keys, reverse_keys))
        keys = np.append(keys, reverse_keys[copied])

        sources, targets, new = changed.edges(once=not (is_directed or has_reverse.any()))
        pairs, at = np.unique(
            np.append(keys, sources * np.int64(size) + targets), return_inverse=True
        )
        at, totals = at[: keys.size], np.bincount(at[keys.size :], new, pairs.size)
        counts, old = np.bincount(at, minlength=pairs.size), old[origins]
        before = np.bincount(at, old, pairs.size)[at]
        weights = np.divide(old, before, out=1 / counts[at], where=before > 0) * totals[at]
        weights = np.where(
            (counts[at] > 1) & (abs(weights - old) <= WEIGHT_ROUNDING * old), old, weights
        )

        both = np.full(keys.size, not is_directed)
        stays = ~((weights == 0) & (old > 0) & changed.drop_removed)
        if changed.was_directed and not as_arcs:
            # In a file with both kinds of edge, one that is still symmetric stays undirected.
            both[:own] = was_both
            both[copied] = weights[copied] == weights[own:]
            stays[own:] &= ~both[copied]
        is_reversed = np.arange(keys.size) >= own
        is_redirected = (both != said_both[origins])[stays]
        is_upper = pairs // size <= pairs % size
        added = np.flatnonzero((counts == 0) & (totals > 0) & (is_directed | is_upper))

        named = np.concatenate((ends[stays].ravel(), *np.divmod(pairs[added], size)))
        if (gone := np.setdiff1d(np.arange(size)[listed.declared :], named)).size:
            changed.notes.append(
                f"{counted(gone.size, 'node')} with no edge left, such as "
                f"{changed.labels[gone[0]]!r}, can be found only in network.csv, since the input "
                "names nodes only by their edges"
            )

        def extended(values: np.ndarray, more: Any) -> Any:
            return np.append(values[stays], np.broadcast_to(more, added.size))

        self.sources = extended(ends[:, 0], pairs[added] // size)
        self.targets = extended(ends[:, 1], pairs[added] % size)
        self.weights, self.origins = extended(weights, totals[added]), extended(origins, -1)
        self.is_reversed, self.both = extended(is_reversed, False), extended(both, not is_directed)
        self.is_changed = extended((weights != old) | is_reversed, True)
        self.is_directed = is_directed
        self.flips = (is_redirected.any() or not stays.any()) and not (is_directed and both.any())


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


class RevisedGraph(Revision):
    """What must be written on each edge of a format with attributes.

    `names` are the attributes that receive the weights. `default` is the direction of an edge that
    states none.
    """

    def __init__(self, changed: ChangedNetwork, as_arcs: bool = False) -> None:
        super().__init__(changed, as_arcs)
        self.document: GraphDocument = changed.listed.document
        self.default = self.is_directed if self.flips else self.document.is_directed
        self.is_mixed = self.is_directed and self.both.any()
        self.has_same_edges = np.array_equal(self.origins, np.arange(len(self.document.edges)))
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
        columns = self.origins, self.sources, self.targets, self.is_reversed, self.weights
        rows = zip(*(it.tolist() for it in (*columns, self.both, self.is_changed)), strict=True)
        for origin, i, j, is_reversed, weight, both, is_changed in rows:
            said = self.document.directions[origin] if origin >= 0 else None
            is_wrong = both == (self.default if said is None else said)
            weights = dict.fromkeys(self.names if is_changed else always, weight)
            yield RevisedEdge(origin, i, j, is_reversed, weights, not both if is_wrong else None)

    def has_parallels(self) -> bool:
        """Tell whether two edges join the same pair of nodes."""
        ends = np.column_stack((self.sources, self.targets))
        ends = ends if self.is_directed else np.sort(ends)
        return np.unique(ends @ (len(self.document.nodes), 1)).size < len(ends)

    def attributes(self, edge: RevisedEdge) -> Attributes:
        """Return an edge's attributes with its new weight, for a format written from them."""
        given = self.document.edges[edge.origin] if edge.origin >= 0 else {}
        return {
            self.document.spelling if key == self.document.weight == "weight" else key: value
            for key, value in given.items()
            if not (edge.is_reversed and key in EDGE_IDS)
        } | edge.weights
