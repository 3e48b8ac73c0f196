"""Numbers and labels as people read them."""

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


def short_names(labels: Sequence[str], length: int) -> list[str]:
    """Long labels lose the start that they share, as URLs do, and then their middle."""
    paths = [label.split("/")[:-1] for label in labels if len(label) > length]
    common = takewhile(lambda parts: len(set(parts)) == 1, zip(*paths, strict=False))
    shared = "/".join(parts[0] for parts in common)
    names = [x.removeprefix(shared) if x.startswith(f"{shared}/") else x for x in labels]
    head = (length - 1) // 3
    return [f"{x[:head]}…{x[head + 1 - length :]}" if len(x) > length else x for x in names]
