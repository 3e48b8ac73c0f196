"""One cell: the optimal Δ and its metrics."""

from pathlib import Path
from typing import Any

import numpy as np

from enforce_centrality.api.targets import enforce_katz, enforce_pagerank
from enforce_centrality.errors import InfeasibleTarget, NotConverged
from enforce_centrality.network.network import Network
from enforce_centrality.results.weights import TargetResult

from ..launch.job import run
from ..measure.metrics import kendall, peak_memory_mb, sizes
from ..plan.loops import paper_loops
from ..storage.store import load_labels, load_matrix, load_scores, save_matrix, save_record
from ..storage.unanswered import CERTIFIED, save_unanswered

_FIGURES = ("objective", "error", "gap", "gap_floor", "r_hat")


def main(
    matrix: Path, target: Path, cell: dict[str, Any], method: str, delta: Path, metrics: Path
) -> None:
    """Solve the cell. A Katz cell that PS-IPM solved must also agree with the exact method.

    A target that is out of reach is a result if it `is_own`, and a failure if it is the paper's.
    """
    network = Network(load_matrix(matrix), load_labels(matrix))
    wanted, alpha = load_scores(target)
    options = {"alpha": alpha, "beta": cell["beta"], "tol": cell["tol"]}
    options |= paper_loops(cell["measure"], network.matrix)
    enforce: Any = enforce_katz if cell["measure"] == "katz" else enforce_pagerank
    named = np.flatnonzero(~np.isnan(wanted)).tolist()
    is_whole = len(named) == wanted.size
    asked = wanted if is_whole else {network.label(node): wanted[node] for node in named}
    try:
        result = enforce(network, asked, method=method, **options)
    except InfeasibleTarget as refusal:
        if not cell.get("is_own"):
            raise
        save_unanswered(refusal, cell | {"alpha": alpha}, delta, metrics)
        return
    record = cell | {name: getattr(result, name) for name in _FIGURES} | result.info
    record |= {"status": CERTIFIED}
    record |= {"alpha": alpha, "alpha_hat": result.alpha} | sizes(network.matrix, result.delta)
    reached = np.fromiter(result.scores.values(), float)
    record["seconds"] = record.pop("solve_seconds")
    record["kendall"] = kendall(reached[named], wanted[named])
    if enforce is enforce_katz and method == "ps-ipm":
        exact = enforce_katz(network, asked, method="exact", **options)
        record |= compare(result, exact, cell["tol"])
    save_matrix(delta, result.delta, multipliers=result.multipliers)
    save_record(metrics, record | {"peak_memory_mb": peak_memory_mb()})
    print(f"objective {result.objective:.9g}, error {result.error:.1e}, gap {result.gap:.1e}")


def compare(result: TargetResult, exact: TargetResult, tol: float) -> dict[str, float]:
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
