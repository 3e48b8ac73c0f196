"""What a user may say about a file, and how a file turned out to be laid out."""

from dataclasses import dataclass
from typing import Literal

from ..errors import InputError


@dataclass(frozen=True)
class ReadOptions:
    """The answers to what a file leaves open. `read_network` describes them."""

    columns: tuple[str, ...] | None = None
    delimiter: str | None = None
    header: bool | None = None
    decimal: str | None = None
    encoding: str | None = None
    comments: bool | None = None
    matrix: bool | None = None
    weight: str | Literal[True] | None = True
    directed: bool | None = None

    def __post_init__(self) -> None:
        if self.columns is not None and len(self.columns) not in (2, 3):
            raise InputError("columns must name a source, a target and perhaps a weight")
        if self.columns and len(self.columns) == 3 and isinstance(self.weight, str):
            raise InputError("name the weight once: as the third of --columns, or with --weight")
        if self.matrix and self.columns:
            raise InputError("--columns is for a list of edges, and --matrix for a matrix")
        if self.delimiter is not None and (len(self.delimiter) != 1 or self.delimiter in '"\r\n\0'):
            raise InputError(f"the delimiter must be one character, not {self.delimiter!r}")
        if self.decimal not in (None, ".", ","):
            raise InputError(f"decimal must be '.' or ',', not {self.decimal!r}")
