"""Where a table's data starts, and what its columns are called.

`find_header` decides this from the first rows. Two questions have to wait until all labels are
read: whether a row above the data names a node, and whether a first row of unknown words is an
edge.
"""

import re
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from ...errors import InputError
from ...support.arrays import Indices
from ...support.messages import option
from ..options import ReadOptions, yes_or_no
from .cells import DATE, MISSING, counts_up, is_number, shown
from .grid import SAMPLE, Grid, Row, spans_rows, usual_width
from .headings import EDGES, Schema, directed_pairs, heading, names_a_type, numbered_pairs

_DEFAULT_NAMES = ["V1", "V2"], ["X1", "X2"], ["Column1", "Column2"]
_YEAR = re.compile(r"(?:19|20)\d\d")


class Header(NamedTuple):
    """The data starts at row `first` of the sample, and has `width` columns.

    `names` holds the headings, which stood on `line`, and is empty if there are none. `is_sure`
    is false if the start of the data was only inferred from where the numbers begin.
    """

    first: int
    line: int
    names: list[str]
    width: int
    is_sure: bool = True


def find_header(grid: Grid, schema: Schema, options: ReadOptions) -> Header:
    """Find the header by the names that the user gave, by standard headings, or by the values."""
    if grid.has_header:
        return Header(1, *grid.sample[0], len(grid.sample[0][1]))
    given = [it for it in (*options.columns, options.weight, *options.where) if isinstance(it, str)]
    # A number is a column's position, unless it is a year that heads one.
    width = max(len(cells) for _, cells in grid.sample)
    given = [it for it in given if not it.isdecimal() or (_YEAR.fullmatch(it) and int(it) > width)]
    if named := {name.strip().casefold() for name in given}:
        if found := _search_header(grid, lambda cells: named <= {*map(str.casefold, cells)}):
            return found
        if options.columns and not options.where:
            raise InputError(
                f"no header has the columns {', '.join(options.columns)}; "
                f"the first row is {shown(grid.sample[0][1])}"
            )
    is_standard = partial(_is_standard, grid.sample, schema)
    if options.header is not False and (found := _search_header(grid, is_standard, schema)):
        return _fitted_to_rows(found, grid, options)
    found = _header_by_values(grid, schema, options)
    if found.first == 0 and options.header is None and schema.is_of_pairs and not options.columns:
        # A comment such as "# time,user_a,user_b" matters if it speaks against the position.
        for line, cells in grid.comment_rows[-1:]:
            pairs = directed_pairs(cells) or numbered_pairs(cells)
            if len(cells) == found.width and pairs and (0, 1) not in pairs and ":" not in cells[0]:
                return Header(0, line, cells, found.width)
    return found


def _is_standard(sample: list[Row], schema: Schema, cells: list[str]) -> bool:
    """Tell whether a row is a header with standard headings."""
    if not schema.is_header(cells) or schema.number_place(cells) is not None:
        return schema.is_header(cells)
    # In a network of words, from,to,1 is an edge. So is node1,node2 above node2,node3.
    count = len(schema.labels)
    has_number = len(cells) > count and is_number(cells[count])
    if has_number and (len(sample) == 1 or not schema.is_of_pairs):
        return False
    may_be_edge = has_number or heading(cells[0]) == "node1"
    return not (may_be_edge and _recurs(cells, cells[:count], sample))


def _recurs(row: list[str], labels: list[str], sample: list[Row]) -> bool:
    """Tell whether one of a row's labels is also in another row."""
    return any(not {*labels}.isdisjoint(cells) for _, cells in sample if cells != row)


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
            return Header(at + 1, line, names, len(names))
    width = usual_width(rows)
    for line, cells in reversed(grid.comment_rows):
        if is_header(cells) and not is_prose(cells, rows):
            if len(cells) < width and schema and schema.candidates(cells)[0][0] == 0:
                return None
            return Header(0, line, cells, len(cells))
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
        choices = option("columns", [2, 3]) + " or " + option("columns", [1, 2, 3])
        raise InputError(
            f"line {header.line}: there are 2 headings for 3 columns, so the first column may "
            "number the rows, or the last be the weight; say which: " + choices
        )
    return header


