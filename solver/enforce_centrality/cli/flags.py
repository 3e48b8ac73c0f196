"""The flags that come from the library's dataclasses of options."""

from argparse import _ActionsContainer
from collections.abc import Iterable
from typing import Any

from ..options.fields import Kind, option_fields
from .wording import flag_of


def number(text: str) -> float:
    """Read a number. A whole one stays so, since a count of edits must be."""
    return int(text) if text.isdecimal() else float(text)


def _listed(text: str) -> list[str]:
    return [item.strip() for item in text.split(",")]


# How the parser takes an option of each kind, and what its help adds to the option's summary.
_ARGUMENTS: dict[Kind, dict[str, Any]] = {
    Kind.SWITCH: {"action": "store_true"},
    Kind.COUNT: {"metavar": "K", "type": int},
    Kind.NUMBER: {"metavar": "NUMBER", "type": number},
    Kind.FACTORS: {"metavar": ("LOW", "HIGH"), "nargs": 2, "type": float},
    Kind.NODE: {"metavar": "NODE"},
    Kind.NODES: {"metavar": "WHO", "action": "append"},
    Kind.PAIRS: {"metavar": "FILE"},
    Kind.EDIT_COSTS: {"metavar": "FILE[:COLUMN]"},
    Kind.WEIGHT_COSTS: {"metavar": "relative|FILE[:COLUMN]"},
    Kind.EDIT_KINDS: {"metavar": "KINDS", "type": _listed},
    Kind.EDITS: {"metavar": "FILE"},
}
_HINTS = {
    Kind.NODES: "; may be repeated",
    Kind.EDIT_COSTS: "; a table of source, target and cost",
    Kind.WEIGHT_COSTS: "; 'relative' for 1/weight, or a table of source, target and cost",
    Kind.EDIT_KINDS: ": add, remove or rewire, or several with commas between them (default: add)",
}


def add_options(group: _ActionsContainer, options: type, names: Iterable[str]) -> None:
    """Add a flag for each of these fields. The parsed value is stored under the field's name."""
    fields = option_fields(options)
    for name in names:
        kind, summary = fields[name].kind, fields[name].summary
        text = summary[0].lower() + summary[1:].removesuffix(".") + _HINTS.get(kind, "")
        group.add_argument(flag_of(name), dest=name, help=text, **_ARGUMENTS[kind])
