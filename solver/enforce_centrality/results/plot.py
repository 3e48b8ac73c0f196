"""The page's plots: a goal's progress edit by edit, and many nodes' scores before and after."""

from typing import NamedTuple

import numpy as np

from ..constraints.kinds import Above, Cap, Level, Objective
from ..support.arrays import Vector
from .plans import PlanContents
from .wording import figure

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
    """A plot for each goal of a plan. A floor makes no progress, and has none."""
    if not contents.result.edits:
        return []
    followed = [at for at, goal in enumerate(contents.request.goals) if not goal.is_safeguard]
    return [_plot(contents, at) for at in followed]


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
    elif isinstance(goal, Objective):
        quantity = goal.quantity
        values = np.array([outcome.before, *(edit.values[at] for edit in edits)])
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
    if contents.request.objective is None and contents.request.rules.cost is None:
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


class Gains(NamedTuple):
    """A dot for each node, whose text is "up" or "down", and the ends of the line of no change."""

    dots: list[Mark]
    x_ticks: list[Mark]
    y_ticks: list[Mark]
    diagonal: str


def gains_plot(before: Vector, after: Vector) -> Gains | None:
    """New scores against old ones, on logarithmic axes. A score of zero has no place on those."""
    is_drawn = (before > 0) & (after > 0)
    if not is_drawn.any():
        return None
    old, new = np.log10(before[is_drawn]), np.log10(after[is_drawn])
    margin = 0.04 * (np.ptp([*old, *new]) or 1)
    left, right = old.min() - margin, old.max() + margin
    low, high = min(left, new.min() - margin), max(right, new.max() + margin)

    def x_of(value: float) -> float:
        return round(_LEFT + (_RIGHT - _LEFT) * (value - left) / (right - left), 1)

    def y_of(value: float) -> float:
        return round(_BOTTOM - (_BOTTOM - _TOP) * (value - low) / (high - low), 1)

    return Gains(
        dots=[
            Mark(x_of(x), y_of(y), "up" if y >= x else "down")
            for x, y in zip(old, new, strict=True)
        ],
        x_ticks=[Mark(x_of(np.log10(t)), _BOTTOM, figure(t)) for t in _log_ticks(left, right)],
        y_ticks=[Mark(_LEFT, y_of(np.log10(t)), figure(t)) for t in _log_ticks(low, high)],
        diagonal=f"{_LEFT} {y_of(left)} {_RIGHT} {y_of(right)}",
    )


def _log_ticks(low: float, high: float) -> Vector:
    """A few round numbers whose logarithms lie between the two ends."""
    if high - low < 1:
        return _ticks(10**low, 10**high)
    powers = 10 ** np.arange(np.floor(low), np.ceil(high))
    ticks = np.outer(powers, [1, 2, 5] if high - low < 2 else [1]).ravel()
    ticks = ticks[(ticks >= 10**low) & (ticks <= 10**high)]
    return ticks.astype(float)[:: ticks.size // (_TICKS + 2) + 1]


def _ticks(low: float, high: float, least_step: float = 0) -> Vector:
    """A few multiples of 1, 2 or 5 times a power of ten, between the two ends."""
    rough = max((high - low) / _TICKS, least_step)
    if not rough:
        return np.array([low])
    steps = 10 ** np.floor(np.log10(rough)) * np.array([1, 2, 5, 10])
    step = steps[np.searchsorted(steps, rough)]
    return step * np.arange(np.ceil(low / step), np.floor(high / step) + 1)
