"""A graph file's own edges with their new weights, so that a copy keeps their attributes."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from ..support.arrays import Indices, Vector
from .arrow import texts
from .changed import Changed
from .columns import Picked
from .document import EDGE_IDS, Attributes, Document


class Revised(NamedTuple):
    """Each edge stems from a place in `attributes`, whose last is empty, for the new edges.

    Those lack the `names` under which the weight is to be written.
    """

    document: Document
    sources: Indices
    targets: Indices
    weights: Vector
    stems: Indices
    attributes: list[Attributes]
    names: list[str]

    def ends(self, ids: Iterable[str]) -> tuple[Picked, Picked]:
        """The sources and the targets, with the nodes spelt so."""
        cells = texts(list(ids))
        return Picked(cells, self.sources), Picked(cells, self.targets)

    def extras(self, spell: Callable[[Attributes], str]) -> Picked:
        """Each edge's other attributes, spelt so."""
        return Picked(
            texts([spell(given) if given else "" for given in self.attributes]), self.stems
        )

    def has_parallels(self) -> bool:
        """Whether two edges join the same pair."""
        pairs = self.sources.astype(np.int64) * len(self.document.nodes) + self.targets
        return np.unique(pairs).size < pairs.size


def revise(changed: Changed) -> Revised:
    """An edge whose weight fell to 0 stays. Parallel edges share their total as they did."""
    assert changed.like is not None
    document: Document = changed.like.document
    ends, size = document.ends().astype(np.int64), len(changed.labels)
    stems, old = np.arange(len(ends)), document.weights(list(changed.labels))
    if changed.is_directed:
        is_both = np.array(document.both, bool) | (not changed.was_directed)
        back = stems[is_both & (ends[:, 0] != ends[:, 1])]
        ends, stems = np.concatenate((ends, ends[back, ::-1])), np.append(stems, back)
    else:
        ends.sort(axis=1)
    sources, targets, new = changed.edges(once=True)
    listed = ends[:, 0] * size + ends[:, 1]
    pairs, at = np.unique(
        np.append(listed, sources * np.int64(size) + targets), return_inverse=True
    )
    at, totals = at[: listed.size], np.bincount(at[listed.size :], new, pairs.size)
    counts, before = np.bincount(at, minlength=pairs.size), np.bincount(at, old[stems], pairs.size)
    shares = np.divide(old[stems], before[at], out=1 / counts[at], where=before[at] > 0)
    added = np.flatnonzero(counts == 0)
    # Other programs look for "weight", so it is written too unless it means something else.
    names = [document.weight or "weight"]
    if names != ["weight"] and not any("weight" in given for given in document.edges):
        names.append("weight")
    dropped = {*names, *EDGE_IDS}
    kept = [
        {} if given.keys() <= dropped else {k: v for k, v in given.items() if k not in dropped}
        for given in document.edges
    ]
    sources, targets = np.divmod(np.append(listed, pairs[added]), size)
    weights = np.concatenate((shares * totals[at], totals[added]), dtype=float)
    stems = np.append(stems, np.full(added.size, len(kept)))
    return Revised(document, sources, targets, weights, stems, [*kept, {}], names)


def declared_types(items: Iterable[Attributes]) -> dict[str, str]:
    """The type of each attribute with single values, by the names that GraphML and GEXF share."""
    found: dict[str, set[type]] = {}
    for given in items:
        for key, value in given.items():
            found.setdefault(key, set()).add(type(value))
    names: dict[str, set[type]] = {"boolean": {bool}, "long": {int}, "double": {int, float}}
    return {
        key: next((name for name, held in names.items() if kinds <= held), "string")
        for key, kinds in found.items()
        if dict not in kinds
    }
