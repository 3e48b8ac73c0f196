"""Files about a network's nodes: values for some of them, groups, or pairs and their costs."""

from collections.abc import Hashable
from os import PathLike

import numpy as np
from scipy.sparse import coo_array, csr_array

from ..errors import InputError
from ..network.network import Network
from ..network.rules import listed_costs
from ..support.arrays import Indices
from .options import ReadOptions
from .reading import read_grid, settle
from .source import Source, opened
from .tables.evidence import COSTS, GROUPS, PAIRS, VALUES, Schema
from .tables.grid import lookalike_notes
from .tables.matrix import MatrixLayout, read_adjacency
from .tables.rows import Table, read_table


def read_values(
    path: str | PathLike[str], network: Network, options: ReadOptions
) -> tuple[dict[Hashable, float], list[str]]:
    """A target or a teleport vector by label, and the notes on the file."""
    with opened(path) as source:
        table = _read(source, VALUES, network, options)
        nodes, values = _nodes(table, network)[:, 0], table.numbers
        assert values is not None
        for row in np.flatnonzero(~np.isfinite(values))[:1]:
            name = network.name(nodes[row])
            raise InputError(f"line {table.lines[row]}: the value of {name} is {values[row]}")
        first = _first_rows(nodes)
        for row in np.flatnonzero(values != values[first])[:1]:
            name = network.name(nodes[row])
            raise InputError(f"line {table.lines[row]}: {name} has another value above")
        labels = map(network.label, nodes.tolist())
        return dict(zip(labels, values.tolist(), strict=True)), source.notes


def read_pairs(
    path: str | PathLike[str], network: Network, options: ReadOptions
) -> tuple[Indices, list[str]]:
    """A row of two node numbers for each pair, and the notes on the file."""
    with opened(path) as source:
        return _nodes(_read(source, PAIRS, network, options), network), source.notes


def read_costs(
    path: str | PathLike[str], network: Network, options: ReadOptions
) -> tuple[csr_array, list[str]]:
    """The listed pairs' costs, both ways in an undirected network, and the notes on the file."""
    with opened(path) as source:
        table = _read(source, COSTS, network, options)
        ends, costs = _nodes(table, network), table.numbers
        assert costs is not None
        first = _first_rows(ends[:, 0].astype(np.int64) * network.size + ends[:, 1])
        faults = {
            "must have a positive, finite cost": ~((costs > 0) & (costs < np.inf)),
            "has another cost above": costs != costs[first],
        }
        for fault, is_faulty in faults.items():
            for row in np.flatnonzero(is_faulty)[:1]:
                pair = " → ".join(map(network.name, ends[row]))
                raise InputError(f"line {table.lines[row]}: {pair} {fault}")
        rows = np.unique(first)
        listed = coo_array((costs[rows], tuple(ends[rows].T)), shape=network.matrix.shape)
        return listed_costs(network, listed), source.notes


def read_groups(
    path: str | PathLike[str], network: Network, options: ReadOptions
) -> tuple[dict[str, list[Hashable]], list[str]]:
    """The labels in each group, and the notes on the file. A node may be in several groups."""
    with opened(path) as source:
        table = _read(source, GROUPS, network, options)
        nodes = _nodes(table._replace(codes=table.codes[:, :1]), network)[:, 0]
        groups: dict[str, list[Hashable]] = {}
        for group, node in dict.fromkeys(
            zip(table.codes[:, 1].tolist(), nodes.tolist(), strict=True)
        ):
            groups.setdefault(table.labels[group], []).append(network.label(node))
        groups.pop("", None)
        return groups, source.notes + lookalike_notes(list(groups))


def _read(source: Source, schema: Schema, network: Network, options: ReadOptions) -> Table:
    grid = read_grid(source, schema, options)
    roles = settle(grid, schema, options)
    if isinstance(roles, MatrixLayout):
        return read_adjacency(grid, roles, options, source.notes)

    def is_header(first: list[str], others: list[str], lines: Indices) -> bool:
        nodes = first if schema.is_of_pairs else first[:1]
        return {*(network.labels or ()), *network.aliases}.isdisjoint(nodes)

    return read_table(grid, roles, options, source.notes, is_header)


def _first_rows(keys: Indices) -> Indices:
    """For each row, the first one with the same key."""
    _, first, at = np.unique(keys, return_index=True, return_inverse=True)
    return first[at]


def _nodes(table: Table, network: Network) -> Indices:
    used = np.flatnonzero(np.bincount(table.codes.ravel())).tolist()
    nodes = np.zeros(len(table.labels), np.int32)
    try:
        nodes[used] = network.indices([table.labels[code] for code in used])
    except InputError:
        for code in used:
            try:
                network.index(table.labels[code])
            except InputError as error:
                row = (table.codes == code).any(axis=1).argmax()
                raise InputError(f"line {table.lines[row]}: {error}") from None
    return nodes[table.codes]
