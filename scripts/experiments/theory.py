"""The paper's lower bounds and feasible constructions beside the optimum, on one network."""

from pathlib import Path
from typing import Any

from scipy.sparse import csr_array

from enforce_centrality import theory
from enforce_centrality.api.targets import enforce_katz, enforce_pagerank
from enforce_centrality.enforce.targets import reverse_top
from enforce_centrality.errors import InputError

from ..launch.job import run
from ..measure.metrics import norms
from ..plan.loops import paper_loops
from ..storage.store import Scores, load_matrix, load_scores, save_record


def main(inputs: list[Path], settings: dict[str, Any], output: Path) -> None:
    """`inputs` are the matrix and its Katz and PageRank baselines. The target is S2, and β = 1."""
    matrix, rows = load_matrix(inputs[0]), []
    for measure, path in zip(("katz", "pagerank"), inputs[1:], strict=True):
        scores, alpha = load_scores(path)
        target = Scores(reverse_top(scores, settings["fraction"]), alpha)
        named = {"network": settings["network"], "measure": measure}
        rows += [named | row for row in compare(measure, matrix, target, settings["tol"])]
    save_record(output, {"rows": rows})


def compare(measure: str, matrix: csr_array, target: Scores, tol: float) -> list[dict[str, Any]]:
    """One row for each norm that has a bound."""
    is_katz = measure == "katz"
    enforce: Any = enforce_katz if is_katz else enforce_pagerank
    loops = paper_loops(measure, matrix)
    result = enforce(matrix, target.scores, alpha=target.alpha, tol=tol, **loops)
    best = norms(result.delta)
    try:
        construct = theory.katz_construction if is_katz else theory.pagerank_construction
        feasible = norms(construct(matrix, *target))
    except InputError as error:
        return [{"norm": "fro", "optimum": best["norm_fro"], "note": str(error)}]
    if is_katz:
        found = theory.katz_bounds(matrix, *target)
        bounds = {
            "fro": (found.frobenius_by_ratio, found.frobenius_by_difference),
            "induced": (found.induced_by_ratio, found.induced_by_difference),
        }
        rows = [{"norm": n, "by_ratio": a, "by_difference": b} for n, (a, b) in bounds.items()]
    else:
        bound = theory.pagerank_bound(matrix, *target)
        rows = [{"norm": "fro"}, {"norm": "entrywise", "by_difference": bound}]
    return [
        row
        | {"optimum": best[f"norm_{row['norm']}"], "construction": feasible[f"norm_{row['norm']}"]}
        for row in rows
    ]


if __name__ == "__main__":
    run(main)
