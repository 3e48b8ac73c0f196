"""Katz under S1, over the fraction of nodes and β: the objective, and the share changed."""

from collections import defaultdict
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from ..launch.job import run
from ..plan.published import printed_objective
from ..storage.store import load_record, save_record
from .figures import new_figure, save_figure
from .tabular import Column, Row, Table, beside

_WITHIN = 1e-4
_COLUMNS = (
    Column("network", "network"),
    Column("fraction", "fraction", "g"),
    Column("beta", "β", "g"),
    Column("objective_share", "J ratio", ".3e"),
    Column("induced_share", "J ratio, induced", ".3e"),
    Column("objective_induced", "J, induced", ".4e"),
    Column("changed_share", "share changed", ".3f"),
)


def main(inputs: list[Path], settings: Row, folder: Path, output: Path) -> None:
    """`inputs` are the cells."""
    cells = pd.DataFrame(map(load_record, inputs))
    for key, norm in (("objective_share", "entrywise"), ("induced_share", "induced")):
        cells[key] = _objective(cells, norm) / _objective(cells, norm, of="matrix_")
    cells["objective_induced"] = _objective(cells, "induced")
    cells["changed_share"] = (cells["positive"] + cells["negative"]) / cells["nnz"]
    rows = [row | _published(row, settings["as_published"]) for row in cells.to_dict("records")]
    Table("heatmaps", "Katz, S1", _COLUMNS, rows).save(folder)
    for name, key, norm in (("", "objective_share", "Σ|Δ|"), ("_induced", "induced_share", "‖Δ‖₁")):
        # An unchanged network has no logarithm, and is left blank.
        logs = cells.assign(value=np.log10(cells[key].where(cells[key] > 0)))
        figure = draw(logs, "beta", "fraction", f"log₁₀ J(Δ)/J(A), with {norm}", "{:z.1f}")
        save_figure(figure, folder / "figures" / f"heatmap_objective{name}")
    shares = cells.assign(value=100 * cells["changed_share"])
    figure = draw(shares, "fraction", "beta", "entries changed (% of those of A)", "{:.0f}")
    save_figure(figure, folder / "figures" / "heatmap_changed")
    save_record(output, {"count": len(cells), "verdict": compare(rows)})


def compare(rows: list[Row]) -> Row:
    """How many of the authors' values are ours too, and by network those that are not."""
    compared = [row for row in rows if "published_objective_induced" in row]
    apart = defaultdict(list)
    for row in compared:
        theirs = row["published_objective_induced"]
        if not (difference := abs(row["objective_induced"] / theirs - 1)) <= _WITHIN:
            apart[row["network"]].append((difference, theirs))
    others = [
        {"network": name, "count": len(pairs)}
        | dict(zip(("difference", "largest"), np.max(pairs, axis=0), strict=True))
        for name, pairs in apart.items()
    ]
    agreeing = len(compared) - sum(map(len, apart.values()))
    return {"compared": len(compared), "agreeing": agreeing, "within": _WITHIN, "others": others}


def draw(cells: pd.DataFrame, panels: str, columns: str, label: str, form: str) -> Figure:
    """The cells' `value`, with a row for each network and a panel for each value of `panels`."""
    networks, groups = cells["network"].unique(), cells.groupby(panels)
    width = groups.ngroups * cells[columns].nunique()
    figure = new_figure(max(1.8 + 0.37 * width, 6), 1.9 + 0.27 * len(networks))
    row = figure.subplots(1, groups.ngroups, sharey=True, squeeze=False)[0]
    scale = Normalize(*cells["value"].agg(["min", "max"]).fillna(0))
    names = {"beta": "β", "fraction": "fraction"}
    for axes, (value, group) in zip(row, groups, strict=True):
        grid = group.pivot(index="network", columns=columns, values="value").loc[networks]
        image = axes.imshow(grid, "viridis", scale, aspect="auto")
        axes.set(title=f"{names[panels]} = {value:g}", xlabel=names[columns])
        axes.set_xticks(range(grid.shape[1]), [f"{tick:g}" for tick in grid.columns], size=9)
        axes.set_yticks(range(len(networks)), networks)
        axes.tick_params(length=0)
        for (y, x), shown in np.ndenumerate(grid):
            if not np.isnan(shown):
                text = form.format(shown) if shown > -10 else f"{shown:.0f}"
                colour = "black" if scale(shown) > 0.55 else "white"
                axes.text(x, y, text.replace("-", "−"), c=colour, size=8, ha="center", va="center")
    figure.colorbar(image, ax=row, label=label, location="bottom", shrink=0.5, aspect=35)
    return figure


def _objective(cells: pd.DataFrame, norm: str, of: str = "") -> pd.Series:
    beta = cells["beta"]
    return beta * cells[f"{of}norm_fro"] ** 2 + (1 - beta) * cells[f"{of}norm_{norm}"]


def _published(row: Row, networks: list[str]) -> Row:
    value = printed_objective(row["network"], row["fraction"], row["beta"])
    return beside({"objective_induced": value}) if value and row["network"] in networks else {}


if __name__ == "__main__":
    run(main)
