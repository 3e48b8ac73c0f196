"""The public functions for today's scores."""

from collections.abc import Hashable

from ..centrality.measures import Katz, PageRank
from ..files.tables.frames import checked_network
from ..network.network import NetworkLike, NodeValues, Scores
from .signatures import documented


@documented()
def katz(
    network: NetworkLike,
    alpha: float | None = None,
    *,
    direction: str = "out",
    base: NodeValues | None = None,
    weight: Hashable | None = "weight",
) -> Scores:
    """Compute the Katz scores (I − αA)⁻¹b, without normalising them.

    A node's score is the weighted number of walks that leave it, in which a walk of length k counts
    αᵏ times the product of its weights, times the base of the node at its far end. The empty walk
    counts too, so no score is below its base. With a base, this is the Katz–Bonacich centrality.

    Parameters
    ----------
    $network
    $katz
    $weight

    Returns
    -------
    ndarray or dict
        One score for each node: a dict by label if the network has labels, and otherwise an array.

    Raises
    ------
    InputError
        If the network or the base is not valid, if αρ(A) ≥ 1, or if `alpha` is None and the network
        has no cycle, so that ρ(A) = 0.
    NotConverged
        If α is so near its limit that the scores cannot be computed.

    References
    ----------
    Katz, "A new status index derived from sociometric analysis", Psychometrika 18 (1953).

    Examples
    --------
    >>> katz([[0, 1], [0, 0]], alpha=0.5)
    array([1.5, 1. ])
    >>> katz([[0, 1], [0, 0]], alpha=0.5, direction="in")
    array([1. , 1.5])
    >>> katz([[0, 1], [0, 0]], alpha=0.5, base={1: 4})
    array([3., 4.])
    """
    network = checked_network(network, weight)
    return network.keyed(Katz.checked(network, alpha, direction, base).scores(network.matrix))


@documented()
def pagerank(
    network: NetworkLike,
    alpha: float = 0.85,
    *,
    teleport: NodeValues | None = None,
    weight: Hashable | None = "weight",
) -> Scores:
    """Compute the PageRank π, which solves π = α(D⁻¹A)ᵀπ + (1 − α)t and sums to 1.

    D holds the weighted out-degrees. A random walker follows an out-edge with the probability α,
    choosing it by its weight, and otherwise jumps to a node that is drawn from t. At a node with no
    out-edge the walker always jumps, as in networkx.

    Parameters
    ----------
    $network
    $pagerank
    $weight

    Returns
    -------
    ndarray or dict
        One score for each node: a dict by label if the network has labels, and otherwise an array.

    Raises
    ------
    InputError
        If the network is not valid, `alpha` is outside (0, 1), or `teleport` is negative somewhere
        or zero everywhere.
    NotConverged
        If α is so near 1 that the scores cannot be computed.

    References
    ----------
    Page, Brin, Motwani and Winograd, "The PageRank citation ranking" (1998).

    Examples
    --------
    >>> pagerank([[0, 1], [0, 0]], alpha=0.5)
    array([0.4, 0.6])
    """
    network = checked_network(network, weight)
    return network.keyed(PageRank.checked(network, alpha, teleport).scores(network.matrix))
