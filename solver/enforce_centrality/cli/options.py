"""The flags of the measure and of the change, as the library's keywords."""

from argparse import Namespace
from collections.abc import Callable
from dataclasses import fields
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from scipy.sparse import coo_array, csr_array

from ..centrality.measures import Measure, checked_measure, measure_class
from ..centrality.scores import base_vector, teleport_vector
from ..errors import InputError
from ..files import lists
from ..files.source import SkippedRows, name_of
from ..network.network import Network
from ..support.messages import message_of
from .console import note
from .reading import check_input_spared, side_layout

Read = TypeVar("Read")

# The parameters of a measure that come from a table of nodes, each with its reader and its check.
_VECTORS: dict[str, tuple[Any, Any]] = {
    "base": (lists.read_base, base_vector),
    "teleport": (lists.read_teleport, teleport_vector),
}
MEASURE_FLAGS = "alpha", "direction", *_VECTORS


def measure_of(args: Namespace, network: Network) -> Measure:
    """The measure that the flags define, checked and with its defaults."""
    given = {name: getattr(args, name, None) for name in MEASURE_FLAGS}
    own = {field.name for field in fields(measure_class(args.measure))}
    for name, value in given.items():
        if value is not None and name not in own:
            raise InputError(f"--{name} does not apply to {args.measure}")
    for name, (reader, check) in _VECTORS.items():
        if path := given[name]:
            values = read_side(reader, path, network, args)
            try:
                given[name] = check(network, values)
            except InputError as error:
                raise InputError(f"{path}: " + message_of(error)) from None
    return checked_measure(network, args.measure, **given)


def weight_options(args: Namespace, network: Network) -> dict[str, Any]:
    """The keywords that say which weights may change, how far and at what cost."""
    cost = args.cost
    if cost not in (None, "relative"):
        cost = read_side(lists.read_costs, cost, network, args)
    return {
        "beta": args.beta,
        "symmetric": args.symmetric,
        "pattern": listed_pairs(args.editable, network, args, is_rule=False),
        "cost": cost,
        "bounds": args.bounds and tuple(args.bounds),
        "tol": args.tol,
    }


def read_side(
    reader: Callable[..., tuple[Read, list[str]]], path: str, network: Network, args: Namespace
) -> Read:
    """Read a file about the network's nodes, show the notes, and collect the skipped rows."""
    file, _ = lists.split_column(path)
    check_input_spared(args, network, file)
    content, notes = reader(path, network, side_layout(args))
    for text in notes:
        note(f"{file}: {text}")
        sentence = f"In {Path(name_of(file)).name}, {text}."
        if isinstance(text, SkippedRows) and sentence not in args.skipped:
            args.skipped.append(sentence)
    return content


def listed_pairs(
    path: str | None, network: Network, args: Namespace, is_rule: bool = True
) -> csr_array | None:
    """The pairs in a file, if one is given. In an undirected network each stands for both ways."""
    if not path:
        return None
    pairs = read_side(partial(lists.read_pairs, is_rule=is_rule), path, network, args)
    marked = coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=network.matrix.shape).tocsr()
    return marked if network.directed else marked + marked.T
