"""The candidate changes for a target, from the solver that the method names.

From a model to its result: the certificate judges one candidate after another.
"""

import math
from collections.abc import Iterator
from time import perf_counter
from typing import cast

import numpy as np
from scipy.sparse import csr_array

from ..centrality.scores import oriented
from ..constraints.certificate import Certificate, Info
from ..errors import NotConverged
from ..qp import knapsack
from ..qp.infeasibility import Infeasible
from ..qp.solve import ElasticNetSolver
from ..support.arrays import Vector
from .certificate import certify_target
from .katz import KatzModel
from .model import TargetModel

Candidate = tuple[csr_array, Vector]

# A target this close to today's scores is today's scores.
_SCORE_ACCURACY = 1e-13


def _is_met(model: KatzModel) -> bool:
    rhs, slight = model.rows.rhs, _SCORE_ACCURACY / model.alpha
    if rhs.max() > slight * model.target.max():
        return False
    return bool((np.abs(rhs) <= slight * model.target).all())


class TargetSearch:
    """Proposes (Δ, multipliers) for the certificate to judge."""

    def __init__(self, model: TargetModel, method: str, tol: float) -> None:
        self._model, self._method = model, method
        self._routes = None if method == "exact" else ElasticNetSolver(model.problem, tol)

    def candidates(self) -> Iterator[Candidate]:
        """Each point that looks good. Raises `InfeasibleTarget` once there is a proof."""
        model = self._model
        if isinstance(model, KatzModel) and model.unreachable is not None:
            raise model.refusal(model.unreachable)
        if self._routes is not None:
            try:
                for x, multipliers in self._routes.candidates(self._method):
                    yield model.delta(x), multipliers
            except Infeasible as proof:
                raise model.refusal(proof.ray) from None
        elif isinstance(model, KatzModel):
            if _is_met(model):
                yield csr_array(model.network.matrix.shape), np.zeros(model.network.size)
            for change, multipliers in knapsack.solutions(model.rows):
                yield oriented(change, model.direction), multipliers

    def record(self) -> Info:
        """What has been done so far."""
        if self._routes is not None:
            return cast(Info, dict(self._routes.statistics()))
        return Info(
            method="exact",
            linear_solver="none",
            iterations=0,
            newton_steps=0,
            cg_steps=0,
            factor_nnz=0,
        )


def find_change(
    model: TargetModel, method: str, tol: float, start: float
) -> tuple[csr_array, Vector, Certificate, Info]:
    """The first Δ and multipliers that the certificate accepts. Timings count from `start`."""
    search = TargetSearch(model, method, tol)
    judging, best = 0.0, None
    for delta, multipliers in search.candidates():
        solved = perf_counter()
        verdict = certify_target(model, delta, multipliers, tol)
        if verdict.holds(tol):
            break
        best = min(best or verdict, verdict, key=Certificate.passing_tol)
        judging += perf_counter() - solved
    else:
        raise _not_converged(model, best, method, tol)
    info = search.record()
    info["solve_seconds"] = solved - start - judging
    info["certificate_seconds"] = perf_counter() - solved + judging
    return delta, multipliers, verdict, info


def _not_converged(
    model: TargetModel, best: Certificate | None, method: str, tol: float
) -> NotConverged:
    """How close the best answer came, and what to try."""
    found, remedies = "the solver broke down before it had an answer to judge", []
    if best is not None:
        drift = f", out-degrees off by {best.drift:.1e}" if best.drift > tol else ""
        found = f"the best had error {best.error:.1e}{drift} and gap {best.gap:.1e}"
        if best.passing_tol() <= 1e-2:
            enough = 10.0 ** math.ceil(math.log10(best.passing_tol()))
            remedies.append(f"ask for tol = {enough:g}")
    if method == "ps-ipm" and isinstance(model, KatzModel) and not model.entries.symmetric:
        remedies.append("use the method 'exact'")
    remedies.append("move the target toward today's scores, as it may be at the limit of reach")
    if model.beta < 1:
        remedies.append("raise beta")
    if model.entries.symmetric:
        remedies.append("allow a directed change")
    return NotConverged(
        f"no answer passed the certificate at tol = {tol:g}: {found}. "
        f"What may help: {'; '.join(remedies)}"
    )
