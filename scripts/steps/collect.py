"""cells.csv: one row for each solved cell."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from enforce_centrality.files.columns import guard

from ..launch.job import run
from ..storage.atomic import atomic
from ..storage.store import FORMAT_VERSION, load_record
from ..storage.unanswered import CERTIFIED

COLUMNS = (
    *("measure", "network", "scenario", "fraction", "tau", "beta", "alpha", "tol"),
    *("objective", "error", "gap", "gap_floor", "r_hat", "alpha_hat", "kendall"),
    *("rel_norm", "norm_fro", "norm_entrywise", "norm_induced"),
    *("positive", "negative", "positive_above", "negative_above"),
    *("nodes", "nnz", "matrix_norm_fro", "matrix_norm_entrywise", "matrix_norm_induced"),
    *("method", "linear_solver", "loops", "iterations", "newton_steps", "cg_steps", "factor_nnz"),
    *("exact_objective_diff", "exact_delta_diff"),
    *("seconds", "certificate_seconds", "peak_memory_mb", "format_version"),
    *("status", "reason"),
)


def main(cells: list[Path], output: Path) -> None:
    """Gather the cells' metrics, in the order given."""
    defaults = {"format_version": FORMAT_VERSION, "status": CERTIFIED}
    rows = (defaults | load_record(cell) for cell in cells)
    write_rows(output, COLUMNS, rows)


def write_rows(path: Path, columns: Sequence[str], rows: Iterable[dict[str, Any]]) -> None:
    """A CSV file of these columns, at full precision, and empty where a row has no value."""
    with atomic(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, columns, extrasaction="ignore", lineterminator="\n")
        writer.writeheader()
        for row in rows:
            texts = {name: guard(cell) for name, cell in row.items() if isinstance(cell, str)}
            writer.writerow(row | texts)


if __name__ == "__main__":
    run(main)
