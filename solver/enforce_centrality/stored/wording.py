"""Numbers and labels as people read them."""

import re
from collections.abc import Sequence
from itertools import takewhile

_DIGITS = 4
_MOST_DIGITS = 8


def count(number: int, noun: str) -> str:
    """For example "1 edge" or "2,000 edges"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def figure(number: float, digits: int = _DIGITS) -> str:
    """A few significant digits, and all those before the point unless there are very many."""
    return f"{number:,.0f}" if 10**digits <= abs(number) < 1e9 else f"{number:.{digits}g}"


def shift(before: float, after: float) -> str:
    """For example "1 → 2.5", with enough digits to show a small change."""
    for digits in range(_DIGITS, _MOST_DIGITS + 1):
        if figure(before, digits) != figure(after, digits):
            return f"{figure(before, digits)} → {figure(after, digits)}"
    return f"{figure(before)} → {figure(after)}"


def move(before: int | None, after: int | None) -> str:
    """A change of rank. A group has none."""
    return "" if before is None else f"{before:,} → {after:,}"


def shared_address(labels: Sequence[str]) -> str:
    """The start of a URL that all labels share, up to a slash; or nothing."""
    pairs = zip(min(labels).split("/")[:-1], max(labels).split("/")[:-1], strict=False)
    parts = [first for first, _ in takewhile(lambda pair: pair[0] == pair[1], pairs)]
    return "/".join(parts) if len(parts) > 2 and not parts[1] else ""


def shortened(label: str, length: int) -> str:
    """A long label loses a URL's scheme, and then its middle."""
    if len(label) > length:
        label = re.sub(r"^https?://(www\.)?", "", label)
    head = (length - 1) // 3
    return f"{label[:head]}…{label[head + 1 - length :]}" if len(label) > length else label
