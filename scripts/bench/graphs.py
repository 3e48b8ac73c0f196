"""Seeded graphs of any size, for the scaling runs."""

import numpy as np
from scipy.sparse import coo_array, csr_array

from enforce_centrality.support.arrays import Indices

_LINKS_A_NODE = 5


def planar(size: int) -> csr_array:
    """The Delaunay triangulation of random points: six entries a node."""
    from scipy.spatial import Delaunay

    corners = Delaunay(np.random.default_rng(1).random((size, 2))).simplices
    return _undirected(corners.ravel(), np.roll(corners, 1, axis=1).ravel(), size)


def scale_free(size: int) -> csr_array:
    """Preferential attachment, after Batagelj and Brandes: just under ten entries a node.

    Link k joins its new node to a random end of an earlier link.
    """
    count = _LINKS_A_NODE * size
    newcomers = np.arange(count) // _LINKS_A_NODE
    earlier = 2 * _LINKS_A_NODE * newcomers
    ends = (np.random.default_rng(1).random(count) * earlier).astype(np.int64)
    # An odd end is whatever node its own link chose, so follow the chain back to an even one.
    while (copied := np.flatnonzero(ends % 2)).size:
        ends[copied] = ends[ends[copied] // 2]
    return _undirected(newcomers, newcomers[ends // 2], size)


def _undirected(tails: Indices, heads: Indices, size: int) -> csr_array:
    distinct = tails != heads
    ends = tails[distinct].astype(np.int32), heads[distinct].astype(np.int32)
    links = coo_array((np.ones(ends[0].size), ends), shape=(size, size)).tocsr()
    return csr_array((links + links.T).sign())
