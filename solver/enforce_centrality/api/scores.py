"""The public functions for today's scores."""

from collections.abc import Hashable

from ..centrality.measures import Katz, PageRank
from ..files.tables.frames import checked_network
from ..network.network import NetworkLike, NodeValues, Scores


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
    network : matrix, graph, data frame or Network
        A square matrix whose entry (i, j) is the weight of the edge i → j, a networkx or igraph
        graph, a pandas data frame of edges, or what `read_network` returns.
    alpha : float, optional
        The attenuation factor, below 1/ρ(A) for the spectral radius ρ. The default is 1/(2ρ(A)).
    direction : {"out", "in"}, default "out"
        With "in", a node scores for the walks that reach it, as it does in networkx.
    base : array, Series or mapping from label to number, optional
        The positive score b that each node has of its own, before any walk is counted. It is
        networkx's `beta`. It is 1 by default, and at the nodes that a mapping leaves out.
    weight : hashable or None, default "weight"
        The edge attribute of a graph, or the column of a data frame, that holds the weights. With
        None, every edge has the weight 1.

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
    network : matrix, graph, data frame or Network
        A square matrix whose entry (i, j) is the weight of the edge i → j, a networkx or igraph
        graph, a pandas data frame of edges, or what `read_network` returns.
    alpha : float, default 0.85
        The damping factor, in (0, 1).
    teleport : array or mapping, optional
        Nonnegative weights that are normalised to give t, which is uniform by default. A mapping
        gives the weight 0 to the nodes that it leaves out.
    weight : hashable or None, default "weight"
        The edge attribute of a graph, or the column of a data frame, that holds the weights. With
        None, every edge has the weight 1.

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
