"""Reading a table that has one edge, pair or node in each row.

`find_header` decides where the data starts and what the columns are called. `roles` then chooses
the columns from the first rows, and `read_list` reads them in full. One question has to wait until
all rows are read: whether a first row of two unknown words is a header or an edge.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from ...errors import InputError
from ...network.network import Network
from ...support.arrays import Indices, Mask, Vector
from ...support.progress import progress
from ..arrow import TEXT, wrap
from ..options import ReadOptions
from .evidence import (
    DATE,
    DIRECTIONS,
    EDGES,
    MISSING,
    SAMPLE,
    Schema,
    counts_up,
    directed_pairs,
    heading,
    is_number,
    names_a_type,
    shown,
)
from .grid import (
    Cells,
    Grid,
    Row,
    Selection,
    encode_labels,
    in_order_of_appearance,
    join_ids,
    parse_numbers,
    spans_rows,
    usual_width,
)
from .roles import Roles, TableSample, assign_roles, check_row_types, matching

_DEFAULT_NAMES = ["V1", "V2"], ["X1", "X2"], ["Column1", "Column2"]


class Header(NamedTuple):
    """The data starts at row `first` of the sample, and has `width` columns.

    `names` holds the headings, which stood on `line`, and is empty if there are none. `is_sure`
    is false if the start of the data was only inferred from where the numbers begin.
    """

    first: int
    line: int
    names: list[str]
    width: int
    is_sure: bool


def find_header(grid: Grid, schema: Schema, options: ReadOptions) -> Header:
    """Find the header by the names that the user gave, by standard headings, or by the values."""
    if grid.has_header:
        line, names = grid.sample[0]
        return Header(1, line, names, len(names), True)
    given = *(options.columns or ()), options.weight, *options.where
    named = [name for name in given if isinstance(name, str)]
    if named := [name.strip().casefold() for name in named if not name.isdecimal()]:
        if found := _search_header(
            grid, lambda cells: {*named} <= {cell.casefold() for cell in cells}
        ):
            return found
        if options.columns and not options.where:
            raise InputError(
                f"no header has the columns {', '.join(options.columns)}; "
                f"the first row is {shown(grid.sample[0][1])}"
            )
    if options.header is not False and (
        found := _search_header(grid, _standard_header_test(grid, schema), schema)
    ):
        return _fitted_to_rows(found, grid, options)
    return _header_by_values(grid, schema, options)


def _standard_header_test(grid: Grid, schema: Schema) -> Callable[[list[str]], bool]:
    """Return the test for a row with standard headings."""
    count = len(schema.labels)

    def is_header(cells: list[str]) -> bool:
        if not schema.is_header(cells):
            return False
        if schema.number_place(cells) is not None:
            return True
        # In a network of words, from,to,1 is an edge. So is node1,node2 above node2,node3.
        has_number = len(cells) > count and is_number(cells[count])
        if has_number and (len(grid.sample) == 1 or not schema.is_of_pairs):
            return False
        may_be_edge = has_number or heading(cells[0]) == "node1"
        return not (may_be_edge and _recurs(cells, cells[:count], grid.sample))

    return is_header


def _recurs(row: list[str], labels: list[str], sample: list[Row]) -> bool:
    """Tell whether one of a row's labels is also in another row."""
    others = [cells for _, cells in sample if cells != row]
    return any(not {*labels}.isdisjoint(cells) for cells in others)


def _search_header(
    grid: Grid, is_header: Callable[[list[str]], bool], schema: Schema | None = None
) -> Header | None:
    """Find the row, or else the comment above the rows, that passes the test.

    With a schema, a sentence such as "Flights from A to B" does not count as a header.
    """
    rows = [cells for _, cells in grid.sample]

    def is_prose(cells: list[str], below: list[list[str]]) -> bool:
        if schema is None or grid.delimiter != " ":
            return False
        places = sorted(found[0] for found in schema.candidates(cells))
        return places != list(range(len(places))) and not spans_rows(cells, below)

    for at, (line, cells) in enumerate(grid.sample):
        if is_header(cells) and not is_prose(cells, rows[at + 1 :]):
            names = ["", *cells] if _omits_row_names(grid, at, schema, True) else cells
            return Header(at + 1, line, names, len(names), True)
    width = usual_width(rows)
    for line, cells in reversed(grid.comment_rows):
        if is_header(cells) and not is_prose(cells, rows):
            if len(cells) < width and schema and schema.candidates(cells)[0][0] == 0:
                return None
            return Header(0, line, cells, len(cells), True)
    return None


