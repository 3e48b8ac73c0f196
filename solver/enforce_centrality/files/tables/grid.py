"""A table as rows and columns of cells.

Text files, workbooks and Parquet files each provide a `Grid`. Its first rows are available as
Python strings, from which the header and the roles of the columns are decided. The chosen columns
are then read in full as Arrow arrays.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...support.arrays import Indices
from ..arrow import texts
from .cells import Cells, shown

# How many rows are examined.
SAMPLE = 200

Row = tuple[int, list[str]]


class Selection(NamedTuple):
    """Which `columns` to read, from row `first` on.

    Every row must have from `needed` to `width` cells. A format with typed columns may return those
    listed in `numeric` as numbers instead of text. The first `labels` of the columns go only to
    `encode_labels`, and may be returned dictionary-encoded.
    """

    first: int
    columns: Sequence[int]
    needed: int
    width: int
    numeric: Sequence[int] = ()
    labels: int = 0


@dataclass
class Grid:
    """A table of `height` rows.

    `take` returns whole columns and the rows' lines, and fails at a row of the wrong width.
    `sample` holds the first rows with their line numbers, without trailing blank cells. Only text
    files have a `delimiter`, `comments` above the first row, `comment_rows` (the same, split into
    cells) and `quoted` (the lines of the sample that start with a quotation mark). `has_header` is
    set by formats whose first row is always a header.
    """

    sample: list[Row]
    height: int
    take: Callable[[Selection], tuple[list[Cells], Indices]]
    delimiter: str = ""
    comments: list[str] = field(default_factory=list)
    comment_rows: list[Row] = field(default_factory=list)
    quoted: set[int] = field(default_factory=set)
    has_header: bool = False


def grid_of(rows: list[Row]) -> Grid:
    """Return the grid of rows that are already split into cells."""

    def take(part: Selection) -> tuple[list[Cells], Indices]:
        check_widths(below := rows[part.first :], part)
        columns = [[row[at] if at < len(row) else "" for _, row in below] for at in part.columns]
        return list(map(texts, columns)), np.array([line for line, _ in below], int)

    return Grid(rows[:SAMPLE], len(rows), take)


def trimmed(cells: Iterable[str]) -> list[str]:
    """Strip the spaces around each cell, and drop the trailing blank cells."""
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def usual_width(rows: Iterable[list[str]]) -> int:
    """Return the commonest length among the rows with several cells, or 0 if there are none."""
    widths = Counter(len(cells) for cells in reversed(list(rows)) if len(cells) > 1)
    return widths.most_common(1)[0][0] if widths else 0


def check_widths(rows: Sequence[Row], part: Selection) -> None:
    """Refuse a row with too few or too many cells. A trailing comment is no cell."""
    for line, cells in rows:
        if len(cells) < part.needed:
            raise InputError(
                f"line {line}: {shown(cells)} has too few columns; {part.needed} are needed"
            )
        if len(cells) > part.width and cells[part.width][:2] not in ("#", "# "):
            raise InputError(
                f"line {line}: {shown(cells)} has {len(cells)} columns where the table has "
                f"{part.width}; put quotation marks around a cell that holds the delimiter"
            )


def spans_rows(header: list[str], rows: list[list[str]]) -> bool:
    """Tell whether every column has a heading, except perhaps a column of row names."""
    return not rows or usual_width(rows) - len(header) in (0, 1)
