"""Whether a table is an adjacency matrix, and where its labels are."""

import re
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ..grid import Grid
from ..headings import EDGES, Schema, are_times
from ..layout import Layout
from ..numbers import is_number, value_of
from .header import counts_up

# What a cell may hold in place of a number.
WORDS = {"": 0.0, "false": 0.0, "true": 1.0}

_CORNER = 30


class Square(NamedTuple):
    """Entries start at row `first`, in `size` columns. `names` are the columns' labels, if any."""

    first: int
    size: int
    names: list[str]
    has_row_names: bool


def find_square(grid: Grid, schema: Schema, layout: Layout) -> Square | None:
    """None for a list. Only a network can be said to be a matrix, so only a network is asked."""
    if layout.matrix is False or layout.columns:
        return None
    top = next((at for at, (_, cells) in enumerate(grid.sample) if len(cells) > 1), 0)
    head, *body = (cells for _, cells in grid.sample[top:])
    height = grid.height - top - 1
    is_said_list = any(schema.is_header(cells) for _, cells in grid.remarks)
    is_said_list = is_said_list or schema.is_header(head) or isinstance(layout.weight, str)
    found = [_bare(head, body, height, layout)]
    if layout.header is not False and body:
        is_bare = is_number(head[0]) and not layout.header
        found.insert(is_bare, _labelled(head, body, height, is_said_list))
    shapes = [(shape[0]._replace(first=shape[0].first + top), shape[1]) for shape in found if shape]
    if layout.matrix:
        if not shapes:
            raise InputError("it is no square of numbers, with any labels above it and on its left")
        likely = [square for square, verdict in shapes if verdict is not False]
        fitting = [square for square, _ in shapes if square.size == grid.height - square.first]
        return (likely or fitting or shapes[0])[0]
    is_doubtful = not shapes and _is_spoilt([head, *body], height + 1)
    for square, verdict in shapes:
        if verdict and not is_doubtful and (square.has_row_names or not is_said_list):
            return square
        is_doubtful = is_doubtful or (verdict is None and not is_said_list)
    if is_doubtful and schema is EDGES and not is_said_list:
        raise InputError(
            f"line {grid.sample[top][0]}: it may be an adjacency matrix or a list of edges; "
            "say which: --matrix or --no-matrix"
        )
    return None


def made_up(names: list[str]) -> bool:
    """Whether these are the names that R or pandas gives to columns that have none."""
    return counts_up([re.sub(r"^(?:V|X|Column ?)", "", name) for name in names])


def r_name(label: str) -> str:
    """A label as R's make.names spells it in a header."""
    name = re.sub(r"[^\w.]", ".", label)
    return name if re.match(r"[^\W\d_]|\.(?!\d)", label) else f"X{name}"


def _is_spoilt(rows: list[list[str]], height: int) -> bool:
    """Whether a table that fits no form of a matrix is still about square, and full of zeros."""
    width = max(map(len, rows))
    corner = [[value_of(cell) for cell in cells[:_CORNER]] for cells in rows[:_CORNER]]
    is_numeric = 2 * sum(values.count(None) < 2 for values in corner) > len(corner)
    later = [value for values in corner for value in values[2:]]
    return is_numeric and width > 3 and abs(height - width) < 3 and 4 * later.count(0) >= len(later)


def _entries(rows: list[list[str]], skip: int) -> np.ndarray | None:
    """The top left corner, if it holds only numbers."""
    cells = [row[skip : skip + _CORNER] for row in rows[:_CORNER]]
    values = np.zeros((len(cells), max(map(len, cells), default=0)))
    for i, row in enumerate(cells):
        numbers = [WORDS.get(cell.casefold(), value_of(cell)) for cell in row]
        if None in numbers:
            return None
        values[i, : len(row)] = numbers
    return values if values.size else None


def _labelled(
    head: list[str], body: list[list[str]], height: int, is_said_list: bool
) -> tuple[Square, bool | None] | None:
    """A matrix with labels above and beside it, and whether it is one: True, False or None."""
    is_short = max(map(len, body)) == len(head) + 1
    corner, names = ("", head) if is_short else (head[0], head[1:])
    rows, size = [cells[0] for cells in body], len(names)
    values = _entries(body, 1)
    if not size or not all(names):
        return None
    square, is_square, known = Square(1, size, names, True), height == size, {*names}
    is_met = [bool({row, r_name(row)} & known) for row in rows[:_CORNER]]
    if values is None or len(set(rows)) < len(rows):
        # With the same words on both sides it is a matrix, whose fault reading will name.
        is_worded = not any(map(is_number, names)) and (size > 2 or not (corner or is_short))
        return (square, True) if is_square and is_worded and all(is_met) else None
    if is_number(corner) or (corner and size < 3 and all(map(is_number, names))):
        return square, False
    if made_up(names) and all(row.isdecimal() for row in rows):
        is_sure = size > 3 or not values.diagonal().any()
        return square, (is_sure or None) if is_square else False
    if is_square and all(is_met) and (size > 1 or not (corner or is_short)):
        return square, True
    if is_said_list or is_short:
        return square, False
    if any(is_met) and (size > 2 or not corner):
        return square, True
    if corner:
        return square, None if size > 3 and not any(map(is_number, rows)) else False
    if is_square and counts_up(rows):
        return square, _judge(values, size, True)
    if all(row.isdecimal() for row in rows):
        return square, None if all(map(is_number, names)) else False
    return square, (is_square and made_up(names)) or None


def _bare(
    head: list[str], body: list[list[str]], height: int, layout: Layout
) -> tuple[Square, bool | None] | None:
    """A matrix with labels on one side at most, and whether it is one."""
    size, rows = max(map(len, [head, *body])), [head, *body]
    is_worded = not any(map(is_number, head))
    values = _entries(body, 0)
    if values is not None and height == size == len({*head}) and layout.header is not False:
        verdict = _judge(values, size, is_worded)
        if not (is_worded or layout.header):
            is_hollow = size > 3 and not values.diagonal().any()
            verdict = verdict if is_hollow or (size > 2 and counts_up(head)) else False
        return Square(1, size, head, False), verdict
    if layout.header:
        return None
    if (values := _entries(rows, 0)) is not None:
        if height + 1 == size:
            return Square(0, size, [], False), _judge(values, size, False)
        is_like = not values.diagonal().any() or np.isin(values, (0, 1)).all()
        return Square(0, size, [], False), None if is_like and min(values.shape) > 3 else False
    if (values := _entries(rows, 1)) is not None and height + 2 == size > 3:
        return Square(0, size - 1, [], True), _judge(values, size - 1, True) or None
    return None


def _judge(values: np.ndarray, size: int, is_labelled: bool) -> bool | None:
    """Whether a square of numbers is a matrix. None if it may as well be a few edges."""
    if min(values.shape) < 2:
        return False
    is_hollow = not values.diagonal().any()
    has_fractions = bool((values[:, :2] != np.floor(values[:, :2])).any())
    if size > 3:
        if not is_hollow and any(are_times(column) for column in values.T[2:]):
            return False
        return is_hollow or has_fractions or bool((values[:, 2:] == 0).mean() >= 0.25) or None
    if size == 2:
        is_path = set(values.flat) in ({0, 1}, {0, 1, 2})
        return None if has_fractions or (is_hollow and not is_path) else False
    if is_hollow and is_labelled:
        return True
    has_zeros = not values[:, :2].all() and not values[:, 2:].all()
    is_odd = is_hollow or has_fractions or has_zeros
    return None if is_odd else False
