"""Where a table's data starts, and what its columns are called."""

import re
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

from ...errors import InputError
from ..grid import Grid, Row, shown, usual_width
from ..headings import Schema, heading
from ..layout import Layout
from ..numbers import is_number
from .delimiter import spans_rows

DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{4}")

_MISSING = "", "na", "null", "none"


class Header(NamedTuple):
    """Data starts at row `first`. `names` is empty without a header, and else stood on `line`.

    `is_sure` unless the start was only told from where the numbers begin.
    """

    first: int
    line: int
    names: list[str]
    width: int
    is_sure: bool


def find_header(grid: Grid, schema: Schema, layout: Layout) -> Header:
    """By the names that the user gave, by known headings, or by where the numbers begin."""
    if grid.has_header:
        line, names = grid.sample[0]
        return Header(1, line, names, len(names), True)
    named = [name for name in (*(layout.columns or ()), layout.weight) if isinstance(name, str)]
    if named := [name.strip().casefold() for name in named if not name.isdecimal()]:
        if found := _search(grid, lambda cells: {*named} <= {cell.casefold() for cell in cells}):
            return found
        if layout.columns:
            raise InputError(
                f"no header has the columns {', '.join(layout.columns)}; "
                f"the first row is {shown(grid.sample[0][1])}"
            )
    if layout.header is not False and (found := _search(grid, _known(grid, schema), schema)):
        return _spanning(found, grid, layout)
    return _unknown(grid, schema, layout)


def counts_up(cells: list[str]) -> bool:
    """Whether the cells are 0, 1, 2, … or 1, 2, 3, …"""
    return any(cells == [str(at + start) for at in range(len(cells))] for start in (0, 1))


def _known(grid: Grid, schema: Schema) -> Callable[[list[str]], bool]:
    count = len(schema.labels)

    def is_header(cells: list[str]) -> bool:
        if not schema.is_header(cells):
            return False
        # Both from,to,1 and node1,node2 above node2,node3 are edges.
        if schema.number_place(cells) is not None:
            return True
        if len(cells) > count and is_number(cells[count]):
            return False
        others = (row[:count] for _, row in grid.sample if row != cells)
        return heading(cells[0]) != "node1" or not any({*row} & {*cells[:count]} for row in others)

    return is_header


def _search(
    grid: Grid, is_header: Callable[[list[str]], bool], schema: Schema | None = None
) -> Header | None:
    """A row, or else a comment above the rows. With a schema, prose that has its words is not."""
    rows = [cells for _, cells in grid.sample]

    def is_prose(cells: list[str], below: list[list[str]]) -> bool:
        if schema is None or grid.delimiter != " ":
            return False
        places = sorted(found[0] for found in schema.candidates(cells))
        return places != list(range(len(places))) and not spans_rows(cells, below)

    for at, (line, cells) in enumerate(grid.sample):
        if is_header(cells) and not is_prose(cells, rows[at + 1 :]):
            names = ["", *cells] if _lacks_corner(grid, at, schema, True) else cells
            return Header(at + 1, line, names, len(names), True)
    width = usual_width(rows)
    for line, cells in reversed(grid.remarks):
        if is_header(cells) and not is_prose(cells, rows):
            if len(cells) < width and schema and schema.candidates(cells)[0][0] == 0:
                return None
            return Header(0, line, cells, len(cells), True)
    return None


def _lacks_corner(grid: Grid, at: int, schema: Schema | None, is_known: bool) -> bool:
    """R's write.table gives each row a name, and the column of names no heading."""
    (line, cells), below = grid.sample[at], grid.sample[at + 1 :]
    if len(cells) < 2 or not below or any(len(row) != len(cells) + 1 for _, row in below):
        return False
    names = [row[0] for _, row in below]
    if {line, below[0][0]} <= grid.quoted and all(name.isdecimal() for name in names):
        return len(set(names)) == len(names)
    if not (is_known and all(name.isdecimal() and len(name) < 19 for name in names)):
        return False
    is_rising = all(int(above) < int(name) for above, name in pairwise(names))
    has_number = schema is None or schema.number_place(cells) is not None
    return is_rising and (has_number or not is_number(below[0][1][1]))


def _spanning(header: Header, grid: Grid, layout: Layout) -> Header:
    """Two headings above three columns of numbers fit them in two ways."""
    rows = [cells for _, cells in grid.sample[header.first :]]
    if usual_width(rows) > header.width and layout.columns:
        return header._replace(names=[], width=usual_width(rows))
    if (header.width, usual_width(rows)) == (2, 3) and counts_up([cells[0] for cells in rows]):
        raise InputError(
            f"line {header.line}: there are 2 headings for 3 columns, so the first column may "
            "number the rows, or the last be the weight; "
            "say which: --columns 2,3 or --columns 1,2,3"
        )
    return header


def _unknown(grid: Grid, schema: Schema, layout: Layout) -> Header:
    sample, count = grid.sample, len(schema.labels)
    width = usual_width(cells for _, cells in sample)
    if not width:
        line, cells = sample[0]
        raise InputError(
            f"line {line}: {cells[0][:80]!r} is one column; name the delimiter: --delimiter"
        )
    if layout.header is False:
        return Header(0, sample[0][0], [], width, True)
    top = next(at for at, (_, cells) in enumerate(sample) if len(cells) == width)
    if top and _lacks_corner(grid, top - 1, schema, False):
        return Header(top, sample[top - 1][0], ["", *sample[top - 1][1]], width, True)
    line, cells = sample[top]
    if not cells[0] and all(cells[1:]) and all(row[0] for _, row in sample[top + 1 :]):
        return Header(top + 1, line, cells, width, True)
    first = _start_of_numbers(sample, top, schema, layout) if width > count else top
    if layout.header:
        first = max(first, 1 if len(sample[0][1]) > 1 else top + 1)
    line, above = sample[max(first - 1, 0)]
    names = above if first and len(above) == width else []
    is_sure = bool(layout.header or (names and schema.number_place(names) is not None))
    return Header(first, line if names else sample[min(first, top)][0], names, width, is_sure)


def _start_of_numbers(sample: list[Row], top: int, schema: Schema, layout: Layout) -> int:
    """Rows above the first that has a number where one is due are a heading."""
    places = (*(layout.columns or ())[2:], layout.weight)
    given = [int(place[:9]) - 1 for place in places if isinstance(place, str) and place.isdecimal()]
    is_due = schema.number and layout.weight is not None and len(layout.columns or "...") == 3
    column = max(given[0], 0) if given else len(schema.labels)
    for at, (_, cells) in enumerate(sample):
        if is_due and column < len(cells) and is_number(cells[column]):
            return at
    # Otherwise words are a header if they stand above a column of numbers or dates.
    cells, below = sample[top][1], [row for _, row in sample[top + 1 :]]
    if below and not any(_is_datum(cell) or cell.casefold() in _MISSING for cell in cells):
        for at in range(len(cells)):
            if all(at < len(row) and _is_datum(row[at]) for row in below):
                return top + 1
    return top


def _is_datum(cell: str) -> bool:
    return is_number(cell) or DATE.match(cell) is not None
