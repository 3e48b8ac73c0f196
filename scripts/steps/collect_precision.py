"""precision.csv: one row for each measure, β, arithmetic and tolerance."""

from pathlib import Path

from ..launch.job import run
from ..storage.store import FORMAT_VERSION, load_record
from .collect import write_rows

_COLUMNS = (
    *("measure", "beta", "arithmetic", "tol", "reached", "iterations"),
    *("error", "error_2", "relative_error_2", "gap", "format_version"),
)


def main(sweeps: list[Path], output: Path) -> None:
    """Gather the sweeps' rows, in the order given."""
    rows = (row for sweep in sweeps for row in load_record(sweep)["rows"])
    write_rows(output, _COLUMNS, (row | {"format_version": FORMAT_VERSION} for row in rows))


if __name__ == "__main__":
    run(main)
