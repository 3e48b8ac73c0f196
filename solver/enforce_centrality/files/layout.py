"""What a user may say about a table's layout, and what each kind of table holds."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from ..errors import InputError


@dataclass(frozen=True)
class Layout:
    """The answers to what a file leaves open. `read_network` describes them."""

    columns: tuple[str, ...] | None = None
    delimiter: str | None = None
    header: bool | None = None
    decimal: str | None = None
    encoding: str | None = None
    comments: bool | None = None

    def __post_init__(self) -> None:
        if self.columns is not None and len(self.columns) not in (2, 3):
            raise InputError("columns must name a source, a target and perhaps a weight")
        if self.delimiter is not None and (len(self.delimiter) != 1 or self.delimiter in '"\r\n'):
            raise InputError(f"the delimiter must be one character, not {self.delimiter!r}")
        if self.decimal not in (None, ".", ","):
            raise InputError(f"decimal must be '.' or ',', not {self.decimal!r}")


class Schema(NamedTuple):
    """The headings of the label columns and of the number column, each with the best first."""

    labels: tuple[tuple[str, ...], ...]
    number: tuple[str, ...]

    def find(self, cells: list[str]) -> list[int | None]:
        """The place of each column in this row, if it is a header."""
        names = [heading(cell) for cell in cells]
        return [
            next((names.index(name) for name in choices if name in names), None)
            for choices in (*self.labels, self.number)
        ]

    def is_header(self, cells: list[str]) -> bool:
        """Whether the row names every label column."""
        return None not in self.find(cells)[:-1]


def heading(cell: str) -> str:
    """A heading without case, spaces, marks or a unit in brackets."""
    return re.sub(r"[(\[].*|[\W_]", "", cell.casefold())


def _spellings(*stems: str) -> tuple[str, ...]:
    return tuple(stem + end for end in ("", "node", "id", "nodeid") for stem in stems)


_ENDS = (
    (*_spellings("source", "from", "src", "origin"), "node1"),
    (*_spellings("target", "to", "dst", "dest", "destination"), "node2"),
)
EDGES = Schema(_ENDS, ("weight", "weights", "edgeweight", "w", "value"))
PAIRS = Schema(_ENDS, ())
VALUES = Schema(
    (("node", "nodeid", "label", "name", "id", "vertex"),),
    ("target", "teleport", "score", "value", "katz", "pagerank", "weight", "probability"),
)
