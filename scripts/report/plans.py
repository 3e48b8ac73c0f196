"""The plans of whole links: their table, their scores edit by edit, and their sweeps of limits."""

import math
from collections import defaultdict
from collections.abc import Callable

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..plan.study import OBJECTIVES
from ..storage.unanswered import NOT_FOUND, OUT_OF_REACH, is_answered
from .figures import BLUE, COLOURS, GREEN, VERMILION, new_figure
from .tabular import MEASURES, Column, Row, Table, status_columns

_LIMITS = {"budget": "budget", "per_node": "per node"}
_COLUMNS = (
    Column("network", "network"),
    Column("plan", "name"),
    Column("asked", "goals"),
    *(Column(key, heading, "g") for key, heading in _LIMITS.items()),
    Column("score_before", "score before", ".4g"),
    Column("score_after", "after", ".4g"),
    Column("count", "edits", ",d"),
    Column("objective", "objective", ".4g"),
    Column("bound", "bound", ".4g"),
    Column("optimality", "optimality"),
)
_PANELS_ACROSS = 2


def plan_row(record: Row) -> Row:
    """Return a plan's record with the keys of the table's columns."""
    row = record | record.get("swept", {})
    if not is_answered(record):
        return row
    asked = "; ".join(outcome["goal"] for outcome in record["outcomes"])
    return record["outcomes"][0] | row | {"asked": asked, "count": len(record["edits"])}


def plan_table(rows: list[Row]) -> Table:
    """Return the table, which has a column for a limit only if a plan sweeps it."""
    title = f"Plans of whole links that meet goals on {MEASURES[rows[0]['measure']]} scores"
    swept = {key for row in rows for key in row.get("swept", ())}
    columns = [column for column in _COLUMNS if column.key in swept or column.key not in _LIMITS]
    return Table("plans", title, [*columns, *status_columns(rows)], rows)


def draw_scores(rows: list[Row]) -> Figure:
    """Return a figure with a panel for each network and plan."""
    return _panels(rows, _draw_last_plan)


def draw_sweeps(rows: list[Row]) -> Figure:
    """Return a figure with a panel for each network and plan that lists values of a limit."""
    return _panels([row for row in rows if row.get("swept")], _draw_sweep)


def _panels(rows: list[Row], draw: Callable[[Axes, list[Row]], None]) -> Figure:
    groups = defaultdict(list)
    for row in rows:
        groups[row["network"], row["plan"]].append(row)
    across = min(len(groups), _PANELS_ACROSS)
    down = math.ceil(len(groups) / across)
    figure = new_figure(3 + 3.5 * across, 3.8 * down)
    for place, ((network, plan), group) in enumerate(groups.items(), 1):
        axes = figure.add_subplot(down, across, place, title=f"{network}: {plan}")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        draw(axes, group)
    return figure


def _draw_sweep(axes: Axes, rows: list[Row]) -> None:
    """Against the first limit that is swept, with a colour for each value of the other."""
    limit, *others = rows[0]["swept"]
    lines = defaultdict(list)
    for row in sorted(rows, key=lambda row: row[limit]):
        lines["".join(f", {row[key]:g} {_LIMITS[key]}" for key in others)].append(row)
    for place, (suffix, line) in enumerate(lines.items()):
        colour, found = COLOURS[place % len(COLOURS)], list(filter(is_answered, line))
        for key, style in (("objective", "o-"), ("bound", "_--")):
            points = [row[limit] for row in found], [row[key] for row in found]
            axes.plot(*points, style, color=colour, label=key + suffix)
        for status, marker in ((OUT_OF_REACH, "x"), (NOT_FOUND, "$?$")):
            if values := [row[limit] for row in line if row["status"] == status]:
                # The heights are shares of the axes, and keep the lines' marks apart.
                heights = [0.04 * (place + 1)] * len(values)
                where: Row = {"transform": axes.get_xaxis_transform(), "linestyle": "none"}
                axes.plot(values, heights, marker=marker, c=colour, label=status + suffix, **where)
    axes.set(xlabel=_LIMITS[limit], ylabel="objective")
    axes.legend()


def _draw_last_plan(axes: Axes, rows: list[Row]) -> None:
    if found := list(filter(is_answered, rows)):
        _draw_plan(axes, found[-1])
    else:
        axes.text(0.5, 0.5, rows[-1]["status"], ha="center", transform=axes.transAxes)
        axes.set(xticks=[], yticks=[])


def _draw_plan(axes: Axes, row: Row) -> None:
    size = 4 if row["count"] <= 50 else 0
    if row["kind"] == "lift":
        quantity, today, key = "mean gain", [row["before"]], "values"
    else:
        quantity, today, key = "score", [row["score_before"]], "scores"
    # A long plan is scored at only some of its steps.
    planned = dict(enumerate(today + [edit[key][0] for edit in row["edits"]]))
    points = [(step, value) for step, value in planned.items() if not math.isnan(value)]
    line: Row = {"color": BLUE, "label": "the plan", "zorder": 3, "markersize": size}
    axes.plot(*zip(*points, strict=True), "o-", **line)
    rules = zip(row["rules_of_thumb"].items(), (GREEN, VERMILION), "s^", strict=False)
    for (name, scores), colour, marker in rules:
        axes.plot(today + scores, f"{marker}--", color=colour, label=name, markersize=size)
    objectives = [outcome["kind"] in OBJECTIVES for outcome in row["outcomes"]]
    if objectives[0] and math.isfinite(row["bound"]):
        axes.axhline(row["bound"], color="black", linestyle=":", label="no plan does better")
    # With costs, the bound is no number of edits.
    elif not any(objectives) and "cost" not in row["request"]:
        axes.axvline(row["bound"], color="black", linestyle=":", label="no plan has fewer edits")
    title = f"{row['network']}: {row['goal']}".replace("$", r"\$")
    axes.set(xlabel="edits made", ylabel=quantity, title=title)
    axes.legend()
