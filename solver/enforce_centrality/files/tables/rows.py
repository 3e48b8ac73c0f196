"""Where a table's data starts, and what its columns are called."""

import re
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from ...errors import InputError
from ...support.arrays import Indices, Mask, Vector
from ...support.progress import progress
from ..arrow import wrap
from ..options import ReadOptions
from .evidence import DATE, DIRECTIONS, Schema, counts_up, heading, is_number, shown
from .grid import (
    SAMPLE,
    Cells,
    Grid,
    Row,
    Selection,
    encode_labels,
    in_order_of_appearance,
    parse_numbers,
    spans_rows,
    usual_width,
)
from .roles import Header, Roles, title

_MISSING = "", "na", "null", "none"


def find_header(grid: Grid, schema: Schema, options: ReadOptions) -> Header:
    """By the names that the user gave, by known headings, or by where the numbers begin."""
    if grid.has_header:
        line, names = grid.sample[0]
        return Header(1, line, names, len(names), True)
    named = [name for name in (*(options.columns or ()), options.weight) if isinstance(name, str)]
    if named := [name.strip().casefold() for name in named if not name.isdecimal()]:
        if found := _search(grid, lambda cells: {*named} <= {cell.casefold() for cell in cells}):
            return found
        if options.columns:
            raise InputError(
                f"no header has the columns {', '.join(options.columns)}; "
                f"the first row is {shown(grid.sample[0][1])}"
            )
    if options.header is not False and (found := _search(grid, _known(grid, schema), schema)):
        return _spanning(found, grid, options)
    return _unknown(grid, schema, options)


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
    for line, cells in reversed(grid.comment_rows):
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


def _spanning(header: Header, grid: Grid, options: ReadOptions) -> Header:
    """Two headings above three columns of numbers fit them in two ways."""
    rows = [cells for _, cells in grid.sample[header.first :]]
    if usual_width(rows) > header.width and options.columns:
        return header._replace(names=[], width=usual_width(rows))
    if (header.width, usual_width(rows)) == (2, 3) and counts_up([cells[0] for cells in rows]):
        raise InputError(
            f"line {header.line}: there are 2 headings for 3 columns, so the first column may "
            "number the rows, or the last be the weight; "
            "say which: --columns 2,3 or --columns 1,2,3"
        )
    return header


def _unknown(grid: Grid, schema: Schema, options: ReadOptions) -> Header:
    sample, count = grid.sample, len(schema.labels)
    width = usual_width(cells for _, cells in sample)
    if not width:
        line, cells = sample[0]
        raise InputError(
            f"line {line}: {cells[0][:80]!r} is one column; name the delimiter: --delimiter"
        )
    if options.header is False:
        return Header(0, sample[0][0], [], width, True)
    top = next(at for at, (_, cells) in enumerate(sample) if len(cells) == width)
    if top and _lacks_corner(grid, top - 1, schema, False):
        return Header(top, sample[top - 1][0], ["", *sample[top - 1][1]], width, True)
    line, cells = sample[top]
    if not cells[0] and all(cells[1:]) and all(row[0] for _, row in sample[top + 1 :]):
        return Header(top + 1, line, cells, width, True)
    first = _start_of_numbers(sample, top, schema, options) if width > count else top
    if options.header:
        first = max(first, 1 if len(sample[0][1]) > 1 else top + 1)
    line, above = sample[max(first - 1, 0)]
    names = above if first and len(above) == width else []
    is_sure = bool(options.header or (names and schema.number_place(names) is not None))
    return Header(first, line if names else sample[min(first, top)][0], names, width, is_sure)


def _start_of_numbers(sample: list[Row], top: int, schema: Schema, options: ReadOptions) -> int:
    """Rows above the first that has a number where one is due are a heading."""
    places = (*(options.columns or ())[2:], options.weight)
    given = [int(place[:9]) - 1 for place in places if isinstance(place, str) and place.isdecimal()]
    is_due = schema.number and options.weight is not None and len(options.columns or "...") == 3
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


# Whether a first row of these labels is a header, given the other rows' labels and all lines.
HeaderTest = Callable[[list[str], list[str], Indices], bool]


class Table(NamedTuple):
    """`codes` has a row of places in `labels` for each row of data, which began on `lines`.

    `origin` names the column of `numbers`. `both` marks the rows that say they go both ways.
    """

    labels: list[str]
    codes: Indices
    numbers: Vector | None
    origin: str
    lines: Indices
    both: Mask | None = None