def _header_by_values(grid: Grid, schema: Schema, options: ReadOptions) -> Header:
    """Find a header with no standard headings, by how it differs from the rows below it."""
    sample, count = grid.sample, len(schema.labels)
    width = usual_width(cells for _, cells in sample)
    if schema is EDGES and options.header is not False and _gives_sizes(grid):
        if options.header:
            return Header(1, sample[1][0], [], width)
        raise InputError(
            f"line {sample[0][0]}: {shown(sample[0][1])} may be a header with the numbers of nodes "
            "and edges, or an edge; " + yes_or_no("header")
        )
    if not width:
        line, cells = sample[0]
        raise InputError(
            f"line {line}: {cells[0][:80]!r} is one column; name the delimiter: "
            + option("delimiter")
        )
    if options.header is False:
        return Header(0, sample[0][0], [], width)
    top = next(at for at, (_, cells) in enumerate(sample) if len(cells) == width)
    if top and _omits_row_names(grid, top - 1, schema, False):
        return Header(top, sample[top - 1][0], ["", *sample[top - 1][1]], width)
    if _is_unlike_edge(top, sample, schema):
        return Header(top + 1, *sample[top], width)
    is_numbered = schema is EDGES and all(
        is_number(it) for _, row in sample[top + 1 :] for it in row
    )
    first = _start_of_numbers(sample, top, schema, options) if width > count or is_numbered else top
    if options.header:
        first = max(first, 1 if len(sample[0][1]) > 1 else top + 1)
    line, above = sample[max(first - 1, 0)]
    names = above if first and len(above) == width else []
    is_sure = bool(options.header or (names and schema.number_place(names) is not None))
    return Header(first, line if names else sample[min(first, top)][0], names, width, is_sure)


def _is_unlike_edge(top: int, sample: list[Row], schema: Schema) -> bool:
    """Tell whether this row is a header, by its blank corner or by its words."""
    cells = sample[top][1]
    has_corner = not cells[0] and all(cells[1:]) and all(row[0] for _, row in sample[top + 1 :])
    # pandas heads a Series with two unnamed levels by two blanks.
    if has_corner or (cells[:2] == ["", ""] and len(cells) == 3):
        return True
    # A lone row such as start,end is an edge.
    pairs = directed_pairs(cells) if schema.is_of_pairs and len(sample) + len(cells) > 3 else []
    if pairs and not _recurs(cells, [cells[at] for at in pairs[0]], sample):
        return True
    has_type = len(cells) > 2 and any(map(names_a_type, cells)) and not any(map(is_number, cells))
    return has_type and not _recurs(cells, cells, sample)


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
    places = *options.columns[2:], options.weight
    given = [int(place[:9]) - 1 for place in places if isinstance(place, str) and place.isdecimal()]
    is_due = schema.number and options.weight is not None and len(options.columns) != 2
    column = max(given[0], 0) if given else len(schema.labels)
    for at, (_, cells) in enumerate(sample if len(sample[top][1]) > len(schema.labels) else []):
        if is_due and column < len(cells) and (is_number(cells[column]) or cells[column] == "NA"):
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


def check_skipped_rows(
    grid: Grid, header: Header, count: int, nodes: list[str], notes: list[str]
) -> None:
    """Note each row above the data. One that names a node is faulty data, not a title."""
    above = grid.sample[: header.first]
    skipped = [(line, cells) for line, cells in above if not header.is_sure or line != header.line]
    known = set(nodes) if skipped and not (header.is_sure and _gives_sizes(grid)) else set()
    for line, cells in skipped:
        if count <= len(cells) <= header.width and not known.isdisjoint(cells[:count]):
            fault = f"line {line}: {shown(cells)} names a node, but is not a row of the table"
            if line == header.line and all(it[:1].isalpha() and it != "NA" for it in cells):
                fault += ". It may be a header; " + yes_or_no("header")
            raise InputError(fault)
        notes.append(f"line {line} was taken for a heading: {', '.join(cells)[:200]!r}")


def may_head_number(rows: list[list[str]], number: int | None) -> bool:
    """Tell whether the first row's number, if it has one, may be the heading of its column.

    pandas heads columns with 0, 1, 2, and a column of yearly figures is headed by its year.
    """
    if number is None or rows[0][:3] == ["0", "1", "2"]:
        return True
    first, *others = (row[number] if number < len(row) else "" for row in rows)
    return first == "0" or bool(_YEAR.fullmatch(first) and not any(map(_YEAR.fullmatch, others)))


def heads_edges(first: list[str], others: list[str], lines: Indices, number: int | None) -> bool:
    """Tell whether the first row, whose labels occur in no other row, is a header.

    It is an edge if its labels resemble the `others`. If that is unclear, the user is asked.
    """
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
    if number is not None and any(map(str.isdecimal, "".join(first))):
        is_like = is_like or not shapes.isdisjoint(map(_shape, first))
    if is_like or lines.size < 3:
        return False
    raise InputError(f"line {lines[0]}: {first} may be a header or an edge; " + yes_or_no("header"))


def _shape(label: str) -> str:
    """Return the pattern of a label: "Aaa0" for Gene12, and "a" for one small letter."""
    marks = re.sub(r"\d", "0", re.sub("[A-Z]", "A", re.sub(r"[^\W\dA-Z]", "a", label)))
    return re.sub(r"(\D)\1+", r"\1\1", re.sub("0+", "0", marks))
