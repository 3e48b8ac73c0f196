"""Parquet files, which pyarrow reads and writes."""

from contextlib import suppress
from functools import partial
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow.parquet import ParquetFile, write_table

from ...errors import InputError
from ...network.edges import check_float_ids
from ...support.arrays import Indices
from ..arrow import TEXT, is_list, text, texts, unwrap, wrap
from ..edges import ChangedNetwork
from ..options import ReadOptions
from ..source import MAX_LINE, Source, check_array, check_bytes, parsing
from ..tables.cells import Cells
from ..tables.grid import SAMPLE, Grid, Selection, trimmed
from ..tables.headings import VECTORS, Schema

_INDEX = "__index_level_0__"
# Decoding a whole column of lists at once takes several times its size.
_BATCH_ROWS = 1 << 13


def read(source: Source, schema: Schema, options: ReadOptions) -> Grid:
    """Read the columns that are not nested, and also the lists in a table of vectors.

    Their names are the first row, which counts as line 0. A frame's index comes first, as in
    pandas' CSV.
    """
    with parsing("Parquet"):
        file = ParquetFile(pa.BufferReader(source.data))
        facts = file.metadata
        check_array((facts.num_rows,))
        groups = [facts.row_group(at) for at in range(facts.num_row_groups)]
        check_bytes(sum(group.total_byte_size for group in groups))
        for group in groups:
            _check_row_size(group.total_byte_size // max(group.num_rows, 1))
        index = (file.schema_arrow.pandas_metadata or {}).get("index_columns", [])
        names = [
            field.name
            for field in file.schema_arrow
            if not pa.types.is_nested(field.type) or (schema is VECTORS and is_list(field.type))
        ]
        source.lost += [f"the column {it!r}" for it in file.schema_arrow.names if it not in names]
        names.sort(key=lambda name: name not in index)
        first = next(file.iter_batches(SAMPLE, columns=names), None) if names else None
        if first is None:
            raise InputError("it has no rows of data")
        rows = zip(*(_cells(first[name], False).to_pylist() for name in names), strict=True)
        header = ["" if name == _INDEX else name.strip() for name in names]
        sample = list(enumerate([header, *(trimmed(row) or [""] for row in rows)]))
    return Grid(sample, facts.num_rows + 1, partial(_take, file, names), has_header=True)


def _take(file: Any, names: list[str], part: Selection) -> tuple[list[Cells], Indices]:
    with parsing("Parquet"):
        wanted = list({names[at] for at in part.columns})
        if any(is_list(file.schema_arrow.field(name).type) for name in wanted):
            table = pa.Table.from_batches(file.iter_batches(_BATCH_ROWS, columns=wanted))
        else:
            table = file.read(wanted)
        table.validate(full=True)
        for name in (names[at] for at in part.columns[:2] if at not in part.numeric):
            if pa.types.is_floating(table[name].type):
                check_float_ids(unwrap(table[name].drop_null()), f"the column {name!r}")
        columns = [_cells(table[names[at]], at in part.numeric) for at in part.columns]
    return columns, np.arange(1, table.num_rows + 1)


def _cells(column: Cells, may_be_numbers: bool) -> Cells:
    """Convert a column to text, unless it is numeric and may stay so."""
    is_float = pa.types.is_floating(column.type)
    if may_be_numbers and (is_float or pa.types.is_integer(column.type)) and not column.null_count:
        return column
    if may_be_numbers and is_list(column.type):
        return column
    if is_float:
        # As text, a float with eleven digits would have an exponent.
        with suppress(pa.ArrowInvalid, pa.ArrowNotImplementedError):
            column = column.cast(pa.int64())
    try:
        cells = column.cast(TEXT)
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        cells = texts(list(map(_spelt, column.to_pylist())))
    cells = pc.coalesce(cells, text("")) if cells.null_count else cells
    _check_row_size(unwrap(pc.binary_length(cells)).max(initial=0))
    return cells


def _spelt(value: object) -> str:
    """Spell a value that Arrow cannot cast to text, such as a geometry or a binary UUID."""
    if isinstance(value, list):
        # Older Arrow gives half-precision numbers as NumPy's, whose repr includes their type.
        return f"[{', '.join(map(str, value))}]"
    if not isinstance(value, bytes):
        return "" if value is None else str(value)
    try:
        return value.decode()
    except UnicodeDecodeError:
        return value.hex()


def _check_row_size(size: int) -> None:
    if size > MAX_LINE:
        raise InputError(f"a row is longer than the limit of {MAX_LINE / 1e6:g} MB")


def write(file: BinaryIO, changed: ChangedNetwork) -> None:
    """Write the rows of network.csv."""
    sources, targets, weights = map(wrap, changed.rows())
    names = texts(changed.labels)
    columns = [names.take(sources), names.take(targets), weights]
    write_table(pa.Table.from_arrays(columns, ["source", "target", "weight"]), file)
