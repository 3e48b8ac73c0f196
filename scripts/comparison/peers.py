"""General QP solvers. Each gets the scaled program that PS-IPM gets, and one thread.

A peer is made in two steps, so that only its own set-up and solve are timed: `PEERS[name](program,
**rung)` puts the program into the peer's format, and calling what it returns gives the answer.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_matrix, diags, eye, vstack

from enforce_centrality.qp.problem import QuadraticProgram
from enforce_centrality.support.arrays import Vector


class Unavailable(Exception):
    """The peer is not installed, or not licensed for a problem of this size."""


class Answer(NamedTuple):
    """x, the multipliers of the Lagrangian J − yᵀ(Lx − b), and what the peer says of them."""

    x: Vector
    y: Vector
    iterations: int
    claim: str


def _piqp(program: QuadraticProgram, tol: float) -> Callable[[], Answer]:
    import piqp

    hessian, matrix = diags(program.quadratic, format="csc"), csc_matrix(program.matrix)
    solver = piqp.SparseSolver()
    for name in ("eps_abs", "eps_rel", "eps_duality_gap_abs", "eps_duality_gap_rel"):
        setattr(solver.settings, name, tol)

    def solve() -> Answer:
        bounds = {"x_l": program.lower, "x_u": program.upper}
        solver.setup(hessian, program.linear, matrix, program.rhs, **bounds)
        status, result = solver.solve(), solver.result
        return Answer(result.x, -result.y, result.info.iter, status.name)

    return solve


def _clarabel(program: QuadraticProgram, tol: float, refine: bool = True) -> Callable[[], Answer]:
    import clarabel

    below, above = np.isfinite(program.lower), np.isfinite(program.upper)
    hessian, identity = diags(program.quadratic, format="csc"), eye(below.size, format="csr")
    matrix = csc_matrix(vstack((program.matrix, -identity[below], identity[above])))
    rhs = np.concatenate((program.rhs, -program.lower[below], program.upper[above]))
    equalities = program.rhs.size
    cones = [clarabel.ZeroConeT(equalities), clarabel.NonnegativeConeT(rhs.size - equalities)]
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    settings.iterative_refinement_enable = refine
    settings.tol_feas = settings.tol_gap_abs = settings.tol_gap_rel = tol

    def solve() -> Answer:
        found = clarabel.DefaultSolver(
            hessian, program.linear, matrix, rhs, cones, settings
        ).solve()
        y = -np.array(found.z[:equalities])
        return Answer(np.array(found.x), y, found.iterations, str(found.status))

    return solve


def _gurobi(program: QuadraticProgram, tol: float) -> Callable[[], Answer]:
    import gurobipy

    # Gurobi's objective has no factor ½.
    hessian = diags(program.quadratic / 2, format="csr")
    options = {"OutputFlag": 0, "Threads": 1, "Method": 2, "BarConvTol": tol}

    def solve() -> Answer:
        try:
            with gurobipy.Env(params=options) as env, gurobipy.Model(env=env) as model:
                x = model.addMVar(program.lower.size, program.lower, program.upper)
                model.setMObjective(hessian, program.linear, 0.0, x, x, x)
                rows = model.addMConstr(csc_matrix(program.matrix), x, "=", program.rhs)
                model.optimize()
                return Answer(x.X, rows.Pi, model.BarIterCount, f"status {model.Status}")
        except gurobipy.GurobiError as error:
            codes = gurobipy.GRB.Error
            if error.errno in (codes.NO_LICENSE, codes.SIZE_LIMIT_EXCEEDED):
                raise Unavailable("not licensed for this size") from None
            raise

    return solve


PEERS: dict[str, Callable[..., Callable[[], Answer]]] = {
    "PIQP": _piqp,
    "Clarabel": _clarabel,
    "Gurobi": _gurobi,
}


def ladder(name: str) -> list[dict[str, float]]:
    """A peer's settings, from the quickest to the most careful.

    It gets the first that passes the certificate, and only that run is timed.
    """
    rungs = [{"tol": tol} for tol in (1e-8, 1e-10, 1e-12)]
    # Iterative refinement is up to two fifths of Clarabel's time, and it often passes without.
    return [rungs[0] | {"refine": False}, *rungs] if name == "Clarabel" else rungs
