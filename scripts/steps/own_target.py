"""The scores that a scenario of the user's own asks for, from a table or from a function."""

import runpy
from pathlib import Path
from typing import Any

from enforce_centrality.errors import InputError
from enforce_centrality.files.lists import read_values

from ..launch.job import run
from ..storage.networks import load_network, read_table
from ..storage.store import load_scores, save_arrays


def main(
    matrix: Path,
    source: dict[str, Any],
    baseline: Path,
    file: Path,
    scenario: dict[str, str],
    output: Path,
) -> None:
    """Store the target with the baseline's α. It has NaN for each node that it does not name."""
    network = load_network(matrix, source)
    scores, alpha = load_scores(baseline)
    if "file" in scenario:
        wanted = read_table(read_values, str(file), network)
    else:
        function = _function(file, scenario["function"].rpartition(":")[2])
        today = {network.label(node): score for node, score in enumerate(scores.tolist())}
        wanted = function(network, today)
    (origin,) = scenario.values()
    if wanted is None:
        raise InputError(f"{origin} returned None, and not a target")
    try:
        target = network.per_node(wanted, "target")
    except InputError as error:
        raise InputError(f"{origin}: {error}") from None
    save_arrays(output, scores=target, alpha=alpha)


def _function(file: Path, name: str) -> Any:
    # Unlike an import, this leaves no bytecode beside the file.
    function = runpy.run_path(str(file)).get(name)
    if not callable(function):
        raise InputError(f"{file} has no function {name!r}")
    return function


if __name__ == "__main__":
    run(main)
