"""The paper's propositions as functions: feasible changes, and lower bounds on any change.

They factorise the matrix, so they are meant for small and medium networks. Each takes a network
and a full target as `enforce_katz` and `enforce_pagerank` do, and teleporting is uniform.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array, diags_array, eye_array
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu
from scipy.stats import kendalltau

from .centrality.scores import katz_scores, pagerank_scores
from .centrality.shift import shift
from .enforce.katz import katz_model
from .enforce.pagerank import pagerank_model
from .errors import InputError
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

_COLUMNS_AT_ONCE = 256


class KatzBounds(NamedTuple):
    """Lower bounds on ‖Δ‖_F and on the induced ‖Δ‖₁, from the scores' ratios and differences."""

    frobenius_by_ratio: float
    induced_by_ratio: float
    frobenius_by_difference: float
    induced_by_difference: float


def katz_construction(
    network: NetworkLike, target: NodeValues, alpha: float | None = None
) -> csr_array:
    """A feasible Δ: each of the sᵢ edges of row i gets the weight (μ̂ᵢ − 1)/(α sᵢ μ̂ⱼ).

    Raises `InputError` if a node has no out-edge.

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
    """Bounds that hold for every Δ which turns the Katz scores μ into μ̂. With M = (I − αA)⁻¹,

    by ratio:       ‖Δ‖ ≥ ‖1 − μ/μ̂‖ min μ̂ / (α ‖M‖ ‖1‖ max μ̂),
    by difference:  ‖Δ‖ ≥ ‖μ̂ − μ‖ / (α ‖M‖ ‖μ̂‖).
    """
    model = katz_model(network, target, alpha=alpha)
    matrix, wanted, size = model.network.matrix, model.target, model.network.size
    scores = katz_scores(matrix, model.alpha)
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
    """(σ*, w/π̂). For σ = σ* + γ·w/π̂ and any γ, Δ = diag(σ)(A − D) gives the PageRank π̂.

    With P = D⁻¹A, w is the stationary vector of P, and σ* solves
    (I − P)ᵀ diag(π̂) σ = ((1 − α)t − (I − αP)ᵀπ̂)/α with π̂ᵀσ = 0. Edges stay nonnegative for σ ≥ −1.

    Raises `InputError` unless the network is strongly connected and the target positive.
    """
    model = pagerank_model(network, target, alpha=alpha, loops="free")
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
    """The Δ of `pagerank_scalings`. The default γ gives the feasible one with the least ‖Δ‖_F.

    Its diagonal may be negative; `shift` then makes a network of A + Δ.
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
    """Σ|Δᵢⱼ| ≥ (1 − α)‖π̂ − π‖₁ / (α maxᵢ π̂ᵢ/dᵢ), for every Δ that keeps degrees and gives π̂.

    The paper writes ‖(I − αD⁻¹A)⁻¹‖∞ for 1/(1 − α), which it equals. The norm of Δ must be the
    entrywise one: the induced ‖Δ‖₁ can be smaller than this bound.
    """
    model = pagerank_model(network, target, alpha=alpha, loops="free")
    matrix, wanted = model.network.matrix, model.target
    distance = np.abs(wanted - pagerank_scores(matrix, alpha, model.teleport)).sum()
    return float((1 - alpha) * distance / (alpha * (wanted / matrix.sum(axis=1)).max()))


def kendall(first: ArrayLike, second: ArrayLike) -> float:
    """Kendall's tau-b: concordant less discordant pairs, as a share of the pairs that are not tied.

    >>> round(kendall(range(1, 11), [1, 3, 2, 4, 6, 5, 8, 7, 9, 10]), 4)
    0.8667
    """
    return float(kendalltau(first, second).statistic)
