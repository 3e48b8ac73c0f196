"""What PS-IPM leaves of a cell at the authors' tolerance, with no finishing step.

It runs twice. On our scaled program the tolerance is relative to the size of Δ. In the network's
own units, where the authors' scripts work, it is absolute, and a tiny Δ is lost in it.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import csc_array, diags_array, hstack

from enforce_centrality.enforce.katz import katz_model
from enforce_centrality.enforce.pagerank import pagerank_model
from enforce_centrality.qp.ipm import InteriorPoint, IpmSettings, iterates
from enforce_centrality.qp.linear import choose_solver
from enforce_centrality.qp.problem import ElasticNet, QuadraticProgram
from enforce_centrality.qp.standard_form import standard_form
from enforce_centrality.support.arrays import Vector

from ..launch.job import run
from ..measure.metrics import sizes
from ..plan.loops import paper_loops
from ..storage.store import load_matrix, load_scores, save_record


def main(inputs: list[Path], settings: dict[str, Any], output: Path) -> None:
    """`inputs` are the matrix and the target, and `settings` the cell with the `authors_tol`."""
    matrix, (wanted, alpha) = load_matrix(inputs[0]), load_scores(inputs[1])
    build: Any = katz_model if settings["measure"] == "katz" else pagerank_model
    loops = paper_loops(settings["measure"], matrix)
    model = build(matrix, wanted, alpha=alpha, beta=settings["beta"], **loops)
    found = {}
    for name, solve in (("relative", _to_relative), ("absolute", _to_absolute)):
        x = solve(model.problem, settings["authors_tol"])
        found[f"{name}_norm"] = None if x is None else sizes(matrix, model.delta(x))["rel_norm"]
    save_record(output, settings | found)


def _to_relative(problem: ElasticNet, tol: float) -> Vector | None:
    """The first iterate that passes PS-IPM's own test, if any does."""
    scaled = standard_form(problem, presolve=False)
    passing = (point for point in _iterates(scaled.program) if point.kkt_error <= tol)
    return next((scaled.primal(point.x) for point in passing), None)


def _to_absolute(problem: ElasticNet, tol: float) -> Vector | None:
    """The first iterate whose mean complementarity and largest residual are at most `tol`."""
    count, parted = problem.tau.size, np.flatnonzero(problem.tau)
    # As in `standard_form`, x = p − m under the 1-norm, and each constraint has the norm 1.
    matrix = hstack((problem.matrix, -problem.matrix[:, parted]))
    norms = np.sqrt((matrix * matrix).sum(axis=1))
    program = QuadraticProgram(
        quadratic=np.full(count + parted.size, 2.0),
        linear=np.append(problem.tau, problem.tau[parted]),
        matrix=csc_array(diags_array(1 / norms) @ matrix),
        rhs=problem.rhs / norms,
        lower=np.append(np.where(problem.tau > 0, 0, problem.lower), np.zeros(parted.size)),
        upper=np.append(problem.upper, -problem.lower[parted]),
    )
    for point in _iterates(program):
        if max(point.mu, np.abs(program.matrix @ point.x - program.rhs).max()) <= tol:
            return point.x[:count] - np.bincount(parted, point.x[count:], count)
    return None


def _iterates(program: QuadraticProgram) -> Iterator[InteriorPoint]:
    return iterates(program, choose_solver(program.matrix), IpmSettings(correctors=0))


if __name__ == "__main__":
    run(main)
