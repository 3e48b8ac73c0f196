"""One problem of the appendix, solved by PS-IPM and by each general solver."""

from pathlib import Path
from typing import Any

from ..comparison.peers import PEERS
from ..comparison.trial import trial
from ..launch.job import run
from ..storage.store import save_record


def main(inputs: list[Path], settings: dict[str, Any], output: Path) -> None:
    """`inputs` are the matrix and the target, and `settings` the cell and the time limit."""
    matrix, target = inputs
    rows = [
        trial(solver, matrix, target, settings["cell"], settings["time_limit"])
        for solver in ("ps-ipm", *PEERS)
    ]
    save_record(output, {"rows": rows})


if __name__ == "__main__":
    run(main)
