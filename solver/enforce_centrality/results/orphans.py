"""The nodes that a change cuts off, since no link leads to them from the rest any more."""

import numpy as np
from scipy.sparse import coo_matrix, csr_array

from ..support.arrays import Indices, Mask


def orphaned(
    before: csr_array, after: csr_array, delta: csr_array, stays: Mask | None = None
) -> Indices:
    """Return the nodes of each strong component that had a link from outside it, and has none now.

    That is a node that loses its last incoming link, or a cycle that loses the last link into it.
    The bulk of a network is not cut off from the few nodes that no longer lead to it. So a link
    does not count if it led into the greater part of its own component, or into the greater part
    of the network from a node that is gone. Two nodes alone are not the bulk of a component.
    `stays` marks the nodes that are not gone.
    """
    if not (delta.data < 0).any():
        return np.zeros(0, dtype=np.intp)
    size = before.shape[0]
    stays = np.ones(size, dtype=bool) if stays is None else stays
    old, new = _strong_components(before), _strong_components(after)
    old_sizes, new_sizes = np.bincount(old)[old], np.bincount(new)[new]

    sources, targets = before.nonzero()
    is_bulk = (2 * new_sizes > old_sizes) & (new_sizes > 2)
    was_inner = (old[sources] == old[targets]) & is_bulk[targets]
    was_stray = ~stays[sources] & (2 * new_sizes > size)[targets]
    is_cut_off = np.zeros(size, dtype=bool)
    is_cut_off[new[targets[(new[sources] != new[targets]) & ~was_inner & ~was_stray]]] = True

    sources, targets = after.nonzero()
    is_cut_off[new[targets[new[sources] != new[targets]]]] = False
    return np.flatnonzero(is_cut_off[new] & stays)


def _strong_components(matrix: csr_array) -> Indices:
    from scipy.sparse.csgraph import connected_components

    # csgraph takes a stored zero for a link, and needs the 32-bit indices that this class chooses.
    ends = matrix.nonzero()
    links = coo_matrix((np.ones(ends[0].size), ends), shape=matrix.shape)
    return np.asarray(connected_components(links, connection="strong")[1])
