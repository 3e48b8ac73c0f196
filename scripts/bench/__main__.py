"""Times our solver beside PIQP and Clarabel, and on large graphs. See docs/benchmark.md."""

import argparse
import sys
from pathlib import Path

from enforce_centrality.errors import InputError

from ..plan.settings import BadSetting
from ..steps.collect import write_rows
from ..storage.atomic import write_text
from . import cells, reading, scale
from .plot import plot
from .summary import summary

_PARTS = ("katz", "pagerank", "scale", "reading")


def main() -> None:
    """Run some parts, then sum up all the parts that the folder holds."""
    parser = argparse.ArgumentParser("python -m scripts.bench", description=__doc__)
    parser.add_argument("--mirror", help="the paper's matrices; without it, a quick subset runs")
    parser.add_argument("--only", nargs="*", choices=_PARTS, default=_PARTS, help="these parts")
    arguments = parser.parse_args()
    quick = arguments.mirror is None
    name = "bench-quick" if quick else "bench"
    results, reports = Path("results", name), Path("reports", name)
    for part in arguments.only:
        if part == "scale":
            found = scale.trials(results, quick)
        elif part == "reading":
            found = reading.trials(quick)
        else:
            found = cells.trials(part, results, arguments.mirror)
        rows = []
        for row in found:
            shown = (f"{row[key]}" for key in ("network", "scenario", "solver") if key in row)
            print(part, *shown, f"{row.get('seconds', 0):.3f} s", row["status"], file=sys.stderr)
            rows.append(row)
        write_rows(results / f"{part}.csv", list({key: 0 for row in rows for key in row}), rows)
    text = summary(results)
    write_text(reports / "summary.md", text)
    plot(results, reports)
    print(text)


try:
    main()
except (InputError, BadSetting, OSError) as error:
    sys.exit(f"error: {error}")
