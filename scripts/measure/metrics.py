"""What the paper's tables and heat maps say about a solved cell."""

import resource
import sys
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from enforce_centrality.support.arrays import Vector

# The `_above` counts leave out changes up to this size.
COUNT_THRESHOLD = 1e-10


def sizes(matrix: csr_array, delta: csr_array) -> dict[str, Any]:
    """The norms of Δ and of A, and the counts of raised and lowered entries."""
    found = norms(delta) | {f"matrix_{name}": norm for name, norm in norms(matrix).items()}
    change = delta.data
    return found | {
        "rel_norm": found["norm_fro"] / found["matrix_norm_fro"] if matrix.nnz else None,
        "nodes": matrix.shape[0],
        "nnz": matrix.nnz,
        "positive": int((change > 0).sum()),
        "negative": int((change < 0).sum()),
        "positive_above": int((change > COUNT_THRESHOLD).sum()),
        "negative_above": int((change < -COUNT_THRESHOLD).sum()),
    }


def kendall(scores: Vector, target: Vector) -> float | None:
    """Tau-b on scores rounded to six decimals, as in the paper. It is undefined if all are tied."""
    scores, target = scores.round(6), target.round(6)
    if np.ptp(scores) == 0 or np.ptp(target) == 0:
        return None
    # The usual case, and scipy.stats takes longer to import than most cells take to solve.
    if np.array_equal(scores, target):
        return 1.0
    from scipy.stats import kendalltau

    return float(kendalltau(scores, target).statistic)


def peak_memory_mb() -> float:
    """The most memory that this process has held, in units of 10⁶ bytes."""
    if sys.platform != "linux":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    # On Linux getrusage would include the peak of the process that started this one.
    status = Path("/proc/self/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6


def norms(matrix: csr_array) -> dict[str, float]:
    """The Frobenius norm, the sum of absolute entries, and the induced 1-norm."""
    return {
        "norm_fro": float(np.linalg.norm(matrix.data)),
        "norm_entrywise": float(np.abs(matrix.data).sum()),
        "norm_induced": float(abs(matrix).sum(axis=0).max()),
    }
