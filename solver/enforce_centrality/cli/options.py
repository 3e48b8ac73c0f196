"""The flags of the measure and of the change, as the library's keywords."""

from argparse import Namespace
from collections.abc import Callable
from dataclasses import fields
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from ..api.option_files import pair_matrix
from ..centrality.measures import Measure, checked_measure, measure_class
from ..centrality.scores import base_vector, teleport_vector
from ..errors import InputError
from ..files import lists
from ..files.source import SkippedRows, name_of
from ..network.network import Network
from ..options.weights import TARGET_OPTIONS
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
    names = (*TARGET_OPTIONS, "beta", "tol", "degrees", "loops")
    options = {name: getattr(args, name) for name in names if getattr(args, name, None) is not None}
    if options.get("cost", "relative") != "relative":
        options["cost"] = read_side(lists.read_costs, args.cost, network, args)
    if "pattern" in options:
        pairs = read_side(partial(lists.read_pairs, is_rule=False), args.pattern, network, args)
        options["pattern"] = pair_matrix(network, pairs)
    if "bounds" in options:
        options["bounds"] = tuple(args.bounds)
    return options


def read_side(
    reader: Callable[..., tuple[Read, list[str]]], path: str, network: Network, args: Namespace
) -> Read:
    """Read a file about the network's nodes, show the notes, and collect the skipped rows."""
    file, _ = lists.split_column(path)
    check_input_spared(args, network, file)
    content, notes = reader(path, network, side_layout(args))
    for text in notes:
        note(f"{file}: " + text)
        sentence = f"In {Path(name_of(file)).name}, {text}."
        if isinstance(text, SkippedRows) and sentence not in args.skipped:
            args.skipped.append(sentence)
    return content
