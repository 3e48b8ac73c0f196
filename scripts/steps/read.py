"""A user's own file as one of the workflow's networks."""

from pathlib import Path
from typing import Any

import numpy as np

from enforce_centrality.files.reading import read_network

from ..launch.job import run
from ..storage.store import save_matrix


def main(file: Path, entry: dict[str, Any], output: Path) -> None:
    """Store the network's matrix with its labels. `entry` is the manifest's."""
    options = entry.get("options", {})
    # In the config, null removes a key, so false stands for no weights.
    if options.get("weight") is False:
        options["weight"] = None
    network = read_network(file, undirected=entry.get("undirected", False), **options)
    print(network, *network.notes, sep="\n")
    labels = np.array([str(network.label(node)) for node in range(network.size)])
    save_matrix(output, network.matrix, labels=labels)


if __name__ == "__main__":
    run(main)