def _omits_row_names(grid: Grid, at: int, schema: Schema | None, is_known: bool) -> bool:
    """Tell whether the header has no cell for a column of row names, as in R's write.table."""
    (line, cells), below = grid.sample[at], grid.sample[at + 1 :]
    if len(cells) < 2 or not below or any(len(row) != len(cells) + 1 for _, row in below):
        return False
    names = [row[0] for _, row in below]
    if {line, below[0][0]} <= grid.quoted and all(name.isdecimal() for name in names):
        return len(set(names)) == len(names)
    if not (is_known and all(name.isdecimal() and len(name) < 19 for name in names)):
        return False
    is_rising = all(int(above) < int(name) for above, name in pairwise(names))
    has_number = schema is None or schema.number_place(cells) is not None
    return is_rising and (has_number or not is_number(below[0][1][1]))


def _fitted_to_rows(header: Header, grid: Grid, options: ReadOptions) -> Header:
    """Handle rows that are longer than the header, where it is unclear which cell is extra."""
    rows = [cells for _, cells in grid.sample[header.first :]]
    if usual_width(rows) > header.width and options.columns:
        return header._replace(names=[], width=usual_width(rows))
    if (header.width, usual_width(rows)) == (2, 3) and counts_up([cells[0] for cells in rows]):
        raise InputError(
            f"line {header.line}: there are 2 headings for 3 columns, so the first column may "
            "number the rows, or the last be the weight; "
            "say which: --columns 2,3 or --columns 1,2,3"
        )
    return header


def _header_by_values(grid: Grid, schema: Schema, options: ReadOptions) -> Header:
    """Find a header with no standard headings, by how it differs from the rows below it."""
    sample, count = grid.sample, len(schema.labels)
    width = usual_width(cells for _, cells in sample)
    if schema is EDGES and options.header is not False and _gives_sizes(grid):
        if options.header:
            return Header(1, sample[1][0], [], width, True)
        raise InputError(
            f"line {sample[0][0]}: {shown(sample[0][1])} may be a header with the numbers of nodes "
            "and edges, or an edge; say which: --header or --no-header"
        )
    if not width:
        line, cells = sample[0]
        raise InputError(
            f"line {line}: {cells[0][:80]!r} is one column; name the delimiter: --delimiter"
        )
    if options.header is False:
        return Header(0, sample[0][0], [], width, True)
    top = next(at for at, (_, cells) in enumerate(sample) if len(cells) == width)
    if top and _omits_row_names(grid, top - 1, schema, False):
        return Header(top, sample[top - 1][0], ["", *sample[top - 1][1]], width, True)
    line, cells = sample[top]
    if not cells[0] and all(cells[1:]) and all(row[0] for _, row in sample[top + 1 :]):
        return Header(top + 1, line, cells, width, True)
    pairs = directed_pairs(cells) if schema.is_of_pairs else []
    # A lone row such as start,end is an edge.
    if (
        pairs
        and (len(sample) > 1 or width > 2)
        and not _recurs(cells, [cells[at] for at in pairs[0]], sample)
    ):
        return Header(top + 1, line, cells, width, True)
    has_type = width > 2 and any(map(names_a_type, cells)) and not any(map(is_number, cells))
    if has_type and not _recurs(cells, cells, sample):
        return Header(top + 1, line, cells, width, True)
    if cells[:2] == ["", ""] and width == 3:
        # pandas heads a Series with two unnamed levels so.
        return Header(top + 1, line, cells, width, True)
    first = _start_of_numbers(sample, top, schema, options) if width > count else top
    if options.header:
        first = max(first, 1 if len(sample[0][1]) > 1 else top + 1)
    line, above = sample[max(first - 1, 0)]
    names = above if first and len(above) == width else []
    is_sure = bool(options.header or (names and schema.number_place(names) is not None))
    return Header(first, line if names else sample[min(first, top)][0], names, width, is_sure)


