"""Which weights may change, how far, and at what cost. Targets and goals share these rules.

`check_rules` takes the options as users give them, where pairs of nodes may be named by label, and
returns `WeightRules`, whose matrices have the same rows and columns as the adjacency matrix A.
"""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, Union

import numpy as np
from scipy.sparse import coo_array, csr_array, eye_array, issparse

from ..errors import InputError
from ..options.weights import WeightOptions
from ..support.arrays import Indices, Mask, Vector, major_indices, sample, with_data
from .edges import Edges, as_square, is_a, real
from .network import MatrixLike, Network, NetworkLike, edges_of

if TYPE_CHECKING:
    import pandas


PatternLike: TypeAlias = Union[NetworkLike, Iterable[tuple[Hashable, Hashable]], "pandas.Series"]
CostLike: TypeAlias = Union[
    Literal["relative"], MatrixLike, Mapping[Any, float], "pandas.Series", "pandas.DataFrame"
]


@dataclass(frozen=True, eq=False)
class WeightRules(WeightOptions):
    """The rules that a change of weights obeys.

    `free_degrees` says that PageRank need not keep the weighted out-degrees to meet goals.
    """

    free_degrees: bool = False

    def editable(self, matrix: csr_array) -> csr_array:
        """Return today's weights at the entries that may change. A new pair is a stored zero."""
        editable = matrix if self.pattern is None else weights_on(matrix, self.pattern)
        if self.sources is None:
            return editable
        is_source = np.isin(np.arange(matrix.shape[0]), self.sources)
        allowed = is_source[major_indices(editable)] | (
            is_source[editable.indices] & self.symmetric
        )
        return entries_where(editable, allowed)

    def costs(self, matrix: csr_array, editable: csr_array) -> Vector:
        """Return the cost factor c of each entry that `editable` stores. `matrix` is A."""
        if self.cost is None:
            return np.broadcast_to(1.0, editable.nnz)
        if isinstance(self.cost, str):
            median = np.median(matrix.data) if matrix.nnz else 1.0
            return 1 / np.where(editable.data > 0, editable.data, median)
        given = sample(self.cost, editable)
        return np.where(given > 0, given, 1.0)

    def limits(self, weights: Vector) -> tuple[Vector, Vector]:
        """Return the lower and upper bounds on Δ. A new pair has no upper bound."""
        low, high = self.bounds or (0.0, np.inf)
        if high == np.inf:
            return (low - 1) * weights, np.broadcast_to(np.inf, weights.size)
        return (low - 1) * weights, np.where(weights > 0, (high - 1) * weights, np.inf)


def check_rules(
    network: Network,
    pattern: PatternLike | None,
    symmetric: bool,
    cost: CostLike | None = None,
    bounds: tuple[float, float] | None = None,
    *,
    sources: Indices | None = None,
    free_degrees: bool = False,
) -> WeightRules:
    """Return the rules that these options give, or raise an `InputError` with the cause.

    `sources` holds the sorted positions of nodes, not their labels.
    """
    if symmetric:
        check_undirected(network)
    marked = None if pattern is None else checked_pairs(network, pattern, symmetric, "the pattern")
    costs: Literal["relative"] | csr_array | None = None
    if isinstance(cost, str):
        if cost != "relative":
            raise InputError(f"cost must be 'relative', a matrix or a mapping, not {cost!r}")
        costs = "relative"
    elif cost is not None:
        costs = checked_costs(network, cost, network.matrix if marked is None else marked)
    return WeightRules(
        symmetric=bool(symmetric),
        pattern=marked,
        cost=costs,
        bounds=None if bounds is None else _checked_bounds(bounds),
        sources=sources,
        free_degrees=bool(free_degrees),
    )


def check_undirected(network: Network) -> None:
    """Refuse a symmetric change of a network whose matrix is not symmetric."""
    matrix = network.matrix
    unequal = (matrix != matrix.T).tocoo()
    if unequal.nnz:
        i, j = unequal.row[0], unequal.col[0]
        raise InputError(
            f"a symmetric change needs an undirected network, but {network.name(i)} → "
            f"{network.name(j)} has the weight {matrix[i, j]:g} and its reverse {matrix[j, i]:g}"
        )


def weights_on(matrix: csr_array, marked: csr_array) -> csr_array:
    """Return the weights of `matrix` at the entries that `marked` stores, with zeros kept."""
    marked.sum_duplicates()
    return with_data(marked, sample(matrix, marked))


def entries_where(matrix: csr_array, kept: Mask) -> csr_array:
    """Return the matrix with only the stored entries that `kept` marks, stored zeros included."""
    pointers = np.append(0, np.cumsum(kept))[matrix.indptr].astype(matrix.indptr.dtype)
    return csr_array((matrix.data[kept], matrix.indices[kept], pointers), shape=matrix.shape)


def checked_pairs(network: Network, pattern: Any, symmetric: bool, what: str) -> csr_array:
    """Return a matrix with a one for each pair that is given. Errors call the argument `what`."""
    if issparse(pattern) or _is_dense_mask(pattern, network):
        marked = csr_array(_square_like(network, pattern, what) != 0)
    else:
        marked = _listed_pairs(network, pattern, what).tocsr()
        symmetric = symmetric or not network.directed
    marked = marked + marked.T if symmetric else marked
    marked.sum_duplicates()
    return with_data(marked, np.ones(marked.nnz))


