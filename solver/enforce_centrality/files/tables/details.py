"""What a table of pairs says about some of them in its further columns, such as a keyword."""

from collections.abc import Sequence
from math import isfinite
from numbers import Integral, Real
from typing import Any

import numpy as np

from ...network.edges import Edges
from ...network.network import Network
from ...support.addresses import without_passwords
from ...support.arrays import Indices

Cell = str | float | None
# So many rows show which columns hold the ends of the pairs.
_ROWS_COMPARED = 100


def details_of(
    network: Network, frame: Any, edges: Edges, pairs: Indices, either_way: bool
) -> dict[str, list[Cell]]:
    """Return the frame's other columns, with a cell for each of these pairs of positions.

    `edges` is what was read from the frame. With `either_way`, a pair may be listed in reverse.
    """
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index(drop=not frame.columns.intersection(frame.index.names).empty)
    if len(edges.ends) != len(frame):
        return {}
    used, places = np.unique(edges.ends, return_inverse=True)
    ends = network.indices([edges.labels[node] for node in used.tolist()])[places].reshape(-1, 2)
    others = list(frame.columns)
    for nodes in ends[:_ROWS_COMPARED].T.tolist():
        naming = [name for name in others if _names(network, frame[name].head(len(nodes)), nodes)]
        if not naming:
            return {}
        others.remove(naming[0])
    wanted = np.flatnonzero(np.isin(ends[:, 0], pairs) & np.isin(ends[:, 1], pairs))[::-1]
    rows = {
        (source, target): row
        for row, (source, target) in zip(wanted, ends[wanted].tolist(), strict=True)
    }
    if either_way:
        rows = {(target, source): row for (source, target), row in rows.items()} | rows
    found = [rows.get((source, target)) for source, target in pairs.tolist()]
    details = {}
    for name in others:
        cells, is_missing = frame[name].to_numpy(object), frame[name].isna().to_numpy()
        details[str(name)] = [
            None if row is None or is_missing[row] else _cell(cells[row]) for row in found
        ]
    return details


def _names(network: Network, cells: Any, nodes: Sequence[int]) -> bool:
    return all(network.find(cell) == node for cell, node in zip(cells.tolist(), nodes, strict=True))


def _cell(value: Any) -> Cell:
    """Return a value as JSON and CSV can hold it."""
    if isinstance(value, bool) or not isinstance(value, Real) or not isfinite(value):
        return without_passwords(str(value)) or None
    return int(value) if isinstance(value, Integral) else float(value)
