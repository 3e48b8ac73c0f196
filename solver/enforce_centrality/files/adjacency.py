"""An adjacency matrix as a table, whose rows and columns are matched by label."""

from collections.abc import Sequence
from typing import BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from scipy.sparse import csr_array

from ..errors import InputError
from ..network.edges import check_distinct
from ..support.arrays import Indices
from . import numbers
from .arrow import TEXT, text, texts, unwrap, wrap
from .columns import cells
from .dialect.square import WORDS, Square, made_up, r_name
from .grid import Grid, Part
from .labels import encode
from .layout import Layout
from .limits import check_array
from .table import Table

_ZEROS = "0", "0.0", *(word for word, value in WORDS.items() if not value)
_TOTALS = "total", "totals", "grand total", "sum", "all"
_ONES = tuple(word for word, value in WORDS.items() if value)


def read_adjacency(grid: Grid, square: Square, layout: Layout, notes: list[str]) -> Table:
    """The entries that are not zero. An entry is an edge from its row to its column."""
    height, skip = grid.height - square.first, int(square.has_row_names)
    check_array((height, square.size))
    if height != square.size and not (skip and square.names):
        raise InputError(f"the matrix is not square: it has {height} rows of {square.size} entries")
    width = square.size + skip
    # A spreadsheet may leave zeros blank, but a line of text without its delimiters was cut short.
    needed = width if grid.delimiter else 1
    columns, lines = grid.take(Part(square.first, range(width), needed, width))
    row_cells = columns[0] if skip else texts([])
    sides = pa.chunked_array([texts(square.names), *getattr(row_cells, "chunks", [row_cells])])
    distinct, codes = encode([sides], is_guarded=bool(grid.delimiter))
    labels = [distinct[code] for code in codes[:, 0].tolist()]
    names, rows = labels[: len(square.names)], labels[len(square.names) :]
    if "" in rows:
        raise InputError(f"line {lines[rows.index('')]}: a node has no label")
    rows, names = _matched(rows, names, square.size)
    places = {label: at for at, label in enumerate(dict.fromkeys(rows + names))}
    if len(places) > min(height, square.size):
        notes.append(f"its {height:,} rows and {square.size:,} columns were matched by label")
    entries, at = _filled(columns[skip:])
    order = np.argsort(at % height, kind="stable")
    entries, (column, row) = entries.take(wrap(order)), np.divmod(at[order], height)
    weights = numbers.parse(entries, lines[row], grid.delimiter, layout.decimal)
    ends = np.column_stack((row, np.array([places[name] for name in names])[column]))
    for side, last, at in (
        ("row", rows[-1], row == height - 1),
        ("column", names[-1], column == square.size - 1),
    ):
        if last.casefold() in _TOTALS and np.isclose(weights[at].sum(), weights[~at].sum()):
            raise InputError(f"its last {side}, {last!r}, holds the sums of the others; remove it")
    kept = weights != 0
    origin = "the entries of an adjacency matrix"
    return Table(list(places), ends[kept], weights[kept], origin, lines[row][kept])


def _filled(columns: list[numbers.Column]) -> tuple[pa.Array, Indices]:
    """The cells that do not plainly say zero, and their places, counted down the columns."""
    found: list[pa.Array] = []
    places, start = [], 0
    zeros, ones, one = texts(_ZEROS), texts(_ONES), text("1")
    for column in columns:
        written = pc.utf8_trim_whitespace(column)
        words = pc.utf8_lower(written)
        at = np.flatnonzero(~unwrap(pc.is_in(words, zeros)))
        words = pc.if_else(pc.is_in(words.take(wrap(at)), ones), one, written.take(wrap(at)))
        found += getattr(words, "chunks", [words])
        places.append(start + at)
        start += len(column)
    return pa.chunked_array(found, TEXT).combine_chunks(), np.concatenate(places)


def _matched(rows: list[str], names: list[str], size: int) -> tuple[list[str], list[str]]:
    """The labels of the rows and of the columns, where one side may lack its own."""
    if not (rows and names):
        rows = names = rows or names or [str(node + 1) for node in range(size)]
    known = set(rows)
    mangled = {r_name(row): row for row in rows}
    if all(name in known or name in mangled for name in names):
        names = [name if name in known else mangled[name] for name in names]
    elif len(rows) == size and known.isdisjoint(names):
        if made_up(names):
            names = rows
        elif made_up(rows):
            rows = names
    check_distinct(rows, "two rows are")
    check_distinct(names, "two columns are")
    return rows, names


def write_adjacency(file: BinaryIO, matrix: csr_array, labels: Sequence[str], mark: str) -> None:
    """A row at a time, with labels on both sides."""
    names = cells(labels).to_pylist()
    file.write((mark.join(['""', *names]) + "\n").encode())
    for name, start, end in zip(names, matrix.indptr, matrix.indptr[1:], strict=False):
        row = np.full(len(names), "0", object)
        row[matrix.indices[start:end]] = list(map(repr, matrix.data[start:end].tolist()))
        entries = mark.join(row.tolist())
        file.write(f"{name}{mark}{entries.replace('.', ',' if mark == ';' else '.')}\n".encode())
