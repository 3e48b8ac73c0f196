"""A table whose header is known: what its first rows show, its whole columns, and its questions."""

import re
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from shlex import quote
from typing import Any, Literal

from ...errors import InputError
from ...network.edges import id_spelling
from ...support.arrays import Indices, Vector
from ...support.messages import option, retry
from ...support.wording import either, first_few
from ..options import ReadOptions
from .cells import (
    DATE,
    MISSING,
    Cells,
    are_times,
    counts_up,
    is_number,
    parse_numbers,
    shown,
    value_of,
)
from .grid import Grid, Selection
from .header import Header
from .headings import WIDEST, Schema, find_name, heading, names_a_type, side, words
from .labels import Coded, encode_labels, encode_words

# In so many rows, a column does not rise or count by chance.
MANY_ROWS = 50
_CHOICES_SHOWN = 12

_ROW_NUMBERS = re.compile(r"(?:unnamed\d+)?|index|edgeid|row(?:id|name)?|id|key|no")
_ID = re.compile(r"(?:[\W_](?i:id)|[a-z]I[dD])$")
_TIMES = re.compile("time|timestamp|ts|unixts|unixtime|epoch|date|datetime|year")
# pandas heads the counts of groupby().size() with 0.
_COUNTS = re.compile("counts?|freq|frequency|wt|wgt|0")
_MEASURES = re.compile("data|flow|amount|total|score|dist|distance|cost|strength|volume|rating")
# Such a heading would be taken for a number, an option or a list.
_UNUSABLE = re.compile(r"^\d*$|^-|,")


class SampledColumn:
    """A column's heading, which is None if the table has no header, and its first cells."""

    def __init__(self, name: str | None, cells: list[str]) -> None:
        self.name, self.cells, self.heading = name, cells, heading(name or "")
        self.is_digits = all(cell.isdecimal() and len(cell) < 20 for cell in cells)
        # Whether the heading is that of row numbers, or of anything that identifies things.
        self.is_named_index = name is not None and bool(_ROW_NUMBERS.fullmatch(self.heading))
        self.is_named_id = self.is_named_index or bool(_ID.search(name or ""))
        is_weight = "weight" in words(name or "") and side(name or "") is None
        self.is_named_weight = is_weight or bool(_COUNTS.fullmatch(self.heading))

    @cached_property
    def values(self) -> list[float]:
        """The numbers among the cells."""
        return [value for cell in self.cells if (value := value_of(cell)) is not None]

    @cached_property
    def labels(self) -> set[str]:
        """The distinct cells, with each whole number in one spelling, and no missing values."""
        return {id_spelling(cell) for cell in self.cells if cell.casefold() not in MISSING}

    @cached_property
    def kind(self) -> Literal["blank", "date", "text", "whole", "fraction"]:
        """The kind of values. A column of numbers is of "fraction" unless all are whole."""
        if not self.labels:
            # Without a header, a column that only says NA may be the hub of a star.
            return "text" if self.name is None and any(self.cells) else "blank"
        if all(map(DATE.match, self.labels)):
            return "date"
        if not all(map(is_number, self.labels)):
            return "text"
        return "fraction" if any(value % 1 > 0 for value in self.values) else "whole"

    @property
    def is_distinct(self) -> bool:
        """Whether no label repeats."""
        return len(self.labels) == len(self.cells)

    @property
    def is_named_time(self) -> bool:
        """Whether it holds dates, or has the heading of a time."""
        return self.kind == "date" or bool(_TIMES.fullmatch(self.heading))

    @property
    def is_time(self) -> bool:
        """Whether its heading or its values are those of dates or times."""
        # An unknown time is often written as 0.
        if self.is_named_time or are_times(filter(None, self.values)):
            return True
        if self.name is not None or len(self.cells) < MANY_ROWS or not self.is_digits:
            return False
        # Seconds since the first event are whole numbers that rise by uneven steps.
        steps = {later - value for value, later in pairwise(self.values)}
        return min(steps) >= 0 and 4 * len(steps) > len(self.cells)

    def is_index(self, width: int) -> bool:
        """Tell whether it surely numbers or names the rows of a table of this width."""
        # A column called "id" may as well hold the nodes, and so may a "row" whose values repeat.
        if not self.is_named_index or self.heading in ("id", "key", "no"):
            return False
        is_unnamed = not self.heading or self.heading.startswith("unnamed")
        return (is_unnamed or self.is_distinct) and (self.is_digits or width > 3)

    @cached_property
    def is_named_attribute(self) -> bool:
        """Whether its heading and its values are those of an edge's type or weight."""
        # A column that is called just "label" may as well hold nodes.
        if names_a_type(self.name or "") and self.heading != "label":
            return len(self.labels) <= max(len(self.cells) / 4, 3)
        is_measure = self.is_named_weight or bool(_MEASURES.fullmatch(self.heading))
        return is_measure and self.kind != "text"


