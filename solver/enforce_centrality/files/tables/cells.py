"""What cells hold: numbers in any convention, dates, times and missing values."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...errors import InputError
from ...support.addresses import without_passwords
from ...support.arrays import Indices, Mask, Vector
from ...support.messages import option
from ..arrow import unwrap

Cells: TypeAlias = pa.Array | pa.ChunkedArray

_GROUP_SPACES = " '’\u00a0\u202f"
_OTHER_MARK = {".": ",", ",": "."}
_NUMBER_FORMS = {
    mark: rf"(?i)^[-+−]?(?:(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{other}{_GROUP_SPACES}][0-9]{{3}})+)"
    rf"(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:e[-+−]?[0-9]+)?|nan|inf|infinity)$"
    for mark, other in _OTHER_MARK.items()
}
_COMPILED = {mark: re.compile(form, re.ASCII) for mark, form in _NUMBER_FORMS.items()}
_TO_PLAIN = {
    mark: str.maketrans(mark + "−", ".-", other + _GROUP_SPACES)
    for mark, other in _OTHER_MARK.items()
}
DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{4}")
MISSING = "", "na", "n/a", "#n/a", "nan", "null", "none", "-"


def value_of(cell: str) -> float | None:
    """Return the number in a cell, which may have a decimal point or comma, or else None."""
    marks = (mark for mark, form in _COMPILED.items() if form.fullmatch(cell))
    return next((float(cell.translate(_TO_PLAIN[mark])) for mark in marks), None)


def is_number(cell: str) -> bool:
    """Tell whether a cell holds a number."""
    return value_of(cell) is not None


def counts_up(cells: list[str]) -> bool:
    """Tell whether the cells are 0, 1, 2, … or 1, 2, 3, …"""
    return any(cells == [str(at + start) for at in range(len(cells))] for start in (0, 1))


def are_times(numbers: Iterable[float]) -> bool:
    """Tell whether all are Unix times (1989 to 2039, in s, ms, µs or ns), years, or yyyymmdd."""
    values = list(numbers)
    low, high = min(values, default=0), max(values, default=0)
    if any(6e8 * unit <= low and high <= 2.2e9 * unit for unit in (1, 1e3, 1e6, 1e9)):
        return True
    is_whole = len(values) > 2 and low < high and all(value % 1 == 0 for value in values)
    return is_whole and any(1900 * unit <= low and high < 2040 * unit for unit in (1, 1e4))


def shown(cells: Sequence[str]) -> str:
    """Return a row as messages show it."""
    more = ["…"] if len(cells) > 20 else []
    return str([without_passwords(cell)[:80] for cell in cells[:20]] + more)


def parse_numbers(cells: Cells, lines: Indices, delimiter: str, decimal: str | None) -> Vector:
    """Convert a column to floats. It may use a decimal point or comma, and thousands marks.

    `decimal` settles a column that can be read in both conventions, such as one that holds only
    1,234.
    """
    if not pa.types.is_large_string(cells.type):
        return unwrap(cells.cast(pa.float64(), safe=False))
    # Semicolons are the delimiter in countries where 1.234 may mean 1234.
    if delimiter != ";" and decimal != ",":
        with suppress(pa.ArrowInvalid):
            return unwrap(cells.cast(pa.float64()))
    elif decimal != "." and not _holding(cells, ".").any():
        with suppress(pa.ArrowInvalid):
            return unwrap(pc.replace_substring(cells, ",", ".").cast(pa.float64()))
    if not (trimmed := pc.utf8_trim_whitespace(cells)).equals(cells):
        return parse_numbers(trimmed, lines, delimiter, decimal)
    fits = {it: unwrap(pc.match_substring_regex(cells, _NUMBER_FORMS[it])) for it in ".,"}
    marks = [mark for mark in fits if fits[mark].all()]
    if not marks:
        raise _unreadable(cells, lines, fits)
    if len(marks) == 2 and decimal is None:
        _refuse_ambiguous(cells, lines, delimiter)
    mark = marks[0] if len(marks) == 1 else decimal or ","
    cells = pc.replace_substring_regex(cells, f"[{_OTHER_MARK[mark]}{_GROUP_SPACES}]|^[+]", "")
    cells = pc.replace_substring(pc.replace_substring(cells, mark, "."), "−", "-")
    return unwrap(cells.cast(pa.float64()))


def _holding(cells: Cells, mark: str) -> Mask:
    return unwrap(pc.match_substring(cells, mark))


def _refuse_ambiguous(cells: Cells, lines: Indices, delimiter: str) -> None:
    ambiguous = _holding(cells, ".") | (_holding(cells, ",") & (delimiter != ";"))
    for row in np.flatnonzero(ambiguous)[:1].tolist():
        cell = cells[row].as_py()
        low, high = sorted(float(cell.translate(table)) for table in _TO_PLAIN.values())
        fact = f"line {lines[row]}: {cell!r} may be {low:.15g} or {high:.15g}"
        choices = option("decimal", ".") + " or " + option("decimal", ",")
        raise InputError(f"{fact}; name the decimal mark: " + choices)


def _unreadable(cells: Cells, lines: Indices, fits: dict[str, Mask]) -> InputError:
    for row in np.flatnonzero(~(fits["."] | fits[","]))[:1].tolist():
        cell = cells[row].as_py()
        fault = f"{cell[:80]!r} is not a number" if cell else "the cell for its number is empty"
        return InputError(f"line {lines[row]}: {fault}")
    first, second = sorted(int(fit.argmin()) for fit in fits.values())
    return InputError(
        f"line {lines[first]} has {cells[first].as_py()!r} but line {lines[second]} has "
        f"{cells[second].as_py()!r}; use one decimal mark throughout"
    )
