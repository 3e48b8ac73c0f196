"""The paper's shift, which removes negative self-loops and leaves PageRank as it is."""

import numpy as np
from scipy.sparse import csr_array, diags_array


def shift(changed: csr_array, alpha: float) -> tuple[csr_array, float, float]:
    """A nonnegative matrix, and the α̂ under which it has the PageRank of `changed`; then r̂.

    With D the out-degrees of A + Δ and θ the least diagonal entry of D⁻¹(A + Δ), if negative,

        r̂ = 1 − αθ,   α̂ = 1 − (1 − α)/r̂,   Â = (α(A + Δ) + (r̂ − 1)D) / (r̂ − 1 + α).

    Â has the out-degrees D. Where no diagonal entry is negative, r̂ = 1 and nothing changes.
    """
    loops = changed.diagonal()
    if loops.min() >= 0:
        return changed, alpha, 1.0
    degrees = changed.sum(axis=1)
    stay = np.divide(loops, degrees, out=np.zeros_like(loops), where=degrees > 0)
    theta = float(stay.min())
    # Written as stay − θ, the node that sets θ gets an exact zero and no loop is negative.
    edges = changed - diags_array(loops)
    matrix = csr_array((edges + diags_array((stay - theta) * degrees)) / (1 - theta))
    r_hat = 1 - alpha * theta
    return matrix, 1 - (1 - alpha) / r_hat, r_hat
