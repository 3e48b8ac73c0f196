"""A result's own tables, read back by columns. Their dialect is known, so nothing is guessed."""

import logging
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv
from scipy.sparse import coo_array, csr_array

from ..arrays import Vector, with_data
from ..files.arrow import unwrap
from ..files.guard import unguard

# A row must fit in a block, and a label may be a long URL or a whole text.
_BLOCK_BYTES = 1 << 24

_progress = logging.getLogger("enforce_centrality.progress")


def read_scores(path: Path) -> tuple[pa.Array, dict[str, Vector]]:
    """The cells that name the nodes, and the other columns."""
    numbers = ["before", "target", "after", "rank_before", "rank_target", "rank_after"]
    table = _read(path, ["node"], numbers)
    return table["node"].combine_chunks(), {name: unwrap(table[name]) for name in numbers}


def labels_of(nodes: pa.Array) -> list[str]:
    """The labels that were written as these cells."""
    labels: list[str] = nodes.to_pylist()
    for node in pc.indices_nonzero(pc.starts_with(nodes, "'")).to_pylist():
        labels[node] = unguard(labels[node])
    return labels


def read_entries(path: Path, nodes: pa.Array, numbers: list[str]) -> dict[str, csr_array]:
    """A matrix for each column of numbers. They store the same entries, one a row."""
    table = _read(path, ["source", "target"], numbers)
    ends = pa.chunked_array(table["source"].chunks + table["target"].chunks, nodes.type)
    found = pc.index_in(ends, value_set=nodes)
    if found.null_count:
        raise ValueError(f"{path.name} names a node that has no score")
    rows = table.num_rows
    order = coo_array(
        (np.arange(rows), tuple(unwrap(found).reshape(2, rows))), shape=(len(nodes),) * 2
    ).tocsr()
    if order.nnz < rows:
        raise ValueError(f"{path.name} lists a pair twice")
    return {name: with_data(order, unwrap(table[name])[order.data]) for name in numbers}


def _read(path: Path, labels: list[str], numbers: list[str]) -> pa.Table:
    _progress.info(f"reading {path.name}")
    types = dict.fromkeys(labels, pa.string()) | dict.fromkeys(numbers, pa.float64())
    with path.open("rb") as file:
        return csv.read_csv(
            file,
            csv.ReadOptions(block_size=_BLOCK_BYTES, use_threads=False),
            csv.ParseOptions(newlines_in_values=True),
            csv.ConvertOptions(column_types=types, include_columns=list(types), null_values=[]),
        )
