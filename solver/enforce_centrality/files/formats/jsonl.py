"""JSON Lines: a table with an object on each line, whose keys are the headings."""

import json
from dataclasses import replace
from typing import Any, BinaryIO
from unicodedata import normalize

from ...errors import InputError
from ..arrow import split_lines
from ..edges import ChangedNetwork
from ..options import ReadOptions
from ..source import Source, check_columns
from ..tables.grid import SAMPLE, Grid, Row, grid_of, trimmed
from ..tables.headings import Schema


def read(source: Source, schema: Schema, options: ReadOptions) -> Grid:
    """Read the keys as the first row, which counts as line 0. A missing key is a blank cell."""
    keys: dict[str, None] = {}
    rows: list[Row] = []
    for number, line in split_lines(source.utf8(options.encoding)):
        if line.isspace():
            continue
        try:
            record = json.loads(line)
        except (ValueError, RecursionError):
            record = None
        if not isinstance(record, dict):
            raise InputError(f"line {number}: {line[:80]!r} is not a whole JSON object")
        keys |= dict.fromkeys(record)
        check_columns(len(keys))
        rows.append((number, [_cell(record.get(key)) for key in keys]))
    rows = [(number, cells + [""] * (len(keys) - len(cells))) for number, cells in rows]
    rows.insert(0, (0, list(map(_cell, keys))))
    sample = [(number, trimmed(cells) or [""]) for number, cells in rows[:SAMPLE]]
    return replace(grid_of(rows), sample=sample, has_header=True)


def _cell(value: Any) -> str:
    if value is None:
        return ""
    cell = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    # An escape may spell half of a character, which UTF-8 cannot hold.
    return cell if cell.isascii() else normalize("NFC", cell.encode(errors="replace").decode())


def write(file: BinaryIO, changed: ChangedNetwork) -> None:
    """Write the rows of network.csv."""
    for i, j, weight in zip(*(column.tolist() for column in changed.rows()), strict=True):
        record = {"source": changed.labels[i], "target": changed.labels[j], "weight": weight}
        file.write(f"{json.dumps(record, ensure_ascii=False)}\n".encode())
