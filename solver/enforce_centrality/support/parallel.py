"""The product of a large sparse matrix with a vector, on several cores.

This is the library's only threaded operation. SciPy computes it in one long call that releases the
interpreter's lock, so plain threads suffice. Each thread takes whole rows, so the result does not
depend on the number of threads. docs/internals/targets.md says why nothing else is threaded.
"""

import os
from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array

from .arrays import Vector, row_blocks

# With fewer entries than this, starting the threads costs more than they save.
_MIN_ENTRIES = 1_000_000
# The product is limited by memory, which more cores than this do not speed up.
_MAX_THREADS = 8


def product(matrix: csr_array) -> Callable[[Vector], Vector]:
    """Return the function v → matrix @ v, which uses several cores if the matrix is large."""
    threads = _thread_count() if matrix.nnz >= _MIN_ENTRIES else 1
    if threads == 1:
        return matrix.__matmul__
    from concurrent.futures import ThreadPoolExecutor

    blocks = row_blocks(matrix.indptr, matrix.nnz // threads)
    parts = [(rows, _row_view(matrix, rows)) for rows in blocks]

    def multiply(vector: Vector) -> Vector:
        result = np.empty(matrix.shape[0])
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(lambda part: np.copyto(result[part[0]], part[1] @ vector), parts))
        return result

    return multiply


def _thread_count() -> int:
    """Return OMP_NUM_THREADS if it is set, and otherwise the number of usable cores."""
    asked = os.environ.get("OMP_NUM_THREADS", "").split(",")[0].strip()
    if asked.isdecimal() and int(asked) > 0:
        return int(asked)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MAX_THREADS)


def _row_view(matrix: csr_array, rows: slice) -> csr_array:
    """Return some rows of a matrix without the copy that SciPy's constructor would make."""
    starts = matrix.indptr[rows.start : rows.stop + 1]
    part, at = csr_array((starts.size - 1, matrix.shape[1])), slice(starts[0], starts[-1])
    part.data, part.indices, part.indptr = matrix.data[at], matrix.indices[at], starts - starts[0]
    return part
