"""Which columns of a table hold the labels, the number and the direction.

Text files, workbooks, Parquet files and pandas frames all call `assign_roles`, so they cannot
disagree. The user's word comes first, then the headings, and then the values. `ends` has the
rules for the two ends of an edge.
"""

from typing import Any

import numpy as np

from ...errors import InputError
from ...support.arrays import Mask
from ...support.messages import option
from ...support.wording import either
from .ends import find_ends
from .headings import EDGES, names_a_type
from .labels import Coded
from .table import Table

# For each heading of a column of directions, whether each of its values means undirected.
_DIRECTIONS = {
    "type": {"directed": False, "undirected": True, "mutual": True, "": False},
    "directed": {"true": False, "false": True, "1": False, "0": True, "": False},
}


def assign_roles(table: Table) -> tuple[list[int], int | None, int | None]:
    """Return the columns of the two ends, and of the number and the direction if there are any."""
    schema, options = table.schema, table.options
    standard = schema.number_place(table.names)
    given = [_named(table, name) for name in options.columns]
    number = next(iter(given[2:]), None) if given else standard
    if isinstance(options.weight, str):
        number = _named(table, options.weight) if schema is EDGES else table.find(options.weight)
    elif len(table.columns) == 2 and any(it.heading == "w" for it in table.columns):
        # In a table headed v and w, the second column is no weight.
        number = None
    ends = given[:2] or list(find_ends(table, number))
    direction = _direction(table, [*ends, number]) if schema is EDGES else None
    if options.weight is None:
        number = None
    elif number is None and schema.number and not given:
        spare = table.spare(ends, [direction, *map(table.find, options.where)])
        number = (
            _unnamed_weight(table, ends, spare) if schema is EDGES else _unnamed_cost(table, spare)
        )
    used = [at for at in (*ends, number) if at is not None]
    if len(set(used)) < len(used):
        raise InputError("the source, the target and the weight must be different columns")
    for at in [] if given else used if options.weight is True else ends:
        if schema.is_header(table.names) or at == standard:
            table.check_unique_heading(at)
    return ends, number, direction


def _named(table: Table, name: str) -> int:
    numeric = [at for at, column in enumerate(table.columns) if at > 1 and column.values]
    return table.find(
        name, "; give " + either([*table.weight_choices(numeric), option("weight", None)])
    )


def _unnamed_cost(table: Table, spare: list[int]) -> int:
    """Find the costs, which such a table must have, where no heading names them."""
    numeric = [at for at in spare if table.columns[at].values]
    if len(numeric) == 1 or (not table.names and numeric and numeric[0] == spare[0]):
        return numeric[0]
    if numeric and table.options.file:
        raise table.error(table.ask_column("costs", numeric))
    raise table.error("call the column that holds the costs 'cost'")


def _unnamed_weight(table: Table, ends: list[int], spare: list[int]) -> int | None:
    """Find the weights where no standard heading names them, or return None if there are none."""
    columns, options = table.columns, table.options
    numeric = [at for at in spare if columns[at].values]
    times = [at for at in numeric if columns[at].is_time]
    # source,target,count
    if len(numeric) == 1 and not times and columns[numeric[0]].is_named_weight:
        return numeric[0]
    # A table with standard headings or with many columns may hold any figures about its edges,
    # such as a crawler's status codes.
    before = sum(not column.is_named_index for column in columns[: min(ends)])
    after = len(columns) - min(ends) - len(ends) - len(options.where)
    is_wide = max(before, after, len(numeric) - len(times)) > 1
    if EDGES.is_header(table.names) or (table.names and is_wide and not options.header):
        if numeric and not options.simple:
            raise table.ask_weight(ends, numeric, times)
        return None
    # In any other table the weight comes next after the ends, unless that column is something else.
    if not spare:
        return None
    third = columns[spare[0]]
    if not numeric and (third.kind == "date" or table.names):
        return None
    if spare[0] in times or third.kind == "date":
        raise table.ask_weight(ends, numeric, sorted({spare[0], *times}))
    if not third.values:
        # Three columns of words may be a subject, a relation and an object.
        others = [(*ends, at) for at in numeric] or [(ends[0], spare[0])]
        advice = table.columns_advice([ends, *others])
        raise table.error(f"{table.title(spare[0])} has no number where a weight is due; " + advice)
    # Distinct whole numbers before the ends may be the ids of the edges.
    may_be_ids = spare[0] < min(ends) and third.is_digits and third.is_distinct
    if names_a_type(third.name or "") or (may_be_ids and not third.is_named_attribute):
        raise table.ask_weight(ends, numeric, times)
    return spare[0]


def _direction(table: Table, used: list[int | None]) -> int | None:
    """Find a column that says whether each edge is directed, as Gephi's "Type" does."""
    for at, column in enumerate(table.columns):
        if at not in used and column.heading in _DIRECTIONS:
            said = {cell.casefold() for cell in column.cells} - {""}
            known = said & _DIRECTIONS[column.heading].keys()
            if known and (known == said or known & {"directed", "undirected"}):
                return at
    return None


def undirected_rows(table: Table, at: int, column: Coded, lines: Any) -> Mask:
    """Mark the rows that the whole column of directions calls undirected."""
    said, codes = column
    meanings = [_DIRECTIONS[table.columns[at].heading].get(word.lower()) for word in said]
    for row in np.flatnonzero(np.array([it is None for it in meanings])[codes])[:1]:
        word = said[codes[row]].lower()[:80]
        raise table.error(f"{word!r} in {table.title(at)} is no direction", lines[row])
    return np.array(meanings, bool)[codes]
