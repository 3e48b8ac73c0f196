"""Tables about a network that is already read: values or groups of its nodes, pairs, and costs.

Each reader takes FILE or FILE:COLUMN, and returns what it read with the notes on the file. Rows of
nodes that the network lacks are skipped and counted, except in a target. A near miss is an error in
a table of rules: the pairs to keep or to forbid, and their costs.
"""

import re
from collections.abc import Hashable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from os import PathLike, fspath
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple
from unicodedata import normalize

import numpy as np
from scipy.sparse import coo_array, csr_array

from ..errors import InputError
from ..network.edges import id_spelling
from ..network.network import Network
from ..network.rules import listed_costs
from ..support.arrays import Indices, Vector
from ..support.messages import option
from ..support.wording import counted
from .arrow import split_lines, wrap
from .edges import EdgeList
from .formats.graph import TimeSeries
from .options import ReadOptions
from .reading import read_grid, read_table
from .source import Source, opened
from .tables.cells import Cells, is_number, parse_numbers, shown
from .tables.grid import SAMPLE, Grid, grid_of
from .tables.headings import (
    BASE,
    COSTS,
    GROUPS,
    PAIRS,
    PRIORITIES,
    TARGET,
    TELEPORT,
    Schema,
    find_name,
)
from .tables.labels import encode_labels, lookalike_notes
from .tables.nodes import NodeRows, NodeTable, find_nodes

if TYPE_CHECKING:
    from pandas import DataFrame

FileName = str | PathLike[str]
Groups = dict[str, list[Hashable]]
Values = dict[Hashable, float]


class NodeList(NamedTuple):
    """Distinct labels in the file's order, with their positive weights if the file has any."""

    nodes: tuple[Hashable, ...]
    weights: tuple[float, ...] | None


def split_column(path: FileName) -> tuple[str, str | None]:
    """Split FILE:COLUMN. The longest part that names a file is the file, so either may hold ':'."""
    text = fspath(path)
    for end in (len(text), *(at for at in reversed(range(len(text))) if text[at] == ":")):
        with suppress(OSError):
            if text[:end] == "-" or Path(text[:end]).exists():
                return text[:end], text[end + 1 :] or None
    return text, None


@contextmanager
def node_table(
    path: FileName, schema: Schema, network: Network, options: ReadOptions
) -> Iterator[NodeTable]:
    """Open a table with a row for each node. Errors raised in the block get the file's name."""
    file, column = split_column(path)
    options = replace(options, weight=column or True, file=file)
    with opened(file) as source:
        grid = _plain_list(source, network, options) or read_grid(source, schema, options)
        yield NodeTable(grid, schema, options, network, source.notes)


def _plain_list(source: Source, network: Network, options: ReadOptions) -> Grid | None:
    """Read a text with one label on each line, which may hold spaces or commas, or else None."""
    if source.kind != "text":
        return None

    def labels(lines: Iterable[tuple[int, str]]) -> Iterator[tuple[int, list[str]]]:
        for number, line in lines:
            label = line.strip()
            if quoted := re.fullmatch(r'"((?:[^"]|"")*)"', label):
                label = quoted[1].replace('""', '"')
            if label and (not re.match("[#%]|//", line) or network.find(label) is not None):
                yield number, [label]

    def is_one_cell(label: str) -> bool:
        # 12,345 is a node and its value, even if there is also a node 12345.
        is_whole = not is_number(label) and network.find(label) is not None
        return is_whole or not re.search(r"[\s,;|]", label)

    def is_row(label: str) -> bool:
        node = re.split(r"[\t,;|]| +(?=[\d.]+$)", label)[0].strip('" ')
        return not is_one_cell(label) and network.find(node) is not None

    lines = split_lines(source.utf8(options.encoding))
    first = [label for _, (label,) in labels(lines[:SAMPLE])]
    # The first line may be a heading of several words, and a few others unknown nodes.
    below = first[1:] or first
    if 2 * sum(map(is_one_cell, below)) <= len(below) or any(map(is_row, below)):
        return None
    return replace(grid_of(list(labels(lines))), delimiter=",")


def read_values(path: FileName, network: Network, options: ReadOptions) -> tuple[Values, list[str]]:
    """Return a target by label."""
    with node_table(path, TARGET, network, options) as table:
        at = table.value_column("scores", is_optional=False)
        return _values(table, table.rows(at, is_strict=True)), table.notes


def read_base(path: FileName, network: Network, options: ReadOptions) -> tuple[Values, list[str]]:
    """Return the positive base scores of the listed nodes by label."""
    with node_table(path, BASE, network, options) as table:
        rows = table.rows(table.value_column("base scores", is_optional=False))
        return _values(table, rows, must_be="positive"), table.notes


