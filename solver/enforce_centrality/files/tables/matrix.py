"""An adjacency matrix in the form of a table: recognising one, reading it and writing it.

A small square of numbers may be a matrix or a few edges. Each possible layout, with labels on both
sides, on one or on neither, therefore gets a verdict: True if the table is such a matrix, False if
it is not, and None if the user must say. Rows and columns are matched by label.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from operator import eq
from typing import BinaryIO, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from scipy.sparse import csr_array

from ...errors import InputError
from ...network.edges import check_distinct, join_spellings
from ...support.arrays import Indices
from ..arrow import TEXT, text, texts, unwrap, wrap
from ..columns import cells
from ..edges import EdgeList
from ..options import ReadOptions, yes_or_no
from ..source import check_array
from .cells import MISSING, Cells, are_times, counts_up, is_number, parse_numbers, shown, value_of
from .grid import Grid, Row, Selection
from .headings import EDGES, Schema, directed_pairs
from .labels import encode_labels
from .totals import check_totals

# What a cell may hold in place of a number.
_ENTRY_WORDS = {"": 0.0, "false": 0.0, "true": 1.0}

_NO_LOOP = *MISSING, "–", "—", "x", "."
# How many rows and columns are examined.
_CORNER = 30
_MOST_LEVELS = 4


class MatrixLayout(NamedTuple):
    """Where a matrix lies in a grid: its entries start at row `first`, in `size` columns.

    `names` holds the labels of the columns, if there are any. `verdict` is as the module says.
    """

    first: int
    size: int
    names: list[str]
    has_row_names: bool
    verdict: bool | None


def find_matrix(grid: Grid, schema: Schema, options: ReadOptions) -> MatrixLayout | None:
    """Return the layout if the table is an adjacency matrix, and None if it is a list.

    An ambiguous table is an error only if it holds the network, since the option `matrix` applies
    to no other file.
    """
    if options.matrix is False or options.columns:
        return None
    top = next((at for at, (_, cells) in enumerate(grid.sample) if len(cells) > 1), 0)
    head, *body = (cells for _, cells in grid.sample[top:])
    height = grid.height - top - 1
    _check_one_level(grid.sample[top:])
    is_named_list = any(map(schema.is_header, [head, *(cells for _, cells in grid.comment_rows)]))
    is_named_list |= isinstance(options.weight, str) or bool(options.where or directed_pairs(head))
    found = [_with_fewer_labels(head, body, height, options)]
    if options.header is not False and body:
        is_unlabelled = is_number(head[0]) and not options.header
        found.insert(is_unlabelled, _with_both_labels(head, body, height, is_named_list))
    layouts = [it._replace(first=it.first + top) for it in found if it]
    if options.matrix and not layouts:
        raise InputError("it is no square of numbers, with any labels above it and on its left")
    if options.matrix:
        likely = [it for it in layouts if it.verdict is not False]
        return (likely or [it for it in layouts if it.size == grid.height - it.first] or layouts)[0]
    is_ambiguous = not layouts and _resembles_matrix([head, *body], height + 1)
    for layout in layouts:
        if layout.verdict and not is_ambiguous and (layout.has_row_names or not is_named_list):
            return layout
        is_ambiguous = is_ambiguous or (layout.verdict is None and not is_named_list)
    if is_ambiguous and schema is EDGES and not is_named_list:
        raise InputError(
            f"line {grid.sample[top][0]}: it may be an adjacency matrix or a list of edges; "
            + yes_or_no("matrix")
        )
    return None


def _check_one_level(sample: list[Row]) -> None:
    """Refuse a matrix whose nodes have labels on several levels, such as a region and a sector."""
    rows = [cells for _, cells in sample]
    for depth in range(2, min(len(rows), _MOST_LEVELS + 1)):
        outer, inner = rows[0][depth:], rows[depth - 1][depth : depth + _CORNER]
        body = [cells for cells in rows[depth:] if len(cells) > depth]
        left = [cells[depth - 1] for cells in body[:_CORNER]]
        # A table of inputs and outputs may have more columns than rows, or more rows.
        shared = sum(map(eq, inner, left))
        is_repeated = len(set(outer)) < len(rows[depth - 1]) - depth
        has_words = _entries(rows[:1], depth) is None and _entries(body, depth) is not None
        if shared > max(2, min(len(inner), len(left)) / 2) and is_repeated and has_words:
            raise InputError(
                f"lines {sample[0][0]} to {sample[depth - 1][0]}: it is a matrix with {depth} rows "
                f"of labels, {shown(outer[:6])} to {shown(inner[:6])}; join each node's labels "
                "into one, above and on the left"
            )


def _are_default_names(names: list[str]) -> bool:
    """Tell whether these are the names that R or pandas gives to unnamed columns."""
    return counts_up([re.sub(r"^(?:V|X|Column ?)", "", name) for name in names])


def r_name(label: str) -> str:
    """Return a label as R's make.names spells it in a header."""
    name = re.sub(r"[^\w.]", ".", label)
    return name if re.match(r"[^\W\d_]|\.(?!\d)", label) else f"X{name}"


