"""A network of the run as the `Network` whose nodes a config and a user's tables name."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from enforce_centrality.files.reading import read_network
from enforce_centrality.network.network import Network

from .store import load_labels, load_matrix


def read_source(source: dict[str, Any]) -> Network:
    """Read a user's file as its entry in the manifest says. The labels become text."""
    options = dict(source.get("options", {}))
    # In the config, null removes a key, so false stands for no weights.
    if options.get("weight") is False:
        options["weight"] = None
    flags = {key: source.get(key, False) for key in ("undirected", "site")}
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
