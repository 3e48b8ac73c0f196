"""Whether goals hold under given scores. No optimum is claimed."""

from dataclasses import dataclass

from ..constraints.constraints import Constraints
from ..constraints.kinds import ResolvedGoal
from ..constraints.outcomes import Outcome, goal_outcomes
from ..support.arrays import Vector


@dataclass(frozen=True)
class JudgedOutcome(Outcome):
    """An `Outcome`, and whether its goal `holds` after the change. An objective always does."""

    holds: bool


def judged_outcomes(
    goals: tuple[ResolvedGoal, ...], before: Vector, after: Vector, tol: float
) -> tuple[JudgedOutcome, ...]:
    """Return each goal's outcome, by the test that a solver's answer has to pass."""
    if not goals:
        return ()
    may_vanish = not (before.all() and after.all())
    holds = Constraints(goals, before, may_vanish).holding(after, tol)
    return tuple(
        JudgedOutcome(**vars(outcome), holds=bool(verdict))
        for outcome, verdict in zip(goal_outcomes(goals, before, after), holds, strict=True)
    )
