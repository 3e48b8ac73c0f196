"""Whether the first of many pairs of labels is a header, which only all of them can show."""

import re

from ...errors import InputError
from ...support.arrays import Indices
from ..grid import SAMPLE
from ..numbers import is_number

_MADE_UP = ["V1", "V2"], ["X1", "X2"], ["Column1", "Column2"]


def heads_edges(first: list[str], others: list[str], lines: Indices) -> bool:
    """Whether a first row of two labels that no other row has is a header, and not an edge."""
    if first == ["0", "1"]:
        return not any(map(is_number, others))
    if any(map(is_number, first)):
        return False
    if all(map(is_number, others)):
        return True
    shapes = {_shape(label) for label in others[:SAMPLE]}
    if first in _MADE_UP:
        return _shape(first[0]) not in shapes
    if len(first[0]) == len(first[1]) == 1:
        is_like = not shapes.isdisjoint(map(_shape, first)) and "".join(first) not in ("uv", "ij")
    else:
        is_like = min(map(len, first)) == 1
    if is_like or lines.size < 3:
        return False
    raise InputError(
        f"line {lines[0]}: {first} may be a header or an edge; say which: --header or --no-header"
    )


def _shape(label: str) -> str:
    """For example "Aaa0" for Gene12, and "a" only for a single small letter."""
    marks = re.sub(r"\d", "0", re.sub("[A-Z]", "A", re.sub(r"[^\W\dA-Z]", "a", label)))
    return re.sub(r"(\D)\1+", r"\1\1", re.sub("0+", "0", marks))
