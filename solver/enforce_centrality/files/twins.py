"""Labels that look alike, and may be one node typed in two ways."""

from unicodedata import normalize

import numpy as np

from ..arrays import Indices


def merge_spaces(labels: list[str], codes: Indices) -> tuple[list[str], Indices]:
    """Join each label with no-break spaces to its twin with plain ones, if it has one."""
    if not any("\u00a0" in label for label in labels):
        return labels, codes
    known = set(labels)
    places: dict[str, int] = {}
    merged = []
    for label in labels:
        plain = label.replace("\u00a0", " ")
        merged.append(places.setdefault(plain if plain in known else label, len(places)))
    return list(places), np.array(merged, codes.dtype)[codes]


def twin_notes(labels: list[str]) -> list[str]:
    """A warning about the first two labels that differ only in case, width or a full stop."""
    seen: dict[str, str] = {}
    for label in labels:
        plain = normalize("NFKC", label).casefold().rstrip(".")
        if (other := seen.setdefault(plain, label)) != label:
            return [f"{other!r} and {label!r} look alike, but were read as two nodes"]
    return []
