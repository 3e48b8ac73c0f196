"""Text tables, written a block of rows at a time and at full precision."""

import logging
from collections.abc import Mapping, Sequence
from typing import BinaryIO, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..arrays import Indices, Vector
from .guard import guard

_BLOCK_ROWS = 1 << 18
_MAY_BE_FORMULA = r"^['=@+-]"
_NEEDS_QUOTES = r'[\pZ\pC",;|]|^[#%/]|^$'

_progress = logging.getLogger("enforce_centrality.progress")


class Picked(NamedTuple):
    """The column `cells[at]`, which is never formed whole."""

    cells: pa.Array
    at: Indices


Column = Picked | Vector | Indices


def cells(labels: Sequence[str]) -> pa.Array:
    """Labels as cells that no delimiter, comment mark or spreadsheet changes."""
    texts = pa.array(labels, pa.large_string())
    suspect = pc.match_substring_regex(texts, _MAY_BE_FORMULA)
    guarded = [guard(label) for label in texts.filter(suspect).to_pylist()]
    texts = pc.replace_with_mask(texts, suspect, pa.array(guarded, texts.type))
    enclosed = _joined(['"', pc.replace_substring(texts, '"', '""'), '"'], "")
    return pc.if_else(pc.match_substring_regex(texts, _NEEDS_QUOTES), enclosed, texts)


def write_columns(file: BinaryIO, columns: Mapping[str, Column], delimiter: str = ",") -> None:
    """A header and the rows, in UTF-8."""
    file.write(f"{delimiter.join(columns)}\n".encode())
    first = next(iter(columns.values()))
    rows = len(first.at if isinstance(first, Picked) else first)
    for start in range(0, rows, _BLOCK_ROWS):
        if start:
            _progress.info(f"writing {', '.join(columns)}: {start:,} of {rows:,} rows")
        *texts, last = (_text(part, slice(start, start + _BLOCK_ROWS)) for part in columns.values())
        lines = _joined([*texts, _joined([last, "\n"], "")], delimiter)
        _, offsets, characters = lines.buffers()
        file.write(characters[: np.frombuffer(offsets, np.int64)[len(lines)]])


def _text(column: Column, block: slice) -> pa.Array:
    if isinstance(column, Picked):
        return column.cells.take(column.at[block])
    return pa.array(column[block]).cast(pa.large_string())


def _joined(parts: list[pa.Array | str], between: str) -> pa.Array:
    return pc.binary_join_element_wise(
        *(pa.scalar(x, pa.large_string()) if isinstance(x, str) else x for x in (*parts, between))
    )
