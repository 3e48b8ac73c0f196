"""What each goal costs, and what each rank costs one node."""

from collections import defaultdict
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..launch.job import run
from ..storage.store import load_record, save_record
from .figures import COLOURS, new_figure, save_figure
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
    """`inputs` are the goals' records. The figure is drawn if `settings` says there are `ranks`."""
    rows = [
        row["outcome"]
        | row
        | {"asked": row["outcome"]["goal"], "changed": row["positive"] + row["negative"]}
        for row in map(load_record, inputs)
    ]
    title = f"Locally smallest changes that meet a goal on {MEASURES[rows[0]['measure']]} scores"
    if settings["ranks"]:
        climbs = [row for row in rows if row["kind"] == "top"]
        save_figure(draw(climbs), folder / "figures" / "goal_ranks")
    save_record(output, settings | {"table": Table("goals", title, _COLUMNS, rows).save(folder)})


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
