"""The `Network` class, the checks that turn a matrix or a graph into one, and the way back."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, Union

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array, diags_array, sparray, spmatrix

from ..errors import InputError
from ..support.addresses import is_address, normal_address, parts, without_passwords
from ..support.arrays import Indices, Vector, major_indices, with_data
from ..support.wording import first_few
from .edges import (
    Edges,
    adjacency,
    as_square,
    bad_weight,
    check_distinct,
    id_spelling,
    igraph_edges,
    is_a,
    nearest,
    networkx_edges,
    real,
)
from .site import Site

if TYPE_CHECKING:
    import igraph
    import networkx
    import pandas


class Format(NamedTuple):
    """Where a network was read from, and what is needed to write a file of the same kind.

    `name` is the file's name as the user gave it, or "stdin", and `path` is its absolute path.
    `summary` is the line that says what was read. `kind` names the format, `suffix` is the file's
    own, and `compression` is a suffix such as ".gz", or empty. `detail` is a table's delimiter or a
    MAT variable's name.
    `listed` is the `EdgeList` of a graph file, whose writer revises the file's own edges. `lost`
    names the parts of the file that its writer cannot reproduce. `reading` has the options that the
    file was read with, as JSON can hold them.
    """

    name: str
    path: Path
    summary: str
    kind: str
    suffix: str
    compression: str
    detail: str
    listed: Any
    lost: tuple[str, ...]
    reading: dict[str, Any]


Scores = Vector | dict[Hashable, float]
MatrixLike: TypeAlias = sparray | spmatrix | ArrayLike
# What may be passed as a network, and as one number a node: a target or a teleport vector.
NetworkLike: TypeAlias = Union[
    "Network", MatrixLike, "networkx.Graph", "igraph.Graph", "pandas.DataFrame"
]
NodeValues: TypeAlias = Union[ArrayLike, Mapping[Any, float], "pandas.Series"]

# A message names this many nodes.
_NAMES_SHOWN = 8
# The two directions of an undirected edge may differ by this fraction, from rounding.
_ASYMMETRY = 1e-12


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """An adjacency matrix with the labels of its nodes.

    `read_network` returns one, and every function that takes a network accepts one. The matrix is
    checked when it is used, and is never modified.

    Parameters
    ----------
    matrix : scipy.sparse.csr_array
        ``matrix[i, j]`` is the weight of the edge from ``labels[i]`` to ``labels[j]``. Weights are
        finite and not negative.
    labels : sequence of hashable, optional
        The distinct names of the nodes. Without them, nodes are numbered from 0.
    directed : bool, default True
        If False, the matrix is symmetric and holds each edge in both directions.
    notes : tuple of str
        What the user should know about how the file was read, such as summed repeats.
    graph : networkx.Graph, optional
        The graph that the network came from. A result copies its attributes.
    weight : hashable or None, default "weight"
        The edge attribute of `graph` that gave the weights, or None if they were ignored.
    aliases : mapping of str to int
        Other names that find a node, such as its label in a GraphML file, with its position.
    format : Format, optional
        Set by `read_network`, so that a result can be written in the format of its input.
    site : Site, optional
        Set by ``read_network(site=True)``: the rules that the crawl sets for a plan.
    filtered : scipy.sparse.csr_array, optional
        Set by `read_network`: it marks the pairs that have no edge only because of `where`.

    Examples
    --------
    >>> from scipy.sparse import csr_array
    >>> network = Network(csr_array([[0.0, 2.0], [1.0, 0.0]]), labels=["ash", "elm"])
    >>> network
    Network(nodes=2, entries=2, directed=True)
    >>> float(network.matrix[network.index("ash"), network.index("elm")])
    2.0
    """

    matrix: csr_array
    labels: Sequence[Hashable] | None = None
    directed: bool = True
    notes: tuple[str, ...] = ()
    graph: Any = None
    weight: Hashable | None = "weight"
    aliases: Mapping[str, int] = field(default_factory=dict)
    format: Format | None = None
    site: Site | None = None
    filtered: csr_array | None = None

    def __repr__(self) -> str:
        return f"Network(nodes={self.size}, entries={self.matrix.nnz}, directed={self.directed})"

    @property
    def size(self) -> int:
        """The number of nodes."""
        return int(self.matrix.shape[0])

    @cached_property
    def median_weight(self) -> float:
        """The weight of the median edge, which a new link gets. It is 1 if there is no edge."""
        weights = self.matrix.data
        if not self.directed:
            weights = weights[major_indices(self.matrix) <= self.matrix.indices]
        return float(np.median(weights)) if weights.size else 1.0

    @cached_property
    def _positions(self) -> dict[Hashable, int]:
        labels = range(self.size) if self.labels is None else self.labels
        return dict(zip(labels, range(self.size), strict=True))

    @cached_property
    def _spellings(self) -> dict[str, int | None]:
        """The position for each `id_spelling` of a name, or None if several nodes have it."""
        found: dict[str, int | None] = {}
        for name, position in (*self.aliases.items(), *self._positions.items()):
            if isinstance(name, str):
                key = id_spelling(name)
                found[key] = position if found.get(key, position) == position else None
        return found

    @cached_property
    def _addresses(self) -> dict[str, str]:
        """The label or the alias of each of a site's addresses, by its normal form and by its path.

        If several schemes or hosts have a path, it means the one that has the most pages.
        """
        names = [*map(str, self.labels or ()), *self.aliases]
        addresses = list(map(normal_address, names))
        split = [(f"{scheme}//{host}", path) for scheme, host, path in map(parts, addresses)]
        pages = Counter(origin for origin, _ in split[: self.size])
        rows = sorted(zip(split, names, strict=True), key=lambda row: pages[row[0][0]])
        paths = {path: name for (origin, path), name in rows if pages[origin]}
        return paths | dict(zip(addresses, names, strict=True))

    def spelling(self, text: str) -> str:
        """Return the label or the alias that an address stands for, or else the text itself."""
        if text in self._positions or text in self.aliases:
            return text
        text = without_passwords(text)
        if self.site is None or not is_address(text.strip()):
            return text
        return self._addresses.get(normal_address(text.strip()), text)

    def label(self, node: int) -> Hashable:
        """Return the label of the node at this position, or the position if there are no labels."""
        return int(node) if self.labels is None else self.labels[node]

    def name(self, node: int) -> str:
        """Return a node's label as messages show it."""
        return repr(self.label(node))

    def names(self, nodes: Iterable[int]) -> str:
        """List nodes for a message: the first few labels, and how many more there are."""
        nodes = list(nodes)
        return f"node{'s' if len(nodes) > 1 else ''} {first_few(nodes, _NAMES_SHOWN, self.name)}"

    def find(self, label: Hashable) -> int | None:
        """Return the position of a node, or None if there is no such node.

        Files have text for labels, so the number 7 also finds "7". So do "7.0" and " 7", unless
        the network has several nodes that they could mean. An address may have a password. On a
        site, a page is also found by its path, by an equivalent address, and by a moved one.
        """
        if isinstance(label, str):
            label = self.spelling(label)
        for known in (self._positions, self.aliases):
            for key in (label, str(label)):
                if isinstance(key, Hashable) and key in known:
                    return known[key]  # type: ignore[index]
        return self._spellings.get(id_spelling(str(label)))

    def index(self, label: Hashable) -> int:
        """Return the position of a node as `find` does, or else raise `InputError`."""
        if (position := self.find(label)) is not None:
            return position
        if isinstance(label, str):
            label = without_passwords(label)
        if self.labels is None:
            raise InputError(f"unknown node {label!r}: nodes are numbered 0 to {self.size - 1}")
        similar = nearest(label, [*self.labels, *self.aliases])
        hint = "" if similar is None else f"; did you mean {similar!r}?"
        raise InputError(f"unknown node {label!r}{hint}")

    def indices(self, labels: Sequence[Hashable]) -> Indices:
        """Return the positions of many nodes, as `index` does for one."""
        try:
            return np.fromiter(map(self._positions.__getitem__, labels), np.intp, len(labels))
        except (KeyError, TypeError):
            return np.fromiter(map(self.index, labels), np.intp, len(labels))

    def keyed(self, values: Vector) -> Scores:
        """Return one value a node as a dict by label, or unchanged if there are no labels."""
        if self.labels is None:
            return values
        return dict(zip(self.labels, values.tolist(), strict=True))

    def per_node(self, values: NodeValues, what: str, adds_up: bool = False) -> Vector:
        """Return a new array with one number a node, from an array, a mapping or a Series.

        Nodes that a mapping or a Series leaves out get NaN. `what` names the values in messages.
        With `adds_up`, the values for several addresses of a site's page are summed.
        """
        source: Any = values
        if is_a(source, "pandas", "DataFrame"):
            if source.shape[1] != 1:
                raise InputError(f"the {what} must be a Series by node, not a frame of columns")
            source = source.iloc[:, 0]
        nodes: Any = np.arange(self.size)
        if is_a(source, "pandas", "Series"):
            nodes = self.indices(source.index.tolist())
        elif hasattr(source, "items"):
            nodes, source = self.indices(list(source.keys())), list(source.values())
        given = real(source, f"the {what}")
        if given.shape != nodes.shape:
            raise InputError(
                f"the {what} must have one number a node ({nodes.size}), "
                f"not the shape {given.shape}"
            )
        if (bad := nodes[~np.isfinite(given)]).size:
            raise InputError(f"the {what} is NaN or infinite at {self.names(bad)}")
        if source is values and not is_a(source, "pandas", "Series"):
            return given.copy()
        filled = np.full(self.size, np.nan)
        if adds_up and self.site is not None and (given >= 0).all():
            given = np.bincount(nodes, given)[nodes]
        filled[nodes] = given
        if (bad := nodes[filled[nodes] != given]).size:
            raise InputError(f"the {what} has two values for {self.names(np.unique(bad))}")
        return filled


