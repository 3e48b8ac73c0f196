"""Making a user's own edits, one after another, to get the network that is to be compared."""

from collections.abc import Hashable, Iterable
from dataclasses import replace

import numpy as np
from scipy.sparse import coo_array, csr_array

from ..errors import InputError
from ..network.edits import ListedEdit, unguarded
from ..network.network import Network
from ..support.arrays import with_data
from ..support.messages import message_of
from ..support.progress import log

# What is left of a weight counts as nothing below this share of it.
_REMAINDER = 1e-9


def edited_network(network: Network, edits: Iterable[ListedEdit], symmetric: bool) -> Network:
    """Return the network after the edits. One that cannot be made is an `InputError`.

    With `symmetric`, each edit of a link covers both of its directions.
    """
    if symmetric and (network.matrix != network.matrix.T).nnz:
        raise InputError("symmetric edits need an undirected network")
    editor = _Editor(network, symmetric)
    for edit in edits:
        try:
            editor.make(edit)
        except InputError as error:
            raise InputError(f"{edit.place}: " + message_of(error)) from None
    return editor.network()


class _Editor:
    """A network with the edits so far laid over it. A new node is numbered after the others."""

    def __init__(self, network: Network, symmetric: bool) -> None:
        self._today, self._symmetric = network, symmetric
        self._weights: dict[tuple[int, int], float] = {}
        self._added: dict[Hashable, int] = {}
        self._removed: set[int] = set()

    def make(self, edit: ListedEdit) -> None:
        """Make one edit."""
        if edit.kind == "add_node":
            self._add_node(edit.labels[0])
            return
        nodes = [self._node(label) for label in edit.labels]
        link = " → ".join(map(repr, edit.labels[:2]))
        match edit.kind, nodes:
            case "remove_node", [node]:
                self._removed.add(node)
            case "set", [source, target]:
                assert edit.weight is not None
                self._set(source, target, edit.weight)
            case "add", [source, target]:
                self._add(source, target, edit, link)
            case "remove", [source, target]:
                self._take(source, target, edit.weight, link)
            case "rewire", [source, old, new]:
                moved = self._take(source, old, edit.weight, link)
                self._add(source, new, edit, f"{edit.labels[0]!r} → {edit.labels[2]!r}", moved)

    def _node(self, label: Hashable) -> int:
        node = self._added.get(label)
        node = self._today.index(unguarded(self._today, label)) if node is None else node
        if node in self._removed:
            raise InputError(f"node {label!r} was removed by an earlier edit")
        return node

    def _add_node(self, label: Hashable) -> None:
        if label in self._added or self._today.find(label) is not None:
            raise InputError(f"the network has a node {label!r} already")
        self._added[label] = self._today.size + len(self._added)

    def _weight(self, source: int, target: int) -> float:
        if (source, target) in self._weights or max(source, target) >= self._today.size:
            return self._weights.get((source, target), 0.0)
        return float(self._today.matrix[source, target])

    def _set(self, source: int, target: int, weight: float) -> None:
        self._weights[source, target] = weight
        if self._symmetric:
            self._weights[target, source] = weight

    def _add(
        self, source: int, target: int, edit: ListedEdit, link: str, weight: float | None = None
    ) -> None:
        """Make a link. One that is there gains weight only if the edit says how much."""
        if (present := self._weight(source, target)) and edit.weight is None:
            raise InputError(f"the link {link} is there already; 'set' gives it another weight")
        if present:
            log.warning(f"{edit.place}: the link {link} was there, and gains {edit.weight:g}")
        self._set(source, target, present + (weight or edit.weight or self._today.median_weight))

    def _take(self, source: int, target: int, weight: float | None, link: str) -> float:
        """Take this weight from a link, or else all of it, and return what was taken."""
        if not (present := self._weight(source, target)):
            raise InputError(f"there is no link {link}")
        left = 0.0 if weight is None else present - weight
        if left < -_REMAINDER * present:
            raise InputError(f"the link {link} weighs {present:g}, which is less than {weight:g}")
        self._set(source, target, left if left > _REMAINDER * present else 0.0)
        return present - self._weight(source, target)

    def network(self) -> Network:
        """Return the network as it now is."""
        today, size = self._today, self._today.size + len(self._added)
        pairs = tuple(np.array(list(self._weights), dtype=np.int32).reshape(-1, 2).T)
        given = coo_array((list(self._weights.values()), pairs), shape=(size, size)).tocsr()
        matrix = padded(today.matrix, size)
        # The old weights go first, so that a new one does not pass through a rounded difference.
        matrix = csr_array(matrix - matrix * with_data(given, np.ones(given.nnz)) + given)
        directed = today.directed or not self._symmetric
        if not (self._added or self._removed):
            return replace(today, matrix=matrix, directed=directed, format=None, site=None)
        kept = np.setdiff1d(np.arange(size), list(self._removed))
        if not kept.size:
            raise InputError("the edits remove every node")
        labels = [*map(today.label, range(today.size)), *self._added]
        return Network(matrix[kept][:, kept], [labels[node] for node in kept], directed)


def padded(matrix: csr_array, size: int) -> csr_array:
    """Return the matrix with further nodes that have no edges."""
    pointers = np.pad(matrix.indptr, (0, size - matrix.shape[0]), mode="edge")
    return csr_array((matrix.data, matrix.indices, pointers), shape=(size, size))
