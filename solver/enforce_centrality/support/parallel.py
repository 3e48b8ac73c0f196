"""The product of a sparse matrix with a vector or a block, on several cores if it is large.

This is the library's only threaded operation. SciPy computes it in one long call that releases the
interpreter's lock, so plain threads suffice. Each thread takes whole rows, so the result does not
depend on the number of threads. docs/internals/targets.md says why nothing else is threaded.
"""

import os
from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.sparse import csc_array, csr_array

from .arrays import Vector, row_blocks

Product = Callable[[Vector], Vector]

# With fewer multiplications than this, starting the threads costs more than they save.
_MIN_WORK = 1_000_000
# The product is limited by memory, which more cores than this do not speed up.
_MAX_THREADS = 8
# SciPy multiplies a block with fewer columns than this more slowly than each column alone.
_MIN_COLUMNS = 6
# With fewer entries than this, the calls for the single columns would cost more than that.
_MIN_ENTRIES = 50_000


def product(matrix: csr_array | csc_array) -> Product:
    """Return the function v → matrix @ v. Only compressed rows can be shared among threads."""

    @cache
    def parts() -> list[csr_array]:
        blocks = row_blocks(matrix.indptr, matrix.nnz // _thread_count())
        return [_row_view(matrix, rows) for rows in blocks]

    def by_rows(vector: Vector) -> Vector:
        work = matrix.nnz * (vector.size // len(vector))
        if work < _MIN_WORK or matrix.format != "csr" or len(parts()) == 1:
            return matrix @ vector
        from concurrent.futures import ThreadPoolExecutor

        with ThreadPoolExecutor(len(parts())) as pool:
            return np.concatenate(list(pool.map(lambda part: part @ vector, parts())))

    def multiply(vector: Vector) -> Vector:
        if vector.ndim > 1 and vector.shape[1] < _MIN_COLUMNS and matrix.nnz >= _MIN_ENTRIES:
            return np.column_stack([by_rows(column) for column in vector.T])
        return by_rows(vector)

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
