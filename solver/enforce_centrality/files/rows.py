"""The rows of a delimited text file or a workbook, without blank lines and comments."""

import csv
import io
import re
import warnings
from collections.abc import Iterable, Iterator
from itertools import islice

from ..errors import InputError
from .layout import Layout, Schema
from .numbers import is_number
from .source import Source, parsing

Row = tuple[int, list[str]]

SAMPLE = 200
_DELIMITERS = "\t;,|"
_COMMENT_MARKS = ("#", "%", "//")
_SAMPLE_CHARACTERS = 1 << 18


def read_rows(source: Source, schema: Schema, layout: Layout) -> tuple[Iterator[Row], str]:
    """(line number, cells) for each row, and the delimiter: " " for spaces, "" for a workbook."""
    if source.kind == "xlsx":
        return _sheet_rows(source, schema), ""
    if source.kind != "text":
        raise InputError(f"it is a {source.kind} file, where a table is needed")
    text, delimiter = source.text(layout.encoding), layout.delimiter
    if declared := re.match(r'"?sep=(.)"?(?=\n)', text):
        text, delimiter = text[declared.end() :], delimiter or declared[1]
    delimiter = delimiter or _sniff(text, schema)
    return _text_rows(text, delimiter, schema, layout.comments), delimiter


def _sniff(text: str, schema: Schema) -> str:
    """The delimiter that gives a header or, failing that, splits most of the first lines."""
    start = text[:_SAMPLE_CHARACTERS].split("\n")[: -1 if text[_SAMPLE_CHARACTERS:] else None]
    content = (line for line in start if line.strip() and not _is_marked(line))
    lines = list(islice(content, SAMPLE))
    samples = {mark: [_split(line, mark) for line in lines] for mark in (*_DELIMITERS, " ")}
    for mark, rows in samples.items():
        if any(len(cells) > 1 and schema.is_header(cells) for cells in rows):
            return mark
    splits = {mark: sum(len(cells) > 1 for cells in samples[mark]) for mark in _DELIMITERS}
    best = max(splits, key=splits.__getitem__)
    if not lines:
        return next((mark for mark in _DELIMITERS if mark in text), " ")
    if 2 * splits[best] <= sum(len(cells) > 1 for cells in samples[" "]):
        return " "
    # "a b 1,5" and "a b<tab>1" are split by spaces, although each has another delimiter.
    full = len(schema.labels) + 1
    spaced = all(
        len(cells) == full and is_number(cells[-1]) and best not in "".join(cells[:-1])
        for cells in samples[" "]
    )
    return " " if spaced and any(len(cells) != full for cells in samples[best]) else best


def _is_marked(line: str) -> bool:
    return line.lstrip().startswith(_COMMENT_MARKS)


def _reader(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    if delimiter == " ":
        lines = (line.replace("\t", " ").lstrip(" ") for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _split(line: str, delimiter: str) -> list[str]:
    return _trimmed(next(_reader([line[: csv.field_size_limit()]], delimiter), []))


def _trimmed(cells: list[str]) -> list[str]:
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _text_rows(text: str, delimiter: str, schema: Schema, comments: bool | None) -> Iterator[Row]:
    # The line on which the row being read began, or 0 between rows.
    begun, any_row = 0, False

    def content() -> Iterator[str]:
        nonlocal begun
        for number, line in enumerate(io.StringIO(text), 1):
            if not begun and _is_marked(line):
                bare = line.lstrip().lstrip("#%/")
                if not any_row and schema.is_header(_split(bare, delimiter)):
                    line = bare
                elif _is_comment(line, number, delimiter, schema, comments):
                    continue
            begun = begun or number
            yield line
        if begun:
            raise InputError(f"line {begun}: a quotation mark is never closed")

    try:
        for cells in _reader(content(), delimiter):
            line, begun = begun, 0
            if cells := _trimmed(cells):
                any_row = True
                yield line, cells
    except csv.Error as error:
        raise InputError(f"line {begun}: {error}; is a quotation mark never closed?") from None


def _is_comment(
    line: str, number: int, delimiter: str, schema: Schema, comments: bool | None
) -> bool:
    """A marked line is a comment, unless it could as well be a row whose label is like #tag."""
    cells = _split(line, delimiter)
    tagged = re.match(r"[#%]\w", cells[0]) and len(cells) > 1
    bare_pair = len(cells) == len(schema.labels)
    if not (tagged and (bare_pair or any(map(is_number, cells[1:3])))):
        return True
    if comments is None:
        raise InputError(
            f"line {number} may be a comment, or a row for the node {cells[0]!r}; "
            "say which: --comments or --no-comments"
        )
    return comments


def _sheet_rows(source: Source, schema: Schema) -> Iterator[Row]:
    """The first sheet with a header or, failing that, the only one with anything in it."""
    from openpyxl import load_workbook

    sheets = {}
    with parsing("xlsx"), warnings.catch_warnings(action="ignore"):
        for sheet in load_workbook(io.BytesIO(source.data), read_only=True, data_only=True):
            sheet.reset_dimensions()
            rows = (
                (number, _trimmed(["" if value is None else str(value) for value in values]))
                for number, values in enumerate(sheet.values, 1)
            )
            kept = [row for row in rows if row[1] and not re.match("[#%] ", row[1][0])]
            if kept:
                sheets[sheet.title] = kept
    headed = [
        title
        for title, rows in sheets.items()
        if any(schema.is_header(cells) for _, cells in rows[:SAMPLE])
    ]
    if len(sheets) > 1 and len(headed) != 1:
        raise InputError(f"any of the sheets {list(headed or sheets)} may be meant; keep only one")
    for title in headed or sheets:
        if len(sheets) > 1:
            source.notes.append(f"only the sheet {title!r} was read")
        margin = min(next(i for i, cell in enumerate(row[1]) if cell) for row in sheets[title])
        yield from ((number, cells[margin:]) for number, cells in sheets[title])
