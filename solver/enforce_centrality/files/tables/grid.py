"""A table as rows and columns of cells, and the conversion of cells to numbers and labels.

Text files, workbooks and Parquet files each provide a `Grid`. Its first rows are available as
Python strings, from which the header and the roles of the columns are decided. The chosen columns
are then read in full as Arrow arrays.
"""

import re
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, NamedTuple, TypeAlias
from unicodedata import normalize

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...errors import InputError
from ...network.edges import join_spellings
from ...support.arrays import Indices, Mask, Vector
from ..arrow import texts, unwrap, wrap
from ..columns import unguard
from .evidence import GROUP_SPACES, NUMBER_FORMS, OTHER_MARK, TO_PLAIN, shown

Cells: TypeAlias = pa.Array | pa.ChunkedArray


def parse_numbers(cells: Cells, lines: Indices, delimiter: str, decimal: str | None) -> Vector:
    """Convert a column to floats. It may use a decimal point or comma, and thousands marks.

    `decimal` settles a column that can be read in both conventions, such as one that holds only
    1,234.
    """
    if not pa.types.is_large_string(cells.type):
        return unwrap(cells.cast(pa.float64(), safe=False))
    # Semicolons are the delimiter in countries where 1.234 may mean 1234.
    if delimiter != ";" and decimal != ",":
        with suppress(pa.ArrowInvalid):
            return unwrap(cells.cast(pa.float64()))
    elif decimal != "." and not _holding(cells, ".").any():
        with suppress(pa.ArrowInvalid):
            return unwrap(pc.replace_substring(cells, ",", ".").cast(pa.float64()))
    cells = pc.utf8_trim_whitespace(cells)
    if delimiter != ";" and decimal != ",":
        with suppress(pa.ArrowInvalid):
            return unwrap(cells.cast(pa.float64()))
    fits = {
        mark: unwrap(pc.match_substring_regex(cells, form)) for mark, form in NUMBER_FORMS.items()
    }
    marks = [mark for mark in fits if fits[mark].all()]
    if not marks:
        raise _unreadable(cells, lines, fits)
    if len(marks) == 2 and decimal is None:
        _refuse_ambiguous(cells, lines, delimiter)
    mark = marks[0] if len(marks) == 1 else decimal or ","
    cells = pc.replace_substring_regex(cells, f"[{OTHER_MARK[mark]}{GROUP_SPACES}]|^[+]", "")
    cells = pc.replace_substring(pc.replace_substring(cells, mark, "."), "−", "-")
    return unwrap(cells.cast(pa.float64()))


def _holding(cells: Cells, mark: str) -> Mask:
    return unwrap(pc.match_substring(cells, mark))


def _refuse_ambiguous(cells: Cells, lines: Indices, delimiter: str) -> None:
    ambiguous = _holding(cells, ".") | (_holding(cells, ",") & (delimiter != ";"))
    for row in np.flatnonzero(ambiguous)[:1].tolist():
        cell = cells[row].as_py()
        low, high = sorted(float(cell.translate(table)) for table in TO_PLAIN.values())
        raise InputError(
            f"line {lines[row]}: {cell!r} may be {low:.15g} or {high:.15g}; "
            "name the decimal mark: --decimal . or --decimal ,"
        )


def _unreadable(cells: Cells, lines: Indices, fits: dict[str, Mask]) -> InputError:
    for row in np.flatnonzero(~(fits["."] | fits[","]))[:1].tolist():
        cell = cells[row].as_py()
        fault = f"{cell[:80]!r} is not a number" if cell else "the cell for its number is empty"
        return InputError(f"line {lines[row]}: {fault}")
    first, second = sorted(int(fit.argmin()) for fit in fits.values())
    return InputError(
        f"line {lines[first]} has {cells[first].as_py()!r} but line {lines[second]} has "
        f"{cells[second].as_py()!r}; use one decimal mark throughout"
    )


Row = tuple[int, list[str]]