def as_network(source: NetworkLike, weight: Hashable | None = "weight") -> Network:
    """Check a matrix, a graph, `Edges` or a `Network`. The source is never modified.

    `weight` names the edge attribute or the column that holds the weights. None ignores them.
    """
    if (edges := edges_of(source, weight)) is not None:
        labels = None if isinstance(edges.labels, range) else edges.labels
        graph = source if is_a(source, "networkx", "Graph") else None
        matrix = adjacency(edges)
        if is_a(source, "igraph", "Graph") and edges.both:
            # igraph counts an undirected self-loop once for each of its ends; networkx does not.
            matrix = matrix + diags_array(matrix.diagonal())
        network = Network(matrix, labels, not np.all(edges.both), (), graph, weight)
        return with_checked_matrix(network)
    if weight not in (None, "weight"):
        raise InputError(f"weight={weight!r} names an attribute or a column, but a matrix has none")
    network = with_checked_matrix(source if isinstance(source, Network) else Network(source))
    # A reader guarantees the rest, but a caller may have built the network by hand.
    if network.format is None:
        _check_labels_and_symmetry(network)
    if weight is None:
        ones = with_data(network.matrix, np.ones(network.matrix.nnz))
        return replace(network, matrix=ones, weight=None)
    return network


def edges_of(source: Any, weight: Hashable | None) -> Edges | None:
    """Return the edges of a networkx or igraph graph, `Edges` as they are, or else None."""
    if is_a(source, "networkx", "Graph"):
        return networkx_edges(source, weight)
    if is_a(source, "igraph", "Graph"):
        return igraph_edges(source, weight)
    return source if isinstance(source, Edges) else None


