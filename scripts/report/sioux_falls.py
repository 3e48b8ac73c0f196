"""The road network, the changes to it, and the scores reached."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure

from ..launch.job import run
from ..plan.published import applies, printed
from ..storage.store import load_record, save_record
from . import figures
from .figures import BLUE, GREEN, GREY, VERMILION
from .tabular import Column, Row, Table, beside

_COLUMNS = (
    Column("beta", "β", "g"),
    Column("positive", "raised", "d"),
    Column("negative", "lowered", "d"),
    Column("norm_fro", "‖Δ‖_F", ".5g"),
    Column("rel_norm", "‖Δ‖_F/‖A‖_F", ".3g"),
    Column("error", "error", ".0e"),
    Column("gap", "gap", ".0e"),
)


def main(inputs: list[Path], settings: Row, folder: Path, output: Path) -> None:
    """`inputs` is the experiment's record."""
    record = load_record(inputs[0])
    runs, matrix = record["runs"], np.array(record["matrix"])
    figure = figures.new_figure(max(3.4 * (1 + len(runs)), 8), 10.5)
    roads, entries, scores = figure.subfigures(3, squeeze=False, height_ratios=(1.5, 1.2, 1))[:, 0]
    maps, grids = (part.subplots(1, 1 + len(runs)) for part in (roads, entries))
    places = np.array(record["coordinates"])[:, :2]
    _draw_roads(maps[0], places, matrix, 0 * matrix, "the roads")
    image = grids[0].imshow(
        np.where(matrix > 0, matrix, np.nan), "viridis", extent=(0.5, *[len(matrix) + 0.5] * 2, 0.5)
    )
    figures.matrix_axes(grids[0], len(matrix), "the weights")
    entries.colorbar(image, cax=grids[0].inset_axes((1.03, 0, 0.04, 1)))
    for result, map_axes, grid_axes in zip(runs, maps[1:], grids[1:], strict=True):
        title = f"β = {result['beta']:g}"
        _draw_roads(map_axes, places, matrix, np.array(result["delta"]), title)
        figures.draw_signs(grid_axes, result["delta"], title)
    _draw_scores(scores, record)
    figures.save_figure(figure, folder / "figures" / "sioux_falls")

    known = settings["network"] in settings["as_published"] and applies("sioux_falls", settings)
    published = {row["beta"]: row for row in printed()["sioux_falls"]["runs"] if known}
    rows = [row | beside(published.get(row["beta"], {}) | {"beta": None}) for row in runs]
    table = Table("sioux_falls", f"Katz on {settings['network']}", _COLUMNS, rows)
    save_record(output, {"table": table.save(folder)})


def _draw_roads(
    axes: Axes, places: np.ndarray, matrix: np.ndarray, delta: np.ndarray, title: str
) -> None:
    for tail, head in zip(*matrix.nonzero(), strict=True):
        sign = int(np.sign(delta[tail, head]))
        style = {"arrowstyle": "-|>", "connectionstyle": "arc3,rad=0.15", "mutation_scale": 7}
        style |= {"color": (GREY, BLUE, VERMILION)[sign], "lw": 0.8 + 0.5 * abs(sign)}
        style |= {"shrinkA": 6, "shrinkB": 6, "linestyle": ":" if sign < 0 else "-"}
        axes.annotate("", places[head], places[tail], arrowprops=style)
    axes.plot(*places.T, "o", ms=12, mfc="white", mec="grey")
    for number, (x, y) in enumerate(places, 1):
        axes.text(x, y, str(number), size=7, ha="center", va="center_baseline")
    axes.margins(0.09, 0.06)
    axes.set(title=title, xticks=[], yticks=[], xlabel="west to east", ylabel="south to north")


def _draw_scores(part: SubFigure, record: Row) -> None:
    scores, errors = part.subplots(1, 2)
    wanted = np.array(record["target"])
    nodes = 1 + np.arange(wanted.size)
    scores.plot(nodes, record["before"], ".--", color=BLUE, lw=1, label="before")
    scores.plot(nodes, wanted, "x", color=VERMILION, label="target")
    scores.plot(nodes, record["runs"][0]["scores"], "o", c=GREEN, ms=9, mfc="none", label="reached")
    scores.set(xlabel="node", ylabel="Katz score")
    for result, marker, colour in zip(record["runs"], "os^v", figures.COLOURS, strict=False):
        miss, label = 1e15 * abs(result["scores"] - wanted), f"β = {result['beta']:g}"
        errors.plot(nodes, miss, marker, color=colour, mfc="none", label=label)
    errors.set(xlabel="node", ylabel="|reached − target| × 10¹⁵")
    for axes in (scores, errors):
        axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=4)


if __name__ == "__main__":
    run(main)
