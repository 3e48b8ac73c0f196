"""For each suspected cause, the printed norm beside the optimum and what the cause gives."""

from pathlib import Path

from ..launch.job import run
from ..storage.store import load_record, save_record
from .tabular import MEASURES, Column, Row, Table

_CELL = (
    Column("table", "table", "d"),
    Column("measure", "measure"),
    Column("network", "network"),
    Column("scenario", "scenario"),
    Column("tau", "τ", "g"),
)
_PRINTED, _OPTIMAL = Column("printed", "printed", ".3e"), Column("optimal", "optimal", ".4e")
_TABLES: dict[str, tuple[str, *tuple[Column, ...]]] = {
    "extra_bounds": (
        "‖Δ‖_F/‖A‖_F with the extra bounds of the authors' scripts",
        Column("held", "edges held", "d"),
        _PRINTED,
        Column("rel_norm", "re-solved", ".4e"),
    ),
    "tied_ranks": (
        "‖Δ‖_F/‖A‖_F over choices within the tie",
        Column("tied", "nodes tied", "d"),
        Column("taken", "taken", "d"),
        _PRINTED,
        Column("lowest", "lowest found", ".4e"),
        Column("highest", "highest found", ".4e"),
    ),
    "solver_noise": (
        "‖Δ‖_F/‖A‖_F that PS-IPM leaves with no finishing step",
        Column("authors_tol", "tolerance", ".0e"),
        _PRINTED,
        Column("absolute_norm", "absolute test", ".4e"),
        Column("relative_norm", "relative test", ".4e"),
    ),
}


def main(inputs: list[Path], settings: Row, folder: Path, output: Path) -> None:
    """`inputs` are the sections of the result tables. `settings` names the `checks`."""
    rows = [
        _row(cell) for path in inputs for cell in load_record(path)["cells"] if cell.get("tried")
    ]
    tables = []
    for check in settings["checks"]:
        title, *own = _TABLES[check]
        columns = (*_CELL, *own, _OPTIMAL, Column("verdict", "verdict"))
        table = Table(check, title, columns, [row for row in rows if row["check"] == check])
        tables.append(table.save(folder))
    save_record(output, {"tables": tables})


def _row(cell: Row) -> Row:
    return cell["tried"] | {
        "table": cell["published_table"],
        "measure": MEASURES[cell["measure"]],
        "held": len(cell["tried"].get("held_edges", ())),
        "printed": cell["published_rel_norm"],
        "optimal": cell["rel_norm"],
        "verdict": cell["verdict"],
    }


if __name__ == "__main__":
    run(main)
