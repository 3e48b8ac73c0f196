"""The appendix's table of solvers."""

from pathlib import Path

from ..launch.job import run
from ..plan.published import applies, printed
from ..storage.store import load_record, save_record
from .tabular import Column, Row, Table, beside
from .verdict import LIKELY, REPRODUCED, UNEXPLAINED, agrees

_COLUMNS = (
    Column("network", "network"),
    Column("tau", "τ", "g"),
    Column("solver", "solver"),
    Column("seconds", "time (s)", ".2f"),
    Column("iterations", "iter.", "d"),
    Column("norm_fro", "‖Δ‖_F", ".2e"),
    Column("rel_norm", "‖Δ‖_F/‖A‖_F", ".2e"),
    Column("changed", "changed", ",d"),
    Column("kendall", "κ", ".2f"),
    Column("r_hat", "r̂", ".2f"),
    Column("error", "error", ".0e"),
    Column("gap", "gap", ".0e"),
    Column("outcome", "outcome"),
    Column("verdict", "published norm"),
)


def main(inputs: list[Path], settings: Row, folder: Path, output: Path) -> None:
    """`inputs` are the records of the problems. In each, PS-IPM's row comes first."""
    problems = [load_record(path)["rows"] for path in inputs]
    least = {ours["network"]: ours.get("norm_fro") for ours, *_ in problems if ours["tau"] == 0}
    for rows in problems:
        for row in rows:
            row["outcome"] = row.get("reason", row["status"])
            if "positive_above" in row:
                row["changed"] = row["positive_above"] + row["negative_above"]
            if row["network"] in settings["as_published"] and applies("solvers", settings):
                row |= _compared(row, rows[0].get("norm_fro"), least.get(row["network"]))
    rows = [row for rows in problems for row in rows]
    verdicts = [row["verdict"] for row in rows if "verdict" in row]
    table = Table(
        "solvers", "PS-IPM beside general solvers", _COLUMNS[: None if verdicts else -1], rows
    )
    save_record(output, {"table": table.save(folder), "verdicts": verdicts})


def _compared(row: Row, optimum: float | None, least: float | None) -> Row:
    """The published row, judged against the optimum whether or not its solver ran here."""
    part = printed()["solvers"]
    for values in part["rows"].get(row["solver"], {}).get(row["network"], ()):
        published = dict(zip(part["columns"], values, strict=True))
        if published.pop("tau") == row["tau"]:
            norm = published["norm_fro"]
            tests = {
                REPRODUCED: optimum and agrees(optimum, norm, 3),
                "target missed": least and norm < least / 2,
                f"{LIKELY}another problem": row["solver"] == "Gurobi" and row["tau"] > 0,
            }
            verdict = next((name for name, fits in tests.items() if fits), UNEXPLAINED)
            return beside(published) | {"verdict": verdict}
    return {}


if __name__ == "__main__":
    run(main)
