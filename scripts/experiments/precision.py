"""The error that PS-IPM reaches at each tolerance, in double and in extended precision."""

from collections.abc import Iterator
from dataclasses import fields
from functools import cache
from pathlib import Path
from typing import Any

from mpmath import mp
from scipy.sparse import csc_array

from enforce_centrality.qp.ipm import InteriorPoint, IpmSettings, iterates
from enforce_centrality.qp.linear import choose_solver
from enforce_centrality.qp.problem import QuadraticProgram

from ..launch.job import run
from ..storage.store import load_matrix, save_record
from .multiprecision import PreciseCholesky, exact
from .precise_problems import Precise, katz_problem, pagerank_problem


def main(inputs: list[Path], settings: dict[str, Any], output: Path) -> None:
    """One measure and one β, over all the tolerances."""
    network, digits = load_matrix(inputs[0]), settings["digits"]
    with mp.workdps(digits):
        # Through text, so that 0.8 is four fifths to all digits.
        beta, alpha = (mp.mpf(str(settings[name])) for name in ("beta", "pagerank_alpha"))
        is_katz = settings["measure"] == "katz"
        problem = katz_problem(network, beta) if is_katz else pagerank_problem(network, beta, alpha)
        program, rounded = problem.program, _rounded(problem.program)
        # The defaults are these same powers of double precision's 16 digits.
        fine = IpmSettings(rho=mp.mpf(10) ** -(digits // 2), delta=mp.mpf(10) ** (2 - digits))
        runs = {
            "double": iterates(rounded, choose_solver(rounded.matrix), IpmSettings()),
            "extended": iterates(program, PreciseCholesky(program.matrix), fine),
        }
        rows = [
            {"measure": settings["measure"], "beta": settings["beta"], "arithmetic": name} | row
            for name, points in runs.items()
            for row in sweep(problem, points, settings["tolerances"])
        ]
    save_record(output, {"rows": rows})


def sweep(
    problem: Precise, points: Iterator[InteriorPoint], tolerances: list[float]
) -> Iterator[dict[str, Any]]:
    """For each tolerance, the iterate at which PS-IPM stops or, if it never does, its best one.

    The iterates do not depend on the tolerance, so one run serves all.
    """

    @cache
    def errors(point: InteriorPoint) -> dict[str, float]:
        miss = problem.scores(exact(point.x)) - problem.target
        return {
            "error": float(abs(miss / problem.target).max()),
            "error_2": float(mp.norm(list(miss))),
            "relative_error_2": float(mp.norm(list(miss)) / mp.norm(list(problem.target))),
        }

    numbered = enumerate(points)
    count, best = next(numbered)
    for tol in sorted(tolerances, reverse=True):
        while best.kkt_error > tol and (following := next(numbered, None)):
            if following[1].kkt_error < best.kkt_error:
                count, best = following
        found = {"tol": tol, "reached": bool(best.kkt_error <= tol), "iterations": count}
        yield found | {"gap": float(best.gap)} | errors(best)


def _rounded(program: QuadraticProgram) -> QuadraticProgram:
    matrix = program.matrix
    entries = matrix.values.astype(float), (matrix.rows, matrix.columns)
    names = (field.name for field in fields(program) if field.name != "matrix")
    vectors = {name: getattr(program, name).astype(float) for name in names}
    return QuadraticProgram(matrix=csc_array(entries, shape=matrix.shape), **vectors)


if __name__ == "__main__":
    run(main)
