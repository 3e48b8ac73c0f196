"""The comments in which KONECT's and SNAP's edge lists state their direction and their weights."""

import re
from dataclasses import replace

import numpy as np

from ..edges import EdgeList
from ..options import ReadOptions
from ..tables.grid import Grid, usual_width
from ..tables.labels import in_order_of_appearance

_KONECT = re.compile(r"% ?(sym|asym|bip)(?:\s+(\w+))?\s*$")
_KONECT_SIZES = re.compile(r"% ?(\d{1,18})(?:\s+\d+){2}\s*$")
# With these kinds of weights, a KONECT network has no parallel edges.
_KONECT_SIMPLE = None, "unweighted", "posweighted", "signed", "weighted"
_SNAP_UNDIRECTED = re.compile(
    r"\s*(?:[#%]+|//)\s*undirected(?:\s*$|\s*,|\s+(?:graph|network|(?:un)?weighted)\b)", re.I
)


def declared_options(grid: Grid, options: ReadOptions) -> ReadOptions:
    """Read a KONECT file as a list, with weights in column 3 if it declares any."""
    if not (declared := _first(_KONECT, grid.comments)):
        return options
    is_weighted = declared[2] != "unweighted" and (declared[2] or "").endswith("weighted")
    is_open = options.weight is True and not options.columns and not options.matrix
    if is_weighted and is_open and usual_width(cells for _, cells in grid.sample) > 2:
        options = replace(options, weight="3")
    return replace(options, matrix=bool(options.matrix))


def apply_comments(listed: EdgeList, comments: list[str], notes: list[str]) -> None:
    """Set the direction that the comments state. KONECT's `sym` and `bip` mean undirected.

    A bipartite file numbers each side from 1, so its nodes are renamed L1, L2, … and R1, R2, …
    """
    if declared := _first(_KONECT, comments):
        listed.kind, listed.both = "konect", declared[1] != "asym"
        listed.reverses = "same" if declared[2] in _KONECT_SIMPLE else "parallel"
        if (sizes := _first(_KONECT_SIZES, comments)) and int(sizes[1]) > len(listed.ends):
            notes.append(f"it declares {int(sizes[1]):,} edges, but lists {len(listed.ends):,}")
    elif says_undirected(comments):
        listed.kind, listed.both = "snap", True
    if declared and declared[1] == "bip":
        sides = [side + label for side in "LR" for label in listed.labels]
        ends = listed.ends + np.array([0, len(listed.labels)])
        listed.labels, listed.ends = in_order_of_appearance(sides, ends)
        notes.append("it is bipartite: the first column's nodes are L1, L2, …, the second's R1, …")


def says_undirected(comments: list[str]) -> bool:
    """Tell whether a comment above the table starts like "Undirected graph"."""
    return _first(_SNAP_UNDIRECTED, comments) is not None


def _first(pattern: re.Pattern[str], comments: list[str]) -> re.Match[str] | None:
    return next(filter(None, map(pattern.match, comments)), None)
