"""Seeded graphs of any size, for the scaling runs."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import coo_array, csr_array

from enforce_centrality.support.arrays import Indices

_LINKS_A_NODE = 5
# A site begins with its home page, the 12 pages of its footer, and six more about itself.
_OWN_PAGES, _FOOTER = 19, 12
# The menu has this many sections, and each section's own menu this many articles.
_MENU, _FEATURED = 5, 6
_SMALLEST_SECTION = 25
_ARTICLES_A_LISTING = 20
# An article has this many links in its text on average, and this share stays in its section.
_TEXT_LINKS, _LOCAL_SHARE = 20, 0.7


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


def site(size: int, seed: int) -> csr_array:
    """A web site with about 42 links a page, whose menus give a few pages a link from all others.

    Its sections have paginated listings of their articles, whose own links follow Zipf's law.
    """
    rng, pages = np.random.default_rng(seed), np.arange(size)
    popular, sections = rng.permutation(size), _sections(size)
    fronts = np.array([section[0] for section in sections])
    links: list[tuple[ArrayLike, ArrayLike]] = [
        (pages[:, None], np.append(pages[: _FOOTER + 1], fronts[:_MENU])),
        (0, pages[:_OWN_PAGES]),
        (1, fronts),
    ]
    for section in sections:
        count = math.ceil(section.size / (_ARTICLES_A_LISTING + 1))
        listings, articles = section[:count], section[count:]
        writers = np.repeat(articles, rng.poisson(_TEXT_LINKS, articles.size))
        is_local = rng.random(writers.size) < _LOCAL_SHARE
        near = _zipf(rng, rng.permutation(articles), writers.size)
        links += [
            (writers, np.where(is_local, near, _zipf(rng, popular, writers.size))),
            (section[:, None], np.append(section[0], articles[:_FEATURED])),
            (listings[np.arange(articles.size) // _ARTICLES_A_LISTING], articles),
            (listings[:-1], listings[1:]),
            (listings[1:], listings[:-1]),
            (listings, listings[-1]),
        ]
    tails, heads = np.hstack([np.reshape(np.broadcast_arrays(*it), (2, -1)) for it in links])
    return _directed(tails, heads, size)


def _sections(size: int) -> list[Indices]:
    """The pages of each section. Their numbers fall off as a power of the section's place."""
    count = max(int(math.sqrt(size) / 3), _MENU)
    shares = np.arange(1, count + 1) ** -0.7
    spare = size - _OWN_PAGES - _SMALLEST_SECTION * count
    sizes = _SMALLEST_SECTION + (spare * shares / shares.sum()).astype(int)
    # The first section takes what the rounding leaves over.
    starts = size - np.cumsum(sizes[:0:-1])[::-1]
    return np.split(np.arange(_OWN_PAGES, size), starts - _OWN_PAGES)


def _zipf(rng: np.random.Generator, ranked: Indices, count: int) -> Indices:
    """Draw pages with a chance that is inversely proportional to their rank."""
    ranks = ((ranked.size + 3) ** rng.random(count)).astype(int)
    return ranked[np.minimum(ranks, ranked.size) - 1]


def _undirected(tails: Indices, heads: Indices, size: int) -> csr_array:
    links = _directed(tails, heads, size)
    return csr_array((links + links.T).sign())


def _directed(tails: Indices, heads: Indices, size: int) -> csr_array:
    distinct = tails != heads
    ends = tails[distinct].astype(np.int32), heads[distinct].astype(np.int32)
    return coo_array((np.ones(ends[0].size), ends), shape=(size, size)).tocsr().sign()