def read_teleport(
    path: FileName, network: Network, options: ReadOptions
) -> tuple[Values, list[str]]:
    """Return the teleport weights of the listed nodes by label. Without values, each weighs 1."""
    with node_table(path, TELEPORT, network, options) as table:
        rows = table.rows(table.value_column("weights", is_optional=True))
        return _weights(table, rows), table.notes


def read_priorities(
    path: FileName, network: Network, options: ReadOptions
) -> tuple[NodeList, list[str]]:
    """Return the listed nodes with their weights, if there are any. A weight of 0 drops a node."""
    with node_table(path, PRIORITIES, network, options) as table:
        rows = table.rows(table.value_column("weights", is_optional=True))
        listed = _weights(table, rows)
        weights = {label: weight for label, weight in listed.items() if weight}
        if not weights:
            raise InputError("all of its weights are 0")
        if zeros := len(listed) - len(weights):
            table.notes.append(f"{counted(zeros, 'node', 'was/were')} left out for a weight of 0")
        values = tuple(weights.values()) if rows.columns else None
        return NodeList(tuple(weights), values), table.notes


def read_nodes(
    path: FileName, network: Network, options: ReadOptions
) -> tuple[NodeList, list[str]]:
    """Return the listed nodes, whatever else the table holds."""
    with node_table(path, PRIORITIES, network, options) as table:
        table.note_columns("", [])
        return NodeList(tuple(_weights(table, table.rows([]))), None), table.notes


def _weights(table: NodeTable, rows: NodeRows) -> Values:
    """Return each node's weight. On a site, the weights in a page's several rows add up."""
    network = table.network
    if not rows.columns:
        return dict.fromkeys(map(network.label, rows.nodes.tolist()), 1.0)
    if network.site is None:
        return _values(table, rows, must_be="at least 0")
    numbers = table.numbers(rows.columns[0], rows.lines)
    nodes, totals = rows.nodes, np.bincount(rows.nodes, numbers)
    _distinct_rows(
        np.arange(nodes.size), nodes[:, None], numbers, rows.lines, network, "at least 0"
    )
    weights = dict(zip(map(network.label, nodes.tolist()), totals[nodes].tolist(), strict=True))
    if more := nodes.size - len(weights):
        table.notes.append(f"{counted(more, 'row', 'was/were')} added to another of the same page")
    return weights


def _values(table: NodeTable, rows: NodeRows, must_be: str = "finite") -> Values:
    network, numbers = table.network, table.numbers(rows.columns[0], rows.lines)
    first = _distinct_rows(rows.nodes, rows.nodes[:, None], numbers, rows.lines, network, must_be)
    labels = map(network.label, rows.nodes[first].tolist())
    return dict(zip(labels, numbers[first].tolist(), strict=True))


def _distinct_rows(
    keys: Indices, nodes: Indices, numbers: Vector, lines: Indices, network: Network, must_be: str
) -> Indices:
    """Check the value of each node or the cost of each pair, and return each key's first row."""
    _, first, at = np.unique(keys, return_index=True, return_inverse=True)
    allowed = {"finite": True, "at least 0": numbers >= 0, "positive": numbers > 0}
    is_valid = np.isfinite(numbers) & allowed[must_be]
    for row in np.flatnonzero(~is_valid | (numbers != numbers[first[at]]))[:1]:
        name, is_pair = " → ".join(map(network.name, nodes[row])), nodes.shape[1] == 2
        if is_valid[row]:
            cause = f"{name} has another {'cost' if is_pair else 'value'} above"
        elif is_pair:
            cause = f"{name} must have a positive, finite cost"
        else:
            due = must_be if np.isfinite(numbers[row]) else "finite"
            cause = f"the value of {name} is {numbers[row]:g}, but must be {due}"
        raise InputError(f"line {lines[row]}: {cause}")
    return np.sort(first)


def read_groups(path: FileName, network: Network, options: ReadOptions) -> tuple[Groups, list[str]]:
    """Return the labels in each group. A node may be in several groups."""
    with node_table(path, GROUPS, network, options) as table:
        rows = table.rows([table.group_column()])
        names, codes = table.labels(rows.columns)
        members = zip(rows.nodes.tolist(), (names[code] for code in codes[:, 0]), strict=True)
        if not (groups := _grouped(network, members)):
            raise InputError("its column of groups is blank")
        return groups, table.notes + lookalike_notes(list(groups))


