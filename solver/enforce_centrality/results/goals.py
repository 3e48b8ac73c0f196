"""The result for goals on weights."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ..constraints.kinds import ResolvedGoal
from ..constraints.request import GoalRequest, Request
from ..support.arrays import Vector
from .contents import Arrays, Json, prefixed, without_prefix
from .result import Result
from .weights import WeightContents, stored_rules

# The beginning of the names in proof.npz that say which constraint has which multiplier.
_CONSTRAINTS = "constraints_"


class GoalContents(WeightContents):
    """A locally smallest change of weights that meets some goals."""

    claims = "first-order", "local"
    has_effects = True

    request: GoalRequest

    @property
    def goals(self) -> tuple[ResolvedGoal, ...]:
        return self.request.goals

    def effects(self) -> Vector:
        """The share of the progress toward the goals that each entry of Δ makes, to first order."""
        return self.result._effects

    @property
    def verdict(self) -> str:
        done = "The goals are met" if len(self.goals) > 1 else "The goal is met"
        return self._verdict(done, "The goals hold")

    def _rules_on_degrees(self) -> Iterator[str]:
        if self.request.keeps_degrees:
            yield "Each node's total outgoing weight is kept."
        elif self.request.may_cut_off:
            yield "Each node's total outgoing weight may change."

    def arrays(self) -> Arrays:
        return super().arrays() | prefixed(self.result._proof, _CONSTRAINTS)

    @classmethod
    def from_record(
        cls, summary: Json, arrays: Arrays, shared: Request, goals: tuple[ResolvedGoal, ...]
    ) -> dict[str, Any]:
        if not goals or any(goal.is_objective for goal in goals):
            raise ValueError("its goals are not those of a change of weights")
        # Where the option does not apply it has its default, with which the summary is compared.
        free_degrees = shared.measure.dilutes and summary["free_degrees"]
        rules = stored_rules(summary, arrays, shared.network, free_degrees)
        request = GoalRequest(**vars(shared), beta=summary["beta"], rules=rules, goals=goals)
        return {"_request": request, "_proof": without_prefix(arrays, _CONSTRAINTS)}

    def certified(self, tol: float) -> Result | str:
        from ..reach.certificate import certify_stored_goals

        request, stored = replace(self.request, tol=tol), self.result
        certificate, outcomes = certify_stored_goals(
            request, stored.delta, stored.multipliers, stored._proof
        )
        return self._recertified(
            request, certificate, goals=outcomes, _proof=stored._proof, _effects=stored._effects
        )
