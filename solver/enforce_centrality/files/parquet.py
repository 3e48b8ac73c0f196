"""Parquet files, which pyarrow reads and writes."""

from dataclasses import dataclass
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..errors import InputError
from ..support.arrays import Indices
from .arrow import TEXT, text, texts, unwrap, wrap
from .changed import Changed
from .grid import SAMPLE, Grid, Part, trimmed
from .headings import Schema
from .layout import Layout
from .limits import MAX_LINE, check_array, check_bytes
from .numbers import Column
from .source import Source, parsing

_INDEX = "__index_level_0__"


@dataclass
class Columns(Grid):
    """The columns of single values, by name. Their names are the first row, which is line 0."""

    file: Any
    names: list[str]

    def take(self, part: Part) -> tuple[list[Column], Indices]:
        with parsing("Parquet"):
            table = self.file.read([self.names[at] for at in part.columns])
            table.validate(full=True)
            columns = [_cells(table[self.names[at]], at in part.numeric) for at in part.columns]
        return columns, np.arange(1, table.num_rows + 1)


def read_parquet(source: Source, schema: Schema, layout: Layout) -> Columns:
    """The file as a table with a header. A frame's index comes first, as in pandas' CSV."""
    from pyarrow.parquet import ParquetFile

    with parsing("Parquet"):
        file = ParquetFile(pa.BufferReader(source.data))
        facts = file.metadata
        check_array((facts.num_rows,))
        groups = [facts.row_group(at) for at in range(facts.num_row_groups)]
        check_bytes(sum(group.total_byte_size for group in groups))
        for group in groups:
            _check_row_size(group.total_byte_size // max(group.num_rows, 1))
        index = (file.schema_arrow.pandas_metadata or {}).get("index_columns", [])
        names = [field.name for field in file.schema_arrow if not pa.types.is_nested(field.type)]
        names.sort(key=lambda name: name not in index)
        first = next(file.iter_batches(SAMPLE, columns=names), None) if names else None
        if first is None:
            raise InputError("it has no rows of data")
        rows = zip(*(_cells(first[name], False).to_pylist() for name in names), strict=True)
        header = ["" if name == _INDEX else name.strip() for name in names]
        sample = list(enumerate([header, *(trimmed(row) or [""] for row in rows)]))
    return Columns(sample, facts.num_rows + 1, file, names, has_header=True)


def _cells(column: Column, may_be_numbers: bool) -> Column:
    is_numeric = pa.types.is_integer(column.type) or pa.types.is_floating(column.type)
    if may_be_numbers and is_numeric and not column.null_count:
        return column
    cells = column.cast(TEXT)
    cells = pc.coalesce(cells, text("")) if cells.null_count else cells
    _check_row_size(unwrap(pc.binary_length(cells)).max(initial=0))
    return cells


def _check_row_size(size: int) -> None:
    if size > MAX_LINE:
        raise InputError(f"a row is longer than the limit of {MAX_LINE / 1e6:g} MB")


def write_parquet(file: BinaryIO, changed: Changed) -> None:
    """The rows of network.csv."""
    from pyarrow.parquet import write_table

    sources, targets, weights = map(wrap, changed.rows())
    names = texts(changed.labels)
    columns = [names.take(sources), names.take(targets), weights]
    write_table(pa.Table.from_arrays(columns, ["source", "target", "weight"]), file)