def groups_by_attribute(network: Network, name: str) -> Groups:
    """Return the labels of the nodes that have each value of an attribute in the network's file.

    A node that lacks the attribute is in no group, and one with a list of values is in several.
    """
    listed = network.format and network.format.listed
    nodes = list(getattr(listed and listed.document, "nodes", {}).values())
    names = list(dict.fromkeys(key for given in nodes for key in given))
    if not names:
        raise InputError(
            "the network's nodes have no attributes; give a table with " + option("groups")
        )
    if (key := find_name(names, name)) is None:
        raise InputError(f"no node has the attribute {name!r}; the attributes are {shown(names)}")
    members = []
    for node, values in enumerate(given.get(key) for given in nodes):
        if isinstance(values, dict | TimeSeries):
            raise InputError(f"the {key!r} of {network.name(node)} is not one value to group by")
        for it in values if isinstance(values, list) else [values]:
            # NaN, which pandas and igraph write for a missing value, differs from itself.
            if it is not None and it == it:
                spell = id_spelling if isinstance(it, float) else str.strip
                members.append((node, spell(str(it))))
    return _grouped(network, members)


def group_spelling(name: str) -> str:
    """Return a group's name as a person would type it, with plain single spaces."""
    return " ".join(normalize("NFC", name).split())


def _grouped(network: Network, members: Iterable[tuple[int, str]]) -> Groups:
    """Collect pairs of a node and its group, apart from blank groups."""
    groups: Groups = {}
    for node, group in dict.fromkeys((node, group_spelling(name)) for node, name in members):
        if group:
            groups.setdefault(group, []).append(network.label(node))
    return groups


def read_pairs(
    path: FileName, network: Network, options: ReadOptions, is_rule: bool = True
) -> tuple[Indices, list[str]]:
    """Return the positions of the two nodes of each pair. `is_rule` refuses a near miss."""
    with _pair_table(path, PAIRS, network, options, is_rule) as (table, notes):
        return table.ends, notes


def read_pair_frame(
    path: FileName, network: Network, options: ReadOptions
) -> tuple["DataFrame", list[str]]:
    """Return the labels of each pair as `source` and `target`, and then the other columns."""
    import pandas as pd

    with _pair_table(path, PAIRS, network, options, is_rule=False) as (table, notes):
        columns: dict[str, Any] = {
            name: list(map(network.label, ends.tolist()))
            for name, ends in zip(("source", "target"), table.ends.T, strict=True)
        }
        for name, cells in table.others.items():
            own = f"other {name}" if name in columns else name
            columns[own] = _numbers_or_text(cells, table, options)
        return pd.DataFrame(columns), notes


def _numbers_or_text(cells: Cells, table: EdgeList, options: ReadOptions) -> Vector | list[str]:
    words, codes = encode_labels([cells], is_guarded=bool(table.detail))
    # A code such as 007 is text.
    if not any(re.match(r"0\d", word) for word in words):
        with suppress(InputError):
            return parse_numbers(cells, table.lines, table.detail, options.decimal)
    return [words[code] for code in codes[:, 0].tolist()]


def read_costs(
    path: FileName, network: Network, options: ReadOptions
) -> tuple[csr_array, list[str]]:
    """Return the matrix of the listed pairs' costs. If undirected, a cost holds both ways."""
    with _pair_table(path, COSTS, network, options, is_rule=True) as (table, notes):
        ends, costs = table.ends, np.asarray(table.weights)
        keys = ends.astype(np.int64) @ (network.size, 1)
        first = _distinct_rows(keys, ends, costs, table.lines, network, "positive")
        listed = coo_array((costs[first], tuple(ends[first].T)), shape=network.matrix.shape)
        return listed_costs(network, listed), notes


@contextmanager
def _pair_table(
    path: FileName, schema: Schema, network: Network, options: ReadOptions, is_rule: bool
) -> Iterator[tuple[EdgeList, list[str]]]:
    """Open a table of pairs, and keep the rows of known nodes, with their positions as `ends`."""
    file, column = split_column(path)
    with opened(file) as source:
        if column and schema is PAIRS:
            raise InputError(f"only its pairs are read, so ':{column}' does not apply")
        options = replace(options, weight=column or True, file=file)
        table = read_table(source, schema, options, network)
        costs = f", costs from {table.origin}" if schema is COSTS else ""
        source.notes.append(f"pairs from {table.columns or 'a matrix'}{costs}")
        nodes = find_nodes(
            network, table.labels, table.ends, table.lines, source.notes, is_rule=is_rule
        )
        ends = nodes[table.ends]
        is_kept = ends.min(axis=1) >= 0
        table.ends, table.lines = ends[is_kept], table.lines[is_kept]
        table.weights = None if table.weights is None else table.weights[is_kept]
        table.others = {name: it.filter(wrap(is_kept)) for name, it in table.others.items()}
        yield table, source.notes
