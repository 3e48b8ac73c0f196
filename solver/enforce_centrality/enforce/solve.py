"""From the model of a target to a certified change.

The solver that the method names proposes one candidate after another, and the certificate judges
each. The first that is proved optimal is the answer. If none is, the answer is the best candidate
that holds as "unproven", and if there is none of those either, the solve is an error.
"""

import math
from collections.abc import Iterator
from time import perf_counter
from typing import cast

import numpy as np
from scipy.sparse import csr_array

from ..centrality.scores import oriented
from ..constraints.certificate import Certificate, Info
from ..constraints.refusals import what_may_help
from ..errors import InputError, NotConverged
from ..qp import knapsack
from ..qp.infeasibility import Infeasible
from ..qp.settings import DEFAULT_QP_SETTINGS, QpSettings
from ..qp.solve import SCORE_ACCURACY, ElasticNetSolver
from ..support.arrays import Vector
from .certificate import SHIFT_BREAKS_BOUNDS, certify_target
from .katz import KatzModel, has_independent_rows
from .model import TargetModel

_Candidates = Iterator[tuple[csr_array, Vector]]


def find_change(
    model: TargetModel,
    method: str,
    tol: float,
    start: float,
    settings: QpSettings = DEFAULT_QP_SETTINGS,
) -> tuple[csr_array, Vector, Certificate, Info]:
    """Return Δ, its multipliers, its certificate, and the work done since the time `start`.

    Raises `InfeasibleTarget` on a proof that there is no answer, and `NotConverged` if no
    candidate passes.
    """
    if model.unreachable is not None:
        raise model.refusal(model.unreachable)
    if method == "exact" and has_independent_rows(model):
        solver, candidates = None, _exact_candidates(model)
    else:
        solver = ElasticNetSolver(model.problem, tol, settings)
        candidates = _general_candidates(model, solver, method)

    best: tuple[csr_array, Vector, Certificate] | None = None
    closest: Certificate | None = None
    least_gap, judging = np.inf, 0.0
    for delta, multipliers in candidates:
        proposed = perf_counter()
        verdict = certify_target(model, delta, multipliers, tol)
        judging += perf_counter() - proposed
        if verdict.defect == SHIFT_BREAKS_BOUNDS:
            raise InputError(
                "with loops 'free' this target needs the shift that removes negative loops, which "
                "rescales every weight and would break the bounds; use 'nonnegative' or 'none'"
            )
        if not verdict.holds(tol):
            closest = min(closest or verdict, verdict, key=Certificate.passing_tol)
        elif verdict.gap < least_gap:
            best, least_gap = (delta, multipliers, verdict), verdict.gap
            if verdict.optimality == "global":
                break
    if best is None:
        raise _not_converged(model, closest, method, tol)
    info = cast(Info, solver.statistics()) if solver else _exact_statistics()
    info["solve_seconds"] = perf_counter() - start - judging
    info["certificate_seconds"] = judging
    return *best, info


def _exact_candidates(model: KatzModel) -> _Candidates:
    rhs, negligible = model.rows.rhs, SCORE_ACCURACY / model.alpha
    # The first test is the quicker, and nearly always decides.
    if (
        rhs.max() <= negligible * model.target.max()
        and (np.abs(rhs) <= negligible * model.target).all()
    ):
        yield csr_array(model.network.matrix.shape), np.zeros(model.network.size)
    for change, multipliers in knapsack.solutions(model.rows):
        yield oriented(change, model.direction), multipliers


def _exact_statistics() -> Info:
    return Info(
        method="exact", linear_solver="none", iterations=0, newton_steps=0, cg_steps=0, factor_nnz=0
    )


def _general_candidates(model: TargetModel, solver: ElasticNetSolver, method: str) -> _Candidates:
    try:
        for x, multipliers in solver.candidates(method):
            yield model.delta(x), multipliers
    except Infeasible as proof:
        raise model.refusal(proof.ray) from None


def _not_converged(
    model: TargetModel, best: Certificate | None, method: str, tol: float
) -> NotConverged:
    """Say how close the best candidate came, and what to try."""
    found, remedies = "the solver broke down before it had an answer to judge", []
    if best is not None and best.defect is not None:
        found = f"the best was rejected because {best.defect}"
    elif best is not None:
        drift = f", out-degrees off by {best.drift:.1e}" if best.drift > tol else ""
        found = f"the best had error {best.error:.1e}{drift} and gap {best.gap:.1e}"
        if best.passing_tol() <= 1e-2:
            enough = 10.0 ** math.ceil(math.log10(best.passing_tol()))
            remedies.append(f"ask for tol = {enough:g}")
    if method == "ps-ipm" and has_independent_rows(model):
        remedies.append("use the method 'exact'")
    remedies.append("move the target toward today's scores, as it may be at the limit of reach")
    if model.beta < 1:
        remedies.append("raise beta")
    if model.entries.symmetric:
        remedies.append("allow a directed change")
    return NotConverged(
        f"no answer passed the certificate at tol = {tol:g}: {found}. " + what_may_help(remedies)
    )
