"""Long vectors in blocks, whose temporaries stay in the cache, and which the cores share."""

from collections.abc import Callable
from typing import TypeVar

from scipy.sparse import csc_array, csr_array

from ..arrays import Vector
from .threads import row_blocks, rows_of, share

_Answer = TypeVar("_Answer")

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
    return share(work, [slice(start, min(start + _BLOCK, size)) for start in starts], size)


def transposed_product(matrix: csr_array) -> Callable[[Vector], Vector]:
    """The function v → matrix.T @ v, in parts whose number depends only on the matrix's size."""
    blocks = row_blocks(matrix.indptr, max(matrix.nnz // _PARTS, _ENTRIES_A_PART))
    if len(blocks) == 1:
        return matrix.T.__matmul__
    parts = [(rows, _transposed(rows_of(matrix, rows))) for rows in blocks]

    def multiply(vector: Vector) -> Vector:
        total, *others = share(lambda part: part[1] @ vector[part[0]], parts, matrix.nnz)
        for other in others:
            total += other
        return total

    return multiply


def _transposed(matrix: csr_array) -> csc_array:
    """SciPy's own transpose would copy arrays that are slices of larger ones."""
    result = csc_array(matrix.shape[::-1])
    result.data, result.indices, result.indptr = matrix.data, matrix.indices, matrix.indptr
    return result
