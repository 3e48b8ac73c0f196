"""The page's plots: a goal's progress edit by edit, and many nodes' scores before and after."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..constraints.kinds import Above, Cap, Level, Objective
from ..support.arrays import Vector
from .views import PlanView
from .wording import figure

# The left, right, top and bottom edges of the axes, on a canvas of 400 by 230.
_LEFT, _RIGHT, _TOP, _BOTTOM = 58, 385, 26, 190
# Up to this many edits, each has a dot with its rank.
_DOTTED_UP_TO = 12
# An axis has room for about this many ticks.
_TICKS = 5


class Mark(NamedTuple):
    """A place on the canvas, with its text."""

    x: float
    y: float
    text: str


class Plot(NamedTuple):
    """A line and dots. `levels` are horizontal lines, and `fewest` is a vertical one."""

    quantity: str
    line: str
    dots: list[Mark]
    x_ticks: list[Mark]
    y_ticks: list[Mark]
    levels: tuple[Mark, ...] = ()
    fewest: Mark | None = None


def progress_plots(view: PlanView) -> dict[int, Plot]:
    """A plot for each goal of a plan, by its position. A floor makes no progress, and has none."""
    goals = enumerate(view.request.goals if view.steps else ())
    return {at: _progress_plot(view, at) for at, goal in goals if not goal.is_safeguard}


def _progress_plot(view: PlanView, at: int) -> Plot:
    request, bound, edits = view.request, view.result.bound, view.result.edits
    goal, outcome = request.goals[at], view.result.goals[at]
    quantity, levels = "score", {}
    values = np.array([outcome.score_before, *(edit.scores[at] for edit in edits)])
    if isinstance(goal, Above | Objective):
        values = np.array([outcome.before, *(edit.values[at] for edit in edits)])
    if isinstance(goal, Above):
        quantity, levels = "lead", {"level": 0.0}
    elif isinstance(goal, Cap):
        quantity, levels = "largest score", {"goal": goal.score}
    elif isinstance(goal, Level):
        levels = {"goal": goal.level(view.before)}
    elif isinstance(goal, Objective):
        quantity, levels = goal.quantity, {"proven bound": bound} if np.isfinite(bound) else {}
    # A very long plan has values only after some of its edits.
    steps = np.flatnonzero(np.isfinite(values)).tolist()
    low, high = (end([*values[steps], *levels.values()]) for end in (min, max))
    x_of, y_of = _scale(0, len(edits), _LEFT, _RIGHT), _scale(low, high, _BOTTOM, _TOP)
    ranks = [outcome.rank_before, *(edit.ranks[at] for edit in edits)]
    dotted = steps if len(edits) <= _DOTTED_UP_TO else [0, len(edits)]
    counts_edits = request.objective is None and request.rules.cost is None
    return Plot(
        quantity,
        line=" ".join(f"{x_of(step)},{y_of(values[step])}" for step in steps),
        dots=[Mark(x_of(s), y_of(values[s]), f"{ranks[s]:,}" if ranks[s] else "") for s in dotted],
        x_ticks=[Mark(x_of(t), _BOTTOM, f"{t:,.0f}") for t in _ticks(0, len(edits), least_step=1)],
        y_ticks=[Mark(_LEFT, y_of(tick), figure(tick, 6)) for tick in _ticks(low, high)],
        levels=tuple(Mark(_LEFT, y_of(y), f"{name}: {figure(y)}") for name, y in levels.items()),
        fewest=Mark(x_of(bound), _TOP, f"proven bound: {bound:,.0f}") if counts_edits else None,
    )


def scatter_plot(before: Vector, after: Vector) -> Plot | None:
    """New scores against old ones, on logarithmic axes. A score of zero has no place on those.

    The line is that of no change, and the text of a dot is "up" or "down".
    """
    is_drawn = (before > 0) & (after > 0)
    if not is_drawn.any():
        return None
    old, new = np.log10(before[is_drawn]), np.log10(after[is_drawn])
    margin = 0.04 * (np.ptp([*old, *new]) or 1)
    left, right = old.min() - margin, old.max() + margin
    low, high = min(left, new.min() - margin), max(right, new.max() + margin)
    x_of, y_of = _scale(left, right, _LEFT, _RIGHT), _scale(low, high, _BOTTOM, _TOP)
    pairs = zip(old, new, strict=True)
    return Plot(
        "after",
        line=f"{_LEFT} {y_of(left)} {_RIGHT} {y_of(right)}",
        dots=[Mark(x_of(x), y_of(y), "up" if y >= x else "down") for x, y in pairs],
        x_ticks=[Mark(x_of(np.log10(t)), _BOTTOM, figure(t)) for t in _log_ticks(left, right)],
        y_ticks=[Mark(_LEFT, y_of(np.log10(t)), figure(t)) for t in _log_ticks(low, high)],
    )


def _scale(low: float, high: float, start: float, end: float) -> Callable[[float], float]:
    """The map from the values between `low` and `high` to places on the canvas."""
    return lambda value: round(start + (end - start) * (value - low) / (high - low or 1), 1)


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