def _resembles_matrix(rows: list[list[str]], height: int) -> bool:
    """Tell whether a table that fits no layout is still nearly square and has many zeros."""
    width = max(map(len, rows))
    corner = [[value_of(cell) for cell in cells[:_CORNER]] for cells in rows[:_CORNER]]
    is_numeric = 2 * sum(values.count(None) < 2 for values in corner) > len(corner)
    later = [value for values in corner for value in values[2:]]
    return is_numeric and width > 3 and abs(height - width) < 3 and 4 * later.count(0) >= len(later)


def _entries(rows: list[list[str]], skip: int) -> np.ndarray | None:
    """Return the top left corner as numbers, or None if it holds anything else."""
    cells = [row[skip : skip + _CORNER] for row in rows[:_CORNER]]
    values = np.zeros((len(cells), max(map(len, cells), default=0)))
    for i, row in enumerate(cells):
        numbers = [_ENTRY_WORDS.get(cell.casefold(), value_of(cell)) for cell in row]
        if i < len(row) and row[i].casefold() in _NO_LOOP:
            numbers[i] = 0.0
        if None in numbers:
            return None
        values[i, : len(row)] = numbers
    return values if values.size else None


def _with_both_labels(
    head: list[str], body: list[list[str]], height: int, is_named_list: bool
) -> MatrixLayout | None:
    """Return the layout with labels above and on the left, if it fits."""
    is_short = max(map(len, body)) == len(head) + 1
    corner, names = ("", head) if is_short else (head[0], head[1:])
    rows, size = [cells[0] for cells in body], len(names)
    values = _entries(body, 1)
    if not size or not all(names):
        return None
    judged, is_square, known = partial(MatrixLayout, 1, size, names, True), height == size, {*names}
    is_also_column = [bool({row, r_name(row)} & known) for row in rows[:_CORNER]]
    if values is None or len(set(rows)) < len(rows):
        # The same words on both sides make it a matrix. Reading it will then name the fault.
        has_word_labels = not any(map(is_number, names)) and (size > 2 or not (corner or is_short))
        return judged(True) if is_square and has_word_labels and all(is_also_column) else None
    if is_number(corner) or (corner and size < 3 and all(map(is_number, names))):
        return judged(False)
    if _are_default_names(names) and all(row.isdecimal() for row in rows):
        is_sure = size > 3 or not values.diagonal().any()
        return judged((is_sure or None) if is_square else False)
    if is_square and all(is_also_column) and (size > 1 or not (corner or is_short)):
        return judged(True)
    if is_named_list or is_short:
        return judged(False)
    if any(is_also_column) and (size > 2 or not corner):
        return judged(True)
    if corner:
        return judged(None if size > 3 and not any(map(is_number, rows)) else False)
    if is_square and counts_up(rows):
        return judged(_is_matrix(values, size, True))
    if all(row.isdecimal() for row in rows):
        return judged(None if all(map(is_number, names)) else False)
    return judged((is_square and _are_default_names(names)) or None)


