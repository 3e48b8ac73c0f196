"""Which columns hold the labels, the number and the direction."""

from typing import NamedTuple

from ...errors import InputError
from ..grid import Grid, shown
from ..headings import DIRECTIONS, EDGES, Schema, likely_ends
from ..layout import Layout
from .advice import no_column, title, which_columns, which_weight
from .evidence import Evidence
from .header import Header


class Dialect(NamedTuple):
    """How to read a list: its header, and the places of its columns.

    The first `nodes` of the `labels` name nodes. Any other is a group, and may be blank.
    """

    header: Header
    labels: list[int]
    number: int | None
    direction: int | None
    nodes: int


def assign_roles(grid: Grid, header: Header, schema: Schema, layout: Layout) -> Dialect:
    """By the user's word, else by the headings, else by position: labels first, then the number."""
    rows = [cells for _, cells in grid.sample[header.first :] if cells != header.names]
    if not rows:
        raise InputError("it has no rows of data")
    seen = Evidence(header.names, rows, header.width)
    given = [_place(header, name, seen) for name in layout.columns or ()]
    number = next(iter(given[2:]), None) if given else schema.number_place(header.names)
    if isinstance(layout.weight, str):
        number = _place(header, layout.weight, seen)
    labels = given[:2] or _labels(header, seen, number, schema, layout)
    if layout.weight is None:
        number = None
    elif number is None and schema.number and not given:
        number = _unnamed_number(header, seen, labels, schema, layout)
    used = [at for at in (*labels, number) if at is not None]
    if len(set(used)) < len(used):
        raise InputError("the source, the target and the weight must be different columns")
    for at in [] if given else labels if layout.weight is not True else used:
        if seen.headings[at] and seen.headings.count(seen.headings[at]) > 1:
            _refuse_namesakes(header, at, schema)
    direction = _direction(seen, used) if schema is EDGES else None
    return Dialect(header, labels, number, direction, 2 if schema.is_of_pairs else 1)


def _refuse_namesakes(header: Header, at: int, schema: Schema) -> None:
    if schema.is_header(header.names) or at == schema.number_place(header.names):
        name = header.names[at]
        raise InputError(f"line {header.line}: two columns are called {name!r}; rename one")


def _place(header: Header, name: str, seen: Evidence) -> int:
    """The column with this name, or this number from 1."""
    name = name.strip()
    if name.isdecimal():
        if not 1 <= int(name[:9]) <= header.width:
            raise InputError(f"columns are numbered from 1 to {header.width}, so {name} is none")
        return int(name) - 1
    for names, wanted in (
        (header.names, name),
        ([*map(str.casefold, header.names)], name.casefold()),
    ):
        if wanted in names:
            return names.index(wanted)
    raise no_column(header, name, [at for at in range(2, header.width) if seen.is_numeric(at)])


def _labels(
    header: Header, seen: Evidence, number: int | None, schema: Schema, layout: Layout
) -> list[int]:
    count = len(schema.labels)
    if schema.is_header(header.names):
        candidates = schema.candidates(header.names)
        if not schema.is_of_pairs:
            return [max(found, key=lambda at: any(seen.cells[at])) for found in candidates]
        pairs = likely_ends(candidates, seen.cells)
        if len(pairs) > 1:
            readings = (pair if number is None else (*pair, number) for pair in pairs)
            raise which_columns(header, "several columns may be the ends of edges", readings)
        return list(pairs[0])
    free = [at for at in range(header.width) if at != number]
    while len(free) > count and seen.is_surely_index(free[0]):
        del free[0]
    if len(free) < count:
        return list(range(count))
    if schema is EDGES and free[:3] == [0, 1, 2]:
        _doubt_first_column(header, seen, number)
    is_plain = len(free) <= count + (number is None) or not header.names or layout.header
    if is_plain:
        return free[:count]
    if schema.is_of_pairs and (ends := seen.paired()):
        return ends
    if not schema.is_of_pairs:
        names = "node and value" if schema.number else "node and group"
        raise InputError(
            f"line {header.line}: {shown(header.names)} are not known headings; "
            f"call two of them {names}"
        )
    raise which_columns(header, f"{shown(header.names)} are not known headings")


def _doubt_first_column(header: Header, seen: Evidence, number: int | None) -> None:
    is_time = seen.starts_with_time()
    if is_time or seen.may_start_with_index():
        rest = [at for at in range(3, header.width) if seen.is_numeric(at)]
        weights = rest if number is None else [number]
        readings = [(1, 2), *((1, 2, at) for at in weights), (0, 1)]
        readings += [(0, 1, 2)] * seen.is_numeric(2)
        what = "hold times" if is_time else "number the rows"
        raise which_columns(header, f"{title(header, 0)} may {what}, or hold the sources", readings)


def _unnamed_number(
    header: Header, seen: Evidence, labels: list[int], schema: Schema, layout: Layout
) -> int | None:
    """A list of values must have a number column. An edge list's may be a year, or its weight."""
    taken = *labels, _direction(seen, labels)
    others = [at for at in range(header.width) if at not in taken and not seen.is_id(at)]
    numeric = [at for at in others if seen.is_numeric(at)]
    is_wide = header.width - labels[0] > 3 and not layout.header
    if schema is not EDGES:
        if not header.names and others[:1] == numeric[:1] != []:
            return numeric[0]
        if len(numeric) == 1:
            return numeric[0]
        name = "cost" if schema.is_of_pairs else "value"
        raise InputError(f"line {header.line}: call the column that holds the {name}s {name!r}")
    times = [at for at in numeric if seen.is_time(at)]
    if schema.is_header(header.names) or (header.names and is_wide):
        if numeric:
            raise which_weight(header, labels, numeric, times)
        return None
    if not others or (seen.is_date(others[0]) and not numeric):
        return None
    if others[0] in times or seen.is_date(others[0]):
        raise which_weight(header, labels, numeric, sorted({others[0], *times}))
    if others[0] not in numeric:
        why = f"{title(header, others[0])} has no number where a weight is due"
        raise which_columns(header, why)
    return others[0]


def _direction(seen: Evidence, used: list[int]) -> int | None:
    """The place of a column like Gephi's "Type"."""
    for at, name in enumerate(seen.headings):
        words = {cell.casefold() for cell in seen.cells[at]} - {""}
        known = words & DIRECTIONS.get(name, {}).keys()
        if at not in used and known and (known == words or known & {"directed", "undirected"}):
            return at
    return None
