"""What the user says about how to read a file."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from ..errors import InputError
from ..support.addresses import without_passwords
from ..support.messages import option
from ..support.wording import either

COMBINATIONS = "sum", "mean", "max", "min"


@dataclass(frozen=True)
class ReadOptions:
    """The arguments of `read_network`, which describes them, in a checked form.

    `directed` and `site` are None unless given. `where` maps a column to the values that are kept.
    `file` is the name of a table about the network, for messages that spell FILE:COLUMN.
    """

    columns: list[str] = field(default_factory=list)
    delimiter: str | None = None
    header: bool | None = None
    decimal: str | None = None
    encoding: str | None = None
    comments: bool | None = None
    matrix: bool | None = None
    weight: str | Literal[True] | None = True
    directed: bool | None = None
    where: Mapping[str, list[str]] = field(default_factory=dict)
    simple: bool = False
    site: bool | None = None
    combine: str | None = None
    file: str = ""

    def __post_init__(self) -> None:
        if len(self.columns) not in (0, 2, 3):
            raise InputError("columns must name a source, a target and perhaps a weight")
        if len(self.columns) == 3 and isinstance(self.weight, str):
            raise InputError("name the weight once: as the third of the columns, or by itself")
        if self.matrix and self.columns:
            raise InputError("only a list of edges has " + option("columns") + ", and no matrix")
        is_weighted = len(self.columns) == 3 or isinstance(self.weight, str) or self.combine
        if self.site and (is_weighted or self.matrix or self.directed is False):
            others = option("combine"), option("matrix", True), option("undirected", True)
            fault = " reads a list of directed links that each count once, so it does not go with "
            raise InputError(option("site", True) + fault + either(["a weight", *others]))
        if self.delimiter is not None and (len(self.delimiter) != 1 or self.delimiter in '"\r\n\0'):
            raise InputError(f"the delimiter must be one character, not {self.delimiter!r}")
        if self.decimal not in (None, ".", ","):
            raise InputError(f"decimal must be '.' or ',', not {self.decimal!r}")
        if self.combine not in (None, *COMBINATIONS):
            raise InputError(f"combine must be sum, mean, max or min, not {self.combine!r}")

    def stored(self) -> dict[str, Any]:
        """Return the options that differ from their defaults, as JSON can hold them."""
        defaults = asdict(ReadOptions(file=self.file))
        return {name: value for name, value in asdict(self).items() if value != defaults[name]}


def yes_or_no(name: str) -> str:
    """Ask the user to set an option to true or to false."""
    return "say which: " + option(name, True) + " or " + option(name, False)


def conditions(where: Mapping[Any, Any] | Iterable[str] | str | None) -> dict[str, list[str]]:
    """Convert `where`, a mapping or strings of the form COLUMN=VALUE, to the values by column."""
    if isinstance(where, Mapping):
        return {str(column): _listed(values) for column, values in where.items()}
    found: dict[str, list[str]] = {}
    for condition in filter(None, _listed(where or ())):
        column, equals, value = condition.partition("=")
        if not (column.strip() and equals):
            raise InputError(option("where") + f" takes COLUMN=VALUE, not {condition!r}")
        column = next((known for known in found if known.casefold() == column.casefold()), column)
        found.setdefault(column, []).append(value)
    return found


def _listed(values: Any) -> list[str]:
    is_many = isinstance(values, Iterable) and not isinstance(values, str)
    return [without_passwords(str(value)) for value in (values if is_many else [values])]
