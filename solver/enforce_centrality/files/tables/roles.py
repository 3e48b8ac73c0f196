"""The questions that a table leaves open, each with every flag that may answer it."""

from collections.abc import Iterable, Sequence
from shlex import quote
from typing import NamedTuple

from ...errors import InputError
from ..options import ReadOptions
from .evidence import DIRECTIONS, EDGES, Evidence, Schema, likely_ends, shown
from .grid import Grid


class Header(NamedTuple):
    """Data starts at row `first`. `names` is empty without a header, and else stood on `line`.

    `is_sure` unless the start was only told from where the numbers begin.
    """

    first: int
    line: int
    names: list[str]
    width: int
    is_sure: bool


def either(flags: Iterable[str]) -> str:
    """For example "a, b or c"."""
    *others, last = flags
    return f"{', '.join(others)} or {last}" if others else last


def title(header: Header, at: int) -> str:
    """A column as messages show it."""
    name = header.names[at] if at < len(header.names) else ""
    return f"the column {name!r}" if name else f"column {at + 1}"


def columns_flag(header: Header, places: Sequence[int]) -> str:
    """The flag that takes these columns."""
    return f"--columns {quote(','.join(_handles(header, places)))}"


def which_weight(
    header: Header, ends: Sequence[int], numeric: list[int], times: list[int]
) -> InputError:
    """The question whether a numeric column is the weight. No flag is offered for times."""
    likely = [at for at in numeric if at not in times]
    facts = [f"{title(header, at)} seems to hold times" for at in times]
    advice = f"for no weights give --unweighted or {columns_flag(header, ends)}"
    if likely:
        which = title(header, likely[0]) if len(likely) == 1 else f"any of {len(likely)} columns"
        facts.append(f"{which} may be the weight")
        advice += f"; or else name the weight: {either(_weight_flags(header, likely))}"
    else:
        advice += "; if it is the weight after all, add it there as the third column"
    return InputError(f"line {header.line}: {', and '.join(facts)}; {advice}")


def which_columns(header: Header, why: str, readings: Iterable[Sequence[int]] = ()) -> InputError:
    """The question which columns hold the edges."""
    flags = [columns_flag(header, places) for places in readings]
    advice = (
        f"say which: {either(flags)}"
        if flags
        else "name the source, the target and any weight, by heading or by number: --columns"
    )
    return InputError(f"line {header.line}: {why}; {advice}")


def no_column(header: Header, name: str, numeric: list[int]) -> InputError:
    """The error for a weight by a name that no column has."""
    flags = _weight_flags(header, numeric)
    has = f"the header is {shown(header.names)}" if header.names else "the table has no header"
    return InputError(
        f"no column is called {name!r}: {has}; give {either([*flags, '--unweighted'])}"
    )


def _weight_flags(header: Header, places: list[int]) -> list[str]:
    return [f"--weight {quote(_handles(header, [at])[0])}" for at in places]


def _handles(header: Header, places: Sequence[int]) -> list[str]:
    """The columns by name if the names are fit for a flag, and else by number."""
    known = [name.casefold() for name in header.names]
    names = [header.names[at] if at < len(known) else "" for at in places]
    is_fit = all(
        name[:1] not in ("", "-")
        and "," not in name
        and not name.isdecimal()
        and known.count(name.casefold()) == 1
        for name in names
    )
    return names if is_fit else [str(at + 1) for at in places]


class Roles(NamedTuple):
    """How to read a list: its header, and the places of its columns.

    The first `nodes` of the `labels` name nodes. Any other is a group, and may be blank.
    """

    header: Header
    labels: list[int]
    number: int | None
    direction: int | None
    nodes: int


def assign_roles(grid: Grid, header: Header, schema: Schema, options: ReadOptions) -> Roles:
    """By the user's word, else by the headings, else by position: labels first, then the number."""
    rows = [cells for _, cells in grid.sample[header.first :] if cells != header.names]
    if not rows:
        raise InputError("it has no rows of data")
    seen = Evidence(header.names, rows, header.width)
    given = [_place(header, name, seen) for name in options.columns or ()]
    number = next(iter(given[2:]), None) if given else schema.number_place(header.names)
    if isinstance(options.weight, str):
        number = _place(header, options.weight, seen)
    labels = given[:2] or _labels(header, seen, number, schema, options)
    if options.weight is None:
        number = None
    elif number is None and schema.number and not given:
        number = _unnamed_number(header, seen, labels, schema, options)
    used = [at for at in (*labels, number) if at is not None]
    if len(set(used)) < len(used):
        raise InputError("the source, the target and the weight must be different columns")
    for at in [] if given else labels if options.weight is not True else used:
        if seen.headings[at] and seen.headings.count(seen.headings[at]) > 1:
            _refuse_namesakes(header, at, schema)
    direction = _direction(seen, used) if schema is EDGES else None
    return Roles(header, labels, number, direction, 2 if schema.is_of_pairs else 1)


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
    header: Header, seen: Evidence, number: int | None, schema: Schema, options: ReadOptions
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
    is_plain = len(free) <= count + (number is None) or not header.names or options.header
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
    header: Header, seen: Evidence, labels: list[int], schema: Schema, options: ReadOptions
) -> int | None:
    """A list of values must have a number column. An edge list's may be a year, or its weight."""
    taken = *labels, _direction(seen, labels)
    others = [at for at in range(header.width) if at not in taken and not seen.is_id(at)]
    numeric = [at for at in others if seen.is_numeric(at)]
    is_wide = header.width - labels[0] > 3 and not options.header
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
