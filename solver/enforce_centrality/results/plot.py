"""The plot of a plan's progress: a goal's value against the number of edits, with the bound."""

from typing import NamedTuple

import numpy as np

from ..constraints.kinds import Above, Cap, Level
from ..support.arrays import Vector
from .plans import PlanContents
from .wording import figure

_MOST_PLOTS = 4
# The left, right, top and bottom edges of the axes, on a canvas of 400 by 230.
_LEFT, _RIGHT, _TOP, _BOTTOM = 58, 385, 26, 190
# Up to this many edits, each has a dot with its rank.
_DOTTED_UP_TO = 12
_TICKS = 5


class Mark(NamedTuple):
    """A place on the canvas, with its text."""

    x: float
    y: float
    text: str


class Plot(NamedTuple):
    """One goal's curve. `levels` are horizontal lines, and `fewest` is the vertical bound."""

    goal: int
    quantity: str
    curve: str
    dots: list[Mark]
    x_ticks: list[Mark]
    y_ticks: list[Mark]
    levels: list[Mark]
    fewest: Mark | None


def progress_plots(contents: PlanContents) -> list[Plot]:
    """A plot for each of the first few goals of a plan. A floor makes no progress, and has none."""
    if not contents.result.edits:
        return []
    followed = [at for at, goal in enumerate(contents.request.goals) if not goal.is_safeguard]
    return [_plot(contents, at) for at in followed[:_MOST_PLOTS]]


def _plot(contents: PlanContents, at: int) -> Plot:
    result, goals = contents.result, contents.request.goals
    goal, outcome, edits = goals[at], result.goals[at], result.edits
    quantity, levels = "score", {}
    values = np.array([outcome.score_before, *(edit.scores[at] for edit in edits)])
    if isinstance(goal, Above):
        quantity, levels = "lead", {"level": 0.0}
        values = np.array([outcome.before, *(edit.values[at] for edit in edits)])
    elif isinstance(goal, Cap):
        quantity, levels = "largest score", {"goal": goal.score}
    elif isinstance(goal, Level):
        levels = {"goal": goal.level(contents.before)}
    assert result.bound is not None
    if goal.is_objective and np.isfinite(result.bound):
        levels["proven bound"] = result.bound
    # A very long plan has values only after some of its edits.
    steps = np.flatnonzero(np.isfinite(values)).tolist()
    low, high = (end([*values[steps], *levels.values()]) for end in (min, max))

    def x_of(step: float) -> float:
        return round(_LEFT + (_RIGHT - _LEFT) * step / len(edits), 1)

    def y_of(value: float) -> float:
        return round(_BOTTOM - (_BOTTOM - _TOP) * (value - low) / (high - low or 1), 1)

    ranks = [outcome.rank_before, *(edit.ranks[at] for edit in edits)]
    dotted = steps if len(edits) <= _DOTTED_UP_TO else [0, len(edits)]
    fewest = None
    if not any(other.is_objective for other in goals):
        fewest = Mark(x_of(result.bound), _TOP, f"proven bound: {result.bound:,.0f}")
    return Plot(
        at,
        quantity,
        " ".join(f"{x_of(step)},{y_of(values[step])}" for step in steps),
        [Mark(x_of(s), y_of(values[s]), f"{ranks[s]:,}" if ranks[s] else "") for s in dotted],
        [Mark(x_of(tick), _BOTTOM, f"{tick:,.0f}") for tick in _ticks(0, len(edits), least_step=1)],
        [Mark(_LEFT, y_of(tick), figure(tick, 6)) for tick in _ticks(low, high)],
        [Mark(_LEFT, y_of(value), f"{name}: {figure(value)}") for name, value in levels.items()],
        fewest,
    )


def _ticks(low: float, high: float, least_step: float = 0) -> Vector:
    """A few multiples of 1, 2 or 5 times a power of ten, between the two ends."""
    rough = max((high - low) / _TICKS, least_step)
    if not rough:
        return np.array([low])
    steps = 10 ** np.floor(np.log10(rough)) * np.array([1, 2, 5, 10])
    step = steps[np.searchsorted(steps, rough)]
    return step * np.arange(np.ceil(low / step), np.floor(high / step) + 1)
