"""The result tables of one measure, with the published rows and a verdict on each norm."""

from pathlib import Path

from ..launch.job import run
from ..plan.grid import PAPER_SCENARIOS, Cell, spell
from ..plan.published import printed, printed_rows
from ..storage.store import load_record, save_record
from .cell_tables import cell_tables
from .tabular import Row, beside
from .verdict import Evidence, cause


def main(inputs: list[Path], settings: Row, folder: Path, output: Path) -> None:
    """`inputs` are the conditioning of each of the networks, then the cells and their checks."""
    records, count = list(map(load_record, inputs)), len(settings["networks"])
    conditions = {record["network"]: record["targets"] for record in records[:count]}
    cells = {Cell.named(row): row for row in records[count:] if "check" not in row}
    checks = {Cell.named(row): row for row in records[count:] if "check" in row}
    rows = []
    for cell, row in cells.items():
        if cell.scenario in PAPER_SCENARIOS:
            estimates = conditions[cell.network][f"{cell.scenario}_{spell(cell.fraction)}"]
            row = row | {"cond": estimates["split" if cell.tau else "smooth"]}
        if cell.network in settings["as_published"] and cell.fraction == printed()["fraction"]:
            row |= _compared(cell, cells, checks.get(cell, {}))
        rows.append(row)
    tables = [table.save(folder) for table in cell_tables(rows)]
    save_record(output, {"tables": tables, "cells": rows})


def _compared(cell: Cell, cells: dict[Cell, Row], check: Row) -> Row:
    others = printed_rows(cell.measure, cell.network)
    if not (own := others.pop((cell.scenario, cell.tau), None)):
        return {}
    evidence = Evidence(
        others=[row["rel_norm"] for row in others.values()],
        least=cells.get(cell._replace(tau=0), {}).get("rel_norm"),
        check=check,
    )
    return beside(own) | {"verdict": cause(cells[cell], own["rel_norm"], evidence), "tried": check}


if __name__ == "__main__":
    run(main)
