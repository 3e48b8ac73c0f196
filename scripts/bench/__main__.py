"""Times our solver beside general ones, and on large graphs. See docs/benchmark.md."""

import argparse
import csv
import sys
from pathlib import Path

from enforce_centrality.errors import InputError

from ..comparison.trial import Record
from ..plan.settings import BadSetting
from ..steps.collect import write_rows
from ..storage.atomic import write_text
from .parts import GROUPS, PARTS, USUAL, named
from .plot import plot
from .run import Run
from .summary import summary


def main() -> None:
    """Run some parts, then sum up all the parts that the folder holds."""
    parser = argparse.ArgumentParser("python -m scripts.bench", description=__doc__)
    add = parser.add_argument
    add("--mirror", help="the paper's matrices; without it, a quick subset runs")
    add("--only", nargs="*", choices=[*GROUPS, *PARTS], default=USUAL, help="these parts")
    add("--networks", nargs="+", default=(), metavar="NAME", help="these networks or graphs")
    add("--peer-seconds", type=float, default=Run.peer_seconds, help="a peer's limit on a cell")
    arguments = parser.parse_args()
    if not 0 < arguments.peer_seconds < 1e6:
        parser.error("--peer-seconds must be a positive number")
    name = "bench-quick" if arguments.mirror is None else "bench"
    results, reports = Path("results", name), Path("reports", name)
    run = Run(results, arguments.mirror, arguments.networks, arguments.peer_seconds)
    ran = {row.get("network") for part in named(arguments.only) for row in _record(part, run)}
    if unknown := [network for network in run.networks if network not in ran]:
        raise InputError(f"none of these parts has the network {unknown[0]!r}")
    text = summary(results)
    write_text(reports / "summary.md", text)
    plot(results, reports)
    print(text)


def _record(part: str, run: Run) -> list[Record]:
    """Run a part, saving after each trial. Networks that are not wanted keep their old records."""
    path = run.folder / f"{part}.csv"
    kept: list[Record] = []
    if path.is_file():
        with path.open(encoding="utf-8", newline="") as file:
            old = csv.DictReader(file)
            kept = [row for row in old if "network" in row and not run.wants(row["network"])]
    new = []
    for row in PARTS[part](run):
        shown = (f"{row[key]}" for key in ("network", "nodes", "scenario", "solver") if key in row)
        print(part, *shown, f"{row.get('seconds', 0):.3f} s", row["status"], file=sys.stderr)
        new.append(row)
        write_rows(path, list({key: 0 for each in kept + new for key in each}), kept + new)
    return new


try:
    main()
except (InputError, BadSetting, OSError) as error:
    sys.exit(f"error: {error}")
