"""Keeps a label such as =1+1 from running as a formula when a spreadsheet opens a text file.

Such a label is written after an apostrophe, which reading takes off again.

Text tables, written a block of rows at a time and at full precision.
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
    """The label as it is written."""
    return f"'{label}" if FORMULA.match(label) else label


def unguard(cell: str) -> str:
    """The label that was written as `cell`."""
    return cell[1:] if cell.startswith("'") and FORMULA.match(cell) else cell


_BLOCK_ROWS = 1 << 18
_MAY_BE_FORMULA = r"^['=@+-]"
_NEEDS_QUOTES = r'[\pZ\pC",;|]|^[#%/]|^$'


class Picked(NamedTuple):
    """The column `cells[at]`, which is never formed whole."""

    cells: pa.Array
    at: Indices


Column = Picked | Vector | Indices


def cells(labels: Sequence[str]) -> pa.Array:
    """Labels as cells that no delimiter, comment mark or spreadsheet changes."""
    names = texts(labels)
    suspect = pc.match_substring_regex(names, _MAY_BE_FORMULA)
    guarded = texts([guard(label) for label in names.filter(suspect).to_pylist()])
    names = pc.replace_with_mask(names, suspect, guarded)
    enclosed = _join("", text('"'), pc.replace_substring(names, '"', '""'), text('"'))
    return pc.if_else(pc.match_substring_regex(names, _NEEDS_QUOTES), enclosed, names)


def write_columns(file: BinaryIO, columns: Mapping[str, Column], delimiter: str = ",") -> None:
    """A header and the rows, in UTF-8."""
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
    """For each row the parts, one after another. A string is the same in every row.

    A number with an exponent gets a decimal mark too, without which GML takes it for a word.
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
