"""Arrays of steps, each with a source, an old target and a new target, and their helpers."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array

from ..network.edits import NO_NODE
from ..qp.proximal import order_within
from ..support.arrays import Indices, Vector, major_indices

NO_STEPS: Indices = np.zeros((0, 3), dtype=np.int64)
NO_INDICES: Indices = np.zeros(0, dtype=np.int64)
# Large tables are computed in blocks of about this many entries, which bounds the memory.
_BLOCK_ENTRIES = 1_000_000
# A double holds any sum of this many binary digits exactly.
_BITS = 52


def steps_of(sources: Indices | int, old: Indices | int, new: Indices | int) -> Indices:
    """Return steps from their three columns, which are broadcast against each other."""
    columns = np.broadcast_arrays(sources, old, new)
    return np.column_stack([column.ravel() for column in columns]).astype(np.int64)


def stubs_of(steps: Indices) -> Indices:
    """Return each distinct pair of a source and an old target, as a step without a new target."""
    sources, old = np.unique(steps[:, :2], axis=0).T
    return steps_of(sources, old, NO_NODE)


def best_in_rows(matrix: csr_array, values: Vector, count: int) -> Indices:
    """Return for each row the `count` stored entries with the highest values, and then −1."""
    rows = major_indices(matrix)
    places = np.arange(rows.size) - matrix.indptr[rows]
    best, kept = np.full((matrix.shape[0], count), -1), places < count
    best[rows[kept], places[kept]] = order_within(rows, -values)[kept]
    return best


def first_absent(marks: csr_array, ranked: Indices, count: int) -> Indices:
    """Return for each row the first `count` places in `ranked` whose columns it does not store.

    Every stored value must be 1. A row ends in `ranked.size` if there are too few.
    """
    if count > _BITS:
        return _first_absent_by_sorting(marks, ranked, count)
    # The leading places each get a binary digit, so that one product shows which a row stores.
    digits = np.zeros(marks.shape[1])
    digits[ranked[:_BITS]] = 0.5 ** np.arange(1, min(ranked.size, _BITS) + 1)
    absent = digits.sum() - marks @ digits
    places, is_full = np.empty((absent.size, count), dtype=np.int64), np.zeros(absent.size, bool)
    for column in places.T:
        is_full, exponents = absent == 0, np.frexp(absent)[1]
        column[:] = -exponents
        absent -= np.ldexp(0.5 * ~is_full, exponents)
    if is_full.any():
        places[is_full] = _first_absent_by_sorting(marks[np.flatnonzero(is_full)], ranked, count)
    return places


def _first_absent_by_sorting(marks: csr_array, ranked: Indices, count: int) -> Indices:
    place = np.full(marks.shape[1], ranked.size, dtype=np.int32)
    place[ranked] = np.arange(ranked.size)
    places = place[marks.indices]
    skipped = np.flatnonzero(places < ranked.size)
    rows = np.searchsorted(marks.indptr, skipped, side="right") - 1
    rows, places = np.divmod(np.sort(rows * ranked.size + places[skipped]), ranked.size)
    absent_before = places - (np.arange(rows.size) - np.searchsorted(rows, rows))
    cells = (rows * count + absent_before)[absent_before < count]
    skips = np.bincount(cells, minlength=marks.shape[0] * count).reshape(-1, count)
    return np.minimum(np.arange(count) + skips.cumsum(axis=1), ranked.size)


def occurrence(keys: Indices) -> Indices:
    """Return for each key how many equal keys come before it."""
    order = np.argsort(keys, kind="stable")
    counts = np.empty(keys.size, dtype=np.int64)
    counts[order] = np.arange(keys.size) - np.searchsorted(keys[order], keys[order])
    return counts


def blocks(count: int, entries_each: int, entries: int = _BLOCK_ENTRIES) -> Iterator[slice]:
    """Split a number of items, each with this many entries, into blocks that are easy to hold."""
    width = max(entries // max(entries_each, 1), 1)
    return (slice(start, start + width) for start in range(0, count, width))
