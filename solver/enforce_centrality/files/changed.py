"""The changed network, as the writers of all formats need it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from scipy.sparse import csr_array

from ..network.network import Format
from ..support.arrays import Indices, Vector, major_indices
from ..support.progress import progress
from .arrow import TEXT, joined, text, wrap
from .columns import Picked

_BLOCK_ROWS = 1 << 18


@dataclass(frozen=True)
class Changed:
    """`matrix` is to be written `like` the file of a network that `was_directed` or not."""

    matrix: csr_array
    labels: Sequence[str]
    like: Format | None
    was_directed: bool

    @cached_property
    def is_directed(self) -> bool:
        """An undirected network stays so if its change is symmetric."""
        return self.was_directed or (self.matrix != self.matrix.T).nnz > 0

    def edges(self, once: bool) -> tuple[Indices, Indices, Vector]:
        """Sources, targets and weights. With `once`, an undirected edge is listed one way."""
        sources, targets, weights = (
            major_indices(self.matrix),
            self.matrix.indices,
            self.matrix.data,
        )
        kept = sources <= targets if once and not self.is_directed else slice(None)
        return sources[kept], targets[kept], weights[kept]

    def rows(self, once: bool = False) -> tuple[Indices, Indices, Vector]:
        """The edges, and a loop of weight 0 for a node with none, so that a list still names it."""
        sources, targets, weights = self.edges(once)
        touched = np.zeros(len(self.labels), bool)
        touched[sources] = touched[targets] = True
        alone = np.flatnonzero(~touched).astype(sources.dtype)
        return np.append(sources, alone), np.append(targets, alone), np.append(weights, 0.0 * alone)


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
