"""The report: the verdict, the paper's sections, and how the run was made."""

import csv
from collections import defaultdict
from pathlib import Path

import yaml

from ..launch.job import run
from ..measure.machine import describe
from ..storage.store import load_record
from . import verdict
from .html import render
from .published import printed
from .tabular import Row


def main(sections: list[Path], cells: Path, settings: Row, output: Path) -> None:
    """Put the sections together. Each is named by its file."""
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
    render(
        "report.jinja",
        output,
        parts=parts,
        causes=dict(sorted(causes.items(), key=lambda item: -len(item[1]))),
        published_count=sum(len(table["rows"]) for table in printed()["tables"]),
        limits=verdict,
        solved=solved,
        settings=settings,
        settings_text=yaml.safe_dump(settings, default_flow_style=None, sort_keys=False, width=88),
        machine=describe(),
    )


if __name__ == "__main__":
    run(main)
