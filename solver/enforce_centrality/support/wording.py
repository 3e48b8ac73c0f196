"""Counts and lists as messages spell them."""

from collections.abc import Callable, Iterable
from typing import Any


def counted(number: Any, noun: str, verbs: str = "") -> str:
    """Return a phrase such as "1 edge was" or "2,000 edges were", given the verbs "was/were"."""
    verb = f" {verbs.split('/')[bool(number != 1)]}" if verbs else ""
    return f"{number:,} {noun}{'' if number == 1 else 's'}{verb}"


def either(choices: Iterable[str]) -> str:
    """Join choices as in "a, b or c"."""
    *others, last = choices
    return f"{', '.join(others)} or {last}" if others else last


def first_few(items: Any, most: int, spell: Callable[[Any], str] = str) -> str:
    """List at most this many items, and say how many more there are."""
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(map(spell, items[:most])) + more
