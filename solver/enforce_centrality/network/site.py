"""What a crawl says about a site, beyond the links that count."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from scipy.sparse import csr_array

from ..support.arrays import Indices


class LinkText(NamedTuple):
    """How an editor finds a link on its page. Either part is empty if the crawl lacks it."""

    anchor: str
    position: str


@dataclass(frozen=True, eq=False)
class Site:
    """The rules that a crawl sets for a plan. Nodes are given by their positions.

    Attributes
    ----------
    sources
        The pages that may give links: their own links were crawled, and they are no files.
    linked
        Marks the pairs that the crawl links although the network does not, as by nofollow.
    template
        Marks the links of the navigation, header, footer and asides, which must stay.
    home
        The page at the root address, or None if there is none.
    moved
        The page to which each moved address leads.
    texts
        Takes rows of a source and a target, and returns the text of each link. If a page has
        several links to one target, their distinct texts are joined by " | ".
    """

    sources: Indices
    linked: csr_array
    template: csr_array
    home: int | None
    moved: Mapping[str, int]
    texts: Callable[[Indices], list[LinkText]]
