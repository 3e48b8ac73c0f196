"""The result for a target."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ..constraints.constraints import TIED
from ..constraints.kinds import ResolvedGoal
from ..constraints.request import Request, TargetRequest
from .contents import Arrays, Json
from .result import Result
from .weights import WeightContents, stored_rules


class TargetContents(WeightContents):
    """The smallest change of weights that gives every node its target score."""

    claims = "unproven", "global"

    request: TargetRequest

    @property
    def goals(self) -> tuple[ResolvedGoal, ...]:
        return ()

    def moved_on_purpose(self) -> list[int]:
        """The nodes that the target moves, other than by the factor that most nodes share."""
        before, target = self.before, self.target
        factor = np.median(target[before > 0] / before[before > 0])
        is_moved = ~np.isclose(target, factor * before, rtol=TIED, atol=0)
        return list(np.flatnonzero(is_moved).tolist())

    @property
    def verdict(self) -> str:
        return self._verdict("The target is reached", "The network has its target scores")

    def _rules_on_degrees(self) -> Iterator[str]:
        if self.request.loops is not None:
            yield "Each node's total outgoing weight is kept."
        if self.request.loops == "free":
            yield "Self-loops may be added, and α may rise."
        elif self.request.loops == "nonnegative":
            yield "Self-loops may be added."

    def record(self) -> Json:
        loops = self.request.loops
        return super().record() if loops is None else super().record() | {"loops": loops}

    @classmethod
    def from_record(
        cls, summary: Json, arrays: Arrays, shared: Request, goals: tuple[ResolvedGoal, ...]
    ) -> dict[str, Any]:
        if goals:
            raise ValueError("a target has no goals")
        request = TargetRequest(
            **vars(shared),
            beta=summary["beta"],
            rules=stored_rules(summary, arrays, shared.network, free_degrees=False),
            loops=summary.get("loops"),
        )
        return {"_request": request}

    def certified(self, tol: float) -> Result | str:
        from ..enforce.certificate import certify_target, model_of

        request, stored = replace(self.request, tol=tol), self.result
        model = model_of(request, self.target)
        certificate = certify_target(model, stored.delta, stored.multipliers, tol)
        return self._recertified(request, certificate, target=request.network.keyed(self.target))
