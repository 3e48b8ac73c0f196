"""Where a table starts, and which column is which."""

from collections import Counter
from typing import NamedTuple

from ..errors import InputError
from .layout import Layout, Schema, heading
from .numbers import is_number
from .rows import Row


class Plan(NamedTuple):
    """Data starts at row `first`. `guessed` marks a start that no known heading confirms."""

    first: int
    width: int
    labels: list[int]
    number: int | None
    header: list[str] | None
    guessed: bool


def plan(sample: list[Row], schema: Schema, layout: Layout) -> Plan:
    """Judge a table by its first rows."""
    rows = [cells for _, cells in sample]
    if layout.columns and not all(name.isdecimal() for name in layout.columns):
        return _by_given_names(rows, layout.columns)
    if layout.header is not False:
        for at, cells in enumerate(rows):
            if _is_header(cells, schema):
                return _by_headings(sample, at, schema, layout)
    return _by_position(sample, schema, layout)


def _is_header(cells: list[str], schema: Schema) -> bool:
    """A row such as from,to,1 is an edge."""
    count = len(schema.labels)
    unnamed_number = len(cells) > count and is_number(cells[count])
    return schema.is_header(cells) and not (unnamed_number and schema.find(cells)[-1] is None)


def _by_given_names(rows: list[list[str]], names: tuple[str, ...]) -> Plan:
    for at, cells in enumerate(rows):
        found = [cell.casefold() for cell in cells]
        if all(name.strip().casefold() in found for name in names):
            source, target, *weight = (found.index(name.strip().casefold()) for name in names)
            return Plan(
                at + 1, len(cells), [source, target], next(iter(weight), None), cells, False
            )
    raise InputError(f"no header has the columns {', '.join(names)}; the first row is {rows[0]}")


def _by_headings(sample: list[Row], at: int, schema: Schema, layout: Layout) -> Plan:
    line, header = sample[at]
    *found, number = schema.find(header)
    labels = [place for place in found if place is not None]
    if layout.columns:
        labels, number = _numbered(layout.columns)
    elif number is None and schema.number:
        number = _unnamed_number(sample, at, labels, schema)
    names = [heading(cell) for cell in header]
    for place in (*labels, number):
        if not layout.columns and place is not None and names.count(names[place]) > 1:
            raise InputError(f"line {line}: two columns are called {header[place]!r}; rename one")
    return Plan(at + 1, len(header), labels, number, header, False)


def _unnamed_number(sample: list[Row], at: int, labels: list[int], schema: Schema) -> int | None:
    """A list of values must have a number column. An edge list's may be a year, or its weight."""
    line, header = sample[at]
    body = [cells for _, cells in sample[at + 1 :]]
    numeric = [
        place
        for place, name in enumerate(header)
        if name
        and place not in labels
        and any(is_number(cells[place]) for cells in body if place < len(cells))
    ]
    if len(labels) == 1:
        if len(numeric) == 1:
            return numeric[0]
        raise InputError(f"line {line}: call the column that holds the values 'value'")
    if numeric:
        ends = ",".join(header[place] for place in labels)
        raise InputError(
            f"line {line}: the column {header[numeric[0]]!r} may be the weight; say whether it is: "
            f"--columns '{ends},{header[numeric[0]]}' or --columns '{ends}'"
        )
    return None


def _numbered(columns: tuple[str, ...]) -> tuple[list[int], int | None]:
    source, target, *weight = (int(name) - 1 for name in columns)
    if min(source, target, *weight) < 0:
        raise InputError("columns are numbered from 1")
    return [source, target], next(iter(weight), None)


def _by_position(sample: list[Row], schema: Schema, layout: Layout) -> Plan:
    """Labels come first, then the number. Rows above the first one that fits are a heading."""
    count = len(schema.labels)
    widths = Counter(len(cells) for _, cells in reversed(sample) if len(cells) > 1)
    if not widths:
        line, cells = sample[0]
        raise InputError(
            f"line {line}: {cells[0]!r} is one column; name the delimiter: --delimiter"
        )
    width = widths.most_common(1)[0][0]
    labels, number = list(range(count)), count if schema.number and width > count else None
    if layout.columns:
        labels, number = _numbered(layout.columns)

    def fits(cells: list[str]) -> bool:
        if number is None:
            return len(cells) == width
        return number < len(cells) and is_number(cells[number])

    first = next((at for at, (_, cells) in enumerate(sample) if fits(cells)), None)
    if first is None:
        line, cells = sample[-1]
        advice = "name the columns: --columns" if count > 1 else "it must be a node and its value"
        raise InputError(f"line {line}: {cells} has no number where one is due; {advice}")
    if layout.header is not None:
        first = max(first, 1) if layout.header else 0
        return Plan(first, width, labels, number, sample[0][1] if first else None, False)
    above = sample[first - 1][1] if first else []
    if len(above) == width > count + 1 and not layout.columns:
        advice = "name the columns: --columns" if count > 1 else "call two of them node and value"
        raise InputError(f"line {sample[first - 1][0]}: {above} are not known headings; {advice}")
    return Plan(first, width, labels, number, above if len(above) == width else None, True)
