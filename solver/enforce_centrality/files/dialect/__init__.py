"""The one place that settles how a table is to be read, from its first rows and the user's word.

`delimiter` splits text into cells. `settle` then asks three questions in turn: is it an adjacency
matrix (`square`), where is its header (`header`), and which column is which (`roles`). A header of
two unknown words is left to `first_row`, once all rows are read. Where two readings are both
plausible, each raises an `InputError` with the flags that choose between them.
"""

from dataclasses import replace

from ...errors import InputError
from ..grid import Grid
from ..headings import Schema
from ..layout import Layout
from ..limits import check_columns
from .header import find_header
from .roles import Dialect, assign_roles
from .square import Square, find_square

__all__ = ["Dialect", "Square", "settle"]


def settle(grid: Grid, schema: Schema, layout: Layout) -> Dialect | Square:
    """How to read the grid: as a list, or as a matrix."""
    if not grid.sample:
        raise InputError("it has no rows of data")
    check_columns(max(len(cells) for _, cells in grid.sample))
    said = replace(layout, header=True) if grid.has_header else layout
    if schema.is_of_pairs and (square := find_square(grid, schema, said)):
        return square
    return assign_roles(grid, find_header(grid, schema, layout), schema, layout)
