"""One cell: the optimal Δ and its metrics."""

from pathlib import Path
from typing import Any

import numpy as np

from enforce_centrality.api.targets import enforce_katz, enforce_pagerank
from enforce_centrality.errors import NotConverged
from enforce_centrality.network.network import Network
from enforce_centrality.results.result import Result

from ..launch.job import run
from ..measure.metrics import kendall, peak_memory_mb, sizes
from ..storage.store import load_labels, load_matrix, load_scores, save_matrix, save_record

_CERTIFIED = ("objective", "error", "gap", "gap_floor", "r_hat")


def main(
    matrix: Path, target: Path, cell: dict[str, Any], method: str, delta: Path, metrics: Path
) -> None:
    """Solve the cell. A Katz cell that PS-IPM solved must also agree with the exact method."""
    network = Network(load_matrix(matrix), load_labels(matrix))
    wanted, alpha = load_scores(target)
    options = {"alpha": alpha, "beta": cell["beta"], "tol": cell["tol"]}
    enforce: Any = enforce_katz if cell["measure"] == "katz" else enforce_pagerank
    result = enforce(network, wanted, method=method, **options)
    record = cell | {name: getattr(result, name) for name in _CERTIFIED} | result.info
    record |= {"alpha": alpha, "alpha_hat": result.alpha} | sizes(network.matrix, result.delta)
    reached = np.fromiter(result.scores.values(), float)
    record |= {"seconds": record.pop("solve_seconds"), "kendall": kendall(reached, wanted)}
    if enforce is enforce_katz and method == "ps-ipm":
        exact = enforce_katz(network, wanted, method="exact", **options)
        record |= compare(result, exact, cell["tol"])
    save_matrix(delta, result.delta, multipliers=result.multipliers)
    save_record(metrics, record | {"peak_memory_mb": peak_memory_mb()})
    print(f"objective {result.objective:.9g}, error {result.error:.1e}, gap {result.gap:.1e}")


def compare(result: Result, exact: Result, tol: float) -> dict[str, float]:
    """The relative differences from the exact answer. Each objective is within its own gap."""
    objective = abs(result.objective - exact.objective) / (exact.objective or 1)
    if objective > max(tol, result.gap_floor) + max(tol, exact.gap_floor):
        raise NotConverged(
            f"PS-IPM's objective is {result.objective!r} but the exact one {exact.objective!r}"
        )
    distance = np.linalg.norm((result.delta - exact.delta).data)
    return {
        "exact_objective_diff": objective,
        "exact_delta_diff": float(distance / (np.linalg.norm(exact.delta.data) or 1)),
    }


if __name__ == "__main__":
    run(main)
