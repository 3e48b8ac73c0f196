"""A cheap guess at how much the factor of a sparse matrix fills in."""

import numpy as np
from scipy.sparse import csc_array


def level_width(lower: csc_array) -> int:
    """Return the longest queue of a breadth-first search of the largest connected component.

    Each queue separates the graph, so if all are short, a sparse factor exists.
    """
    from scipy.sparse.csgraph import breadth_first_order, connected_components

    part = connected_components(lower.T, directed=False)[1]
    start = int(np.argmax(part == np.bincount(part).argmax()))
    order, parent = breadth_first_order(lower.T, start, directed=False)
    place = np.empty(part.size, dtype=np.intp)
    place[order] = np.arange(order.size)
    return int((np.arange(1, order.size) - place[parent[order[1:]]]).max(initial=1))