def _with_fewer_labels(
    head: list[str], body: list[list[str]], height: int, options: ReadOptions
) -> MatrixLayout | None:
    """Return the layout with labels on at most one side, if it fits."""
    size, rows = max(map(len, [head, *body])), [head, *body]
    has_word_labels = not any(map(is_number, head))
    values = _entries(body, 0)
    if values is not None and height == size == len({*head} - {""}) and options.header is not False:
        verdict = _is_matrix(values, size, has_word_labels)
        if not (has_word_labels or options.header):
            has_zero_diagonal = size > 3 and not values.diagonal().any()
            verdict = verdict if has_zero_diagonal or (size > 2 and counts_up(head)) else False
        return MatrixLayout(1, size, head, False, verdict)
    if options.header:
        return None
    if (values := _entries(rows, 0)) is not None:
        if height + 1 == size:
            is_corner_missing = head[0].casefold() in _NO_LOOP[1:]
            verdict = None if is_corner_missing else _is_matrix(values, size, False)
        else:
            is_like = not values.diagonal().any() or np.isin(values, (0, 1)).all()
            verdict = None if is_like and min(values.shape) > 3 else False
        return MatrixLayout(0, size, [], False, verdict)
    if (values := _entries(rows, 1)) is not None and height + 2 == size > 3:
        return MatrixLayout(0, size - 1, [], True, _is_matrix(values, size - 1, True) or None)
    return None


def _is_matrix(values: np.ndarray, size: int, is_labelled: bool) -> bool | None:
    """Return the verdict on a square of numbers, from its diagonal, zeros and fractions."""
    if min(values.shape) < 2:
        return False
    has_zero_diagonal = not values.diagonal().any()
    has_fractions = bool((values[:, :2] != np.floor(values[:, :2])).any())
    if size > 3:
        if not has_zero_diagonal and any(are_times(column) for column in values.T[2:]):
            return False
        is_sparse = bool(4 * np.count_nonzero(values[:, 2:] == 0) >= values[:, 2:].size > 0)
        return has_zero_diagonal or has_fractions or is_sparse or None
    if size == 2:
        is_path = set(values.flat) in ({0, 1}, {0, 1, 2})
        return None if has_fractions or (has_zero_diagonal and not is_path) else False
    if has_zero_diagonal and is_labelled:
        return True
    has_zeros = not values[:, :2].all() and not values[:, 2:].all()
    is_odd = has_zero_diagonal or has_fractions or has_zeros
    return None if is_odd else False


