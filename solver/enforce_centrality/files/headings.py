"""The names that people give to columns and attributes, and what each kind of table holds."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import product
from typing import NamedTuple


class Schema(NamedTuple):
    """The headings of the label columns and of the number column, each with the best first."""

    labels: tuple[tuple[str, ...], ...]
    number: tuple[str, ...]

    @property
    def is_of_pairs(self) -> bool:
        """Whether the labels are the two ends of an edge."""
        return self.labels is _ENDS

    def candidates(self, cells: Sequence[str]) -> list[list[int]]:
        """For each label column, the places in this row that have one of its headings."""
        names = [heading(cell) for cell in cells]
        return [_places(names, choices) for choices in self.labels]

    def number_place(self, cells: Sequence[str]) -> int | None:
        """The place in this row that has the best heading for the number column."""
        return next(iter(_places([heading(cell) for cell in cells], self.number)), None)

    def is_header(self, cells: Sequence[str]) -> bool:
        """Whether the row names every label column."""
        return len(cells) > 1 and all(self.candidates(cells))


def heading(cell: str) -> str:
    """A heading without case, spaces, marks or a unit in brackets."""
    return re.sub(r"[(\[].*|[\W_]", "", cell.casefold())


def _places(names: list[str], choices: tuple[str, ...]) -> list[int]:
    return [names.index(name) for name in choices if name in names]


def _spellings(*stems: str) -> tuple[str, ...]:
    ends = "", "node", "id", "nodeid", "url", "page", "name", "label"
    return tuple(stem + end for end in ends for stem in stems)


_ENDS = (
    (*_spellings("source", "from", "src", "origin"), "node1"),
    (*_spellings("target", "to", "dst", "tgt", "dest", "destination"), "node2"),
)
_NODE = "node", "nodeid", "label", "name", "id", "vertex"
WEIGHTS = "weight", "weights", "edgeweight", "w", "value"

EDGES = Schema(_ENDS, WEIGHTS)
PAIRS = Schema(_ENDS, ())
COSTS = Schema(_ENDS, ("cost", "costs", "c", "value"))
VALUES = Schema(
    (_NODE,), ("target", "teleport", "score", "value", "katz", "pagerank", "weight", "probability")
)
GROUPS = Schema(
    (_NODE, ("group", "groups", "community", "class", "cluster", "category", "modularityclass")), ()
)

ROW_NUMBERS = (
    "",
    "unnamed0",
    "unnamed01",
    "index",
    "id",
    "edgeid",
    "row",
    "rowid",
    "rowname",
    "key",
    "no",
)
TIMES = "time", "timestamp", "ts", "unixts", "unixtime", "epoch", "date", "datetime", "year"

# For each heading of a column of directions, whether each of its words means both ways.
DIRECTIONS = {
    "type": {"directed": False, "undirected": True, "mutual": True, "": False},
    "directed": {"true": False, "false": True, "1": False, "0": True, "": False},
}
_LINK_TARGETS = {"", "_self", "_blank", "_top", "_parent", "_new"}


def likely_ends(
    candidates: Sequence[Sequence[int]], cells: Mapping[int, Collection[str]]
) -> list[tuple[int, ...]]:
    """The pairs of columns that may be source and target, where several have such a heading.

    A crawler's "Target" holds _self and _blank, and its "Destination" the pages. The two ends of
    edges have labels in common, which `cells` shows for the first rows.
    """
    pairs = list(product(*candidates))
    filled = [pair for pair in pairs if not any(set(cells[at]) <= _LINK_TARGETS for at in pair)]
    meeting = [pair for pair in filled if set(cells[pair[0]]) & set(cells[pair[1]]) - {""}]
    is_best_adjacent = filled[:1] == pairs[:1] and abs(pairs[0][0] - pairs[0][1]) == 1
    return meeting[:1] or (filled if filled and not is_best_adjacent else pairs[:1])


def are_times(numbers: Iterable[float]) -> bool:
    """Whether all are Unix times from 1989 to 2039, in s, ms, µs or ns, or years, or yyyymmdd."""
    values = list(numbers)
    low, high = min(values, default=0), max(values, default=0)
    if any(6e8 * unit <= low and high <= 2.2e9 * unit for unit in (1, 1e3, 1e6, 1e9)):
        return True
    is_whole = len(values) > 2 and low < high and all(value % 1 == 0 for value in values)
    return is_whole and any(1900 * unit <= low and high < 2040 * unit for unit in (1, 1e4))