def with_checked_matrix(network: Network) -> Network:
    """Check the shape and the weights, and return the network with a canonical CSR matrix."""
    if (matrix := as_square(network.matrix, "the adjacency matrix")) is not network.matrix:
        network = replace(network, matrix=matrix)
    if network.size == 0:
        raise InputError("the network has no nodes")
    if network.labels is not None and len(network.labels) != network.size:
        raise InputError(f"the network has {network.size} nodes but {len(network.labels)} labels")
    weights = network.matrix.data
    smallest = weights.min(initial=np.inf)
    if not (smallest >= 0 and weights.max(initial=0) < np.inf):
        entry = int(np.argmin(np.isfinite(weights) & (weights >= 0)))
        row = int(np.searchsorted(network.matrix.indptr, entry, side="right")) - 1
        edge = network.label(row), network.label(network.matrix.indices[entry])
        raise bad_weight(*edge, float(weights[entry]))
    if smallest == 0:
        network = replace(network, matrix=network.matrix.copy())
        network.matrix.eliminate_zeros()
    return network


def _check_labels_and_symmetry(network: Network) -> None:
    if network.labels is not None and len(network._positions) < network.size:
        check_distinct(network.labels, "two nodes are")
    if network.directed:
        return
    matrix = network.matrix
    unequal = (abs(matrix - matrix.T) > _ASYMMETRY * matrix).tocoo()
    if unequal.nnz:
        i, j = int(unequal.row[0]), int(unequal.col[0])
        raise InputError(
            f"the network is said to be undirected, but {network.name(i)} → {network.name(j)} has "
            f"the weight {matrix[i, j]:.15g} and its reverse {matrix[j, i]:.15g}"
        )


def changed_graph(
    network: Network, changed: csr_array, drop_removed: bool = False
) -> "networkx.Graph":
    """Return a graph with the labels and attributes of `network` and the weights of `changed`.

    Parallel edges share their new total in their old proportions. An edge whose weight fell to 0
    stays, unless `drop_removed` is set.
    """
    graph = _blank_graph(network, changed)
    before, after = (
        {(network.label(i), network.label(j)): weight for (i, j), weight in matrix.todok().items()}
        for matrix in (network.matrix, changed)
    )
    key = "weight" if network.weight is None else network.weight
    for source, target, data in graph.edges(data=True):
        pair = source, target
        if pair in before:
            old = 1.0 if network.weight is None else float(data.get(key, 1.0))
            share = old / before[pair]
        else:
            share = 1 / graph.number_of_edges(*pair)
        data[key] = float(share * after.get(pair, 0.0))
    for pair, weight in after.items():
        if not graph.has_edge(*pair):
            graph.add_edges_from([(*pair, {key: float(weight)})])
    if drop_removed:
        graph.remove_edges_from([it for it in graph.edges() if it in before and not after.get(it)])
    return graph


def _blank_graph(network: Network, changed: csr_array) -> "networkx.Graph":
    """Copy the input graph, or else only its nodes. The copy is directed if the result is."""
    import networkx as nx

    directed = network.directed or (changed != changed.T).nnz > 0
    if network.graph is not None:
        return network.graph.to_directed() if directed else network.graph.to_undirected()
    graph = nx.DiGraph() if directed else nx.Graph()
    graph.add_nodes_from(map(network.label, range(network.size)))
    return graph
