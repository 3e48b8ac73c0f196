"""The paper's propositions as functions: feasible changes, and lower bounds on any change.

The paper is Cipolla, Durastante and Meini, arXiv:2409.02524. Some of the functions factorise a
matrix, so they are meant for small and medium networks.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array, diags_array, eye_array
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu
from scipy.stats import kendalltau

from .centrality.shift import shift
from .enforce.katz import katz_model
from .enforce.pagerank import PageRankModel, pagerank_model
from .errors import InputError
from .files.tables.frames import checked_network
from .network.network import NetworkLike, NodeValues
from .support.arrays import Vector, major_indices, with_data

__all__ = [
    "katz_bounds",
    "katz_construction",
    "kendall",
    "pagerank_bound",
    "pagerank_construction",
    "pagerank_scalings",
    "shift",
]

# The inverse is dense, so only this many of its columns are held at a time.
_COLUMNS_AT_ONCE = 256


class KatzBounds(NamedTuple):
    """Lower bounds on the size of any change Δ that gives a Katz target; see `katz_bounds`.

    Attributes
    ----------
    frobenius_by_ratio, induced_by_ratio : float
        Bounds on ‖Δ‖_F and on the induced ‖Δ‖₁, from the ratios of today's scores to the target.
    frobenius_by_difference, induced_by_difference : float
        Bounds on the same two norms, from the differences between the scores and the target.
    """

    frobenius_by_ratio: float
    induced_by_ratio: float
    frobenius_by_difference: float
    induced_by_difference: float


def katz_construction(
    network: NetworkLike, target: NodeValues, alpha: float | None = None
) -> csr_array:
    """Construct a change Δ under which the Katz scores are the target, though not the smallest.

    Each of the sᵢ edges i → j that leave node i gets the weight (μ̂ᵢ − 1)/(α sᵢ μ̂ⱼ).

    Parameters
    ----------
    network : matrix, graph, data frame or Network
        A square matrix whose entry (i, j) is the weight of the edge i → j, a networkx or igraph
        graph, a pandas data frame of edges, or what `read_network` returns.
    target : array or mapping
        The Katz scores μ̂ that are wanted.
    alpha : float, optional
        The attenuation factor, below 1/ρ(A). The default is 1/(2ρ(A)).

    Returns
    -------
    csr_array
        Δ, which changes only existing edges.

    Raises
    ------
    InputError
        If the network, the target or `alpha` is not valid, or a node has no out-edge.

    Examples
    --------
    >>> katz_construction([[0, 1], [1, 0]], [3, 2], alpha=0.5).toarray().round(4)
    array([[ 0.    ,  1.    ],
           [-0.3333,  0.    ]])
    """
    model = katz_model(network, target, alpha=alpha)
    matrix, wanted = model.network.matrix, model.target
    counts = np.diff(matrix.indptr)
    if not counts.all():
        sinks = model.network.names(np.flatnonzero(counts == 0))
        raise InputError(f"the construction needs out-edges, and there are none at {sinks}")
    share = (wanted - 1) / (model.alpha * counts)
    return with_data(matrix, share[major_indices(matrix)] / wanted[matrix.indices]) - matrix


def katz_bounds(network: NetworkLike, target: NodeValues, alpha: float | None = None) -> KatzBounds:
    """Bound from below the size of every Δ that turns the Katz scores μ into the target μ̂.

    With M = (I − αA)⁻¹, and in the Frobenius norm as in the induced 1-norm::

        by ratio:       ‖Δ‖ ≥ ‖1 − μ/μ̂‖ min μ̂ / (α ‖M‖ ‖1‖ max μ̂)
        by difference:  ‖Δ‖ ≥ ‖μ̂ − μ‖ / (α ‖M‖ ‖μ̂‖)

    Parameters
    ----------
    network : matrix, graph, data frame or Network
        A square matrix whose entry (i, j) is the weight of the edge i → j, a networkx or igraph
        graph, a pandas data frame of edges, or what `read_network` returns.
    target : array or mapping
        The Katz scores μ̂ that are wanted.
    alpha : float, optional
        The attenuation factor, below 1/ρ(A). The default is 1/(2ρ(A)).

    Returns
    -------
    KatzBounds
        The two bounds in each of the two norms.

    Raises
    ------
    InputError
        If the network, the target or `alpha` is not valid.
    NotConverged
        If today's scores cannot be computed.

    Examples
    --------
    >>> round(katz_bounds([[0, 1], [1, 0]], [3, 2], alpha=0.5).induced_by_difference, 4)
    0.2
    """
    model = katz_model(network, target, alpha=alpha)
    matrix, wanted, size = model.network.matrix, model.target, model.network.size
    scores = model.measure.scores(matrix)
    solve = splu((eye_array(size) - model.alpha * matrix).tocsc()).solve
    blocks = (
        np.eye(size, min(_COLUMNS_AT_ONCE, size - first), -first)
        for first in range(0, size, _COLUMNS_AT_ONCE)
    )
    frobenius = np.sqrt(sum((solve(block) ** 2).sum() for block in blocks))
    # M ≥ 0, so its column sums are one solve.
    induced = solve(np.ones(size), "T").max()
    pairs = (
        ((1 - scores / wanted) * wanted.min() / wanted.max(), np.ones(size)),
        (wanted - scores, wanted),
    )
    return KatzBounds._make(
        float(np.linalg.norm(top, order) / (model.alpha * inverse * np.linalg.norm(bottom, order)))
        for top, bottom in pairs
        for order, inverse in ((2, frobenius), (1, induced))
    )


def pagerank_scalings(
    network: NetworkLike, target: NodeValues, alpha: float = 0.85
) -> tuple[Vector, Vector]:
    """Find the row scalings σ for which Δ = diag(σ)(A − D) gives the target PageRank π̂.

    They are σ = σ* + γ·w/π̂ for any number γ. With the out-degrees D and P = D⁻¹A, w is the
    stationary vector of P, and σ* solves (I − P)ᵀ diag(π̂) σ = ((1 − α)t − (I − αP)ᵀπ̂)/α with
    π̂ᵀσ = 0, where t is the uniform teleport vector. The edges stay nonnegative if σ ≥ −1.

    Parameters
    ----------
    network : matrix, graph, data frame or Network
        A square matrix whose entry (i, j) is the weight of the edge i → j, a networkx or igraph
        graph, a pandas data frame of edges, or what `read_network` returns.
    target : array or mapping
        The PageRank π̂ that is wanted, with uniform teleporting.
    alpha : float, default 0.85
        The damping factor, in (0, 1).

    Returns
    -------
    base : ndarray
        σ*.
    slope : ndarray
        w/π̂.

    Raises
    ------
    InputError
        If the network, the target or `alpha` is not valid, if the network is not strongly
        connected, or if the target has a zero.

    Examples
    --------
    >>> base, slope = pagerank_scalings([[0, 1], [1, 0]], [0.6, 0.4], alpha=0.5)
    >>> base.round(4), slope.round(4)
    (array([-0.25 ,  0.375]), array([0.8333, 1.25  ]))
    """
    model = _model_without_dangling_nodes(network, target, alpha)
    matrix, wanted, size = model.network.matrix, model.target, model.network.size
    if connected_components(matrix, connection="strong")[0] > 1 or not wanted.all():
        raise InputError("the construction needs a strongly connected network and a target > 0")
    walk = diags_array(1 / matrix.sum(axis=1)) @ matrix
    # Adding to one diagonal entry makes (I − P)ᵀ regular, and keeps it sparse.
    first = np.eye(1, size)[0]
    solve = splu((diags_array(1 + first) - walk.T).tocsc()).solve
    stationary = solve(first)
    stationary /= stationary.sum()
    flow = solve(-model.problem.rhs[:size])
    return (flow - flow.sum() * stationary) / wanted, stationary / wanted


def pagerank_construction(
    network: NetworkLike, target: NodeValues, alpha: float = 0.85, gamma: float | None = None
) -> csr_array:
    """Construct a change Δ = diag(σ)(A − D) under which PageRank is the target.

    It scales the out-edges of each node alike, and puts the difference on the node's self-loop, so
    it keeps the out-degrees D. A loop may become negative; `shift` then makes a network of A + Δ.

    Parameters
    ----------
    network : matrix, graph, data frame or Network
        A square matrix whose entry (i, j) is the weight of the edge i → j, a networkx or igraph
        graph, a pandas data frame of edges, or what `read_network` returns.
    target : array or mapping
        The PageRank π̂ that is wanted, with uniform teleporting.
    alpha : float, default 0.85
        The damping factor, in (0, 1).
    gamma : float, optional
        The free parameter γ in the scalings σ of `pagerank_scalings`. The default gives the least
        ‖Δ‖_F that keeps the edges nonnegative.

    Returns
    -------
    csr_array
        Δ, whose rows sum to zero.

    Raises
    ------
    InputError
        If the network, the target or `alpha` is not valid, if the network is not strongly
        connected, or if the target has a zero.

    Examples
    --------
    >>> pagerank_construction([[0, 1], [1, 0]], [0.6, 0.4], 0.5, gamma=0).toarray().round(4)
    array([[ 0.25 , -0.25 ],
           [ 0.375, -0.375]])
    """
    base, slope = pagerank_scalings(network, target, alpha)
    matrix = pagerank_model(network, target, alpha=alpha).network.matrix
    rows = matrix - diags_array(matrix.sum(axis=1))
    if gamma is None:
        squares = (rows * rows).sum(axis=1) * slope
        gamma = max(-(squares @ base) / (squares @ slope), ((-1 - base) / slope).max())
        return csr_array(diags_array(np.maximum(base + gamma * slope, -1)) @ rows)
    return csr_array(diags_array(base + gamma * slope) @ rows)


def pagerank_bound(network: NetworkLike, target: NodeValues, alpha: float = 0.85) -> float:
    """Bound from below Σ|Δᵢⱼ| for every Δ that keeps the out-degrees d and gives the PageRank π̂.

    The bound is (1 − α)‖π̂ − π‖₁ / (α maxᵢ π̂ᵢ/dᵢ). The paper writes ‖(I − αD⁻¹A)⁻¹‖∞ for
    1/(1 − α), which it equals. The norm of Δ must be the entrywise one, since the induced ‖Δ‖₁ can
    be smaller than this bound.

    Parameters
    ----------
    network : matrix, graph, data frame or Network
        A square matrix whose entry (i, j) is the weight of the edge i → j, a networkx or igraph
        graph, a pandas data frame of edges, or what `read_network` returns.
    target : array or mapping
        The PageRank π̂ that is wanted, with uniform teleporting.
    alpha : float, default 0.85
        The damping factor, in (0, 1).

    Returns
    -------
    float
        The bound.

    Raises
    ------
    InputError
        If the network, the target or `alpha` is not valid, or a node has no out-edge.
    NotConverged
        If today's scores cannot be computed.

    Examples
    --------
    >>> round(pagerank_bound([[0, 1], [1, 0]], [0.6, 0.4], alpha=0.5), 4)
    0.3333
    """
    model = _model_without_dangling_nodes(network, target, alpha)
    matrix, wanted = model.network.matrix, model.target
    distance = np.abs(wanted - model.measure.scores(matrix)).sum()
    return float((1 - alpha) * distance / (alpha * (wanted / matrix.sum(axis=1)).max()))


def _model_without_dangling_nodes(
    network: NetworkLike, target: NodeValues, alpha: float
) -> PageRankModel:
    network = checked_network(network)
    dangling = np.flatnonzero(np.diff(network.matrix.indptr) == 0)
    if dangling.size:
        raise InputError(
            "the paper's propositions on PageRank need out-edges at every node, and there are "
            f"none at {network.names(dangling)}"
        )
    return pagerank_model(network, target, alpha=alpha, loops="free")


def kendall(first: ArrayLike, second: ArrayLike) -> float:
    """Compute Kendall's tau-b, which measures how well two lists of scores agree in their order.

    It is the number of concordant pairs less that of discordant pairs, divided by √(n₁n₂), where
    n₁ and n₂ count the pairs that are not tied in the first list and in the second.

    Parameters
    ----------
    first, second : array_like
        The scores of the same nodes, in the same order.

    Returns
    -------
    float
        A number from −1, for opposite orders, to 1, for the same order. It is NaN if all scores of
        one list are tied.

    Raises
    ------
    ValueError
        If the lists differ in length.

    Examples
    --------
    >>> round(kendall(range(1, 11), [1, 3, 2, 4, 6, 5, 8, 7, 9, 10]), 4)
    0.8667
    """
    return float(kendalltau(first, second).statistic)
