"""A table of labels and numbers, from a text file or a workbook."""

from array import array
from collections.abc import Sequence
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from ..arrays import Indices, Vector
from ..errors import InputError
from . import numbers
from .guard import unguard
from .header import Plan, plan
from .layout import Layout, Schema
from .rows import SAMPLE, Row, read_rows
from .source import Source


class Table(NamedTuple):
    """`codes` has a row of places in `labels` for each row of data, which began on `lines`."""

    labels: list[str]
    codes: Indices
    numbers: Vector | None
    lines: Sequence[int]
    delimiter: str
    may_start_with_header: bool


def read_table(source: Source, schema: Schema, layout: Layout) -> Table:
    """Read every row, or fail at the first that does not fit."""
    rows, delimiter = read_rows(source, schema, layout)
    sample = list(islice(rows, SAMPLE))
    if not sample:
        raise InputError("it has no rows of data")
    how = plan(sample, schema, layout)
    needed = max(*how.labels, how.number or 0) + 1
    places: dict[str, int] = {}
    codes, lines, texts = array("i"), array("i"), []
    for line, cells in chain(sample[how.first :], rows):
        if cells == how.header:
            continue
        if not needed <= len(cells) <= how.width:
            _check_width(line, cells, needed, how.width)
        for column in how.labels:
            codes.append(places.setdefault(cells[column], len(places)))
        if how.number is not None:
            texts.append(cells[how.number])
        lines.append(line)
    if not lines:
        raise InputError("it has no rows of data")
    if "" in places:
        row = codes.index(places[""]) // len(how.labels)
        raise InputError(f"line {lines[row]}: a node has no label")
    _account_for_skipped(sample[: how.first], how, places, source)
    values = None
    if how.number is not None:
        values = numbers.parse(texts, lines, delimiter, layout.decimal)
    return Table(
        [unguard(label) for label in places] if delimiter else list(places),
        np.asarray(codes).reshape(len(lines), -1),
        values,
        lines,
        delimiter,
        how.guessed and how.header is None and how.number is None,
    )


def _check_width(line: int, cells: list[str], needed: int, width: int) -> None:
    if len(cells) < needed:
        raise InputError(f"line {line}: {cells} has too few columns; {needed} are needed")
    if not (cells[width] == "#" or cells[width].startswith("# ")):
        raise InputError(
            f"line {line}: {cells} has {len(cells)} columns where the table has {width}; "
            "put quotation marks around a label or number that contains the delimiter"
        )


def _account_for_skipped(
    skipped: list[Row], how: Plan, nodes: dict[str, int], source: Source
) -> None:
    """A row above the data that names a node is broken data, and not a title."""
    for line, cells in skipped:
        is_known_header = cells == how.header and not how.guessed
        count = len(how.labels)
        if (
            not is_known_header
            and count <= len(cells) <= how.width
            and nodes.keys() & cells[:count]
        ):
            raise InputError(f"line {line}: {cells} names a node, but is not a row of the table")
        if not is_known_header:
            source.notes.append(f"line {line} was taken for a heading: {', '.join(cells)!r}")
    used = len(how.labels) + (how.number is not None)
    if how.width > used and (how.header is None or how.number is None):
        source.notes.append(f"only {used} of the {how.width} columns were read")
