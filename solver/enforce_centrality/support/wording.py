"""Counts, lists and foreign text as messages spell them."""

import re
from collections.abc import Callable, Iterable
from typing import Any

from .messages import joined

# The control codes C0, DEL and C1, Unicode's line breaks, and the marks that reorder a line.
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def counted(number: Any, noun: str, verbs: str = "") -> str:
    """Return a phrase such as "1 edge was" or "2,000 edges were", given the verbs "was/were"."""
    singular, _, plural = verbs.partition("/")
    words = f"{noun} {singular}" if number == 1 else f"{noun}s {plural}"
    return f"{number:,} {words}".rstrip()


def either(choices: Iterable[str]) -> str:
    """Join choices as in "a, b or c"."""
    return _series(choices, "or")


def all_of(items: Iterable[str]) -> str:
    """Join items as in "a, b and c"."""
    return _series(items, "and")


def _series(items: Iterable[str], conjunction: str) -> str:
    *others, last = items
    return joined(", ", others) + f" {conjunction} " + last if others else last


def first_few(items: Any, most: int, spell: Callable[[Any], str] = str) -> str:
    """List at most this many items, and say how many more there are."""
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return joined(", ", map(spell, items[:most])) + more


def printable(text: str) -> str:
    """Escape the characters that could steer a terminal, and line breaks, as `repr` does."""
    return _CONTROL.sub(lambda found: repr(found[0])[1:-1], text)


def distinct_from(value: float, level: float) -> str:
    """Format a value with five digits, or with as many as tell it from the level."""
    digits = next((d for d in range(5, 13) if f"{value:.{d}g}" != f"{level:.{d}g}"), 13)
    return f"{value:.{digits}g}"