class Selection(NamedTuple):
    """Which `columns` to read, from row `first` on.

    Every row must have from `needed` to `width` cells. A format with typed columns may return those
    listed in `numeric` as numbers instead of text.
    """

    first: int
    columns: Sequence[int]
    needed: int
    width: int
    numeric: Sequence[int] = ()


@dataclass
class Grid(ABC):
    """A table of `height` rows.

    `sample` holds the first rows with their line numbers, without trailing blank cells. Only text
    files have a `delimiter`, `comments` above the first row, `comment_rows` (the same, split into
    cells) and `quoted` (the lines of the sample that start with a quotation mark). `has_header` is
    set by formats whose first row is always a header.
    """

    sample: list[Row]
    height: int
    _: KW_ONLY
    delimiter: str = ""
    comments: list[str] = field(default_factory=list)
    comment_rows: list[Row] = field(default_factory=list)
    quoted: set[int] = field(default_factory=set)
    has_header: bool = False

    @abstractmethod
    def take(self, part: Selection) -> tuple[list[Cells], Indices]:
        """Return the columns and the rows' lines. Fail at a row of the wrong width."""


def trimmed(cells: Iterable[str]) -> list[str]:
    """Strip the spaces around each cell, and drop the trailing blank cells."""
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def usual_width(rows: Iterable[list[str]]) -> int:
    """Return the commonest length among the rows with several cells, or 0 if there are none."""
    widths = Counter(len(cells) for cells in reversed(list(rows)) if len(cells) > 1)
    return widths.most_common(1)[0][0] if widths else 0


def columns_of(rows: Sequence[Row], part: Selection) -> tuple[list[Cells], Indices]:
    """Implement `Grid.take` for rows that are already split into cells."""
    for line, cells in rows:
        check_width(line, cells, part)
    columns = [[cells[at] if at < len(cells) else "" for _, cells in rows] for at in part.columns]
    return list(map(texts, columns)), np.array([line for line, _ in rows], int)


def check_width(line: int, cells: list[str], part: Selection) -> None:
    """Refuse a row with too few or too many cells. A trailing comment does not count."""
    if len(cells) < part.needed:
        raise InputError(
            f"line {line}: {shown(cells)} has too few columns; {part.needed} are needed"
        )
    if len(cells) > part.width and cells[part.width][:2] not in ("#", "# "):
        raise InputError(
            f"line {line}: {shown(cells)} has {len(cells)} columns where the table has "
            f"{part.width}; put quotation marks around a label or number that holds the delimiter"
        )


def spans_rows(header: list[str], rows: list[list[str]]) -> bool:
    """Tell whether every column has a heading, except perhaps a column of row names."""
    return not rows or usual_width(rows) - len(header) in (0, 1)


_BUCKETS = 64


def encode_labels(columns: Sequence[Cells], is_guarded: bool = False) -> tuple[list[str], Indices]:
    """Return the distinct labels, and for each cell the index of its label among them.

    Labels are stripped of surrounding spaces. `is_guarded` says that they may have been written by
    `columns.guard`.
    """
    written, codes = _distinct(columns)
    trimmed = pc.utf8_trim_whitespace(written)
    labels = trimmed.to_pylist()
    whole = "\0".join(labels)
    if trimmed.equals(written) and "\u00a0" not in whole and "'" not in whole:
        return labels, codes
    labels = list(map(unguard, labels)) if is_guarded else labels
    known = set(labels)
    # Two labels that differ only in ordinary and no-break spaces are one node.
    joined = (
        plain if (plain := label.replace("\u00a0", " ")) in known else label for label in labels
    )
    return merge_labels(list(joined), codes)


def merge_labels(labels: list[Any], codes: Indices) -> tuple[list[Any], Indices]:
    """Give equal labels one index."""
    places: dict[Hashable, int] = {}
    merged = np.array([places.setdefault(label, len(places)) for label in labels], np.int32)
    return list(places), merged[codes]


