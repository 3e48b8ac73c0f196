"""A network of the run as the `Network` whose nodes a config and a user's tables name."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from enforce_centrality.files.options import ReadOptions
from enforce_centrality.files.reading import read_network
from enforce_centrality.network.network import Network

from .store import load_labels, load_matrix

Read = TypeVar("Read")


def read_source(source: dict[str, Any]) -> Network:
    """Read a user's file as its entry in the manifest says. The labels become text."""
    options = dict(source.get("options", {}))
    # In the config, null removes a key, so false stands for no weights.
    if options.get("weight") is False:
        options["weight"] = None
    flags = {key: source[key] for key in ("undirected", "site") if key in source}
    network = read_network(source["file"], **flags, **options)
    return replace(network, labels=[str(network.label(node)) for node in range(network.size)])


def load_network(matrix: Path, source: dict[str, Any]) -> Network:
    """Return a network with its labels as text.

    A user's file is read again, for what its matrix lacks: other names for its nodes, whether it
    is undirected, and a site's rules for plans.
    """
    if "file" in source:
        return read_source(source)
    return Network(load_matrix(matrix), [str(label) for label in load_labels(matrix)])


def read_table(reader: Callable[..., tuple[Read, list[str]]], path: str, network: Network) -> Read:
    """Read a user's table about the network's nodes, and log the notes on it."""
    content, notes = reader(path, network, ReadOptions())
    for note in notes:
        print(f"{path}: {note}")
    return content