def _gives_sizes(grid: Grid) -> bool:
    """Tell whether the first row is "n m" or "n n m" above m edges among n numbered nodes."""
    head, *rows = (cells for _, cells in grid.sample)
    ends = [cell for cells in rows for cell in cells[:2]]
    if len(head) not in (2, 3) or head[-1] != str(grid.height - 1) or len(set(head[:-1])) > 1:
        return False
    if len(rows) < 4 or not all(cell.isdecimal() and len(cell) < 19 for cell in head + ends):
        return False
    nodes, highest = int(head[0]), max(map(int, ends))
    is_edge = len(head) == 2 and head[1] in ends and head[0] != head[1]
    is_whole_file = len(grid.sample) == grid.height
    return not is_edge and highest <= nodes and (highest >= nodes - 1 or not is_whole_file)


def _start_of_numbers(sample: list[Row], top: int, schema: Schema, options: ReadOptions) -> int:
    """Return the first row with a number in the number column, which starts the data."""
    places = (*(options.columns or ())[2:], options.weight)
    given = [int(place[:9]) - 1 for place in places if isinstance(place, str) and place.isdecimal()]
    is_due = schema.number and options.weight is not None and len(options.columns or "...") == 3
    column = max(given[0], 0) if given else len(schema.labels)
    for at, (_, cells) in enumerate(sample):
        if is_due and column < len(cells) and is_number(cells[column]):
            return at
    # Otherwise words are a header if they stand above a column of numbers or dates.
    cells, below = sample[top][1], [row for _, row in sample[top + 1 :]]
    if below and not any(_is_datum(cell) or cell.casefold() in MISSING for cell in cells):
        for at in range(len(cells)):
            if all(at < len(row) and _is_datum(row[at]) for row in below):
                return top + 1
    return top


def _is_datum(cell: str) -> bool:
    return is_number(cell) or DATE.match(cell) is not None


class Table(NamedTuple):
    """The rows of a table. Each row of `codes` holds indices into `labels`, and began on `lines`.

    `both` marks the rows that say they are undirected. For messages, `origin` names the column of
    `numbers`, `columns` those of the labels, and `unread` those that were left out.
    """

    labels: list[str]
    codes: Indices
    numbers: Vector | None
    origin: str
    lines: Indices
    both: Mask | None = None
    columns: str = ""
    unread: Sequence[str] = ()


