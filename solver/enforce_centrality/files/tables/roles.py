"""Which columns of a table hold the labels, the number and the direction.

Text files, workbooks, Parquet files and pandas frames all call `assign_roles`, so they cannot
disagree. The user's word comes first, then the headings, and then the values. `ends` weighs the
evidence for the two ends of an edge.
"""

from ...errors import InputError
from ...support.wording import either
from ..options import ReadOptions
from .cells import counts_up
from .ends import find_ends
from .evidence import DIRECTIONS, EDGES, Schema, names_a_type
from .sample import TableSample


def assign_roles(
    table: TableSample, schema: Schema, options: ReadOptions
) -> tuple[list[int], int | None, int | None]:
    """Return the columns of the two ends, and of the number and the direction if there are any."""
    headings = [column.heading for column in table.columns]
    given = [_named(table, name) for name in options.columns]
    number = next(iter(given[2:]), None) if given else schema.number_place(table.names)
    if isinstance(options.weight, str):
        number = _named(table, options.weight) if schema is EDGES else table.find(options.weight)
    elif len(headings) == 2 and "w" in headings:
        # In a table headed v and w, the second column is no weight.
        number = None
    labels = given[:2] or list(find_ends(table, number, schema, options))
    direction = _direction(table, [*labels, number]) if schema is EDGES else None
    if options.weight is None:
        number = None
    elif number is None and schema.number and not given:
        spare = spare_columns(table, labels, [direction, *map(table.find, options.where)])
        if schema is EDGES:
            number = _unnamed_weight(table, labels, spare, options)
        else:
            number = _unnamed_cost(table, spare, options.file)
    used = [at for at in (*labels, number) if at is not None]
    if len(set(used)) < len(used):
        raise InputError("the source, the target and the weight must be different columns")
    for at in [] if given else used if options.weight is True else labels:
        if schema.is_header(table.names) or at == schema.number_place(table.names):
            check_unique_heading(table, at)
    return labels, number, direction


def check_unique_heading(table: TableSample, at: int) -> None:
    """Refuse a column that was chosen by a heading which another column has too."""
    headings = [column.heading for column in table.columns]
    if headings[at] and headings.count(headings[at]) > 1:
        raise table.error(f"two columns are called {table.names[at]!r}; rename one")


def _named(table: TableSample, name: str) -> int:
    numeric = [at for at, column in enumerate(table.columns) if at > 1 and column.values]
    return table.find(name, f"; give {either([*table.weight_flags(numeric), '--unweighted'])}")


def spare_columns(table: TableSample, labels: list[int], taken: list[int | None]) -> list[int]:
    """Return the columns that could hold the number: not the labels, ids or row numbers."""
    return [
        at
        for at, it in enumerate(table.columns)
        if at not in (*labels, *taken) and not it.is_named_id
        if at > min(labels) or it.is_named_attribute or not counts_up(it.cells)
    ]


def _unnamed_cost(table: TableSample, spare: list[int], file: str) -> int:
    """Find the costs, which such a table must have, where no heading names them."""
    numeric = [at for at in spare if table.columns[at].values]
    if len(numeric) == 1 or (not table.names and numeric and numeric[0] == spare[0]):
        return numeric[0]
    if numeric and file:
        raise table.error(table.ask_column("costs", numeric, file))
    raise table.error("call the column that holds the costs 'cost'")


def _unnamed_weight(
    table: TableSample, ends: list[int], spare: list[int], options: ReadOptions
) -> int | None:
    """Find the weights where no standard heading names them, or return None if there are none."""
    columns = table.columns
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
        raise table.error(f"{table.title(spare[0])} has no number where a weight is due; {advice}")
    # Distinct whole numbers before the ends may be the ids of the edges.
    may_be_ids = spare[0] < min(ends) and third.is_digits and third.is_distinct
    if names_a_type(third.name or "") or (may_be_ids and not third.is_named_attribute):
        raise table.ask_weight(ends, numeric, times)
    return spare[0]


def _direction(table: TableSample, used: list[int | None]) -> int | None:
    """Find a column that says whether each edge is directed, as Gephi's "Type" does."""
    for at, column in enumerate(table.columns):
        if at not in used and column.heading in DIRECTIONS:
            said = {cell.casefold() for cell in column.cells} - {""}
            known = said & DIRECTIONS[column.heading].keys()
            if known and (known == said or known & {"directed", "undirected"}):
                return at
    return None
