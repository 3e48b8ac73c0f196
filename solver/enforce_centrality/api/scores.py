"""The public functions for today's scores."""

from collections.abc import Hashable

from ..centrality.scores import (
    katz_alpha,
    katz_scores,
    oriented,
    pagerank_alpha,
    pagerank_scores,
    teleport_vector,
)
from ..files.tables.frames import checked_network
from ..network.network import NetworkLike, NodeValues, Scores


def katz(
    network: NetworkLike,
    alpha: float | None = None,
    *,
    direction: str = "out",
    weight: Hashable | None = "weight",
) -> Scores:
    """The Katz scores (I − αA)⁻¹1, not normalised. `A[i, j]` is the weight of the edge i → j.

    A node scores for the walks that leave it. With `direction="in"` it scores for those that
    reach it, as in networkx. `alpha=None` is 1/(2ρ(A)). A matrix gives an array; a networkx graph
    or a network read from a file gives a dict by label. `weight` names a graph's edge attribute or
    a frame's column that holds the weights, and None ignores them.

    Raises `InputError` if αρ(A) ≥ 1, or if the network has no cycle and `alpha` is None.

    >>> katz([[0, 1], [0, 0]], alpha=0.5)
    array([1.5, 1. ])

    Katz, "A new status index derived from sociometric analysis", Psychometrika 18 (1953).
    """
    network = checked_network(network, weight)
    matrix = oriented(network.matrix, direction)
    return network.keyed(katz_scores(matrix, katz_alpha(matrix, alpha)))


def pagerank(
    network: NetworkLike,
    alpha: float = 0.85,
    *,
    teleport: NodeValues | None = None,
    weight: Hashable | None = "weight",
) -> Scores:
    """The PageRank π, which solves π = α(D⁻¹A)ᵀπ + (1 − α)t and sums to 1.

    `A[i, j]` is the weight of the edge i → j, and D holds the weighted out-degrees. The teleport
    vector t is uniform by default; it may be an array or a mapping from some nodes to weights, and
    is normalised. A node with no out-edges follows t, as in networkx. `weight` is as for `katz`.

    >>> pagerank([[0, 1], [0, 0]], alpha=0.5)
    array([0.4, 0.6])

    Page, Brin, Motwani and Winograd, "The PageRank citation ranking" (1998).
    """
    network = checked_network(network, weight)
    jump = teleport_vector(network, teleport)
    return network.keyed(pagerank_scores(network.matrix, pagerank_alpha(alpha), jump))
