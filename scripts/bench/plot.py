"""The benchmark's plot: each cell against its best peer, and the time against the size."""

from pathlib import Path

import pandas as pd
from matplotlib.axes import Axes

from ..report.figures import COLOURS, new_figure, save_figure
from ..report.tabular import MEASURES
from .cell_tables import ratios
from .parts import CELLS, SCALE
from .scale import on_one_core


def plot(results: Path, reports: Path) -> None:
    """One panel for each of the two parts that has been run."""
    parts = [(_cells, CELLS.stored(results)), (_scale, SCALE.stored(results))]
    if panels := [(draw, trials) for draw, trials in parts if not trials.empty]:
        figure = new_figure(5.5 * len(panels), 5.2)
        for place, (draw, trials) in enumerate(panels, 1):
            axes = figure.add_subplot(1, len(panels), place, xscale="log", yscale="log")
            draw(axes, trials)
            axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.14), ncols=2)
        save_figure(figure, reports / "benchmark")


def _cells(axes: Axes, trials: pd.DataFrame) -> None:
    groups = ratios(trials).dropna(subset="ratio").groupby(["measure", "solver"])
    for ((measure, method), rows), colour in zip(groups, COLOURS, strict=False):
        cut = rows["status_peer"] == "time limit"
        label = f"{MEASURES[measure]}, {method}"
        for part, marker, name in ((rows[~cut], "o", label), (rows[cut], ">", "peer timed out")):
            if not part.empty:
                axes.plot("seconds_peer", "seconds", marker, data=part, c=colour, ms=4, label=name)
    axes.axline((1, 1), (10, 10), color="grey", linewidth=1, label="equal time")
    axes.set(xlabel="faster correct peer (s)", ylabel="ours (s)", title="One point a cell")


def _scale(axes: Axes, trials: pd.DataFrame) -> None:
    groups = on_one_core(trials[trials["status"] == "certified"]).groupby(["measure", "tau"])
    for ((measure, tau), rows), colour in zip(groups, COLOURS, strict=False):
        for (graph, line), style in zip(rows.groupby("network"), ("o-", "s--"), strict=False):
            label = f"{MEASURES[measure]}, τ={tau}, {graph.replace('_', '-')}"
            axes.plot(line["nodes"], line["seconds"], style, color=colour, ms=4, label=label)
    axes.set(xlabel="nodes", ylabel="ours (s)", title="Seeded graphs")
