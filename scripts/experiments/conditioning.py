"""cond(LLᵀ) in the 2-norm, for the constraint matrix L of the paper's standard form.

At β = 1, L is B. Below that, each entry under the 1-norm adds a row x − l⁺ + l⁻, so that with E
picking those entries LLᵀ = [[BBᵀ, BEᵀ], [EBᵀ, 3I]]. PageRank's constraints are dependent, which
makes its condition number infinite; what is estimated is the one on the range of L.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import csc_array, diags_array
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import LinearOperator, eigsh

from enforce_centrality.enforce.katz import katz_model
from enforce_centrality.enforce.pagerank import pagerank_model
from enforce_centrality.qp.linear import choose_solver
from enforce_centrality.qp.problem import ElasticNet
from enforce_centrality.support.arrays import Vector

from ..launch.job import run
from ..plan.loops import paper_loops
from ..storage.store import load_matrix, load_scores, save_record

_LANCZOS_TOLERANCE = 1e-2
_SOLVE_ACCURACY = 1e-4


def main(inputs: list[Path], settings: dict[str, Any], output: Path) -> None:
    """`inputs` are the matrix and then one target for each name in `settings["targets"]`."""
    matrix, found = load_matrix(inputs[0]), {}
    is_katz = settings["measure"] == "katz"
    build: Any = katz_model if is_katz else pagerank_model
    loops = paper_loops(settings["measure"], matrix)
    for name, path in zip(settings["targets"], inputs[1:], strict=True):
        wanted, alpha = load_scores(path)
        problem = build(matrix, wanted, alpha=alpha, beta=0.5, **loops).problem
        smooth, split = conditions(problem, dependent=not is_katz)
        found[name] = {"smooth": smooth, "split": split}
    save_record(output, {"network": settings["network"], "targets": found})


def conditions(problem: ElasticNet, dependent: bool) -> tuple[float, float]:
    """The estimates without and with the 1-norm's rows. Empty constraints are left out."""
    squares = (problem.matrix * problem.matrix).sum(axis=1)
    rows = np.flatnonzero(squares)
    if not dependent:
        return _of_disjoint_rows(squares[rows])
    matrix, scale = csc_array(problem.matrix[rows]), 1 / np.sqrt(squares[rows])
    project = _projector(matrix, problem.potential[rows])
    solver = choose_solver(csc_array(diags_array(scale) @ matrix))

    def condition(picked: np.ndarray) -> float:
        side = matrix[:, picked]
        # Eliminating the block 3I leaves B·diag(θ)·Bᵀ.
        solver.factor(np.where(picked, 2 / 3, 1), 1e-15)

        def times(vector: Vector) -> Vector:
            top, rest = np.split(vector, [rows.size])
            entries = matrix.T @ top
            below = entries[picked] + 3 * rest
            entries[picked] += rest
            return np.append(matrix @ entries, below)

        def over(vector: Vector) -> Vector:
            top, rest = np.split(vector, [rows.size])
            top = project(top) - side @ rest / 3
            top = project(scale * solver.solve(scale * top, _SOLVE_ACCURACY))
            return np.append(top, (rest - side.T @ top) / 3)

        size = rows.size + side.shape[1]
        return _largest(times, size) * _largest(over, size)

    return condition(np.zeros(problem.tau.size, dtype=bool)), condition(problem.tau > 0)


def _of_disjoint_rows(squares: Vector) -> tuple[float, float]:
    """Exact for Katz. Each entry g of the diagonal BBᵀ gives LLᵀ a block [[g, √g], [√g, 3]]."""
    ends = np.array([squares.min(), squares.max()])
    larger = (ends + 3 + np.sqrt((ends - 3) ** 2 + 4 * ends)) / 2
    return float(ends[1] / ends[0]), float(larger[1] / (2 * ends[0] / larger[0]))


def _projector(matrix: csc_array, null: Vector) -> Callable[[Vector], Vector]:
    """Onto the range of B. Each connected part of the constraints has its own null vector."""
    part = connected_components(matrix @ matrix.T, directed=False)[1]
    norms = np.bincount(part, null**2)
    null = null / np.sqrt(np.where(norms > 0, norms, 1))[part]
    return lambda vector: vector - null * np.bincount(part, null * vector)[part]


def _largest(apply: Callable[[Vector], Vector], size: int) -> float:
    if size == 1:
        return float(apply(np.ones(1))[0])
    start = np.random.default_rng(0).normal(size=size)
    operator = LinearOperator((size, size), apply, dtype=float)
    options = {"ncv": min(size, 6), "tol": _LANCZOS_TOLERANCE, "return_eigenvectors": False}
    return float(eigsh(operator, 1, v0=start, **options)[0])


if __name__ == "__main__":
    run(main)
