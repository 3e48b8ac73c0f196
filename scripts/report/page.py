"""The report: the verdict, the paper's sections, and how the run was made."""

import csv
from collections import defaultdict
from pathlib import Path

import yaml

from ..launch.job import run
from ..measure.machine import describe
from ..plan.published import printed
from ..storage.store import load_record
from . import verdict as limits
from .html import render
from .tabular import Row


def main(sections: list[Path], cells: Path, settings: Row, output: Path, verdict: Path) -> None:
    """Put the sections together. Each is named by its file. `verdict` is its head, as text."""
    parts = {path.stem: load_record(path) for path in sections}
    causes = defaultdict(list)
    for name in ("katz_tables", "pagerank_tables"):
        for cell in parts.get(name, {}).get("cells", ()):
            if "verdict" in cell:
                causes[cell["verdict"]].append(cell)
    with cells.open(encoding="utf-8") as file:
        solved = [
            {key: float(row[key]) for key in ("error", "gap", "gap_floor")}
            for row in csv.DictReader(file)
        ]
    values = {
        "parts": parts,
        "causes": dict(sorted(causes.items(), key=lambda item: _place(*item))),
        "norms": limits.tally([name for name, cells in causes.items() for _ in cells]),
        "heat": parts.get("heatmaps", {}).get("verdict", {"compared": 0}),
        "published_count": sum(len(table["rows"]) for table in printed()["tables"]),
        "limits": limits,
        "solved": solved,
        "settings": settings,
        "settings_text": yaml.safe_dump(
            settings, default_flow_style=None, sort_keys=False, width=88
        ),
        "machine": describe(),
    }
    render("report.jinja", output, **values)
    render("verdict_text.jinja", verdict, **values)


def _place(cause: str, cells: list[Row]) -> tuple[bool, bool, int]:
    """Confirmed causes come first, and the commonest first among them."""
    return cause == limits.UNEXPLAINED, cause.startswith(limits.LIKELY), -len(cells)


if __name__ == "__main__":
    run(main)
