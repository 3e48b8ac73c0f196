"""The section on goals: what each costs in weights, what each rank costs, and the plans."""

from collections import defaultdict
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..launch.job import run
from ..storage.store import load_record, save_record
from ..storage.unanswered import is_answered
from .figures import COLOURS, new_figure, save_figure
from .plans import draw_scores, draw_sweeps, plan_row, plan_table
from .tabular import MEASURES, Column, Row, Table, status_columns

_COLUMNS = (
    Column("network", "network"),
    Column("goal", "name"),
    Column("asked", "goal"),
    Column("beta", "β", "g"),
    Column("score_before", "score before", ".4g"),
    Column("score_after", "after", ".4g"),
    Column("objective", "J", ".4g"),
    Column("changed", "changed", ",d"),
    Column("error", "error", ".0e"),
    Column("gap", "gap", ".0e"),
)
_PANELS = {"objective": "J of the locally smallest change", "changed": "edges changed"}


def main(inputs: list[Path], settings: Row, folder: Path, output: Path) -> None:
    """`inputs` are the records of goals and plans. `settings` names the `figures` to draw."""
    records = list(map(load_record, inputs))
    plans = [plan_row(record) for record in records if "plan" in record]
    goals = [_goal_row(record) for record in records if "plan" not in record]
    drawings = {
        "goal_ranks": lambda: draw([row for row in goals if row.get("kind") == "top"]),
        "plan_scores": lambda: draw_scores(plans),
        "plan_sweeps": lambda: draw_sweeps(plans),
    }
    for name in settings["figures"]:
        save_figure(drawings[name](), folder / "figures" / name)
    shown = {
        "table": _goal_table(goals).save(folder) if goals else None,
        "plans": plan_table(plans).save(folder) if plans else None,
    }
    save_record(output, settings | shown)


def _goal_row(record: Row) -> Row:
    if not is_answered(record):
        return record
    outcome, changed = record["outcome"], record["positive"] + record["negative"]
    return outcome | record | {"asked": outcome["goal"], "changed": changed}


def _goal_table(rows: list[Row]) -> Table:
    title = f"Locally smallest changes that meet a goal on {MEASURES[rows[0]['measure']]} scores"
    return Table("goals", title, [*_COLUMNS, *status_columns(rows)], rows)


def draw(rows: list[Row]) -> Figure:
    """A line for each network, node and β. It starts at today's rank, which costs nothing."""
    lines = defaultdict(list)
    for row in sorted(rows, key=lambda row: -row["wanted"]["k"]):
        node = row["asked"].rpartition(" is in the top")[0]
        lines[f"{row['network']}, {node}, β = {row['beta']:g}"].append(row)
    figure = new_figure(9, 3.6 + 0.1 * len(lines))
    for axes, (key, label) in zip(figure.subplots(1, 2), _PANELS.items(), strict=True):
        for index, (name, line) in enumerate(lines.items()):
            points = {line[0]["before"]: 0} | {row["wanted"]["k"]: row[key] for row in line}
            marker, colour = divmod(index, len(COLOURS))
            style = {"marker": "os^vD"[marker % 5], "color": COLOURS[colour], "label": name}
            axes.plot(*zip(*sorted(points.items()), strict=True), **style)
        axes.set(xlabel="rank asked for", ylabel=label)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.invert_xaxis()
    if lines:
        figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=2)
    return figure


if __name__ == "__main__":
    run(main)
