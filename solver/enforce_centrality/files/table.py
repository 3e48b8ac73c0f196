"""A table of labels and numbers, from a text file, a workbook or a Parquet file."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from ..errors import InputError
from ..support.arrays import Indices, Mask, Vector
from ..support.progress import progress
from . import numbers
from .arrow import wrap
from .dialect import Dialect
from .dialect.advice import title
from .grid import Grid, Part, shown
from .headings import DIRECTIONS, heading
from .labels import encode, in_order_of_appearance
from .layout import Layout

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
    grid: Grid, dialect: Dialect, layout: Layout, notes: list[str], is_header: HeaderTest
) -> Table:
    """Read every row, or fail at the first that does not fit."""
    header, places, number, direction, filled = dialect
    used = [*places, *([] if number is None else [number])]
    taken = [*used, *([] if direction is None else [direction])]
    part = Part(
        header.first,
        taken,
        max(places[:filled] + used[len(places) :]) + 1,
        header.width,
        used[len(places) :],
    )
    columns, lines = grid.take(part)
    progress.info(f"reading: the labels of {lines.size:,} rows")
    labels, codes = encode(columns[: len(places)], is_guarded=bool(grid.delimiter))
    columns = columns[len(places) :]
    is_data = ~_repeats_header(dialect, labels, codes, columns)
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
    _account_for_skipped(grid, dialect, labels, notes)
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
        values = numbers.parse(columns[0], lines, grid.delimiter, layout.decimal)
        table = table._replace(numbers=values, origin=title(header, number))
    if direction is not None:
        table = table._replace(both=_both_ways(columns[-1], lines, header.names[direction]))
    return table


def _repeats_header(
    dialect: Dialect, labels: list[str], codes: Indices, others: list[numbers.Column]
) -> Mask:
    """Files that were joined end to end have their header several times."""
    names = dialect.header.names
    if not (names and all(names[at] in labels for at in dialect.labels)):
        return np.zeros(len(codes), bool)
    found = (codes == [labels.index(names[at]) for at in dialect.labels]).all(axis=1)
    if dialect.number is not None and found.any():
        cells = others[0].filter(wrap(found)).to_pylist()
        found[found.copy()] = [str(cell).strip() == names[dialect.number] for cell in cells]
    return found


def _account_for_skipped(grid: Grid, dialect: Dialect, nodes: list[str], notes: list[str]) -> None:
    """A row above the data that names a node is broken data, and not a title."""
    header, count = dialect.header, len(dialect.labels)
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
    used = count + (dialect.number is not None) + (dialect.direction is not None)
    unread = header.width - used - (header.names[:1] == [""])
    if unread > 0 and (not header.names or dialect.number is None):
        notes.append(f"only {used} of the {header.width} columns were read")


def _both_ways(cells: numbers.Column, lines: Indices, name: str) -> Mask:
    meanings = DIRECTIONS[heading(name)]
    words, codes = encode([pc.utf8_lower(cells)])
    for code, word in enumerate(words):
        if word not in meanings:
            line = lines[(codes == code).argmax()]
            raise InputError(f"line {line}: {word[:80]!r} in the column {name!r} is no direction")
    return np.array([meanings[word] for word in words])[codes[:, 0]]