def read_table(
    grid: Grid, roles: Roles, options: ReadOptions, notes: list[str], is_header: HeaderTest
) -> Table:
    """Read every row, or fail at the first that does not fit."""
    header, places, number, direction, filled = roles
    used = [*places, *([] if number is None else [number])]
    taken = [*used, *([] if direction is None else [direction])]
    part = Selection(
        header.first,
        taken,
        max(places[:filled] + used[len(places) :]) + 1,
        header.width,
        used[len(places) :],
    )
    columns, lines = grid.take(part)
    progress.info(f"reading: the labels of {lines.size:,} rows")
    labels, codes = encode_labels(columns[: len(places)], is_guarded=bool(grid.delimiter))
    columns = columns[len(places) :]
    is_data = ~_repeats_header(roles, labels, codes, columns)
    if not is_data.all():
        notes.append(f"line {lines[is_data.argmin()]} repeats the header, and was skipped")
        codes, lines = codes[is_data], lines[is_data]
        columns = [column.filter(wrap(is_data)) for column in columns]
    if not lines.size:
        raise InputError("it has no rows of data")
    labels, codes = in_order_of_appearance(labels, codes)
    if "" in labels and (is_blank := codes[:, :filled] == labels.index("")).any():
        row = is_blank.any(axis=1).argmax()
        raise InputError(f"line {lines[row]}: a node has no label")
    _account_for_skipped(grid, roles, labels, notes)
    # Labels that no other row has may be headings of an unknown kind.
    own = int(codes[0].max()) + 1
    is_apart = own == len(places) and lines.size > 1 and codes[1:].min() >= own
    is_open = is_apart and not (header.is_sure or header.names)
    is_open = is_open and (number is None or grid.sample[header.first][1][:3] == ["0", "1", "2"])
    if is_open and is_header(labels[:own], labels[own:], lines):
        notes.append(f"line {lines[0]} was taken for a heading: {labels[:own]}")
        labels, codes, lines = labels[own:], codes[1:] - own, lines[1:]
        columns = [column[1:] for column in columns]
    table = Table(labels, codes, None, "", lines)
    if number is not None:
        values = parse_numbers(columns[0], lines, grid.delimiter, options.decimal)
        table = table._replace(numbers=values, origin=title(header, number))
    if direction is not None:
        table = table._replace(both=_both_ways(columns[-1], lines, header.names[direction]))
    return table


def _repeats_header(roles: Roles, labels: list[str], codes: Indices, others: list[Cells]) -> Mask:
    """Files that were joined end to end have their header several times."""
    names = roles.header.names
    if not (names and all(names[at] in labels for at in roles.labels)):
        return np.zeros(len(codes), bool)
    found = (codes == [labels.index(names[at]) for at in roles.labels]).all(axis=1)
    if roles.number is not None and found.any():
        cells = others[0].filter(wrap(found)).to_pylist()
        found[found.copy()] = [str(cell).strip() == names[roles.number] for cell in cells]
    return found


def _account_for_skipped(grid: Grid, roles: Roles, nodes: list[str], notes: list[str]) -> None:
    """A row above the data that names a node is broken data, and not a title."""
    header, count = roles.header, len(roles.labels)
    skipped = [
        row for row in grid.sample[: header.first] if not header.is_sure or row[0] != header.line
    ]
    known = set(nodes) if skipped else set()
    for line, cells in skipped:
        if count <= len(cells) <= header.width and not known.isdisjoint(cells[:count]):
            advice = "; say whether it is a header: --header or --no-header"
            may_be_header = line == header.line and all(map(str.isidentifier, cells))
            raise InputError(
                f"line {line}: {shown(cells)} names a node, but is not a row of the table"
                + advice * (may_be_header and "NA" not in cells)
            )
        notes.append(f"line {line} was taken for a heading: {', '.join(cells)[:200]!r}")
    used = count + (roles.number is not None) + (roles.direction is not None)
    unread = header.width - used - (header.names[:1] == [""])
    if unread > 0 and (not header.names or roles.number is None):
        notes.append(f"only {used} of the {header.width} columns were read")


def _both_ways(cells: Cells, lines: Indices, name: str) -> Mask:
    meanings = DIRECTIONS[heading(name)]
    words, codes = encode_labels([pc.utf8_lower(cells)])
    for code, word in enumerate(words):
        if word not in meanings:
            line = lines[(codes == code).argmax()]
            raise InputError(f"line {line}: {word[:80]!r} in the column {name!r} is no direction")
    return np.array([meanings[word] for word in words])[codes[:, 0]]


_MADE_UP = ["V1", "V2"], ["X1", "X2"], ["Column1", "Column2"]


def heads_edges(first: list[str], others: list[str], lines: Indices) -> bool:
    """Whether a first row of two labels that no other row has is a header, and not an edge."""
    if first == ["0", "1"]:
        return not any(map(is_number, others))
    if any(map(is_number, first)):
        return False
    if all(map(is_number, others)):
        return True
    shapes = {_shape(label) for label in others[:SAMPLE]}
    if first in _MADE_UP:
        return _shape(first[0]) not in shapes
    if len(first[0]) == len(first[1]) == 1:
        is_like = not shapes.isdisjoint(map(_shape, first)) and "".join(first) not in ("uv", "ij")
    else:
        is_like = min(map(len, first)) == 1
    if is_like or lines.size < 3:
        return False
    raise InputError(
        f"line {lines[0]}: {first} may be a header or an edge; say which: --header or --no-header"
    )


def _shape(label: str) -> str:
    """For example "Aaa0" for Gene12, and "a" only for a single small letter."""
    marks = re.sub(r"\d", "0", re.sub("[A-Z]", "A", re.sub(r"[^\W\dA-Z]", "a", label)))
    return re.sub(r"(\D)\1+", r"\1\1", re.sub("0+", "0", marks))
