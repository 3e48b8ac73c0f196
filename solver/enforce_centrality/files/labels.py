"""Columns of labels as numbers, and labels that may be one node typed in two ways."""

from collections.abc import Sequence
from unicodedata import normalize

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..arrays import Indices
from .arrow import TEXT, unwrap
from .guard import unguard
from .numbers import Column


def encode(columns: Sequence[Column], is_guarded: bool = False) -> tuple[list[str], Indices]:
    """The distinct labels, trimmed, and a row of places among them for each row of the columns."""
    chunks = [chunk for column in columns for chunk in getattr(column, "chunks", [column])]
    encoded = pa.chunked_array(chunks, TEXT).dictionary_encode()
    if not len(encoded):
        return [], np.zeros((0, len(columns)), np.int32)
    codes = np.concatenate([unwrap(chunk.indices) for chunk in encoded.chunks])
    codes = codes.reshape(len(columns), -1).T
    written = encoded.chunks[-1].dictionary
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


def in_order_of_appearance(labels: list[str], codes: Indices) -> tuple[list[str], Indices]:
    """The same, numbered as the rows first name them. Labels that no row names are left out."""
    flat = codes.ravel()
    first = np.full(len(labels), flat.size, np.int32)
    np.minimum.at(first, flat, np.arange(flat.size, dtype=np.int32))
    order = np.argsort(first)[: np.count_nonzero(first < flat.size)]
    places = np.empty(len(labels), np.int32)
    places[order] = np.arange(order.size)
    return np.array(labels, object)[order].tolist(), places.take(flat).reshape(codes.shape)


def twin_notes(labels: list[str]) -> list[str]:
    """A warning about the first two labels that differ only in case, width or a full stop."""
    whole = "\0".join(labels) + "\0"
    folded = normalize("NFKC", whole).casefold()
    if folded == whole and ".\0" not in whole:
        return []
    seen: dict[str, str] = {}
    for label, plain in zip(labels, folded.split("\0"), strict=False):
        if (other := seen.setdefault(plain.rstrip("."), label)) != label:
            return [f"{other!r} and {label!r} look alike, but were read as two nodes"]
    return []
