"""Work on blocks of rows, shared among the cores.

NumPy and SciPy release the interpreter's lock inside their loops, so plain threads suffice. No
result depends on the number of threads.

Long vectors in blocks, whose temporaries stay in the cache, and which the cores share.
"""

import os
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array, csr_array

from .arrays import Indices, Vector

_Scalar = TypeVar("_Scalar", bound=np.generic)
_Item = TypeVar("_Item")
_Answer = TypeVar("_Answer")

# With fewer entries than this, starting the threads costs more than they save.
_WORTH_SHARING = 1_000_000
# Sparse loops are bound by memory, which more cores than this do not speed up.
_MOST_THREADS = 8


def thread_count(entries: int) -> int:
    """The threads for a job of this size: OMP_NUM_THREADS, or the cores that we may use."""
    if entries < _WORTH_SHARING:
        return 1
    asked = os.environ.get("OMP_NUM_THREADS", "").split(",")[0].strip()
    if asked.isdecimal() and int(asked) > 0:
        return int(asked)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_THREADS)


def parallel_map(
    work: Callable[[_Item], _Answer], items: Sequence[_Item], entries: int
) -> list[_Answer]:
    """`work` on each item, in order. `entries` is the size of the whole job."""
    threads = min(thread_count(entries), len(items))
    if threads <= 1:
        return [work(item) for item in items]
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(work, items))


def row_blocks(starts: Indices, size: int) -> list[slice]:
    """Runs of rows with about `size` entries each. `starts` is as a CSR matrix's `indptr`."""
    if starts[-1] <= size:
        return [slice(0, starts.size - 1)]
    marks = np.arange(size, starts[-1] - size // 2, size, dtype=starts.dtype)
    cuts = sorted({0, *starts.searchsorted(marks).tolist(), starts.size - 1})
    return [slice(*ends) for ends in pairwise(cuts)]


def rows_of(matrix: csr_array, rows: slice) -> csr_array:
    """Some rows of a matrix, without a copy."""
    if rows.stop - rows.start == matrix.shape[0]:
        return matrix
    starts = matrix.indptr[rows.start : rows.stop + 1]
    # SciPy's constructor would copy these slices.
    part, at = csr_array((starts.size - 1, matrix.shape[1])), slice(starts[0], starts[-1])
    part.data, part.indices, part.indptr = matrix.data[at], matrix.indices[at], starts - starts[0]
    return part


def product(matrix: csr_array) -> Callable[[Vector], Vector]:
    """The function v → matrix @ v, on several cores if the matrix is large."""
    threads = thread_count(matrix.nnz)
    if threads == 1:
        return matrix.__matmul__
    blocks = row_blocks(matrix.indptr, matrix.nnz // threads)
    parts = [(rows, rows_of(matrix, rows)) for rows in blocks]

    def multiply(vector: Vector) -> Vector:
        result = np.empty(matrix.shape[0])
        parallel_map(lambda part: np.copyto(result[part[0]], part[1] @ vector), parts, matrix.nnz)
        return result

    return multiply


def add(first: csr_array, second: csr_array) -> csr_array:
    """first + second, on several cores if they are large."""
    threads = thread_count(first.nnz)
    if threads == 1:
        return first + second
    blocks = row_blocks(first.indptr, first.nnz // threads)
    sums = parallel_map(
        lambda rows: rows_of(first, rows) + rows_of(second, rows), blocks, first.nnz
    )
    counts = np.concatenate([[0], *(np.diff(part.indptr) for part in sums)])
    data, indices = join([part.data for part in sums]), join([part.indices for part in sums])
    starts = counts.cumsum(dtype=indices.dtype if data.size < 2**31 else np.int64)
    return csr_array((data, indices, starts), shape=first.shape)


def join(pieces: Sequence[NDArray[_Scalar]]) -> NDArray[_Scalar]:
    """The pieces, which have one type, end to end."""
    if len(pieces) == 1:
        return pieces[0]
    ends = np.cumsum([piece.size for piece in pieces])
    whole = np.empty(ends[-1], pieces[0].dtype)
    places = list(zip(np.split(whole, ends[:-1]), pieces, strict=True))
    parallel_map(lambda pair: np.copyto(*pair), places, whole.size)
    return whole


# Smaller blocks fit the cache better, but threads then wait for the interpreter's lock.
_BLOCK = 1 << 16
# Each part of a transposed product makes a whole vector, so there are few, and only of this size.
_PARTS = 4
_ENTRIES_A_PART = 500_000


def each_block(work: Callable[[slice], _Answer], size: int) -> list[_Answer]:
    """`work` on each block of range(size)."""
    if size <= _BLOCK:
        return [work(slice(0, size))]
    starts = range(0, size, _BLOCK)
    return parallel_map(work, [slice(start, min(start + _BLOCK, size)) for start in starts], size)


def transposed_product(matrix: csr_array) -> Callable[[Vector], Vector]:
    """The function v → matrix.T @ v, in parts whose number depends only on the matrix's size."""
    blocks = row_blocks(matrix.indptr, max(matrix.nnz // _PARTS, _ENTRIES_A_PART))
    if len(blocks) == 1:
        return matrix.T.__matmul__
    parts = [(rows, _transposed(rows_of(matrix, rows))) for rows in blocks]

    def multiply(vector: Vector) -> Vector:
        total, *others = parallel_map(lambda part: part[1] @ vector[part[0]], parts, matrix.nnz)
        for other in others:
            total += other
        return total

    return multiply


def _transposed(matrix: csr_array) -> csc_array:
    """SciPy's own transpose would copy arrays that are slices of larger ones."""
    result = csc_array(matrix.shape[::-1])
    result.data, result.indices, result.indptr = matrix.data, matrix.indices, matrix.indptr
    return result
