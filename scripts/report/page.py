"""The report: the verdict, the paper's sections, and how the run was made."""

import csv
from collections import Counter, defaultdict
from pathlib import Path

import yaml

from ..launch.job import run
from ..plan.grid import HEATMAP_KINDS, heatmap_name
from ..plan.published import printed
from ..storage.store import load_provenance, load_record
from ..storage.unanswered import is_answered
from . import provenance
from . import verdict as limits
from .html import render
from .tabular import Row


def main(
    sections: list[Path],
    cells: Path,
    records: list[Path],
    settings: Row,
    output: Path,
    verdict: Path,
) -> None:
    """Put the sections together. Each is named by its file. `verdict` is its head, as text.

    `records` are those of all the jobs that computed a number.
    """
    records = list(dict.fromkeys(records))
    unanswered = [record for record in map(load_record, records) if not is_answered(record)]
    parts = {path.stem: _section(path) for path in sections}
    causes = defaultdict(list)
    for name in ("katz_tables", "pagerank_tables"):
        for cell in parts.get(name, {}).get("cells", ()):
            if "verdict" in cell:
                causes[cell["verdict"]].append(cell)
    with cells.open(encoding="utf-8") as file:
        solved = [
            {key: float(row[key]) for key in ("error", "gap", "gap_floor")}
            for row in csv.DictReader(file)
            if is_answered(row)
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
        "provenance": provenance.tally(list(map(load_provenance, records))),
        "unanswered": Counter(record["status"] for record in unanswered),
        "is_study": settings["run"] not in ("paper", "demo"),
    }
    render("report.jinja", output, **values)
    render("verdict_text.jinja", verdict, **values)


def _section(path: Path) -> Row:
    """A section's record, with the keys that one from before version 0.4.0 implied."""
    section = load_record(path)
    if path.stem == "heatmaps" and "scenarios" not in section:
        figures = {kind: heatmap_name("S1", kind) for kind in HEATMAP_KINDS}
        only = {"name": "S1", "count": section["count"], "figures": figures}
        section |= {"scenarios": [only], "blank": {"rows": []}}
    if path.stem == "goals" and "figures" not in section:
        section["figures"] = ["goal_ranks"] if section["ranks"] else []
    return section


def _place(cause: str, cells: list[Row]) -> tuple[bool, bool, int]:
    """Confirmed causes come first, and the commonest first among them."""
    return cause == limits.UNEXPLAINED, cause.startswith(limits.LIKELY), -len(cells)


if __name__ == "__main__":
    run(main)
