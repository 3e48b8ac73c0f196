"""The result tables of one measure, with the published rows and a verdict on each norm."""

from pathlib import Path

import numpy as np

from enforce_centrality.targets import top_count

from ..launch.job import run
from ..plan.grid import Cell, spell
from ..storage.store import load_record, load_scores, save_record
from .cell_tables import cell_tables
from .published import printed, printed_rows
from .tabular import Row, beside
from .verdict import Evidence, cause

_TIE = 1e-13


def main(inputs: list[Path], settings: Row, folder: Path, output: Path) -> None:
    """`inputs` are a baseline for each of the networks, then their conditioning, then the cells."""
    networks = settings["networks"]
    count = len(networks)
    baselines = dict(zip(networks, inputs, strict=False))
    conditions = dict(zip(networks, map(load_record, inputs[count : 2 * count]), strict=True))
    cells = {Cell.named(row): row for row in map(load_record, inputs[2 * count :])}
    rows = []
    for cell, row in cells.items():
        estimates = conditions[cell.network]["targets"][f"{cell.scenario}_{spell(cell.fraction)}"]
        row = row | {"cond": estimates["split" if cell.tau else "smooth"]}
        if cell.network in settings["as_published"] and cell.fraction == printed()["fraction"]:
            row |= _compared(cell, cells, baselines[cell.network])
        rows.append(row)
    tables = [table.save(folder) for table in cell_tables(rows)]
    save_record(output, {"tables": tables, "cells": rows})


def _compared(cell: Cell, cells: dict[Cell, Row], baseline: Path) -> Row:
    others = printed_rows(cell.measure, cell.network)
    if not (own := others.pop((cell.scenario, cell.tau), None)):
        return {}
    scores = np.sort(load_scores(baseline).scores)[::-1]
    last, following = scores[top_count(scores, cell.fraction) - 1 :][:2]
    evidence = Evidence(
        others=[row["rel_norm"] for row in others.values()],
        least=cells.get(cell._replace(tau=0), {}).get("rel_norm"),
        tied=cell.scenario == "S1" and last - following <= _TIE * last,
    )
    return beside(own) | {"verdict": cause(cells[cell], own["rel_norm"], evidence)}


if __name__ == "__main__":
    run(main)
