"""The section on goals: what each costs in weights, what each rank costs, and the plans."""

from collections import defaultdict
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..launch.job import run
from ..storage.store import load_record, save_record
from .figures import COLOURS, new_figure, save_figure
from .plans import present_plans
from .tabular import MEASURES, Column, Row, Table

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
    """`inputs` are the records of goals and plans. `settings` says whether there are `ranks`."""
    records = list(map(load_record, inputs))
    plans = [record for record in records if "plan" in record]
    goals = [record for record in records if "plan" not in record]
    shown = {
        "table": _present(goals, settings["ranks"], folder) if goals else None,
        "plans": present_plans(plans, folder) if plans else None,
    }
    save_record(output, settings | shown)


def _present(records: list[Row], has_ranks: bool, folder: Path) -> Row:
    """Save the table of the changes of weights and their figure, and return the table as shown."""
    rows = [
        row["outcome"]
        | row
        | {"asked": row["outcome"]["goal"], "changed": row["positive"] + row["negative"]}
        for row in records
    ]
    title = f"Locally smallest changes that meet a goal on {MEASURES[rows[0]['measure']]} scores"
    if has_ranks:
        climbs = [row for row in rows if row["kind"] == "top"]
        save_figure(draw(climbs), folder / "figures" / "goal_ranks")
    return Table("goals", title, _COLUMNS, rows).save(folder)


def draw(rows: list[Row]) -> Figure:
    """A line for each network, node and β. It starts at today's rank, which costs nothing."""
    lines = defaultdict(list)
    for row in sorted(rows, key=lambda row: -row["wanted"]["k"]):
        node = row["asked"].rpartition(" is in the top")[0]
        lines[f"{row['network']}, {node}, β = {row['beta']:g}"].append(row)
    figure = new_figure(9, 3.6 + 0.1 * len(lines))
    for axes, (key, label) in zip(figure.subplots(1, 2), _PANELS.items(), strict=True):
        for index, (name, line) in enumerate(lines.items()):
            points = {line[0]["rank_before"]: 0} | {row["wanted"]["k"]: row[key] for row in line}
            marker, colour = divmod(index, len(COLOURS))
            style = {"marker": "os^vD"[marker % 5], "color": COLOURS[colour], "label": name}
            axes.plot(*zip(*sorted(points.items()), strict=True), **style)
        axes.set(xlabel="rank asked for", ylabel=label)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.invert_xaxis()
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=2)
    return figure


if __name__ == "__main__":
    run(main)
