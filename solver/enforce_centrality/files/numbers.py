"""Numbers as people write them, with a decimal point or comma and perhaps thousands marks."""

import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ..arrays import Vector
from ..errors import InputError

_SPACES = " '’\u00a0\u202f"
_FORMS = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{other}{_SPACES}]\d{{3}})+)(?:[{mark}]\d*)?"
        rf"|[{mark}]\d+)(?:e[-+]?\d+)?|[-+]?(?:nan|inf|infinity)",
        re.IGNORECASE,
    )
    for mark, other in (".,", ",.")
}
_PLAIN = {mark: str.maketrans(mark + "−", ".-", other + _SPACES) for mark, other in (".,", ",.")}


def is_number(cell: str) -> bool:
    """Whether the cell is a number in either convention."""
    return any(_fits(cell, mark) for mark in _FORMS)


def parse(cells: list[str], lines: Sequence[int], delimiter: str, decimal: str | None) -> Vector:
    """A column of numbers. `decimal` settles a column that can be read both ways, like 1,234."""
    # Files with semicolons come from places where 1.234 may be over a thousand.
    if delimiter != ";" and decimal != ",":
        with suppress(ValueError):
            return np.fromiter(map(float, cells), float, len(cells))
    distinct = dict.fromkeys(cells)
    readings = {
        mark: {cell: float(cell.translate(_PLAIN[mark])) for cell in distinct}
        for mark in _FORMS
        if all(_fits(cell, mark) for cell in distinct)
    }
    if not readings:
        raise _unreadable(cells, lines)
    values = readings.get(decimal or ",") or readings["."] if "." in readings else readings[","]
    if len(readings) == 2 and decimal is None:
        for cell in distinct:
            if "." in cell or ("," in cell and delimiter != ";"):
                low, high = sorted(reading[cell] for reading in readings.values())
                raise InputError(
                    f"line {lines[cells.index(cell)]}: {cell!r} may be {low:.15g} or {high:.15g}; "
                    "name the decimal mark: --decimal . or --decimal ,"
                )
    return np.fromiter(map(values.__getitem__, cells), float, len(cells))


def _fits(cell: str, mark: str) -> bool:
    return _FORMS[mark].fullmatch(cell.replace("−", "-")) is not None


def _unreadable(cells: list[str], lines: Sequence[int]) -> InputError:
    for cell, line in zip(cells, lines, strict=True):
        if not is_number(cell):
            return InputError(f"line {line}: {cell!r} is not a number")
    first, second = sorted(
        next(row for row, cell in enumerate(cells) if not _fits(cell, mark)) for mark in _FORMS
    )
    return InputError(
        f"line {lines[first]} has {cells[first]!r} but line {lines[second]} has "
        f"{cells[second]!r}; use one decimal mark throughout"
    )
