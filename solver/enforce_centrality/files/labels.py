"""Columns of labels as numbers, and labels that may be one node typed in two ways."""

from collections.abc import Sequence
from unicodedata import normalize

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..support.arrays import Indices
from .arrow import texts, unwrap, wrap
from .columns import unguard
from .numbers import Column

_BUCKETS = 64


def encode(columns: Sequence[Column], is_guarded: bool = False) -> tuple[list[str], Indices]:
    """The distinct labels, trimmed, and a row of places among them for each row of the columns."""
    written, codes = _distinct(columns)
    trimmed = pc.utf8_trim_whitespace(written)
    labels = trimmed.to_pylist()
    whole = "\0".join(labels)
    if trimmed.equals(written) and "\u00a0" not in whole and "'" not in whole:
        return labels, codes
    labels = list(map(unguard, labels)) if is_guarded else labels
    known = set(labels)
    places: dict[str, int] = {}
    # A label with no-break spaces joins its twin with plain ones, if it has one.
    joined = (
        plain if (plain := label.replace("\u00a0", " ")) in known else label for label in labels
    )
    merged = np.array([places.setdefault(label, len(places)) for label in joined], np.int32)
    return list(places), merged[codes]


def _distinct(columns: Sequence[Column]) -> tuple[pa.Array, Indices]:
    """Cells are first dealt into buckets by their endings, so each hash table fits the cache.

    With one table for a million labels, this took twice as long as all the rest of reading.
    """
    codes = np.empty((len(columns[0]), len(columns)), np.int32)
    buckets: list[list[tuple[pa.Array, Indices, Indices]]] = [[] for _ in range(_BUCKETS)]
    for at, column in enumerate(columns):
        start = 0
        for chunk in filter(len, getattr(column, "chunks", [column])):
            keys = _endings(chunk)
            order = np.argsort(keys, kind="stable").astype(np.int32)
            dealt, counts = chunk.take(wrap(order)), np.bincount(keys)
            for key, end in zip(np.flatnonzero(counts), counts.cumsum()[counts > 0], strict=True):
                part = slice(end - counts[key], end)
                buckets[key].append((dealt[part], codes[start:, at], order[part]))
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
    """A bucket for each cell, from its last two bytes."""
    offsets = np.frombuffer(cells.buffers()[1], np.int64, len(cells) + 1, 8 * cells.offset)
    data = np.frombuffer(cells.buffers()[2] or b"\0", np.uint8)
    sizes, keys = np.diff(offsets), np.zeros(len(cells), np.uint8)
    for back in (2, 1):
        keys = keys * np.uint8(11) + data.take(offsets[1:] - back, mode="clip") * (sizes >= back)
    return keys % _BUCKETS


def in_order_of_appearance(labels: list[str], codes: Indices) -> tuple[list[str], Indices]:
    """The same, numbered as the rows first name them. Labels that no row names are left out."""
    flat = codes.ravel()
    first = np.full(len(labels), flat.size, np.int32)
    np.minimum.at(first, flat, np.arange(flat.size, dtype=np.int32))
    order = np.argsort(first)[: np.count_nonzero(first < flat.size)]
    places = np.empty(len(labels), np.int32)
    places[order] = np.arange(order.size)
    renumbered = unwrap(wrap(places).take(wrap(flat))).reshape(codes.shape)
    return texts(labels).take(wrap(order)).to_pylist(), renumbered


def twin_notes(labels: list[str]) -> list[str]:
    """A warning about the first two labels that differ only in case, width, or a last . or .0"""
    whole = "\0".join(labels) + "\0"
    folded = normalize("NFKC", whole).casefold()
    if folded == whole and ".\0" not in whole and ".0\0" not in whole:
        return []
    seen: dict[str, str] = {}
    for label, plain in zip(labels, folded.split("\0"), strict=False):
        if (other := seen.setdefault(plain.rstrip(".").removesuffix(".0"), label)) != label:
            return [f"{other!r} and {label!r} look alike, but were read as two nodes"]
    return []
