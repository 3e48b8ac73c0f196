"""Our change beside TSDP's: errors, patterns, norms and negative weights, in both set-ups."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from ..launch.job import run
from ..measure.metrics import COUNT_THRESHOLD
from ..plan.published import applies, printed
from ..storage.store import load_record, save_record
from . import figures
from .figures import BLUE, COLOURS, GREY, ORANGE, VERMILION
from .tabular import Column, Row, Table, beside
from .verdict import agrees

_COLUMNS = (
    Column("setup", "set-up"),
    Column("method", "method"),
    Column("objective", "objective", ".6f"),
    Column("norm_fro", "‖Δ‖_F", ".6f"),
    Column("chain_norm", "‖G − Ĝ‖_F", ".6f"),
    Column("changed", "entries changed", "d"),
    Column("negative", "negative weights", "d"),
    Column("error", "error", ".0e"),
    Column("gap", "gap", ".0e"),
)
_EPSILON = np.finfo(float).eps


def main(inputs: list[Path], settings: Row, folder: Path, output: Path) -> None:
    """`inputs` is the experiment's record."""
    setups, published = load_record(inputs[0]), printed()["tsdp"]["norms"]
    for name, rows in setups.items():
        for row in rows:
            delta, row["weights"] = np.array(row["delta"]), np.array(row["weights"])
            row |= {"setup": name, "norm_fro": np.linalg.norm(delta), "error": max(row["errors"])}
            row["changed"] = (abs(delta) > COUNT_THRESHOLD).sum()
            row["negative"] = (row["weights"] < -COUNT_THRESHOLD).sum()
    found: Row = {"settings": settings}
    if applies("tsdp", settings):
        for row in setups["published"]:
            row |= beside(
                dict(zip(("norm_fro", "chain_norm"), published[row["method"]], strict=True))
            )
        ours, (norm, chain_norm) = setups["published"][0], published["PS-IPM"]
        found["printed"] = published | {
            "norm_agrees": agrees(ours["norm_fro"], norm, 7),
            "walk_agrees": agrees(ours["walk_norm"], chain_norm, 7),
            "walk_norm": ours["walk_norm"],
        }
    for name, draw in (("errors", _errors), ("patterns", _patterns), ("norms", _norms)):
        figures.save_figure(draw(setups), folder / "figures" / f"tsdp_{name}")
    rows = [row for rows in setups.values() for row in rows]
    table = Table("tsdp", f"PageRank and TSDP on {settings['network']}", _COLUMNS, rows)
    save_record(output, found | {"table": table.save(folder)})


def _errors(setups: dict[str, list[Row]]) -> Figure:
    figure = figures.new_figure(10, 3.2)
    for axes, (name, rows) in zip(figure.subplots(1, 2, sharey=True), setups.items(), strict=True):
        for row, marker, colour in zip(rows, "os^", COLOURS, strict=False):
            errors = np.maximum(row["errors"], _EPSILON / 2)
            style = {"color": colour, "mfc": "none", "label": row["method"]}
            axes.semilogy(1 + np.arange(errors.size), errors, marker, **style)
        axes.set(title=f"{name} set-up", xlabel="node", ylabel="relative error")
        axes.label_outer()
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=3)
    return figure


def _patterns(setups: dict[str, list[Row]]) -> Figure:
    figure = figures.new_figure(10, 8.2)
    for line, (name, rows) in zip(figure.subplots(2, 3), setups.items(), strict=True):
        for axes, row in zip(line, rows, strict=True):
            figures.draw_signs(axes, row["delta"], f"{row['method']} ({name} set-up)")
    figure.legend(
        *axes.get_legend_handles_labels(), loc="outside upper center", ncols=2, markerscale=2
    )
    return figure


def _norms(setups: dict[str, list[Row]]) -> Figure:
    figure = figures.new_figure(10, 7.4)
    for (bars, *line), (name, rows) in zip(figure.subplots(2, 3), setups.items(), strict=True):
        heights = [rows[0]["norm_fro"], *(row["chain_norm"] for row in rows)]
        labels = [
            "PS-IPM\nin A",
            "PS-IPM\nin G",
            *(r["method"].replace(", ", "\n") for r in rows[1:]),
        ]
        bars.bar_label(bars.bar(labels, heights, color=[BLUE, BLUE, ORANGE, ORANGE]), fmt="%.3f")
        bars.set(title=f"{name} set-up", ylabel="Frobenius norm of the change", ymargin=0.1)
        bars.autoscale()
        for axes, row in zip(line, rows[1:], strict=True):
            title = f"{row['method']}\n{row['negative']} negative weights"
            figures.matrix_axes(axes, len(row["weights"]), title)
            figures.mark(axes, row["weights"] > COUNT_THRESHOLD, "s", GREY, "positive weight")
            figures.mark(axes, row["weights"] < -COUNT_THRESHOLD, "x", VERMILION, "negative weight")
    figure.legend(
        *axes.get_legend_handles_labels(), loc="outside upper center", ncols=2, markerscale=2
    )
    return figure


if __name__ == "__main__":
    run(main)
