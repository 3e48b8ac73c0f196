"""Katz in each scenario, over the fraction of nodes and β: the objective and the share changed."""

from collections import defaultdict
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from ..launch.job import run
from ..plan.grid import PAPER_SCENARIOS, heatmap_name
from ..plan.published import printed_objective
from ..storage.store import load_record, save_record
from ..storage.unanswered import is_answered
from .figures import new_figure, save_figure
from .tabular import Column, Row, Table, beside, status_columns

_WITHIN = 1e-4
# A cell that is out of reach has none of these.
_SIZES = [
    *(f"{of}norm_{norm}" for of in ("", "matrix_") for norm in ("fro", "entrywise", "induced")),
    *("positive", "negative", "nnz"),
]
_COLUMNS = (
    Column("network", "network"),
    Column("scenario", "scenario"),
    Column("fraction", "fraction", "g"),
    Column("beta", "β", "g"),
    Column("objective_share", "J ratio", ".3e"),
    Column("induced_share", "J ratio, induced", ".3e"),
    Column("objective_induced", "J, induced", ".4e"),
    Column("changed_share", "share changed", ".3f"),
)


def main(inputs: list[Path], settings: Row, folder: Path, output: Path) -> None:
    """`inputs` are the cells."""
    records = list(map(load_record, inputs))
    cells = pd.DataFrame(dict.fromkeys(_SIZES, np.nan) | record for record in records)
    for key, norm in (("objective_share", "entrywise"), ("induced_share", "induced")):
        cells[key] = _objective(cells, norm) / _objective(cells, norm, of="matrix_")
    cells["objective_induced"] = _objective(cells, "induced")
    cells["changed_share"] = (cells["positive"] + cells["negative"]) / cells["nnz"]
    rows = [
        row | _published(row, settings["as_published"]) if is_answered(record) else record
        for record, row in zip(
            records, cells.drop(columns="reason", errors="ignore").to_dict("records"), strict=True
        )
    ]
    Table("heatmaps", "Katz", [*_COLUMNS, *status_columns(records)], rows).save(folder)
    scenarios = [
        {"name": scenario, "count": len(own), "figures": _save_figures(scenario, own, folder)}
        for scenario, own in cells.groupby("scenario", sort=False)
    ]
    unanswered = [record for record in records if not is_answered(record)]
    columns = [column for column in _COLUMNS if column.key in ("network", "scenario", "beta")]
    columns += status_columns(records)
    blank = Table("heatmaps", "The cells that have no answer", columns, unanswered).shown()
    save_record(output, {"scenarios": scenarios, "blank": blank, "verdict": compare(rows)})


def _save_figures(scenario: str, cells: pd.DataFrame, folder: Path) -> dict[str, str]:
    """Return the name of each kind of figure. A scenario with no fractions has one panel."""
    across = ("beta", "fraction") if scenario in PAPER_SCENARIOS else ("scenario", "beta")
    drawn = {}
    for kind, key, norm in (
        ("objective", "objective_share", "Σ|Δ|"),
        ("objective_induced", "induced_share", "‖Δ‖₁"),
    ):
        # An unchanged network has no logarithm, and is left blank.
        logs = cells.assign(value=np.log10(cells[key].where(cells[key] > 0)))
        drawn[kind] = draw(logs, *across, f"log₁₀ J(Δ)/J(A), with {norm}", "{:z.1f}")
    shares = cells.assign(value=100 * cells["changed_share"])
    panels = "fraction" if scenario in PAPER_SCENARIOS else "scenario"
    drawn["changed"] = draw(shares, panels, "beta", "entries changed (% of those of A)", "{:.0f}")
    for kind, figure in drawn.items():
        save_figure(figure, folder / "figures" / heatmap_name(scenario, kind))
    return {kind: heatmap_name(scenario, kind) for kind in drawn}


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
        title = value if panels == "scenario" else f"{names[panels]} = {value:g}"
        axes.set(title=title, xlabel=names[columns])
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
    if row["scenario"] != "S1" or row["network"] not in networks:
        return {}
    value = printed_objective(row["network"], row["fraction"], row["beta"])
    return beside({"objective_induced": value}) if value else {}


if __name__ == "__main__":
    run(main)
