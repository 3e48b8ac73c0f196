"""KONECT's edge lists, whose first comment says what kind of network they hold."""

import re
from dataclasses import replace

import numpy as np

from .grid import Grid, usual_width
from .labels import in_order_of_appearance
from .layout import Layout
from .listing import Listing, Reverses

_DECLARATION = re.compile(r"% ?(sym|asym|bip)(?:\s+(\w+))?\s*$")
_SIZES = re.compile(r"% ?(\d{1,18})(?:\s+\d+){2}\s*$")
# The kinds of weights under which a pair of nodes has one edge at most.
_SIMPLE = None, "unweighted", "posweighted", "signed", "weighted"


def declaration(comments: list[str]) -> re.Match[str] | None:
    """The structure and the kind of weights, if the comments above a table are KONECT's."""
    return next(filter(None, map(_DECLARATION.match, comments)), None)


def layout_of(declared: re.Match[str], layout: Layout, grid: Grid) -> Layout:
    """The table is a list, and its third column holds the weights that the file says it has."""
    is_weighted = declared[2] != "unweighted" and (declared[2] or "").endswith("weighted")
    is_open = layout.weight is True and not layout.columns and not layout.matrix
    if is_weighted and is_open and usual_width(cells for _, cells in grid.sample) > 2:
        layout = replace(layout, weight="3")
    return replace(layout, matrix=bool(layout.matrix))


def as_declared(
    listing: Listing, declared: re.Match[str], comments: list[str], notes: list[str]
) -> Listing:
    """`sym` and `bip` are undirected. `bip` numbers each side on its own: L1, L2, … and R1, …"""
    structure, weights = declared.groups()
    sizes = next(filter(None, map(_SIZES.match, comments)), None)
    if sizes and int(sizes[1]) > len(listing.ends):
        notes.append(f"it declares {int(sizes[1]):,} edges, but lists {len(listing.ends):,}")
    if structure == "bip":
        sides = [side + label for side in "LR" for label in listing.labels]
        labels, ends = in_order_of_appearance(sides, listing.ends + np.array([0, len(sides) // 2]))
        listing = replace(listing, labels=labels, ends=ends)
        notes.append("it is bipartite: the first column's nodes are L1, L2, …, the second's R1, …")
    reverses: Reverses = "same" if weights in _SIMPLE else "parallel"
    return replace(listing, both=structure != "asym", reverses=reverses)


def banner(is_directed: bool) -> str:
    """The comment above a file that we write."""
    return f"% {'asym' if is_directed else 'sym'} posweighted\n"
