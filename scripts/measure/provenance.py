"""What computed a job's record: the machine, the commit, and the numerical libraries."""

import os
import sys
from typing import Any

import numpy as np
from threadpoolctl import threadpool_info

from .machine import describe


def provenance(factorises: bool) -> dict[str, Any]:
    """Describe this process. It is called after the work, when the libraries in use are loaded."""
    found: dict[str, Any] = describe()
    # The workflow asks git once, and tells each job.
    if described := os.environ.get("ENFORCE_CENTRALITY_COMMIT"):
        found["commit"] = described.removesuffix("-dirty")
        found["checkout"] = "modified" if described.endswith("-dirty") else "not modified"
    # An import statement would put the solver into the hash of every job.
    linear = sys.modules.get("enforce_centrality.qp.linear")
    if linear and factorises:
        found["factorisation"] = linear.factorisation_name()
    return found | {"BLAS": _blas()}


def _blas() -> list[str]:
    """Each BLAS that is loaded, since NumPy, SciPy and CHOLMOD may each bring their own."""
    loaded = {
        f"{pool['internal_api']} {pool['version']} {pool.get('architecture') or ''}".strip()
        for pool in threadpool_info()
        if pool["user_api"] == "blas"
    }
    # threadpoolctl does not see Apple's Accelerate, or the reference BLAS.
    return sorted(loaded) or [np.show_config("dicts")["Build Dependencies"]["blas"]["name"]]