class Table:
    """The rows below a header, to be read as a table of this `schema`.

    `columns` holds the first rows, from which the roles of the columns are chosen, and `take` then
    reads those in full. `names` is empty if there is no header.
    """

    def __init__(self, grid: Grid, header: Header, schema: Schema, options: ReadOptions) -> None:
        self.grid, self.header, self.schema, self.options = grid, header, schema, options
        self.names = names = header.names
        rows = [cells for _, cells in grid.sample[header.first :] if cells != names]
        if not rows:
            raise InputError("it has no rows of data")
        self.columns = [
            SampledColumn(name, [row[at] if at < len(row) else "" for row in rows])
            for at, name in enumerate(names or [None] * header.width)
        ]
        # pandas heads unnamed columns with 0, 1, 2, and only a lone 0 heads counts.
        if "0" in names and "1" in names:
            self.columns[names.index("0")].is_named_weight = False

    def take(
        self,
        places: Sequence[int],
        needed: Sequence[int],
        numeric: Sequence[int] = (),
        labels: int = 0,
    ) -> tuple[list[Cells], Indices]:
        """Return whole columns, and the rows' lines. Each row must reach the `needed` columns."""
        first, width = self.header.first, self.header.width
        return self.grid.take(Selection(first, places, max(needed) + 1, width, numeric, labels))

    def words(self, at: int) -> Coded:
        """Read the whole of a column that has few distinct values."""
        return encode_words(self.take([at], [0])[0][0])

    def labels(self, columns: Sequence[Cells]) -> Coded:
        """Return the distinct labels in whole columns, and each cell's index among them."""
        return encode_labels(columns, is_guarded=bool(self.grid.delimiter))

    def numbers(self, cells: Cells, lines: Indices) -> Vector:
        """Convert a whole column to floats."""
        return parse_numbers(cells, lines, self.grid.delimiter, self.options.decimal)

    def find(self, name: str, advice: str = "") -> int:
        """Return the position of the column with this number, counted from 1, or this heading."""
        name, width = name.strip(), len(self.columns)
        if name.isdecimal() and 1 <= int(name[:9]) <= width:
            return int(name) - 1
        if (found := find_name(self.names, name)) is not None:
            return self.names.index(found)
        if name.isdecimal():
            raise InputError(f"columns are numbered from 1 to {width}, so {name} is none")
        has = f"the header is {shown(self.names)}" if self.names else "the table has no header"
        raise InputError(f"no column is called {name!r}: {has}" + advice)

    def without_index(self, number: int | None, needed: int) -> list[int]:
        """Return the columns that may hold labels: all but the number and leading row numbers."""
        free = [at for at in range(len(self.columns)) if at != number]
        while len(free) > needed and self.columns[free[0]].is_index(len(self.columns)):
            del free[0]
        return free[:WIDEST]

    def spare(self, labels: list[int], taken: Sequence[int | None] = ()) -> list[int]:
        """Return the columns that could hold the number: not the labels, ids or row numbers."""
        return [
            at
            for at, it in enumerate(self.columns)
            if at not in (*labels, *taken) and not it.is_named_id
            if at > min(labels) or it.is_named_attribute or not counts_up(it.cells)
        ]

    def check_unique_heading(self, at: int) -> None:
        """Refuse a column that was chosen by a heading which another column has too."""
        headings = [column.heading for column in self.columns]
        if headings[at] and headings.count(headings[at]) > 1:
            raise self.error(f"two columns are called {self.names[at]!r}; rename one")

    def title(self, at: int) -> str:
        """Refer to a column in a sentence."""
        name = self.columns[at].name
        return f"the column {name!r}" if name else f"column {at + 1}"

    def name(self, at: int) -> str:
        """Return a column's heading, or else its number in words."""
        return self.columns[at].name or f"column {at + 1}"

    def error(self, text: str, line: Any = None) -> InputError:
        """Return an error about the table's columns, or about one line."""
        line = self.header.line if line is None else line
        # The headings of Parquet and JSON Lines stand on no line.
        return InputError(f"line {line}: " + text if line else text)

    def keys(self, places: Sequence[int]) -> list[Any]:
        """Name columns for an option: by heading if the headings are usable, and else by number."""
        known = [name.casefold() for name in self.names]
        names = [self.columns[at].name or "" for at in places]
        if all(known.count(it.casefold()) == 1 and not _UNUSABLE.search(it) for it in names):
            return names
        return [at + 1 for at in places]

    def columns_advice(self, readings: Sequence[Sequence[int]]) -> str:
        """Say how to choose one of these lists of a source, a target and perhaps a weight."""
        choices = dict.fromkeys(option("columns", self.keys(places)) for places in readings)
        return ("say which: " if len(choices) > 1 else "say which, as in ") + either(choices)

    def weight_choices(self, places: list[int]) -> list[str]:
        """Return the options that take each of these columns as the weight."""
        return [option("weight", *self.keys([at])) for at in places]

    def ask_weight(self, ends: Sequence[int], numeric: list[int], times: list[int]) -> InputError:
        """Return the error that asks whether a column is the weight. Times are not offered."""
        likely = [at for at in numeric if at not in times]
        facts = [f"{self.title(at)} seems to hold times" for at in times]
        advice = "if it is the weight after all, add it there as the third column"
        if likely:
            which = self.title(likely[0]) if len(likely) == 1 else f"any of {len(likely)} columns"
            facts.append(f"{which} may be the weight")
            advice = "or else name the weight: " + either(self.weight_choices(likely))
        none = option("weight", None) + " or " + option("columns", self.keys(ends))
        return self.error(f"{', and '.join(facts)}; for no weights give " + none + "; " + advice)

    def keep_advice(self, at: int, value: str) -> str:
        """Say how to keep only the rows with this value in a column, and each link once."""
        where = {self.names[at]: value}
        return retry(where=where) if self.options.simple else retry(where=where, simple=True)

    def ask_column(self, what: str, places: Sequence[int]) -> str:
        """Ask which of these columns of a table about the network is meant."""
        which = shown(self.names) if self.names else "its columns"
        return f"none of {which} stands out as the {what}; say which: {self.paths(places)}"

    def paths(self, places: Sequence[int]) -> str:
        """Spell FILE:COLUMN for each of these columns."""
        paths = [quote(f"{self.options.file}:{self.keys([at])[0]}") for at in places]
        return either(paths) if len(paths) <= _CHOICES_SHOWN else first_few(paths, _CHOICES_SHOWN)
