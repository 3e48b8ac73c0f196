"""Cheap predictions of fill. A factor's densest block is about as wide as the widths found here."""

import numpy as np
from scipy.sparse import csc_array

from ...support.arrays import Indices, major_indices
from ..settings import Linear


def is_narrow(width: int, size: int) -> bool:
    """Whether a factorisation of this width is cheaper than conjugate gradients."""
    return width <= Linear.ALWAYS_NARROW or width**2 <= Linear.WIDTH_SQUARED_A_ROW * size


def ordered_width(lower: csc_array, order: Indices) -> int:
    """The most rows that are ever reached but not yet eliminated, in this elimination order."""
    size = order.size
    place = np.empty(size, dtype=np.intp)
    place[order] = np.arange(size)
    rows, columns = place.take(lower.indices), place.take(major_indices(lower))
    reached = np.arange(size)
    np.minimum.at(reached, np.maximum(rows, columns), np.minimum(rows, columns))
    return int(np.cumsum(np.bincount(reached, minlength=size) - 1).max())


def level_width(lower: csc_array) -> int:
    """The longest queue of a breadth-first search of the largest connected part.

    Each queue separates the graph, so a small one proves that a sparse factor exists.
    """
    from scipy.sparse.csgraph import breadth_first_order, connected_components

    part = connected_components(lower.T, directed=False)[1]
    start = int(np.argmax(part == np.bincount(part).argmax()))
    order, parent = breadth_first_order(lower.T, start, directed=False)
    place = np.empty(part.size, dtype=np.intp)
    place[order] = np.arange(order.size)
    return int((np.arange(1, order.size) - place[parent[order[1:]]]).max(initial=1))
