"""A table with a vector for each node, such as the embeddings of a site's pages."""

import re
from collections import Counter
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..errors import InputError
from ..network.network import Network
from ..support.arrays import Indices, Vector
from ..support.wording import counted
from .arrow import TEXT, is_list, unwrap, wrap
from .lists import FileName, node_table
from .options import ReadOptions
from .source import SkippedRows, parsing
from .tables.cells import Cells, is_number, parse_numbers
from .tables.headings import VECTORS
from .tables.nodes import NodeRows, NodeTable
from .tables.table import SampledColumn

if TYPE_CHECKING:
    from pandas import DataFrame

_BRACKETS = "[](){} \t\n"
_GAP = r"\s*[,;]\s*|\s+"
# The rows of text that are split into numbers at a time.
_BLOCK_ROWS = 1 << 12


def read_vectors(
    path: FileName, network: Network, options: ReadOptions
) -> tuple["DataFrame", list[str]]:
    """Return a frame with a row of numbers for each listed node, and the notes on the file.

    The table has a column of lists, or of numbers joined by commas, or else numeric columns. A node
    whose list is blank has no vector.
    """
    import pandas as pd

    with node_table(path, VECTORS, network, options) as table:
        places = _vector_columns(table)
        table.note_columns("vectors", places)
        rows = table.rows(places)
        if len(places) == 1:
            rows = _without_blanks(rows, table.notes)
            vectors = _from_lists(rows, network)
        else:
            vectors = np.column_stack([table.numbers(it, rows.lines) for it in rows.columns])
        for row in np.flatnonzero(~np.isfinite(vectors).all(axis=1))[:1]:
            raise _fault(rows, row, network, "holds NaN or an infinite number")
        kept = _one_row_each(rows, vectors, network)
        index = pd.Index(list(map(network.label, rows.nodes[kept].tolist())), name="node")
        vectors = vectors if kept.size == len(vectors) else vectors[kept]
        return pd.DataFrame(vectors, index, copy=False), table.notes


def _fault(rows: NodeRows, row: int, network: Network, cause: str) -> InputError:
    name = network.name(rows.nodes[row])
    return InputError(f"line {rows.lines[row]}: the vector of {name} {cause}")


def _vector_columns(table: NodeTable) -> list[int]:
    """Return the one column of lists, or else the numeric columns."""
    columns, spare = table.columns, table.candidates()
    lists = [at for at in spare if _holds_lists(columns[at])]
    named = table.named_column()
    if named is not None and (named in lists or named == table.chosen):
        return [named]
    if len(lists) > 1:
        raise table.ask("vectors", lists)
    if lists:
        return lists
    numeric = [
        at for at in spare if 2 * len(columns[at].values) >= sum(map(bool, columns[at].cells))
    ]
    if len(numeric) < 2:
        raise table.error("it has no column of lists of numbers, nor several numeric columns")
    # Headings such as e0, e1 and e2 set the vector apart from other figures, such as a word count.
    stems = {at: re.sub(r"\d+$", "#", columns[at].name or "") for at in numeric}
    stem, count = Counter(stems.values()).most_common(1)[0]
    return [at for at in numeric if stems[at] == stem] if count > 1 else numeric


def _holds_lists(column: SampledColumn) -> bool:
    def is_one(cell: str) -> bool:
        first = re.split(_GAP, cell.strip(_BRACKETS), maxsplit=2)[:2]
        return len(first) == 2 and all(is_number(it) or it in ("None", "null") for it in first)

    filled = [cell for cell in column.cells if cell.strip(_BRACKETS)]
    # Cells such as 0,5 may have a decimal comma.
    return 2 * sum(map(is_one, filled)) > len(filled) and not all(map(is_number, filled))


def _without_blanks(rows: NodeRows, notes: list[str]) -> NodeRows:
    """Drop the rows whose list is missing or empty."""
    (cells,) = rows.columns
    if is_list(cells.type):
        sizes = pc.list_value_length(cells).cast(pa.int64())
    else:
        cells = pc.utf8_trim(cells.cast(TEXT), _BRACKETS)
        sizes = pc.binary_length(cells)
    is_filled = unwrap(sizes.fill_null(0)) > 0
    if not is_filled.any():
        raise InputError("all of its vectors are blank")
    if blanks := np.count_nonzero(~is_filled):
        notes.append(
            SkippedRows(f"{counted(blanks, 'row', 'was/were')} skipped for a blank vector")
        )
        cells = cells.filter(wrap(is_filled))
    return NodeRows(rows.nodes[is_filled], rows.is_alias[is_filled], rows.lines[is_filled], [cells])


def _from_lists(rows: NodeRows, network: Network) -> Vector:
    """Return a row for each list. Numbers that are stored in single precision stay so."""
    (cells,) = rows.columns
    width = len(_split(cells[:1])[0])
    is_single = is_list(cells.type) and cells.type.value_type in (pa.float16(), pa.float32())
    vectors = np.empty((len(cells), width), np.float32 if is_single else float)
    for start in range(0, len(cells), _BLOCK_ROWS):
        block = slice(start, start + _BLOCK_ROWS)
        lists = _split(cells[block])
        sizes = unwrap(pc.list_value_length(lists))
        for row in np.flatnonzero(sizes != width)[:1]:
            cause = f"has the length {sizes[row]:,}, but that of line {rows.lines[0]} has {width:,}"
            raise _fault(rows, start + row, network, cause)
        numbers = pc.list_flatten(lists)
        if pa.types.is_floating(numbers.type) or pa.types.is_integer(numbers.type):
            found = np.asarray(numbers)
        else:
            with parsing("vector"):
                numbers = numbers.cast(TEXT).fill_null("nan")
            found = parse_numbers(numbers, rows.lines[block].repeat(width), ",", ".")
        vectors[block] = found.reshape(-1, width)
    return vectors


def _split(cells: Cells) -> Cells:
    """Return the cells as lists. In text, semicolons, commas or spaces part the numbers."""
    if is_list(cells.type):
        return cells
    first = cells[0].as_py()
    mark = next((mark for mark in ";," if mark in first), None)
    return pc.split_pattern(cells, mark) if mark else pc.utf8_split_whitespace(cells)


def _one_row_each(rows: NodeRows, vectors: Vector, network: Network) -> Indices:
    """Return each node's row. Its own label outranks another name, such as a moved address."""
    order = np.argsort(rows.is_alias, kind="stable")
    _, first, at = np.unique(rows.nodes[order], return_index=True, return_inverse=True)
    chosen = order[first[at]]
    for row, other in zip(order[order != chosen], chosen[order != chosen], strict=True):
        if not rows.is_alias[row] and not np.array_equal(vectors[row], vectors[other]):
            raise _fault(rows, row, network, f"differs from that of line {rows.lines[other]}")
    return np.sort(order[first])
