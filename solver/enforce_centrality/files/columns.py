"""Writing columns as text, a block of rows at a time and at full precision.

A spreadsheet would run a label such as =1+1 as a formula, also after blank space. Such a label is
therefore written with a leading apostrophe, which the readers remove again.
"""

import re
from collections.abc import Mapping, Sequence
from typing import BinaryIO, NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from ..support.arrays import Indices, Vector
from ..support.progress import progress
from .arrow import TEXT, joined_bytes, text, texts, wrap

FORMULA = re.compile(r"'*\s*(?:[=@]|[-+](?![\d.]*$))")


def guard(label: str) -> str:
    """Return the label with an apostrophe before it if a spreadsheet would run it."""
    return f"'{label}" if FORMULA.match(label) else label


def unguard(cell: str) -> str:
    """Undo `guard`."""
    return cell[1:] if cell.startswith("'") and FORMULA.match(cell) else cell


_BLOCK_ROWS = 1 << 18
_MAY_BE_FORMULA = r"^[\pZ\pC'=@+-]"
_NEEDS_QUOTES = r'[\pZ\pC",;|]|^[#%/]|^$'


class Picked(NamedTuple):
    """The column `cells[at]`. Only one block of it is in memory at a time."""

    cells: pa.Array
    at: Indices


Column = Picked | Vector | Indices


def cells(labels: Sequence[str], delimiter: str = ",") -> pa.Array:
    """Return the labels as CSV cells, quoted and guarded wherever they could be misread."""
    names = texts(labels)
    suspect = pc.match_substring_regex(names, _MAY_BE_FORMULA)
    guarded = texts([guard(label) for label in names.filter(suspect).to_pylist()])
    names = pc.replace_with_mask(names, suspect, guarded)
    enclosed = _concatenated(text('"'), pc.replace_substring(names, '"', '""'), text('"'))
    needs_quotes = pc.match_substring_regex(names, rf"{_NEEDS_QUOTES}|\x{{{ord(delimiter):x}}}")
    return pc.if_else(needs_quotes, enclosed, names)


def write_columns(file: BinaryIO, columns: Mapping[str, Column], delimiter: str = ",") -> None:
    """Write a header and the rows in UTF-8."""
    file.write(f"{delimiter.join(columns)}\n".encode())
    parts: list[str | Column] = [it for column in columns.values() for it in (column, delimiter)]
    write_lines(file, *parts[:-1], "\n", what=", ".join(columns))


def write_rows(file: BinaryIO, rows: Sequence[Sequence[str | float | None]]) -> None:
    """Write a small table in UTF-8, with its text as `cells` spells it. None is an empty cell."""
    words = list({cell for row in rows for cell in row if isinstance(cell, str)})
    spelt: dict[object, str] = dict(zip(words, cells(words).to_pylist(), strict=True))
    spelt[None] = ""
    for row in rows:
        file.write(f"{','.join(spelt.get(cell, str(cell)) for cell in row)}\n".encode())


def write_lines(
    file: BinaryIO, *parts: str | Column, decimal: str = ".", what: str = "the network"
) -> None:
    """Write the concatenation of the parts for each row. A string is repeated in every row."""
    # Joining costs the same for each piece, so a constant is attached once to the labels before it.
    pieces: list[str | Column] = []
    for part in parts:
        if isinstance(part, str) and pieces and isinstance(last := pieces[-1], Picked):
            pieces[-1] = Picked(_concatenated(last.cells, text(part)), last.at)
        else:
            pieces.append(part)

    def spelt(part: str | Column, block: slice) -> pa.Array | pa.Scalar:
        if isinstance(part, str):
            return text(part)
        if isinstance(part, Picked):
            return part.cells.take(wrap(part.at[block]))
        numbers = wrap(part[block]).cast(TEXT)
        return numbers if decimal == "." else pc.replace_substring(numbers, ".", decimal)

    first = next(part for part in parts if not isinstance(part, str))
    rows = len(first.at if isinstance(first, Picked) else first)
    for start in range(0, rows, _BLOCK_ROWS):
        if start:
            progress.info(f"writing {what}: {start:,} of {rows:,} rows")
        block = slice(start, start + _BLOCK_ROWS)
        file.write(joined_bytes(_concatenated(*(spelt(part, block) for part in pieces))))


def _concatenated(*parts: pa.Array | pa.Scalar) -> pa.Array:
    return pc.binary_join_element_wise(*parts, text(""))
