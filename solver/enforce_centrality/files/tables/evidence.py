"""The names that people give to columns and attributes, and what each kind of table holds."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import pairwise, product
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


GROUP_SPACES = " '’\u00a0\u202f"


OTHER_MARK = {".": ",", ",": "."}


NUMBER_FORMS = {
    mark: rf"(?i)^[-+−]?(?:(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{other}{GROUP_SPACES}][0-9]{{3}})+)"
    rf"(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:e[-+−]?[0-9]+)?|nan|inf|infinity)$"
    for mark, other in OTHER_MARK.items()
}


_COMPILED = {mark: re.compile(form, re.ASCII) for mark, form in NUMBER_FORMS.items()}


TO_PLAIN = {
    mark: str.maketrans(mark + "−", ".-", other + GROUP_SPACES)
    for mark, other in OTHER_MARK.items()
}


def value_of(cell: str) -> float | None:
    """The number in a cell, in either convention, for judging the first rows."""
    marks = (mark for mark, form in _COMPILED.items() if form.fullmatch(cell))
    return next((float(cell.translate(TO_PLAIN[mark])) for mark in marks), None)


def is_number(cell: str) -> bool:
    """Whether the cell is a number in either convention."""
    return value_of(cell) is not None


DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{4}")


def counts_up(cells: list[str]) -> bool:
    """Whether the cells are 0, 1, 2, … or 1, 2, 3, …"""
    return any(cells == [str(at + start) for at in range(len(cells))] for start in (0, 1))


def shown(cells: list[str]) -> str:
    """A row as messages show it."""
    return str([cell[:80] for cell in cells[:20]] + ["…"] * (len(cells) > 20))


_ID = re.compile(r"(?:[\W_](?i:id)|[a-z]I[dD])$")
_PREFIXES = ("source", "target"), ("from", "to"), ("src", "dst"), ("start", "end")
_MANY_ROWS = 50
_ALSO_NODES = "id", "key", "no"


class Evidence:
    """The headings of a table, which may be blank, and its first rows of data by column."""

    def __init__(self, names: list[str], rows: list[list[str]], width: int) -> None:
        self.names, self.is_headed = names, bool(names)
        self.headings = [heading(name) for name in names] or [""] * width
        self.cells = {
            at: [cells[at] if at < len(cells) else "" for cells in rows] for at in range(width)
        }

    def is_numeric(self, at: int) -> bool:
        """Whether the column has a number in it."""
        return any(map(is_number, self.cells[at]))

    def is_whole(self, at: int) -> bool:
        """Whether the column has only digits."""
        return all(cell.isdecimal() and len(cell) < 20 for cell in self.cells[at])

    def is_time(self, at: int) -> bool:
        """Whether its heading or its cells tell of dates or times."""
        # A time that is not known is often written as 0.
        values = [value for cell in self.cells[at] if (value := value_of(cell))]
        return (
            self.headings[at] in TIMES
            or are_times(values)
            or self.is_date(at)
            or self._is_clock(at)
        )

    def _is_clock(self, at: int) -> bool:
        """Seconds since the first event: whole numbers that rise by uneven steps."""
        if self.is_headed or len(self.cells[at]) < _MANY_ROWS or not self.is_whole(at):
            return False
        steps = {int(later) - int(cell) for cell, later in pairwise(self.cells[at])}
        return min(steps) >= 0 and 4 * len(steps) > len(self.cells[at])

    def is_date(self, at: int) -> bool:
        """Whether every cell starts with a date."""
        return all(map(DATE.match, self.cells[at]))

    def is_index(self, at: int) -> bool:
        """Whether its heading says that the column numbers the rows."""
        return self.is_headed and self.headings[at] in ROW_NUMBERS

    def is_id(self, at: int) -> bool:
        """Whether its heading says that the column names things, and does not measure them."""
        return self.is_index(at) or (self.is_headed and _ID.search(self.names[at]) is not None)

    def is_surely_index(self, at: int) -> bool:
        """Whether the column numbers or names the rows, and cannot be their nodes."""
        if not self.is_index(at) or self.headings[at] in _ALSO_NODES:
            return False
        return self.is_whole(at) or len(self.cells) > 3

    def may_start_with_index(self) -> bool:
        """Whether the first column counts the rows, and the next two look like each other."""
        first, second, third = (self.cells[at] for at in range(3))
        if len(first) < 3 or not counts_up(first):
            return False
        if self.is_index(0):
            return self.is_whole(1) == self.is_whole(2)
        if not (self.is_whole(1) and self.is_whole(2)) or len(set(third)) == 1:
            return False
        highest = sorted(max(map(int, cells)) for cells in (second, third))
        is_alike = len(first) >= _MANY_ROWS and 2 * highest[0] >= highest[1]
        return is_alike or len({*second} & {*third}) > len({*second} & {*first})

    def starts_with_time(self) -> bool:
        """Whether the first column holds times, and the second is not of its kind."""
        if self.headings[0] in TIMES or self.is_date(0):
            return not self.is_time(1) and self.is_numeric(1) == self.is_numeric(2)
        sizes = [max(map(len, self.cells[at])) for at in range(3)]
        return self.is_time(0) and self.is_whole(2) and sizes[0] >= 9 > max(sizes[1:])

    def paired(self) -> list[int]:
        """The first two columns side by side with names like protein1 and protein2, if any."""
        for at in range(len(self.headings) - 1):
            left, right = self.headings[at : at + 2]
            if any(left.startswith(a) and right == b + left[len(a) :] for a, b in _PREFIXES):
                return [at, at + 1]
            if left[:-1] == right[:-1] and left[-1:] + right[-1:] in ("12", "ab", "uv", "ij"):
                is_series = left[:-1] + "3" in self.headings or left[:-1] + "c" in self.headings
                return [] if is_series else [at, at + 1]
        return []
