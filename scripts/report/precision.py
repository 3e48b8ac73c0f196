"""The error against the tolerance, in double and extended precision."""

from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from ..launch.job import run
from ..storage.store import save_record
from .figures import BLUE, GREEN, VERMILION, new_figure, save_figure
from .tabular import MEASURES, Row


def main(inputs: list[Path], settings: Row, folder: Path, output: Path) -> None:
    """`inputs` is precision.csv."""
    rows = pd.read_csv(inputs[0])
    for measure, group in rows.groupby("measure"):
        save_figure(draw(group), folder / "figures" / f"precision_{measure}")
    extended, double = (rows[rows["arithmetic"] == name] for name in ("extended", "double"))
    facts = {
        "count": len(extended),
        "reached": extended["reached"].sum(),
        "least_tol": extended["tol"].min(),
        "worst_ratio": (extended["error"] / extended["tol"]).max(),
        "double_reached": double["reached"].sum(),
        "double_error": double["error"].min(),
    }
    save_record(output, facts | {"settings": settings})


def draw(rows: pd.DataFrame) -> Figure:
    """One panel for each β."""
    groups = rows.groupby("beta", sort=False)
    figure = new_figure(max(5 * groups.ngroups, 8), 4.2)
    panels = figure.subplots(1, groups.ngroups, sharey=True, squeeze=False)[0]
    for axes, (beta, group) in zip(panels, groups, strict=True):
        extended, double = (group[group["arithmetic"] == name] for name in ("extended", "double"))
        curves = (
            ("tolerance", extended, "tol", "--", "grey", None),
            ("extended: largest relative error", extended, "error", "o-", BLUE, None),
            ("extended: 2-norm of the error", extended, "error_2", "+:", GREEN, None),
            ("double", double[double["reached"]], "error", "s", VERMILION, None),
            (
                "double, tolerance not reached",
                double[~double["reached"]],
                "error",
                "s",
                VERMILION,
                "none",
            ),
        )
        for label, part, key, style, colour, face in curves:
            axes.loglog(part["tol"], part[key], style, color=colour, mfc=face, ms=5, label=label)
        axes.set(title=f"{MEASURES[rows['measure'].iloc[0]]}, β = {beta:g}")
        axes.set(xlabel="tolerance of PS-IPM", ylabel="error in the scores")
        axes.set_xticks(extended["tol"][::2])
        axes.invert_xaxis()
        axes.label_outer()
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure


if __name__ == "__main__":
    run(main)