def read_adjacency(
    grid: Grid, square: MatrixLayout, options: ReadOptions, notes: list[str]
) -> EdgeList:
    """Read the nonzero entries. Each is an edge from its row's node to its column's."""
    height, skip = grid.height - square.first, int(square.has_row_names)
    check_array((height, square.size))
    if height != square.size and not (skip and square.names):
        raise InputError(f"the matrix is not square: it has {height} rows of {square.size} entries")
    width = square.size + skip
    # A spreadsheet may leave zeros blank, but a line of text without its delimiters was cut short.
    needed = width if grid.delimiter else 1
    columns, lines = grid.take(Selection(square.first, range(width), needed, width))
    row_cells = columns[0] if skip else texts([])
    sides = pa.chunked_array([texts(square.names), *getattr(row_cells, "chunks", [row_cells])])
    distinct, codes = encode_labels([sides], is_guarded=bool(grid.delimiter))
    labels = [distinct[code] for code in codes[:, 0].tolist()]
    names, rows = labels[: len(square.names)], labels[len(square.names) :]
    if "" in rows:
        raise InputError(f"line {lines[rows.index('')]}: a node has no label")
    rows, names = _match_labels(rows, names, square.size)
    places = {label: at for at, label in enumerate(dict.fromkeys(rows + names))}
    if len(places) > min(height, square.size):
        notes.append(f"its {height:,} rows and {square.size:,} columns were matched by label")
    entries, at = _nonzero_cells(columns[skip:])
    order = np.argsort(at % height, kind="stable")
    entries, (column, row) = entries.take(wrap(order)), np.divmod(at[order], height)
    ends = np.column_stack((row, np.array([places[name] for name in names])[column]))
    # R and spreadsheets leave the diagonal missing where there are no self-loops.
    is_missing = unwrap(pc.is_in(pc.utf8_lower(entries), texts(_NO_LOOP)))
    is_entry = (ends[:, 0] != ends[:, 1]) | ~is_missing
    entries, ends, row = entries.filter(wrap(is_entry)), ends[is_entry], row[is_entry]
    weights = parse_numbers(entries, lines[row], grid.delimiter, options.decimal)
    check_totals(list(places), ends, weights)
    kept = weights != 0
    origin = "the entries of an adjacency matrix"
    listed = EdgeList(list(places), ends[kept], weights[kept], origin, lines[row][kept])
    return replace(listed, kind="adjacency", detail=grid.delimiter)


def _nonzero_cells(columns: list[Cells]) -> tuple[pa.Array, Indices]:
    """Return the cells that are not plainly zero, with their column-major positions."""
    found: list[pa.Array] = []
    places, start = [], 0
    zeros, ones, one = texts(["0", "0.0", "", "false"]), texts(["true"]), text("1")
    for column in columns:
        written = pc.utf8_trim_whitespace(column)
        words = pc.utf8_lower(written)
        at = np.flatnonzero(~unwrap(pc.is_in(words, zeros)))
        words = pc.if_else(pc.is_in(words.take(wrap(at)), ones), one, written.take(wrap(at)))
        found += getattr(words, "chunks", [words])
        places.append(start + at)
        start += len(column)
    return pa.chunked_array(found, TEXT).combine_chunks(), np.concatenate(places)


def _match_labels(rows: list[str], names: list[str], size: int) -> tuple[list[str], list[str]]:
    """Return the labels of the rows and of the columns. A side with none takes the other's."""
    if not (rows and names):
        rows = names = rows or names or [str(node + 1) for node in range(size)]
    joined = join_spellings(list(dict.fromkeys(rows + names)))
    spelt = dict(zip(dict.fromkeys(rows + names), joined, strict=True))
    if len({spelt[it] for it in rows}) == len(set(rows)):
        rows, names = [spelt[it] for it in rows], [spelt[it] for it in names]
    known = set(rows)
    mangled = {r_name(row): row for row in rows}
    if all(name in known or name in mangled for name in names):
        names = [name if name in known else mangled[name] for name in names]
    elif len(rows) == size and known.isdisjoint(names):
        if _are_default_names(names):
            names = rows
        elif _are_default_names(rows):
            rows = names
    check_distinct(rows, "two rows are")
    check_distinct(names, "two columns are")
    return rows, names


def write_adjacency(file: BinaryIO, matrix: csr_array, labels: Sequence[str], mark: str) -> None:
    """Write a dense matrix with labels on both sides, one row at a time."""
    names = cells(labels, mark).to_pylist()
    file.write((mark.join(['""', *names]) + "\n").encode())
    for name, start, end in zip(names, matrix.indptr, matrix.indptr[1:], strict=False):
        row = np.full(len(names), "0", object)
        row[matrix.indices[start:end]] = list(map(repr, matrix.data[start:end].tolist()))
        entries = mark.join(row.tolist())
        file.write(f"{name}{mark}{entries.replace('.', ',' if mark == ';' else '.')}\n".encode())
