"""Katz on a small road network: some nodes are to get the scores of others."""

from pathlib import Path
from typing import Any

from enforce_centrality.api.targets import enforce_katz

from ..launch.job import run
from ..measure.metrics import sizes
from ..storage.store import load_coordinates, load_matrix, load_scores, save_record
from .nodes import positions


def main(inputs: list[Path], settings: dict[str, Any], output: Path) -> None:
    """`inputs` are the matrix and its Katz baseline."""
    matrix, (before, alpha) = load_matrix(inputs[0]), load_scores(inputs[1])
    takers, senders = positions(settings["copies"], before.size, "sioux_falls.copies").T
    wanted = before.copy()
    wanted[takers] = before[senders]
    runs = []
    for beta in settings["betas"]:
        result = enforce_katz(
            matrix, wanted, alpha=alpha, beta=beta, method="ps-ipm", tol=settings["tol"]
        )
        found = {"beta": beta, "error": result.error, "gap": result.gap}
        found |= {"delta": result.delta.toarray(), "scores": result.scores}
        runs.append(found | sizes(matrix, result.delta))
    network = {"matrix": matrix.toarray(), "coordinates": load_coordinates(inputs[0])}
    save_record(output, network | {"before": before, "target": wanted, "runs": runs})


if __name__ == "__main__":
    run(main)
