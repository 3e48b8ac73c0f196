"""The page of an unfinished run: the cells that it has, with the gaps marked."""

from pathlib import Path

import pandas as pd

from ..launch.job import run
from .cell_tables import cell_tables
from .html import render


def main(cells: Path, missing: Path, output: Path) -> None:
    """Tabulate the finished cells and the missing ones together."""
    finished, gaps = (
        pd.read_csv(path, dtype={"network": str}, keep_default_na=False, na_values=[""])
        .convert_dtypes()
        .to_dict("records")
        for path in (cells, missing)
    )
    tables = [table.shown() for table in cell_tables(finished + gaps)]
    render("partial.jinja", output, tables=tables, finished=len(finished), missing=len(gaps))


if __name__ == "__main__":
    run(main)
