"""A table, as CSV at full precision, as booktabs LaTeX, and as text for the page."""

import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ..steps.collect import write_rows
from ..storage.atomic import write_text
from ..storage.unanswered import is_answered

Row = dict[str, Any]

MEASURES = {"katz": "Katz", "pagerank": "PageRank"}

_LATEX = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}", "<": "$<$", ">": "$>$"},
    **{"‖Δ‖_F": r"$\|\Delta\|_F$", "‖A‖_F": r"$\|A\|_F$", "‖G − Ĝ‖_F": r"$\|G-\hat G\|_F$"},
    **{"‖Δ‖₁": r"$\|\Delta\|_1$", "Σ|Δ|": r"$\sum|\Delta|$", "LLᵀ": r"$LL^\top$"},
    **{"r̂": r"$\hat r$", "κ": r"$\kappa_\tau$", "−": "$-$", "–": "--"},
    **{"α": r"$\alpha$", "β": r"$\beta$", "τ": r"$\tau$"},
    **{"→": r"$\to$", "≥": r"$\ge$", "≤": r"$\le$", "×": r"$\times$", "ρ": r"$\rho$"},
}
_SPECIAL = re.compile("|".join(map(re.escape, sorted(_LATEX, key=len, reverse=True))))


class Column(NamedTuple):
    """A row's key, its heading, and its number format; none for text."""

    key: str
    heading: str
    format: str = ""

    def text(self, value: Any) -> str:
        """The value as it is printed, or a dash."""
        if value is None or (isinstance(value, float) and math.isnan(value)):
            return "–"
        return value if isinstance(value, str) else format(value, self.format)


class Table(NamedTuple):
    """A row may hold the paper's value for a key too, under "published_<key>"."""

    name: str
    title: str
    columns: Sequence[Column]
    rows: list[Row]

    def shown(self) -> Row:
        """What the page needs. Each cell is our text and the published one, if any."""
        cells = [[_pair(column, row) for column in self.columns] for row in self.rows]
        columns = [
            {"key": c.key, "heading": c.heading, "is_number": bool(c.format)} for c in self.columns
        ]
        return {"name": self.name, "title": self.title, "columns": columns, "rows": cells}

    def save(self, folder: Path) -> Row:
        """Write the two files into folder/tables, and return `shown`."""
        stem = folder / "tables" / self.name
        keys = [key for column in self.columns for key in (column.key, f"published_{column.key}")]
        used = [
            key
            for key in keys
            if not key.startswith("published_") or any(key in r for r in self.rows)
        ]
        write_rows(Path(f"{stem}.csv"), used, self.rows)
        write_text(Path(f"{stem}.tex"), self._latex())
        return self.shown()

    def _latex(self) -> str:
        def line(texts: list[str]) -> str:
            return " & ".join(map(_escaped, texts)) + r" \\"

        def alignment(column: Column) -> str:
            if column.key == "reason":
                return "p{5cm}"
            return "r" if column.format else "l"

        aligned = "".join(map(alignment, self.columns))
        lines = [
            r"\begin{table}\centering\footnotesize\setlength{\tabcolsep}{3pt}",
            rf"\caption{{{_escaped(self.title)}}}",
            rf"\begin{{tabular}}{{{aligned}}}\toprule",
            line([column.heading for column in self.columns]) + r" \midrule",
            *(line([c.text(row.get(c.key)) for c in self.columns]) for row in self.rows),
            r"\bottomrule\end{tabular}",
            r"\end{table}",
        ]
        return "\n".join(lines) + "\n"


def status_columns(rows: list[Row]) -> list[Column]:
    """The columns that say why a request has no answer, if any of these has none."""
    if all(map(is_answered, rows)):
        return []
    return [Column("status", "status"), Column("reason", "reason")]


def beside(published: Row) -> Row:
    """The paper's values, keyed for a row of a `Table`."""
    return {f"published_{key}": value for key, value in published.items()}


def _pair(column: Column, row: Row) -> tuple[str, str]:
    published = row.get(f"published_{column.key}")
    return column.text(row.get(column.key)), "" if published is None else column.text(published)


def _escaped(text: str) -> str:
    return _SPECIAL.sub(lambda found: _LATEX[found[0]], text)
