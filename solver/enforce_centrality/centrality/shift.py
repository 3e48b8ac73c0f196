"""The paper's shift, which removes negative self-loops and leaves PageRank as it is."""

import numpy as np
from scipy.sparse import csr_array, diags_array


def shift(changed: csr_array, alpha: float) -> tuple[csr_array, float, float]:
    """Turn a matrix with negative self-loops into a network that has the same PageRank.

    With D for the out-degrees of A + Δ, and θ < 0 for the least diagonal entry of D⁻¹(A + Δ)::

        r̂ = 1 − αθ,   α̂ = 1 − (1 − α)/r̂,   Â = (α(A + Δ) + (r̂ − 1)D) / (r̂ − 1 + α).

    If no diagonal entry is negative, r̂ = 1 and nothing changes.

    Parameters
    ----------
    changed : csr_array
        A + Δ, which may be negative only on its diagonal.
    alpha : float
        The damping factor under which `changed` has the PageRank that is wanted.

    Returns
    -------
    matrix : csr_array
        Â, which is nonnegative and has the out-degrees D.
    alpha : float
        α̂, the damping factor under which Â has that PageRank.
    r_hat : float
        r̂.

    Examples
    --------
    >>> matrix, alpha, r_hat = shift(csr_array([[-1.0, 2.0], [1.0, 0.0]]), 0.5)
    >>> matrix.toarray(), round(alpha, 4), r_hat
    (array([[0. , 1. ],
           [0.5, 0.5]]), 0.6667, 1.5)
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
