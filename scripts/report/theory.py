"""Bounds, optimum and construction side by side, and the worked examples."""

from pathlib import Path

from ..launch.job import run
from ..plan.published import printed
from ..storage.store import load_record, save_record
from .tabular import MEASURES, Column, Row, Table

_NORMS = {"fro": "‖Δ‖_F", "induced": "‖Δ‖₁", "entrywise": "Σ|Δ|"}
_COLUMNS = (
    Column("network", "network"),
    Column("measure", "measure"),
    Column("norm", "norm"),
    Column("by_ratio", "bound by ratio", ".3e"),
    Column("by_difference", "bound by difference", ".3e"),
    Column("optimum", "optimum", ".3e"),
    Column("construction", "construction", ".3e"),
    Column("note", "check"),
)


def main(inputs: list[Path], settings: Row, folder: Path, output: Path) -> None:
    """`inputs` are the record of the examples, and then one for each network."""
    rows = [row for path in inputs[1:] for row in load_record(path)["rows"]]
    for row in rows:
        bound = max(row.get("by_ratio", 0), row.get("by_difference", 0))
        # The optimum is the least only in the norm that it minimises.
        ceiling = row.get("construction") if row["norm"] == "fro" else None
        holds = bound <= row["optimum"] <= (ceiling or row["optimum"]) * (1 + settings["tol"])
        row.setdefault("note", "holds" if holds else "fails")
        row |= {"norm": _NORMS[row["norm"]], "measure": MEASURES[row["measure"]]}
    title = f"Bounds and constructions, for S2 on {settings['fraction']:.0%} of the nodes and β = 1"
    found = {"table": Table("theory", title, _COLUMNS, rows).save(folder)}
    found["printed_kendall"] = printed()["examples"]["kendall"]["value"]
    save_record(output, found | load_record(inputs[0]))


if __name__ == "__main__":
    run(main)
