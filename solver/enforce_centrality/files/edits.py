"""A table of edits, such as a plan.csv or a user's own list of changes."""

from typing import Any

import numpy as np

from ..errors import InputError
from ..network.edits import COLUMNS, ENDS, ListedEdit, edit_of_row, kind_of
from ..network.network import Network
from .arrow import texts
from .lists import FileName
from .options import ReadOptions
from .reading import read_grid
from .source import opened
from .tables.cells import parse_numbers, shown
from .tables.grid import Grid, Selection
from .tables.headings import PAIRS, WEIGHTS, heading
from .tables.labels import encode_labels

_HEADINGS = {
    "edit": ("edit", "kind", "action", "change"),
    "source": (*PAIRS.labels[0], "node"),
    "target": (*PAIRS.labels[1], "newtarget"),
    "old_target": ("oldtarget",),
    "weight": WEIGHTS,
}


def read_edits(
    path: FileName, network: Network, options: ReadOptions
) -> tuple[list[ListedEdit], list[str]]:
    """Return the edits with their lines, and the notes on the file. No label is looked up yet.

    The columns are those of plan.csv. Without a header, each row is an edit's tuple.
    """
    with opened(path) as source:
        grid = read_grid(source, PAIRS, options)
        rows, lines = _rows_by_heading(grid) or _rows_by_position(grid)
        if weighted := [at for at, row in enumerate(rows) if row.get("weight")]:
            cells = texts([rows[at]["weight"] for at in weighted])
            numbers = parse_numbers(cells, lines[weighted], grid.delimiter, options.decimal)
            for at, number in zip(weighted, numbers.tolist(), strict=True):
                rows[at]["weight"] = number
    places = (f"{path}: line {line}" for line in lines)
    return list(map(edit_of_row, rows, places)), source.notes


def _rows_by_heading(grid: Grid) -> tuple[list[dict[str, Any]], Any] | None:
    for first, (_, cells) in enumerate(grid.sample, 1):
        if kind_of(cells[0]):
            return None
        names = list(map(heading, cells))
        places = {
            column: names.index(found)
            for column, choices in _HEADINGS.items()
            if (found := next((it for it in choices if it in names), None))
        }
        if {"edit", "source"} <= places.keys():
            rows, lines = _cells(grid, first, list(places.values()), len(cells))
            return [dict(zip(places, row, strict=True)) for row in rows], lines
    raise InputError(
        f"it needs the columns {', '.join(COLUMNS[:3])}, as a plan.csv has them, but its first row "
        f"is {shown(grid.sample[0][1])}"
    )


def _rows_by_position(grid: Grid) -> tuple[list[dict[str, Any]], Any]:
    rows, lines = _cells(grid, 0, list(range(len(COLUMNS))), len(COLUMNS))
    named = []
    for line, row in zip(lines, rows, strict=True):
        kind = kind_of(row[0])
        columns = ("edit", *ENDS[kind], "weight") if kind else COLUMNS
        if any(row[len(columns) :]):
            raise InputError(f"line {line}: it has too many cells for {kind!r}")
        named.append(dict(zip(columns, row, strict=False)))
    return named, lines


def _cells(grid: Grid, first: int, places: list[int], width: int) -> tuple[list[list[Any]], Any]:
    """Return these cells of each row, with None for an empty one, and the rows' lines."""
    if first == grid.height:
        return [], np.zeros(0, dtype=int)
    columns, lines = grid.take(Selection(first=first, columns=places, needed=1, width=width))
    labels, codes = encode_labels(columns, is_guarded=bool(grid.delimiter))
    return [[labels[code] or None for code in row] for row in codes.tolist()], lines
