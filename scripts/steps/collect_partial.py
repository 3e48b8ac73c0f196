"""What an unfinished run has, and what it lacks."""

import json
import sys
from pathlib import Path

from ..launch.job import run
from . import collect

_COLUMNS = ("measure", "network", "scenario", "fraction", "tau", "log")


def main(cells: Path, missing: Path) -> None:
    """Collect the finished cells, and list each other one with the log of the step it lacks."""
    # On standard input, because a large grid is too long for one argument.
    state = json.load(sys.stdin)
    collect.main([Path(path) for path in state["finished"]], cells)
    collect.write_rows(missing, _COLUMNS, state["missing"])


if __name__ == "__main__":
    run(main)
