"""Tables about a network that is already read: values or groups of its nodes, pairs, and costs."""

from collections.abc import Hashable, Iterable
from os import PathLike

import numpy as np
from scipy.sparse import coo_array, csr_array

from ..errors import InputError
from ..network.edges import id_spelling
from ..network.network import Network
from ..network.rules import listed_costs
from ..support.arrays import Indices, Vector
from ..support.wording import counted
from .edges import EdgeList
from .formats.graph import TimeSeries
from .options import ReadOptions
from .reading import read_table
from .source import opened
from .tables.cells import shown
from .tables.evidence import COSTS, GROUPS, PAIRS, VALUES, find_name
from .tables.labels import lookalike_notes

Groups = dict[str, list[Hashable]]


def read_values(
    path: str | PathLike[str], network: Network, options: ReadOptions
) -> tuple[dict[Hashable, float], list[str]]:
    """Return a target or a teleport vector by label, and the notes on the file."""
    with opened(path) as source:
        nodes, values = _numbers(read_table(source, VALUES, options, network), network, "value")
        labels = map(network.label, nodes[:, 0].tolist())
        return dict(zip(labels, values.tolist(), strict=True)), source.notes


def read_pairs(
    path: str | PathLike[str], network: Network, options: ReadOptions
) -> tuple[Indices, list[str]]:
    """Return the positions of the two nodes of each pair, and the notes on the file."""
    with opened(path) as source:
        return _nodes(read_table(source, PAIRS, options, network), network), source.notes


def read_costs(
    path: str | PathLike[str], network: Network, options: ReadOptions
) -> tuple[csr_array, list[str]]:
    """Return the matrix of the listed pairs' costs, and the notes on the file.

    In an undirected network, a pair's cost holds for both directions.
    """
    with opened(path) as source:
        ends, costs = _numbers(read_table(source, COSTS, options, network), network, "cost")
        listed = coo_array((costs, tuple(ends.T)), shape=network.matrix.shape)
        return listed_costs(network, listed), source.notes


def read_groups(
    path: str | PathLike[str], network: Network, options: ReadOptions
) -> tuple[Groups, list[str]]:
    """Return the labels in each group, and the notes on the file.

    A node may be in several groups. The table may list nodes that the network lacks, as a list of
    all airports does, unless so few of its nodes match that it seems to be about another network.
    """
    with opened(path) as source:
        table = read_table(source, GROUPS, options, network)
        rows = [(table.labels[node], table.labels[group]) for node, group in table.ends.tolist()]
        nodes = {label: network.find(label) for label, _ in rows}
        if unknown := [label for label, node in nodes.items() if node is None]:
            known = len(nodes) - len(unknown)
            if 5 * known <= len(nodes) and 2 * known < network.size:
                raise InputError(
                    f"only {known:,} of its {len(nodes):,} nodes are in the network: it has "
                    f"{unknown[0]!r}, and the network has {network.names(range(network.size)[:3])}"
                )
            source.notes.append(
                f"{counted(len(unknown), 'node', 'is/are')} not in the network and "
                f"{'was' if len(unknown) == 1 else 'were'} skipped, such as {unknown[0]!r}"
            )
        groups = _grouped(network, ((nodes[label], group) for label, group in rows))
        return groups, source.notes + lookalike_notes(list(groups))


def groups_by_attribute(network: Network, name: str) -> Groups:
    """Return the labels of the nodes that have each value of an attribute in the network's file.

    A node that lacks the attribute is in no group, and one with a list of values is in several.
    """
    listed = network.format and network.format.listed
    nodes = list(getattr(listed and listed.document, "nodes", {}).values())
    names = list(dict.fromkeys(key for given in nodes for key in given))
    if not names:
        raise InputError("the network's nodes have no attributes; give a table with --groups")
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


def _grouped(network: Network, members: Iterable[tuple[int | None, str]]) -> Groups:
    """Collect pairs of a node and its group, apart from unknown nodes and blank groups."""
    groups: Groups = {}
    for node, group in dict.fromkeys(members):
        if node is not None and group:
            groups.setdefault(group, []).append(network.label(node))
    return groups


def _numbers(table: EdgeList, network: Network, what: str) -> tuple[Indices, Vector]:
    """Return each node with its "value", or each pair with its "cost". A row may be repeated."""
    nodes, numbers = _nodes(table, network), np.asarray(table.weights)
    keys = nodes[:, 0].astype(np.int64) * network.size + nodes[:, -1]
    _, first, at = np.unique(keys, return_index=True, return_inverse=True)
    is_valid = np.isfinite(numbers) & ((numbers > 0) | (what == "value"))
    for row in np.flatnonzero(~is_valid | (numbers != numbers[first[at]]))[:1]:
        name = " → ".join(map(network.name, nodes[row]))
        if is_valid[row]:
            cause = f"{name} has another {what} above"
        elif what == "cost":
            cause = f"{name} must have a positive, finite cost"
        else:
            cause = f"the value of {name} is {numbers[row]}"
        raise InputError(f"line {table.lines[row]}: {cause}")
    first.sort()
    return nodes[first], numbers[first]


def _nodes(table: EdgeList, network: Network) -> Indices:
    """Return the position of each cell's node, or fail with the line of an unknown one."""
    used = np.flatnonzero(np.bincount(table.ends.ravel())).tolist()
    nodes = np.zeros(len(table.labels), np.int32)
    try:
        nodes[used] = network.indices([table.labels[code] for code in used])
    except InputError:
        for code in used:
            try:
                network.index(table.labels[code])
            except InputError as error:
                row = (table.ends == code).any(axis=1).argmax()
                raise InputError(f"line {table.lines[row]}: {error}") from None
    return nodes[table.ends]
