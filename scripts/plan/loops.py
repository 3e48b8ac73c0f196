"""The paper's rule on self-loops, which is not the library's default since it can raise α."""

import numpy as np
from scipy.sparse import csr_array


def paper_loops(measure: str, matrix: csr_array) -> dict[str, str]:
    """The keyword that frees PageRank's loops, unless a dangling node forbids the shift."""
    if measure == "pagerank" and np.all(matrix.sum(axis=1) > 0):
        return {"loops": "free"}
    return {}
