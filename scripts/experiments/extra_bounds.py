"""A PageRank cell as the authors' scripts pose it, where a few edges may not decrease."""

from dataclasses import replace
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np
from scipy.sparse import csr_array, eye_array

from enforce_centrality.api.targets import solve_model
from enforce_centrality.enforce.pagerank import pagerank_model
from enforce_centrality.support.arrays import Indices, major_indices

from ..launch.job import run
from ..measure.metrics import sizes
from ..storage.store import load_matrix, load_scores, save_record


def main(inputs: list[Path], settings: dict[str, Any], output: Path) -> None:
    """`inputs` are the matrix and the target, and `settings` the cell."""
    matrix, (wanted, alpha) = load_matrix(inputs[0]), load_scores(inputs[1])
    model = pagerank_model(matrix, wanted, alpha=alpha, beta=settings["beta"], loops="free")
    editable = model.entries.current
    rows, columns = major_indices(editable), editable.indices.astype(np.int64)
    held = np.isin(columns * matrix.shape[0] + rows, diagonal_places(matrix)) & (rows != columns)
    problem = replace(model.problem, lower=np.where(held, 0.0, model.problem.lower))
    result = solve_model(replace(model, problem=problem), "auto", settings["tol"], perf_counter())
    found = {name: getattr(result, name) for name in ("objective", "error", "gap", "gap_floor")}
    found["held_edges"] = np.column_stack((rows[held], columns[held])) + 1
    save_record(output, settings | found | sizes(matrix, result.delta))


def diagonal_places(matrix: csr_array) -> Indices:
    """Where the diagonal stands among the entries of A + I, listed by column.

    The scripts use these places as indices into the whole n×n matrix, also by column.
    """
    by_column = csr_array((matrix + eye_array(matrix.shape[0])).T)
    by_column.sort_indices()
    return np.flatnonzero(major_indices(by_column) == by_column.indices)


if __name__ == "__main__":
    run(main)
