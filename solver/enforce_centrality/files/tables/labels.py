"""From columns of labels to the distinct labels, and an index into them for each cell."""

import re
from collections.abc import Hashable, Sequence
from typing import Any
from unicodedata import normalize

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...network.edges import join_spellings
from ...support.addresses import without_passwords
from ...support.arrays import Indices
from ..arrow import TEXT, texts, unwrap, wrap
from ..columns import unguard
from .cells import Cells

# Cells as their distinct values, and the index of each cell among them.
Coded = tuple[list[str], Indices]

# With so many partitions, the hash table of each stays in the cache up to millions of labels.
_BUCKETS = 64


def encode_labels(columns: Sequence[Cells], is_guarded: bool = False) -> Coded:
    """Return the distinct labels, and for each cell the index of its label among them.

    Labels are stripped of surrounding spaces and of passwords. `is_guarded` says that they may have
    been written by `columns.guard`.
    """
    written, codes = _distinct(columns)
    trimmed = pc.utf8_trim_whitespace(written)
    labels = trimmed.to_pylist()
    whole = "\0".join(labels)
    if trimmed.equals(written) and not any(mark in whole for mark in "\u00a0'@"):
        return labels, codes
    labels = list(map(without_passwords, labels))
    labels = list(map(unguard, labels)) if is_guarded else labels
    known = set(labels)
    # Two labels that differ only in ordinary and no-break spaces are one node.
    joined = (
        plain if (plain := label.replace("\u00a0", " ")) in known else label for label in labels
    )
    return merge_labels(list(joined), codes)


def encode_words(column: Cells) -> Coded:
    """Do as `encode_labels` does for one column, but faster if it has few distinct values."""
    cells = column.cast(TEXT)
    distinct = pc.unique(cells)
    words = [without_passwords(word.strip()) for word in distinct.to_pylist()]
    return merge_labels(words, unwrap(pc.index_in(cells, distinct)))


def merge_labels(labels: list[Any], codes: Indices) -> tuple[list[Any], Indices]:
    """Give equal labels one index."""
    places: dict[Hashable, int] = {}
    merged = np.array([places.setdefault(label, len(places)) for label in labels], np.int32)
    return list(places), merged[codes]


def join_ids(labels: list[str], codes: Indices, notes: list[str]) -> Coded:
    """Make one node of the labels that spell the same whole number, and say so in a note."""
    if (joined := join_spellings(labels)) is labels:
        return labels, codes
    old, new = next(pair for pair in zip(labels, joined, strict=True) if pair[0] != pair[1])
    notes.append(f"ids that spell one number, such as {old!r} and {new!r}, were read as one node")
    return merge_labels(joined, codes)


def _distinct(columns: Sequence[Cells]) -> tuple[pa.Array, Indices]:
    """Dictionary-encode the columns together. A chunk may have a dictionary, in order of first use.

    The cells are first partitioned by their last bytes, so that each partition's hash table fits
    the processor's cache. A single table for a million labels takes twice as long as all the rest
    of reading.
    """
    codes = np.empty((len(columns[0]), len(columns)), np.int32)
    buckets: list[list[tuple[pa.Array, Indices, Indices]]] = [[] for _ in range(_BUCKETS)]
    encoded_chunks = []
    for at, column in enumerate(columns):
        start = 0
        for chunk in filter(len, getattr(column, "chunks", [column])):
            cells = getattr(chunk, "dictionary", chunk)
            cell_codes = codes[start : start + len(chunk), at]
            if len(cells) < len(chunk):
                encoded_chunks.append((cell_codes, np.empty(len(cells), np.int32), chunk.indices))
                cell_codes = encoded_chunks[-1][1]
            keys = _endings(cells)
            order = np.argsort(keys, kind="stable").astype(np.int32)
            grouped, counts = cells.take(wrap(order)), np.bincount(keys)
            for key, end in zip(np.flatnonzero(counts), counts.cumsum()[counts > 0], strict=True):
                part = slice(end - counts[key], end)
                buckets[key].append((grouped[part], cell_codes, order[part]))
            start += len(chunk)
    found, known = [texts([])], 0
    for bucket in filter(None, buckets):
        encoded = pa.concat_arrays([cells for cells, *_ in bucket]).dictionary_encode()
        places = unwrap(encoded.indices) + known
        for _, column, rows in bucket:
            column[rows], places = places[: rows.size], places[rows.size :]
        found.append(encoded.dictionary)
        known += len(encoded.dictionary)
    for cell_codes, entry_codes, entries in encoded_chunks:
        cell_codes[:] = entry_codes.take(unwrap(entries))
    return pa.concat_arrays(found), codes


def _endings(cells: pa.Array) -> Indices:
    """Return each cell's partition, which is a hash of its last two bytes."""
    offsets = np.frombuffer(cells.buffers()[1], np.int64, len(cells) + 1, 8 * cells.offset)
    data = np.frombuffer(cells.buffers()[2] or b"\0", np.uint8)
    sizes, keys = np.diff(offsets), np.zeros(len(cells), np.uint8)
    for back in (2, 1):
        keys = keys * np.uint8(11) + data.take(offsets[1:] - back, mode="clip") * (sizes >= back)
    return keys % _BUCKETS


def first_uses(codes: Indices, count: int) -> Indices:
    """Return those of `count` codes that are used, in the order of their first use."""
    first = np.full(count, codes.size, np.int32)
    np.minimum.at(first, codes.ravel(), np.arange(codes.size, dtype=np.int32))
    return np.argsort(first)[: np.count_nonzero(first < codes.size)]


def places_among(labels: list[str], nodes: list[str]) -> Indices:
    """Return the position of each label among the nodes, or −1 if it is none of them."""
    spellings = (pc.index_in(texts(it), texts(nodes)) for it in (labels, join_spellings(labels)))
    return unwrap(pc.coalesce(*spellings, wrap(np.full(len(labels), -1, np.int32))))


def in_order_of_appearance(labels: list[str], codes: Indices) -> Coded:
    """Renumber the labels in the order of their first use, and drop the unused ones."""
    order = first_uses(codes, len(labels))
    places = np.empty(len(labels), np.int32)
    places[order] = np.arange(order.size)
    renumbered = unwrap(wrap(places).take(wrap(codes.ravel()))).reshape(codes.shape)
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
