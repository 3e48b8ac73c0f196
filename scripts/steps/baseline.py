"""A network's scores before any change."""

from pathlib import Path

from enforce_centrality.api.scores import katz, pagerank
from enforce_centrality.centrality.spectrum import spectral_radius
from enforce_centrality.errors import InputError

from ..launch.job import run
from ..storage.store import load_matrix, save_arrays


def main(matrix: Path, measure: str, alpha: dict[str, float], output: Path) -> None:
    """Store the scores and their α, which is given as a `value` or as αρ(A), `times_radius`."""
    adjacency = load_matrix(matrix)
    if "value" in alpha:
        value = alpha["value"]
    elif radius := spectral_radius(adjacency):
        value = alpha["times_radius"] / radius
    else:
        raise InputError(
            "the network is acyclic, so ρ(A) = 0; give it a katz_alpha under 'networks'"
        )
    scores = (katz if measure == "katz" else pagerank)(adjacency, value)
    save_arrays(output, scores=scores, alpha=value)


if __name__ == "__main__":
    run(main)
