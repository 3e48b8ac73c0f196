"""Writing columns as text, a block of rows at a time and at full precision.

A spreadsheet would run a label such as =1+1 as a formula. Such a label is therefore written with a
leading apostrophe, which the readers remove again.
"""

import re
from collections.abc import Mapping, Sequence
from typing import BinaryIO, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..support.arrays import Indices, Vector
from ..support.progress import progress
from .arrow import TEXT, joined, text, texts, wrap

FORMULA = re.compile(r"'*(?:[=@]|[-+](?![\d.]*$))")


def guard(label: str) -> str:
    """Return the label with an apostrophe before it if a spreadsheet would run it."""
    return f"'{label}" if FORMULA.match(label) else label


def unguard(cell: str) -> str:
    """Undo `guard`."""
    return cell[1:] if cell.startswith("'") and FORMULA.match(cell) else cell


_BLOCK_ROWS = 1 << 18
_MAY_BE_FORMULA = r"^['=@+-]"
_NEEDS_QUOTES = r'[\pZ\pC",;|]|^[#%/]|^$'


class Picked(NamedTuple):
    """The column `cells[at]`. Only one block of it is in memory at a time."""

    cells: pa.Array
    at: Indices


Column = Picked | Vector | Indices


def cells(labels: Sequence[str]) -> pa.Array:
    """Return the labels as CSV cells, quoted and guarded wherever they could be misread."""
    names = texts(labels)
    suspect = pc.match_substring_regex(names, _MAY_BE_FORMULA)
    guarded = texts([guard(label) for label in names.filter(suspect).to_pylist()])
    names = pc.replace_with_mask(names, suspect, guarded)
    enclosed = _join("", text('"'), pc.replace_substring(names, '"', '""'), text('"'))
    return pc.if_else(pc.match_substring_regex(names, _NEEDS_QUOTES), enclosed, names)


def write_columns(file: BinaryIO, columns: Mapping[str, Column], delimiter: str = ",") -> None:
    """Write a header and the rows in UTF-8."""
    file.write(f"{delimiter.join(columns)}\n".encode())
    first = next(iter(columns.values()))
    rows = len(first.at if isinstance(first, Picked) else first)
    for start in range(0, rows, _BLOCK_ROWS):
        if start:
            progress.info(f"writing {', '.join(columns)}: {start:,} of {rows:,} rows")
        *parts, last = (_text(part, slice(start, start + _BLOCK_ROWS)) for part in columns.values())
        file.write(joined(_join(delimiter, *parts, _join("", last, text("\n")))))


def _text(column: Column, block: slice) -> pa.Array:
    if isinstance(column, Picked):
        return column.cells.take(wrap(column.at[block]))
    return wrap(column[block]).cast(TEXT)


def _join(between: str, *parts: pa.Array | pa.Scalar) -> pa.Array:
    return pc.binary_join_element_wise(*parts, text(between))


def write_lines(file: BinaryIO, *parts: str | Picked | np.ndarray, decimal: str = ".") -> None:
    """Write the concatenation of the parts for each row. A string is repeated in every row.

    A number with an exponent always gets a decimal mark, because GML would read 1e-7 as a word.
    """
    first = next(part for part in parts if not isinstance(part, str))
    size = len(first.at if isinstance(first, Picked) else first)
    for start in range(0, size, _BLOCK_ROWS):
        if start:
            progress.info(f"writing the network: {start:,} of {size:,} rows")
        block = slice(start, start + _BLOCK_ROWS)
        pieces = (_piece(part, block, decimal) for part in parts)
        file.write(joined(pc.binary_join_element_wise(*pieces, text(""))))


def _piece(part: str | Picked | np.ndarray, block: slice, decimal: str) -> pa.Array | pa.Scalar:
    if isinstance(part, str):
        return text(part)
    if isinstance(part, Picked):
        return part.cells.take(wrap(part.at[block]))
    numbers = wrap(part[block]).cast(TEXT)
    if b"e" in joined(numbers).to_pybytes():
        numbers = pc.replace_substring_regex(numbers, r"^(\d+)e", r"\1.0e")
    return numbers if decimal == "." else pc.replace_substring(numbers, ".", decimal)
