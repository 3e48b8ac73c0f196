"""Numbers as people write them, with a decimal point or comma and perhaps thousands marks."""

import re
from contextlib import suppress
from typing import TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..errors import InputError
from ..support.arrays import Indices, Mask, Vector
from .arrow import unwrap

_SPACES = " '’\u00a0\u202f"
_OTHER = {".": ",", ",": "."}
_FORMS = {
    mark: rf"(?i)^[-+−]?(?:(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{other}{_SPACES}][0-9]{{3}})+)"
    rf"(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:e[-+−]?[0-9]+)?|nan|inf|infinity)$"
    for mark, other in _OTHER.items()
}
_COMPILED = {mark: re.compile(form, re.ASCII) for mark, form in _FORMS.items()}
_PLAIN = {mark: str.maketrans(mark + "−", ".-", other + _SPACES) for mark, other in _OTHER.items()}

Column: TypeAlias = pa.Array | pa.ChunkedArray


def value_of(cell: str) -> float | None:
    """The number in a cell, in either convention, for judging the first rows."""
    marks = (mark for mark, form in _COMPILED.items() if form.fullmatch(cell))
    return next((float(cell.translate(_PLAIN[mark])) for mark in marks), None)


def is_number(cell: str) -> bool:
    """Whether the cell is a number in either convention."""
    return value_of(cell) is not None


def parse(cells: Column, lines: Indices, delimiter: str, decimal: str | None) -> Vector:
    """A column of numbers. `decimal` settles a column that can be read both ways, like 1,234."""
    if not pa.types.is_large_string(cells.type):
        return unwrap(cells.cast(pa.float64(), safe=False))
    # Files with semicolons come from places where 1.234 may be over a thousand.
    if delimiter != ";" and decimal != ",":
        with suppress(pa.ArrowInvalid):
            return unwrap(cells.cast(pa.float64()))
    elif decimal != "." and not _holding(cells, ".").any():
        with suppress(pa.ArrowInvalid):
            return unwrap(pc.replace_substring(cells, ",", ".").cast(pa.float64()))
    cells = pc.utf8_trim_whitespace(cells)
    if delimiter != ";" and decimal != ",":
        with suppress(pa.ArrowInvalid):
            return unwrap(cells.cast(pa.float64()))
    fits = {mark: unwrap(pc.match_substring_regex(cells, form)) for mark, form in _FORMS.items()}
    marks = [mark for mark in fits if fits[mark].all()]
    if not marks:
        raise _unreadable(cells, lines, fits)
    if len(marks) == 2 and decimal is None:
        _refuse_doubt(cells, lines, delimiter)
    mark = marks[0] if len(marks) == 1 else decimal or ","
    cells = pc.replace_substring_regex(cells, f"[{_OTHER[mark]}{_SPACES}]|^[+]", "")
    cells = pc.replace_substring(pc.replace_substring(cells, mark, "."), "−", "-")
    return unwrap(cells.cast(pa.float64()))


def _holding(cells: Column, mark: str) -> Mask:
    return unwrap(pc.match_substring(cells, mark))


def _refuse_doubt(cells: Column, lines: Indices, delimiter: str) -> None:
    doubtful = _holding(cells, ".") | (_holding(cells, ",") & (delimiter != ";"))
    for row in np.flatnonzero(doubtful)[:1].tolist():
        cell = cells[row].as_py()
        low, high = sorted(float(cell.translate(table)) for table in _PLAIN.values())
        raise InputError(
            f"line {lines[row]}: {cell!r} may be {low:.15g} or {high:.15g}; "
            "name the decimal mark: --decimal . or --decimal ,"
        )


def _unreadable(cells: Column, lines: Indices, fits: dict[str, Mask]) -> InputError:
    for row in np.flatnonzero(~(fits["."] | fits[","]))[:1].tolist():
        cell = cells[row].as_py()
        fault = f"{cell[:80]!r} is not a number" if cell else "the cell for its number is empty"
        return InputError(f"line {lines[row]}: {fault}")
    first, second = sorted(int(fit.argmin()) for fit in fits.values())
    return InputError(
        f"line {lines[first]} has {cells[first].as_py()!r} but line {lines[second]} has "
        f"{cells[second].as_py()!r}; use one decimal mark throughout"
    )