def read_list(
    grid: Grid, schema: Schema, options: ReadOptions, notes: list[str], network: Network | None
) -> Table:
    """Read a table with one edge, pair or node in each row, or fail at the first faulty row.

    `network` is the one that a table of values, groups or pairs is about.
    """
    header = find_header(grid, schema, options)
    rows = [cells for _, cells in grid.sample[header.first :] if cells != header.names]
    if not rows:
        raise InputError("it has no rows of data")
    sample = TableSample(header.names, rows, header.width, header.line)

    def is_node(label: str) -> bool:
        return network is not None and network.find(label) is not None

    def tally(at: int) -> dict[str, int]:
        cells, _ = grid.take(Selection(header.first, [at], 1, header.width))
        values, codes = encode_labels(cells)
        return dict(zip(values, np.bincount(codes[:, 0]).tolist(), strict=True))

    filters = {}
    for name, wanted in options.where.items():
        if (at := sample.find(name)) is None:
            raise sample.no_column(name)
        filters[at] = name, wanted
    if schema is EDGES:
        check_row_types(sample, options, tally)
    roles = assign_roles(sample, schema, options, is_node)
    # A blank group is allowed, but a blank node is not.
    nodes = 2 if schema.is_of_pairs else 1
    number = [] if roles.number is None else [roles.number]
    used = [*roles.labels, *number, *([] if roles.direction is None else [roles.direction])]
    needed = max(roles.labels[:nodes] + number) + 1
    columns, lines = grid.take(
        Selection(header.first, [*used, *filters], needed, header.width, number)
    )
    first_line = lines[0]
    if filters:
        is_kept = _kept_rows(columns[len(used) :], filters.values())
        notes.append(f"--where kept {np.count_nonzero(is_kept):,} of {lines.size:,} rows")
        columns, lines = [it.filter(wrap(is_kept)) for it in columns[: len(used)]], lines[is_kept]

    progress.info(f"reading: the labels of {lines.size:,} rows")
    labels, codes = encode_labels(columns[: len(roles.labels)], is_guarded=bool(grid.delimiter))
    columns = columns[len(roles.labels) :]
    is_data = ~_repeats_header(header, roles, labels, codes, columns)
    if not is_data.all():
        notes.append(f"line {lines[is_data.argmin()]} repeats the header, and was skipped")
        codes, lines = codes[is_data], lines[is_data]
        columns = [column.filter(wrap(is_data)) for column in columns]
    if not lines.size:
        raise InputError("it has no rows of data")
    if network is None:
        labels, codes = join_ids(labels, codes, notes)
    labels, codes = in_order_of_appearance(labels, codes)
    if "" in labels and (is_blank := codes[:, :nodes] == labels.index("")).any():
        raise InputError(f"line {lines[is_blank.any(axis=1).argmax()]}: a node has no label")
    _check_skipped_rows(grid, header, len(roles.labels), labels, notes)
    unread = [
        at for at, it in enumerate(sample.columns) if at not in used and (at or it.name != "")
    ]
    if unread and not filters and (not header.names or roles.number is None):
        notes.append(f"only {len(used)} of the {header.width} columns were read")

    # A first row with labels that no other row has may be a header of unknown words.
    own = int(codes[0].max()) + 1
    is_apart = own == len(roles.labels) and lines.size > 1 and codes[1:].min() >= own
    if is_apart and not (header.is_sure or header.names) and lines[0] == first_line:
        if network is None:
            is_header = _heads_edges(rows, roles, labels[own:], lines)
        else:
            is_header = _may_head_number(rows, roles) and not any(map(is_node, labels[:nodes]))
        if is_header:
            notes.append(f"line {lines[0]} was taken for a heading: {labels[:own]}")
            labels, codes, lines = labels[own:], codes[1:] - own, lines[1:]
            columns = [column[1:] for column in columns]

    ends = " → ".join(sample.columns[at].name or f"column {at + 1}" for at in roles.labels)
    values, both, origin = None, None, ""
    if roles.number is not None:
        values = parse_numbers(columns[0], lines, grid.delimiter, options.decimal)
        called = sample.columns[roles.number].name
        origin = repr(called) if called else sample.title(roles.number)
    if roles.direction is not None:
        both = _undirected_rows(columns[-1], lines, header.names[roles.direction])
    return Table(
        labels, codes, values, origin, lines, both, ends, [sample.title(at) for at in unread]
    )


def _kept_rows(columns: list[Cells], conditions: Iterable[tuple[str, list[str]]]) -> Mask:
    """Mark the rows that have one of the wanted values in each of the columns."""
    is_kept = np.ones(len(columns[0]), bool)
    for column, (name, wanted) in zip(columns, conditions, strict=True):
        values, codes = in_order_of_appearance(*encode_labels([column.cast(TEXT)]))
        is_kept &= matching(values, name, wanted)[codes[:, 0]]
    if not is_kept.any():
        raise InputError("no row meets all the conditions of --where")
    return is_kept