def join_ids(labels: list[str], codes: Indices, notes: list[str]) -> tuple[list[str], Indices]:
    """Make one node of the labels that spell the same whole number, and say so in a note."""
    if (joined := join_spellings(labels)) is labels:
        return labels, codes
    old, new = next(pair for pair in zip(labels, joined, strict=True) if pair[0] != pair[1])
    notes.append(f"ids that spell one number, such as {old!r} and {new!r}, were read as one node")
    return merge_labels(joined, codes)


def _distinct(columns: Sequence[Cells]) -> tuple[pa.Array, Indices]:
    """Dictionary-encode the columns together.

    The cells are first partitioned by their last bytes, so that each partition's hash table fits
    the processor's cache. A single table for a million labels takes twice as long as all the rest
    of reading.
    """
    codes = np.empty((len(columns[0]), len(columns)), np.int32)
    buckets: list[list[tuple[pa.Array, Indices, Indices]]] = [[] for _ in range(_BUCKETS)]
    for at, column in enumerate(columns):
        start = 0
        for chunk in filter(len, getattr(column, "chunks", [column])):
            keys = _endings(chunk)
            order = np.argsort(keys, kind="stable").astype(np.int32)
            grouped, counts = chunk.take(wrap(order)), np.bincount(keys)
            for key, end in zip(np.flatnonzero(counts), counts.cumsum()[counts > 0], strict=True):
                part = slice(end - counts[key], end)
                buckets[key].append((grouped[part], codes[start:, at], order[part]))
            start += len(chunk)
    found, known = [texts([])], 0
    for bucket in filter(None, buckets):
        encoded = pa.concat_arrays([cells for cells, *_ in bucket]).dictionary_encode()
        places = unwrap(encoded.indices) + known
        for _, column, rows in bucket:
            column[rows], places = places[: rows.size], places[rows.size :]
        found.append(encoded.dictionary)
        known += len(encoded.dictionary)
    return pa.concat_arrays(found), codes


def _endings(cells: pa.Array) -> Indices:
    """Return each cell's partition, which is a hash of its last two bytes."""
    offsets = np.frombuffer(cells.buffers()[1], np.int64, len(cells) + 1, 8 * cells.offset)
    data = np.frombuffer(cells.buffers()[2] or b"\0", np.uint8)
    sizes, keys = np.diff(offsets), np.zeros(len(cells), np.uint8)
    for back in (2, 1):
        keys = keys * np.uint8(11) + data.take(offsets[1:] - back, mode="clip") * (sizes >= back)
    return keys % _BUCKETS


def in_order_of_appearance(labels: list[str], codes: Indices) -> tuple[list[str], Indices]:
    """Renumber the labels in the order of their first use, and drop the unused ones."""
    flat = codes.ravel()
    first = np.full(len(labels), flat.size, np.int32)
    np.minimum.at(first, flat, np.arange(flat.size, dtype=np.int32))
    order = np.argsort(first)[: np.count_nonzero(first < flat.size)]
    places = np.empty(len(labels), np.int32)
    places[order] = np.arange(order.size)
    renumbered = unwrap(wrap(places).take(wrap(flat))).reshape(codes.shape)
    return texts(labels).take(wrap(order)).to_pylist(), renumbered


def lookalike_notes(labels: list[str]) -> list[str]:
    """Warn of the first two labels that may be one node typed in two ways.

    They differ only in case, in character width, in a final point or .0, or as 1.000 and 1000 do.
    """
    whole = "\0".join(labels) + "\0"
    folded = normalize("NFKC", whole).casefold()
    folded = re.sub(r"\.(?:0?(?=\0)|(?<=\d\.)(?=\d{3}\0))", "", folded)
    if folded == whole:
        return []
    seen: dict[str, str] = {}
    for label, plain in zip(labels, folded.split("\0"), strict=False):
        if (other := seen.setdefault(plain, label)) != label:
            return [f"{other!r} and {label!r} look alike, but were read as two nodes"]
    return []
