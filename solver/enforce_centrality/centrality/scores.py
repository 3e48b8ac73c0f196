"""Katz and PageRank scores, and the checks on their parameters."""

from numbers import Real

import numpy as np
from scipy.sparse import csr_array

from ..errors import InputError
from ..network.network import Network, NodeValues
from ..support.arrays import EPS, Vector, major_indices, with_data
from ..support.parallel import product
from .spectrum import spectral_radius
from .walks import sum_walks

# PageRank's α if none is given. The public signatures spell it out, so that `help` shows it.
DEFAULT_DAMPING = 0.85
# So many powers of αA are tried as a proof that αρ(A) < 1, before ρ(A) itself is computed.
_POWERS_TRIED = 60
# The relative error of scores that are computed from a given start.
_SCORE_ACCURACY = 1e-13
# If 1 − α is below this, a start is ignored, since its error could hide in the residual's rounding.
_LEAST_CONTRACTION = 1e-3


def pagerank_scores(
    matrix: csr_array, alpha: float, teleport: Vector, start: Vector | None = None
) -> Vector:
    """PageRank, for input that has been checked.

    The jumps from dangling nodes only add a multiple of the teleport vector, so they are left out
    and the result is normalised. A `start` can change the time but not the answer: the walk
    contracts by α, so the error is at most the residual over 1 − α, wherever the sweeps began.
    """
    degrees, source = matrix.sum(axis=1), teleport
    shares = (degrees / alpha).repeat(np.diff(matrix.indptr))
    np.divide(matrix.data, shares, out=shares)
    if matrix.diagonal().any():
        # Divide the self-loops out. The probability of leaving a node is computed as a sum,
        # because 1 − α·loop would lose its digits under a heavy loop.
        shares *= major_indices(matrix) != matrix.indices
        leaving = np.where(degrees > 0, (1 - alpha) + with_data(matrix, shares).sum(axis=1), 1)
        shares, source = shares / leaving[matrix.indices], teleport / leaving
    step = with_data(matrix, shares).T.tocsr()
    if start is None or 1 - alpha < _LEAST_CONTRACTION:
        visits = sum_walks(step, source)
    else:
        start = start / (1 - alpha + alpha * start[degrees == 0].sum())
        visits = sum_walks(step, source, start, _SCORE_ACCURACY * (1 - alpha))
    return visits / visits.sum()


def oriented(matrix: csr_array, direction: str) -> csr_array:
    """The matrix whose rows Katz sums: A for "out" and Aᵀ for "in"."""
    if direction not in ("out", "in"):
        raise InputError(f"direction must be 'out' or 'in', not {direction!r}")
    return matrix if direction == "out" else matrix.T.tocsr()


def default_alpha(matrix: csr_array) -> float:
    """The paper's α for Katz, 1/(2ρ(A))."""
    radius = spectral_radius(matrix)
    if radius == 0:
        raise InputError(
            "the network is acyclic, so ρ(A) = 0 and alpha has no default; give any alpha > 0"
        )
    return 1 / (2 * radius)


def katz_alpha(matrix: csr_array, alpha: float | None) -> float:
    """The default α, or the given one once it is known that αρ(A) < 1."""
    if alpha is None:
        return default_alpha(matrix)
    if not (isinstance(alpha, Real) and 0 < alpha < np.inf):
        raise InputError(f"alpha must be a positive number, not {alpha!r}")
    alpha = float(alpha)
    if alpha * matrix.data.max(initial=0) * np.diff(matrix.indptr).max() < 0.99:
        return alpha
    # If some power of αA shrinks a positive vector, that is a proof (Collatz and Wielandt), and
    # far cheaper than ρ. Two steps are compared, since one step may swing between hubs and leaves.
    walk = product(matrix)
    power = older = np.ones(matrix.shape[0])
    for _ in range(_POWERS_TRIED):
        oldest, older, power = older, power, walk(power)
        power *= alpha
        largest = power.max()
        if largest > 1e30:
            break
        if largest < 0.99 or (power <= 0.99 * oldest).all():
            return alpha
    radius = spectral_radius(matrix)
    if alpha * radius >= 1 - 1e-12:
        raise InputError(
            f"alpha = {alpha:.10g} is too large: Katz scores exist only for alpha below "
            f"1/ρ(A) = {1 / radius:.10g}"
        )
    return alpha


def base_vector(network: Network, base: NodeValues | None) -> Vector:
    """Katz's b: 1 for None, and 1 at the nodes that a mapping leaves out."""
    if base is None:
        return np.ones(network.size)
    values = np.nan_to_num(network.per_node(base, "base"), nan=1.0)
    bad = np.flatnonzero(values <= 0)
    if bad.size:
        raise InputError(
            f"the base must be positive, but it is not at {network.names(bad)} (the first is "
            f"{values[bad[0]]:g})"
        )
    return values


def teleport_vector(network: Network, teleport: NodeValues | None) -> Vector:
    """The teleport distribution: uniform for None, and zero on nodes that a mapping leaves out."""
    if teleport is None:
        return np.full(network.size, 1 / network.size)
    weights = np.nan_to_num(network.per_node(teleport, "teleport vector", adds_up=True))
    if weights.min() < 0:
        negative = np.flatnonzero(weights < 0)
        raise InputError(f"the teleport vector is negative at {network.names(negative)}")
    if weights.max() == 0:
        raise InputError("the teleport vector is zero at every node")
    # A vector that already sums to 1, such as a stored one, must come back bit for bit.
    return weights if abs(weights.sum() - 1) <= 8 * EPS else weights / weights.sum()
