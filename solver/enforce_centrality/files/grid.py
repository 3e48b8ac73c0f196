"""Rows and columns of cells, whatever kind of file holds them."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..support.arrays import Indices
from .arrow import texts
from .numbers import Column

Row = tuple[int, list[str]]

SAMPLE = 200


class Part(NamedTuple):
    """The `columns` to take from row `first` on. A row has from `needed` to `width` cells.

    `numeric` lists those columns that a file with types may give as numbers, and not as text.
    """

    first: int
    columns: Sequence[int]
    needed: int
    width: int
    numeric: Sequence[int] = ()


@dataclass
class Grid(ABC):
    """`sample` has the first of `height` rows, each with its line, and no blanks at its end.

    Text has a `delimiter`, `remarks` for the comments above the first row, and in `quoted` the
    sample's lines that start with a quotation mark. Some formats say that a grid `has_header`.
    """

    sample: list[Row]
    height: int
    delimiter: str = field(default="", kw_only=True)
    remarks: list[Row] = field(default_factory=list, kw_only=True)
    quoted: set[int] = field(default_factory=set, kw_only=True)
    has_header: bool = field(default=False, kw_only=True)

    @abstractmethod
    def take(self, part: Part) -> tuple[list[Column], Indices]:
        """The columns, and the line of each row. Fails at the first row that does not fit."""


def trimmed(cells: Iterable[str]) -> list[str]:
    """Cells without the spaces around them, and without the blank ones at the end."""
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def usual_width(rows: Iterable[list[str]]) -> int:
    """The number of cells that most rows of several cells have, or 0."""
    widths = Counter(len(cells) for cells in reversed(list(rows)) if len(cells) > 1)
    return widths.most_common(1)[0][0] if widths else 0


def columns_of(rows: Sequence[Row], part: Part) -> tuple[list[Column], Indices]:
    """`Grid.take` for rows that are already split."""
    for line, cells in rows:
        check_width(line, cells, part)
    columns = [[cells[at] if at < len(cells) else "" for _, cells in rows] for at in part.columns]
    return list(map(texts, columns)), np.array([line for line, _ in rows], int)


def check_width(line: int, cells: list[str], part: Part) -> None:
    """Beyond its width, a row may only have a comment."""
    if len(cells) < part.needed:
        raise InputError(
            f"line {line}: {shown(cells)} has too few columns; {part.needed} are needed"
        )
    if len(cells) > part.width and cells[part.width][:2] not in ("#", "# "):
        raise InputError(
            f"line {line}: {shown(cells)} has {len(cells)} columns where the table has "
            f"{part.width}; put quotation marks around a label or number that holds the delimiter"
        )


def shown(cells: list[str]) -> str:
    """A row as messages show it."""
    return str([cell[:80] for cell in cells[:20]] + ["…"] * (len(cells) > 20))