def _repeats_header(
    header: Header, roles: Roles, labels: list[str], codes: Indices, others: list[Cells]
) -> Mask:
    """Mark the rows that repeat the header, as they do in files that were concatenated."""
    names = header.names
    if not (names and all(names[at] in labels for at in roles.labels)):
        return np.zeros(len(codes), bool)
    found = (codes == [labels.index(names[at]) for at in roles.labels]).all(axis=1)
    if roles.number is not None and found.any():
        cells = others[0].filter(wrap(found)).to_pylist()
        found[found.copy()] = [str(cell).strip() == names[roles.number] for cell in cells]
    return found


def _check_skipped_rows(
    grid: Grid, header: Header, count: int, nodes: list[str], notes: list[str]
) -> None:
    """Note each row above the data. One that names a node is faulty data, not a title."""
    skipped = [
        row for row in grid.sample[: header.first] if not header.is_sure or row[0] != header.line
    ]
    known = set(nodes) if skipped and not (header.is_sure and _gives_sizes(grid)) else set()
    for line, cells in skipped:
        if count <= len(cells) <= header.width and not known.isdisjoint(cells[:count]):
            advice = "; say whether it is a header: --header or --no-header"
            may_be_header = line == header.line and all(cell[:1].isalpha() for cell in cells)
            raise InputError(
                f"line {line}: {shown(cells)} names a node, but is not a row of the table"
                + advice * (may_be_header and "NA" not in cells)
            )
        notes.append(f"line {line} was taken for a heading: {', '.join(cells)[:200]!r}")


def _undirected_rows(cells: Cells, lines: Indices, name: str) -> Mask:
    meanings = DIRECTIONS[heading(name)]
    words, codes = encode_labels([pc.utf8_lower(cells)])
    for code, word in enumerate(words):
        if word not in meanings:
            line = lines[(codes == code).argmax()]
            raise InputError(f"line {line}: {word[:80]!r} in the column {name!r} is no direction")
    return np.array([meanings[word] for word in words])[codes[:, 0]]


def _may_head_number(rows: list[list[str]], roles: Roles) -> bool:
    """Tell whether the first row's number, if it has one, may be the heading of its column.

    pandas heads columns with 0, 1, 2, and a column of yearly figures is headed by its year.
    """
    if roles.number is None or rows[0][:3] == ["0", "1", "2"]:
        return True
    first, *others = (row[roles.number] if roles.number < len(row) else "" for row in rows)
    is_year = re.compile(r"(?:19|20)\d\d").fullmatch
    return first == "0" or bool(is_year(first) and not any(map(is_year, others)))


def _heads_edges(rows: list[list[str]], roles: Roles, others: list[str], lines: Indices) -> bool:
    """Tell whether the first row, whose labels occur in no other row, is a header.

    It is an edge if its labels resemble the `others`. If that is unclear, the user is asked.
    """
    first = [rows[0][at] for at in roles.labels]
    if not _may_head_number(rows, roles):
        return False
    if first == ["0", "1"]:
        return not any(map(is_number, others))
    if any(map(is_number, first)):
        return False
    if all(map(is_number, others)):
        return True
    shapes = {_shape(label) for label in others[:SAMPLE]}
    if first in _DEFAULT_NAMES:
        return _shape(first[0]) not in shapes
    if len(first[0]) == len(first[1]) == 1:
        is_like = not shapes.isdisjoint(map(_shape, first)) and "".join(first) not in ("uv", "ij")
    else:
        is_like = min(map(len, first)) == 1
    if roles.number is not None and any(map(str.isdecimal, "".join(first))):
        is_like = is_like or not shapes.isdisjoint(map(_shape, first))
    if is_like or lines.size < 3:
        return False
    raise InputError(
        f"line {lines[0]}: {first} may be a header or an edge; say which: --header or --no-header"
    )


def _shape(label: str) -> str:
    """Return the pattern of a label: "Aaa0" for Gene12, and "a" for one small letter."""
    marks = re.sub(r"\d", "0", re.sub("[A-Z]", "A", re.sub(r"[^\W\dA-Z]", "a", label)))
    return re.sub(r"(\D)\1+", r"\1\1", re.sub("0+", "0", marks))
