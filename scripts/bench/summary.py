"""The benchmark's figures, as Markdown tables."""

from pathlib import Path

from ..measure.machine import describe
from .parts import SECTIONS
from .run import Table


def summary(folder: Path) -> str:
    """The tables of each section that has been run, and then the machine."""
    tables = []
    for section in SECTIONS:
        if not (trials := section.stored(folder)).empty:
            tables += section.tables(trials)
    return "\n".join(map(_markdown, [*tables, iter([("machine", ""), *describe().items()])]))


def _markdown(rows: Table) -> str:
    header = next(rows)
    lines = (" | ".join(map(str, row)) for row in (header, ["---"] * len(header), *rows))
    return "".join(f"| {line} |\n" for line in lines)
