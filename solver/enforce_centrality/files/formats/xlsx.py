"""Excel workbooks, which openpyxl reads and writes."""

import io
import re
import warnings
import zipfile
from typing import BinaryIO
from unicodedata import normalize

from openpyxl import Workbook, load_workbook
from openpyxl.cell import WriteOnlyCell

from ...errors import InputError
from ...support.progress import progress
from ..edges import ChangedNetwork
from ..options import ReadOptions
from ..source import Source, parsing
from ..tables.grid import SAMPLE, Grid, Row, grid_of, trimmed
from ..tables.headings import Schema, directed_pairs
from .markup import XmlReader

_SHEET_ROWS = 1 << 20
_ROWS_A_REPORT = 20_000


def read(source: Source, schema: Schema, options: ReadOptions) -> Grid:
    """Read the only sheet that has a known header, or else the only one that is not empty."""
    sheets = _sheets(source.data)
    headed = [it for it in sheets if any(schema.is_header(row) for _, row in sheets[it][:SAMPLE])]
    if not headed and schema.is_of_pairs:
        headed = [it for it in sheets if any(directed_pairs(row) for _, row in sheets[it][:10])]
    if len(sheets) > 1 and len(headed) != 1:
        raise InputError(f"any of the sheets {list(headed or sheets)} may be meant; keep only one")
    rows: list[Row] = []
    for title in headed or sheets:
        if len(sheets) > 1:
            source.notes.append(f"only the sheet {title!r} was read")
            source.lost += [f"the sheet {other!r}" for other in sheets if other != title]
        margin = min(next(i for i, cell in enumerate(row[1]) if cell) for row in sheets[title])
        rows = [(number, cells[margin:]) for number, cells in sheets[title]]
    return grid_of(rows)


def _sheets(data: bytes) -> dict[str, list[Row]]:
    sheets: dict[str, list[Row]] = {}
    with parsing("xlsx"), warnings.catch_warnings(action="ignore"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            # openpyxl has no limits of its own.
            for name in archive.namelist():
                if name.endswith((".xml", ".rels")):
                    XmlReader(None).parse(archive.open(name))
        for sheet in load_workbook(io.BytesIO(data), read_only=True, data_only=True):
            sheet.reset_dimensions()
            for number, values in enumerate(sheet.values, 1):
                if number > _SHEET_ROWS:
                    raise InputError(f"the sheet {sheet.title!r} has more rows than Excel allows")
                if number % _ROWS_A_REPORT == 0:
                    progress.info(f"reading: row {number:,}")
                cells = trimmed("" if it is None else normalize("NFC", str(it)) for it in values)
                if len(cells) > 1 or (cells and not re.match("[#%] ", cells[0])):
                    sheets.setdefault(sheet.title, []).append((number, cells))
    return sheets


def write(file: BinaryIO, changed: ChangedNetwork) -> None:
    """Write one sheet with the rows of network.csv."""
    sources, targets, weights = changed.rows()
    if weights.size >= _SHEET_ROWS:
        raise InputError(f"the result's {weights.size:,} edges do not fit a sheet; give a CSV file")
    book = Workbook(write_only=True)
    sheet = book.create_sheet("network")
    sheet.append(("source", "target", "weight"))
    for i, j, weight in zip(sources.tolist(), targets.tolist(), weights.tolist(), strict=True):
        # With explicit types, =1+1 stays a label and a weight keeps its 17th digit.
        row = changed.labels[i], changed.labels[j], str(weight)
        cells = [WriteOnlyCell(sheet, value) for value in row]
        for cell, kind in zip(cells, "ssn", strict=True):
            cell.data_type = kind
        sheet.append(cells)
    book.save(file)
