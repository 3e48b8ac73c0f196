"""The plans of whole links: a table with their bounds, and each one's score against its edits."""

import math
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .figures import BLUE, GREEN, VERMILION, new_figure, save_figure
from .tabular import MEASURES, Column, Row, Table

_COLUMNS = (
    Column("network", "network"),
    Column("plan", "name"),
    Column("asked", "goals"),
    Column("score_before", "score before", ".4g"),
    Column("score_after", "after", ".4g"),
    Column("count", "edits", ",d"),
    Column("bound", "bound", ".4g"),
    Column("optimality", "optimality"),
)
_PANELS_ACROSS = 2


def present_plans(records: list[Row], folder: Path) -> Row:
    """Save the table and the figure, and return the table as the page shows it."""
    rows = [
        record["outcomes"][0]
        | record
        | {"asked": "; ".join(outcome["goal"] for outcome in record["outcomes"])}
        | {"count": len(record["edits"])}
        for record in records
    ]
    save_figure(draw(rows), folder / "figures" / "plan_scores")
    title = f"Plans of whole links that meet goals on {MEASURES[rows[0]['measure']]} scores"
    return Table("plans", title, _COLUMNS, rows).save(folder)


def draw(rows: list[Row]) -> Figure:
    """Return a figure with a panel for each plan."""
    across = min(len(rows), _PANELS_ACROSS)
    down = math.ceil(len(rows) / across)
    figure = new_figure(3 + 3.5 * across, 3.8 * down)
    for place, row in enumerate(rows, 1):
        _draw_plan(figure.add_subplot(down, across, place), row)
    return figure


def _draw_plan(axes: Axes, row: Row) -> None:
    today, size = [row["score_before"]], 4 if row["count"] <= 50 else 0
    planned = [edit["scores"][0] for edit in row["edits"]]
    axes.plot(today + planned, "o-", color=BLUE, label="the plan", zorder=3, markersize=size)
    rules = zip(row["rules_of_thumb"].items(), (GREEN, VERMILION), "s^", strict=False)
    for (name, scores), colour, marker in rules:
        axes.plot(today + scores, f"{marker}--", color=colour, label=name, markersize=size)
    objectives = [outcome["kind"] in ("maximize", "minimize") for outcome in row["outcomes"]]
    if not any(objectives):
        axes.axvline(row["bound"], color="black", linestyle=":", label="no plan has fewer edits")
    elif objectives[0] and math.isfinite(row["bound"]):
        axes.axhline(row["bound"], color="black", linestyle=":", label="no plan does better")
    title = f"{row['network']}: {row['goal']}".replace("$", r"\$")
    axes.set(xlabel="edits made", ylabel="score", title=title)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.legend()
