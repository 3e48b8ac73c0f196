"""The class that reads a result, for each of the three questions."""

from typing import Any

from ..constraints.request import GoalRequest, TargetRequest
from ..relink.plan import PlanRequest
from .goals import GoalContents
from .plans import PlanContents
from .targets import TargetContents

CONTENTS: dict[str, Any] = {
    TargetRequest.question: TargetContents,
    GoalRequest.question: GoalContents,
    PlanRequest.question: PlanContents,
}
