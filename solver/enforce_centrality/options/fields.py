"""The description that the field of an option carries."""

from dataclasses import field, fields
from enum import Enum
from typing import Any, NamedTuple


class Kind(Enum):
    """What an option holds. Each interface reads all options of one kind in the same way.

    The values are the types that a Python caller may give, as the docstrings show them.
    """

    SWITCH = "bool"
    COUNT = "int"
    NUMBER = "float"
    FACTORS = "(low, high)"
    NODE = "node"
    NODES = "node, or list of nodes and groups"
    PAIRS = "list of (source, target), matrix, graph or data frame"
    EDIT_COSTS = "mapping from pair to number, matrix or data frame"
    WEIGHT_COSTS = '"relative", mapping from pair to number, matrix or data frame'
    EDIT_KINDS = '{"add", "remove", "rewire"} or a list of them'
    EDITS = "list of edits, or data frame"


class OptionField(NamedTuple):
    """One option, as the interfaces need to know it.

    Attributes
    ----------
    summary : str
        One sentence, which is the help of its flag and begins its documentation in Python.
    details : str
        The rest of that documentation.
    sentence, noun : str
        What a result's page says if the option is set. ``{}`` stands for the nodes that it names,
        or for so many of the noun. ``{side}`` is "from", or "at" if edits go both ways.
    """

    kind: Kind
    default: Any
    summary: str
    details: str
    sentence: str
    noun: str


def option_field(
    kind: Kind,
    summary: str,
    details: str = "",
    *,
    default: Any = None,
    sentence: str = "",
    noun: str = "",
) -> Any:
    """Declare an option. A default of None means that it sets no limit."""
    described = OptionField(kind, default, summary, details, sentence, noun)
    return field(default=default, metadata={"option": described})


def option_fields(options: Any) -> dict[str, OptionField]:
    """Return the options of a dataclass, by name."""
    return {it.name: it.metadata["option"] for it in fields(options) if "option" in it.metadata}


def options_of_kind(options: Any, *kinds: Kind) -> list[str]:
    """Return the names of those options of a dataclass that have one of these kinds."""
    return [name for name, field in option_fields(options).items() if field.kind in kinds]
