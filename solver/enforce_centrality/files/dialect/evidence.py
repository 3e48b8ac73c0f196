"""What the first cells of a column suggest that it holds."""

import re
from itertools import pairwise

from ..headings import ROW_NUMBERS, TIMES, are_times, heading
from ..numbers import is_number, value_of
from .header import DATE, counts_up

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
