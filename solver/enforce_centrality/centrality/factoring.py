"""When a sparse LU factorisation of I − W is cheaper than to go on iterating.

On a crawl with few links a page, a factor has little fill, and a solve with it costs about ten
products with W. Where every page has a menu, the factor is nearly dense. No cheap test tells the
two apart, so the first factor is computed only once the iterations have cost as much as it could.
Its fill then decides for the later systems of the request, whose patterns are nearly the same.
"""

from dataclasses import dataclass

from scipy.sparse import csc_array, csr_array

from ..network.rules import entries_where
from ..support.arrays import major_indices
from ..support.separators import level_width

# A factor pays if it has at most this many entries for each one of the matrix.
_MOST_FILL = 4
# Such a factor costs about this many products, so a system gets one when it has made as many.
_PRODUCTS_PER_FACTOR = 300
# The ordering alone can cost this many products on a network with hubs.
_PRODUCTS_BEFORE_FIRST = 6000
# A factor that is dense on w nodes takes as long as this many times w³ entries of products.
_DENSE_WORK = 0.15


@dataclass
class FactorHistory:
    """What the systems of one request have shown: their products, and the fill of a factor."""

    products: int = 0
    fill: float | None = None
    _width: int | None = None

    def is_due(self, transition: csr_array | csc_array, own_products: int) -> bool:
        """Return whether a system that has made so many products should use its factor."""
        if own_products < _PRODUCTS_PER_FACTOR:
            return False
        if self.fill is not None:
            return self.fill <= _MOST_FILL
        if self.products < _PRODUCTS_BEFORE_FIRST:
            return False
        self._width = self._width or _separator_size(csr_array(transition))
        return self.products * transition.nnz >= _DENSE_WORK * self._width**3


def _separator_size(links: csr_array) -> int:
    """Return about how many nodes separate the cycles of the network, where a factor fills in."""
    from scipy.sparse.csgraph import connected_components

    part = connected_components(links, connection="strong")[1]
    return level_width(entries_where(links, part[major_indices(links)] == part[links.indices]).T)
