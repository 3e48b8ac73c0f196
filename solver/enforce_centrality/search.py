"""The candidate changes for a target, from the solver that the method names."""

from collections.abc import Iterator
from typing import cast

import numpy as np
from scipy.sparse import csr_array

from .arrays import Vector
from .models import Model
from .models.katz import KatzModel
from .qp import exact
from .qp.infeasibility import Infeasible
from .qp.routes import Routes
from .result import Info
from .scores import oriented

Candidate = tuple[csr_array, Vector]

# A target this close to today's scores is today's scores.
_SCORE_ACCURACY = 1e-13


def _is_met(model: KatzModel) -> bool:
    rhs, slight = model.rows.rhs, _SCORE_ACCURACY / model.alpha
    if rhs.max() > slight * model.target.max():
        return False
    return bool((np.abs(rhs) <= slight * model.target).all())


class Search:
    """Proposes (Δ, multipliers) for the certificate to judge."""

    def __init__(self, model: Model, method: str, tol: float) -> None:
        self._model, self._method = model, method
        self._routes = None if method == "exact" else Routes(model.problem, tol)

    def candidates(self) -> Iterator[Candidate]:
        """Each point that looks good. Raises `InfeasibleTarget` once there is a proof."""
        model = self._model
        if isinstance(model, KatzModel) and model.overshoot is not None:
            raise model.refusal(model.overshoot)
        if self._routes is not None:
            try:
                for x, multipliers in self._routes.candidates(self._method):
                    yield model.delta(x), multipliers
            except Infeasible as proof:
                raise model.refusal(proof.ray) from None
        elif isinstance(model, KatzModel):
            if _is_met(model):
                yield csr_array(model.network.matrix.shape), np.zeros(model.network.size)
            for change, multipliers in exact.solutions(model.rows):
                yield oriented(change, model.direction), multipliers

    def record(self) -> Info:
        """What has been done so far."""
        if self._routes is not None:
            return cast(Info, dict(self._routes.record()))
        return Info(
            method="exact",
            linear_solver="none",
            iterations=0,
            newton_steps=0,
            cg_steps=0,
            factor_nnz=0,
        )
