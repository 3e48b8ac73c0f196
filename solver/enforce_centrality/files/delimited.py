"""CSV, TSV and other delimited text. pyarrow parses it, once the first rows have shown how."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from ..errors import InputError
from ..support.arrays import Indices
from ..support.progress import progress
from .arrow import TEXT, joined, spans, text, unwrap, wrap
from .dialect.delimiter import COMMENT, COMMENT_INITIALS, any_of, bare, sniff, split, tagged_rows
from .grid import SAMPLE, Grid, Part, Row, check_width, columns_of, trimmed, usual_width
from .headings import Schema
from .layout import Layout
from .limits import MAX_LINE
from .lines import Lines, split_lines
from .numbers import Column
from .source import Source, parsing

_BLOCK_LINES = 1 << 17
_SAMPLE_BYTES = 1 << 22
_QUOTED = r'"(?:[^"]|"")*"'
# pyarrow needs a delimiter of one byte, and this one stands in for any other.
_STAND_IN = "\x1f"


@dataclass
class Delimited(Grid):
    """`rows` has a line for each row, or several where a quoted cell holds line ends."""

    rows: Lines
    comments: list[str]

    def take(self, part: Part) -> tuple[list[Column], Indices]:
        rows = self.rows[part.first :]
        # With the blank cells at their ends, which the sample leaves out.
        first = (split(line, self.delimiter) for _, line in rows[: len(self.sample)])
        width = max(usual_width(first), max(part.columns) + 1)
        blocks = []
        for at in range(0, len(rows), _BLOCK_LINES):
            progress.info(f"reading: row {at:,} of {len(rows):,}")
            blocks.append(self._parse(rows[at : at + _BLOCK_LINES], part, width))
        columns = zip(*blocks, strict=True)
        whole = [[chunk for piece in pieces for chunk in piece.chunks] for pieces in columns]
        return [pa.chunked_array(chunks, TEXT) for chunks in whole], rows.numbers

    def _parse(self, block: Lines, part: Part, width: int) -> list[pa.ChunkedArray]:
        is_ragged = np.zeros(len(block), bool)

        def set_aside(row: csv.InvalidRow) -> str:
            is_ragged[row.number - 1] = True
            return "skip"

        names = [str(at) for at in range(width)]
        wanted = [names[at] for at in sorted({*part.columns, *range(part.width, width)})]
        with parsing("CSV"):
            table = csv.read_csv(
                pa.BufferReader(_regular(block, self.delimiter)),
                csv.ReadOptions(column_names=names, use_threads=False, block_size=2 * MAX_LINE),
                csv.ParseOptions(
                    delimiter=self.delimiter, newlines_in_values=True, invalid_row_handler=set_aside
                ),
                csv.ConvertOptions(
                    column_types=dict.fromkeys(wanted, TEXT), include_columns=wanted
                ),
            )
        even, ragged = np.flatnonzero(~is_ragged), np.flatnonzero(is_ragged)
        if even.size != table.num_rows:
            raise InputError(f"from line {block.numbers[0]} on, quotation marks do not pair up")
        is_long = np.zeros(len(block), bool)
        for name in names[part.width :]:
            is_long[even] |= unwrap(pc.binary_length(table[name])) > 0
        for line, cells in _split_rows(block[is_long], self.delimiter, part.needed):
            check_width(line, cells, part)
        columns = [table[names[at]] for at in part.columns]
        if not ragged.size:
            return columns
        rest, _ = columns_of(_split_rows(block[is_ragged], self.delimiter, part.needed), part)
        order = wrap(np.argsort(np.concatenate((even, ragged))))
        pairs = zip(columns, rest, strict=True)
        return [pa.chunked_array([*column.chunks, more]).take(order) for column, more in pairs]


def read_delimited(source: Source, schema: Schema, layout: Layout) -> Delimited:
    """The rows of a text, without blank lines and comments."""
    data, delimiter = source.utf8(layout.encoding), layout.delimiter
    if declared := re.match(rb'"?sep=([^"\n])"?(?=\n)', data):
        data, delimiter = data[declared.end() :], delimiter or declared[1].decode()
    if delimiter and not delimiter.isascii():
        data, delimiter = data.replace(delimiter.encode(), _STAND_IN.encode()), _STAND_IN
    lines = split_lines(data)
    is_comment = lines.matching(COMMENT, COMMENT_INITIALS)
    delimiter = delimiter or sniff(lines, is_comment, schema)
    if b'"' in data:
        lines, is_comment = _join_quoted(data, lines, is_comment, delimiter)
    tagged = tagged_rows(lines[is_comment], delimiter, schema, layout.comments)
    is_comment[is_comment.copy()] = ~tagged
    initials = f' \t\f"{delimiter}'.encode() + b"\xc2"
    is_row = ~(is_comment | lines.matching(rf'^(?:[\s\pZ{any_of(delimiter)}]|"")*$', initials))
    rows, top = lines[is_row], int(is_row.argmax()) if is_row.any() else 0
    above = list(lines[:top][is_comment[:top]][:SAMPLE])
    fitting = int(rows.offsets()[: SAMPLE + 1].searchsorted(rows.offsets()[0] + _SAMPLE_BYTES))
    first = rows[: min(max(fitting, 4), SAMPLE)]
    return Delimited(
        _split_rows(first, delimiter),
        len(rows),
        rows,
        [line for _, line in above],
        delimiter=delimiter,
        remarks=[(number, bare(line, delimiter)) for number, line in above],
        quoted={number for number, line in first if line.lstrip().startswith('"')},
    )


def _split_rows(lines: Lines, delimiter: str, kept: int = 1) -> list[Row]:
    """The rows without the blank cells at their ends, but for those among the first `kept`."""
    rows = []
    for number, line in lines:
        try:
            cells = split(line, delimiter) or [""]
            rows.append((number, [*map(str.strip, cells[:kept]), *trimmed(cells[kept:])]))
        except InputError as error:
            raise InputError(f"line {number}: {error}") from None
    return rows


def _join_quoted(
    data: bytes, lines: Lines, is_comment: np.ndarray, delimiter: str
) -> tuple[Lines, np.ndarray]:
    """Make one line of those that a quoted cell runs across."""
    mark = any_of(delimiter)
    closed = rf' *(?:{_QUOTED}(?:[^{mark}"][^{mark}]*)?|[^{mark}" ][^{mark}]*)?[{mark}]'
    is_open = lines.matching(rf'^(?:{closed})* *"(?:[^"]|"")*$') & ~is_comment
    if not is_open.any():
        return lines, is_comment
    pad = "" if delimiter == " " else " *+"
    cell = rf'{pad}(?:"(?:[^"]++|"")*+"{pad}|(?!")[^{mark}\n]*+)'
    row = re.compile(rf"{cell}(?:[{mark}]{cell})*+(?=\n|\Z)".encode())
    offsets, is_start = lines.offsets(), np.ones(len(lines), bool)
    for at in np.flatnonzero(is_open).tolist():
        if is_start[at]:
            found = row.match(data, offsets[at])
            if not found or found.end() - found.start() > MAX_LINE:
                raise InputError(f"line {lines.numbers[at]}: a quotation mark is never closed")
            is_start[at + 1 : offsets.searchsorted(found.end())] = False
    text = spans(data, offsets[np.append(is_start, True)])
    return Lines(text, lines.numbers[is_start]), is_comment[is_start]


def _regular(block: Lines, delimiter: str) -> pa.Buffer:
    """The block without what pyarrow cannot skip: runs of spaces, and spaces before a quote."""
    rows, mark = block.text, any_of(delimiter)
    data = joined(rows).to_pybytes()
    cell = rf"({_QUOTED}[^{mark}]*|[^{mark}]+)"
    if delimiter != " ":
        if b'"' in data and b' "' in data:
            rows = pc.replace_substring_regex(rows, f" *{cell}", r"\1")
    elif data.startswith(b" ") or any(gap in data for gap in (b"\t", b"  ", b" \n", b"\n ")):
        rows = pc.ascii_trim_whitespace(rows)
        if b'"' in data:
            rows = pc.ascii_rtrim(pc.replace_substring_regex(rows, f"{cell}[{mark}]*", r"\1 "), " ")
        else:
            rows = pc.binary_join(pc.ascii_split_whitespace(rows), text(" "))
        rows = pc.binary_join_element_wise(rows, text("\n"), text(""))
    return joined(rows)