def _is_dense_mask(pattern: Any, network: Network) -> bool:
    """Tell an array that marks entries from an array of pairs, which has two columns."""
    if isinstance(pattern, np.ndarray):
        return pattern.ndim != 2 or pattern.shape[1] != 2 or pattern.shape == network.matrix.shape
    return False


def _square_like(network: Network, source: Any, what: str) -> csr_array:
    matrix = as_square(source, what)
    if matrix.shape != network.matrix.shape:
        raise InputError(f"{what} has the shape {matrix.shape}, not {network.matrix.shape}")
    return matrix


def checked_costs(network: Network, cost: Any, editable: csr_array) -> csr_array:
    """Return a matrix that stores the positive costs that are given, pair by pair."""
    if isinstance(cost, Edges) or (hasattr(cost, "items") and not issparse(cost)):
        return listed_costs(network, _priced_pairs(network, cost))
    given = _square_like(network, cost, "the cost")
    if issparse(cost):
        return _positive_costs(network, given)
    # A dense matrix has a cost for every pair. Keep those of the editable pairs, of the self-loops
    # that a PageRank target may add, and of the edges, from which the default β of goals is taken.
    others = (given > 0) * (network.matrix + eye_array(network.size))
    return _positive_costs(network, weights_on(given, csr_array(editable + others)))


def listed_costs(network: Network, listed: coo_array) -> csr_array:
    """Check a list of costs, and return it as a matrix.

    In an undirected network a pair's cost also holds for its reverse, unless that has its own.
    """
    given = _positive_costs(network, listed.tocsr())
    if given.nnz < listed.nnz:
        raise InputError("the cost names a pair twice")
    return given if network.directed else csr_array(given + given.T - given.T * (given > 0))


def _positive_costs(network: Network, costs: csr_array) -> csr_array:
    bad = np.flatnonzero(~((costs.data > 0) & (costs.data < np.inf)))
    if bad.size:
        source, target = major_indices(costs)[bad[0]], costs.indices[bad[0]]
        raise InputError(
            f"a cost must be positive and finite, but {network.name(source)} → "
            f"{network.name(target)} costs {costs.data[bad[0]]:g}"
        )
    return costs


def _checked_bounds(bounds: Any) -> tuple[float, float]:
    try:
        low, high = bounds
    except (TypeError, ValueError):
        low = high = None
    numbers = isinstance(low, Real) and isinstance(high, Real)
    if not (numbers and 0 <= float(low) <= 1 <= float(high)):
        raise InputError(
            "bounds must be (low, high), the factors by which a weight may fall and rise, with "
            f"0 ≤ low ≤ 1 ≤ high, not {bounds!r}"
        )
    return float(low), float(high)


def _listed_pairs(network: Network, pattern: Any, what: str) -> coo_array:
    """Return a matrix that stores the edges of a graph, `Edges` or `Network`, or listed pairs."""
    if isinstance(pattern, Network):
        ends = np.column_stack(pattern.matrix.nonzero())
        labels = range(pattern.size) if pattern.labels is None else pattern.labels
        return _matrix_of_edges(network, Edges(labels, ends, np.ones(len(ends))))
    if is_a(pattern, "pandas", "Series") and pattern.index.nlevels == 2:
        pattern = pattern.index[pattern.fillna(0).to_numpy(bool)]
    edges = edges_of(pattern, None)
    if edges is None:
        return _matrix_of_pairs(network, pattern, what)
    return _matrix_of_edges(network, edges)


def _priced_pairs(network: Network, cost: Any) -> coo_array:
    """Return a matrix of the costs in `Edges`, or in a mapping or Series that is keyed by pair."""
    if isinstance(cost, Edges):
        return _matrix_of_edges(network, cost)
    listed = _matrix_of_pairs(network, cost.keys(), "the cost")
    try:
        listed.data = np.array([value for _, value in cost.items()], float).reshape(listed.nnz)
    except (TypeError, ValueError):
        raise InputError("the cost must map each pair to a number") from None
    return listed


def _matrix_of_pairs(network: Network, pairs: Iterable[Any], what: str) -> coo_array:
    """Return a matrix with a one at each pair of labels, stored in the order of the pairs."""
    try:
        labels = [end for source, target in pairs for end in (source, target)]
    except (TypeError, ValueError):
        raise InputError(
            f"{what} must be a matrix or (source, target) pairs; a nested list is read as "
            "pairs, so give a matrix as a NumPy or SciPy array"
        ) from None
    rows, columns = network.indices(labels).astype(np.int32).reshape(-1, 2).T
    return coo_array((np.ones(rows.size), (rows, columns)), shape=network.matrix.shape)


def _matrix_of_edges(network: Network, edges: Edges) -> coo_array:
    """Return the weights of `edges` by label. An undirected edge is stored in both directions."""
    used, at = np.unique(edges.ends, return_inverse=True)
    positions = network.indices([edges.labels[node] for node in used.tolist()]).astype(np.int32)
    ends, numbers = positions[at.reshape(-1, 2)], real(edges.weights, "the cost")
    back = np.flatnonzero(edges.both & (ends[:, 0] != ends[:, 1]))
    ends, numbers = np.concatenate((ends, ends[back, ::-1])), np.append(numbers, numbers[back])
    return coo_array((numbers, tuple(ends.T)), shape=network.matrix.shape)
