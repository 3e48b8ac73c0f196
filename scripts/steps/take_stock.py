"""What an unfinished run has, and what it lacks."""

from pathlib import Path
from typing import Any

from ..job import run
from . import collect

_COLUMNS = ("measure", "network", "scenario", "fraction", "tau", "log")


def main(stock: dict[str, Any], cells: Path, missing: Path) -> None:
    """Collect the finished cells, and list each other one with the log of the step it lacks."""
    collect.main([Path(path) for path in stock["finished"]], cells)
    collect.write_rows(missing, _COLUMNS, stock["missing"])


if __name__ == "__main__":
    run(main)
