"""Files about a network's nodes: a value for some of them, or a list of pairs."""

from collections.abc import Hashable
from os import PathLike

import numpy as np

from ..arrays import Indices
from ..errors import InputError
from ..network import Network
from .layout import PAIRS, VALUES, Layout
from .source import opened
from .table import Table, read_table


def read_values(
    path: str | PathLike[str], network: Network, layout: Layout
) -> tuple[dict[Hashable, float], list[str]]:
    """A target or a teleport vector by label, and the notes on the file."""
    with opened(path) as source:
        table = read_table(source, VALUES, layout)
        assert table.numbers is not None
        values: dict[Hashable, float] = {}
        rows = zip(_nodes(table, network)[:, 0], table.numbers.tolist(), table.lines, strict=True)
        for node, value, line in rows:
            if not np.isfinite(value):
                raise InputError(f"line {line}: the value of {network.name(node)} is {value}")
            if values.setdefault(network.label(node), value) != value:
                raise InputError(f"line {line}: {network.name(node)} has another value above")
        return values, source.notes


def read_pairs(
    path: str | PathLike[str], network: Network, layout: Layout
) -> tuple[Indices, list[str]]:
    """A row of two node numbers for each pair, and the notes on the file."""
    with opened(path) as source:
        table = read_table(source, PAIRS, layout)
        first, later = table.labels[:2], table.codes[1:]
        apart = later.size and later.min() == 2
        if table.may_start_with_header and apart and set(network.labels or ()).isdisjoint(first):
            source.notes.append(f"line {table.lines[0]} was taken for a heading: {first}")
            table = table._replace(labels=table.labels[2:], codes=later - 2, lines=table.lines[1:])
        return _nodes(table, network), source.notes


def _nodes(table: Table, network: Network) -> Indices:
    nodes = []
    for code, label in enumerate(table.labels):
        try:
            nodes.append(network.index(label))
        except InputError as error:
            row = np.argwhere(table.codes == code)[0, 0]
            raise InputError(f"line {table.lines[row]}: {error}") from None
    return np.array(nodes)[table.codes]
