"""A user's own file as one of the workflow's networks."""

from pathlib import Path
from typing import Any

import numpy as np

from ..launch.job import run
from ..storage.networks import read_source
from ..storage.store import save_matrix


def main(source: dict[str, Any], output: Path) -> None:
    """Store the network's matrix with its labels. `source` is its entry in the manifest."""
    network = read_source(source)
    print(network, *network.notes, sep="\n")
    save_matrix(output, network.matrix, labels=np.array(network.labels))


if __name__ == "__main__":
    run(main)
