"""Edits in the forms in which users list them: tuples, a plan's edits, or the rows of a table.

A plan holds an edit as a *step*: the positions of its source, its old target and its new target.
"""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from numbers import Real
from sys import float_info
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, Union

import numpy as np

from ..errors import InputError
from ..support.arrays import Indices
from ..support.wording import either
from .edges import is_a
from .network import Network

if TYPE_CHECKING:
    import pandas

EditsLike: TypeAlias = Union[Iterable[Any], "pandas.DataFrame"]

# The kinds of edit that a plan can have.
EDIT_KINDS = ("add", "remove", "rewire")
# In a step, this stands for the old target of an addition and for the new target of a removal.
NO_NODE = -1
# The nodes that each kind of edit names, in their order, by their columns in a table.
ENDS = {
    "add": ("source", "target"),
    "remove": ("source", "target"),
    "rewire": ("source", "old_target", "target"),
    "set": ("source", "target"),
    "add_node": ("source",),
    "remove_node": ("source",),
}
COLUMNS = "edit", "source", "target", "old_target", "weight"


class ListedEdit(NamedTuple):
    """One edit, by the labels that `ENDS` lists. `place` says in messages where it was given."""

    kind: str
    labels: tuple[Hashable, ...]
    weight: float | None
    place: str


def are_edits(given: Any) -> bool:
    """Tell a list or a table of edits from a network."""
    if is_a(given, "pandas", "DataFrame"):
        return "edit" in given.columns
    if isinstance(given, Iterator):
        return True
    if not isinstance(given, list | tuple):
        return False
    # The rows of a matrix begin with a number, and an edit begins with its kind.
    first = given[0] if given else ""
    first = first[0] if isinstance(first, list | tuple) and first else first
    return isinstance(first, str) or hasattr(first, "old_target")


def listed_edits(edits: EditsLike, what: str) -> list[ListedEdit]:
    """Check the form of each edit. `what` names the argument in errors, such as "start"."""
    given: Any = edits
    if is_a(given, "pandas", "DataFrame"):
        if missing := [name for name in COLUMNS[:2] if name not in given.columns]:
            raise InputError(f"{what} has no column {missing[0]!r}; it needs those of a plan.csv")
        cells = given.reindex(columns=COLUMNS).astype(object)
        rows = zip(given.index, cells.where(cells.notna(), None).to_dict("records"), strict=True)
        return [edit_of_row(row, f"{what}, row {index}") for index, row in rows]
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        raise InputError(f"{what} must be a list of edits, such as ('add', a, b), not {edits!r}")
    if isinstance(given, list | tuple) and given and isinstance(given[0], str):
        given = [given]
    return [_listed(edit, f"{what}, edit {number}") for number, edit in enumerate(given, 1)]


def steps_of_edits(network: Network, edits: Iterable[ListedEdit]) -> Indices:
    """Return a step for each edit. Nothing is checked but its kind and its labels."""
    steps = []
    for edit in edits:
        if edit.kind not in EDIT_KINDS:
            kinds = either(map(repr, EDIT_KINDS))
            raise InputError(f"{edit.place}: a plan's edit must be {kinds}, not {edit.kind!r}")
        try:
            source, *ends = (network.index(unguarded(network, it)) for it in edit.labels)
        except InputError as error:
            raise InputError(f"{edit.place}: {error}") from None
        old = NO_NODE if edit.kind == "add" else ends[0]
        steps.append((source, old, NO_NODE if edit.kind == "remove" else ends[-1]))
    return np.array(steps, dtype=np.int64).reshape(-1, 3)


def unguarded(network: Network, label: Hashable) -> Hashable:
    """Return a label without the quote that plan.csv puts before what looks like a formula."""
    if isinstance(label, str) and label.startswith("'") and network.find(label) is None:
        return label[1:] if network.find(label[1:]) is not None else label
    return label


def kind_of(word: Any) -> str | None:
    """Return the kind of edit that a word such as "Remove node" names, if it names one."""
    kind = "_".join(str(word).casefold().replace("-", " ").split())
    return kind if kind in ENDS else None


def edit_of_row(row: Mapping[str, Any], place: str) -> ListedEdit:
    """Return the edit in a row with the `COLUMNS`, in which None stands for an empty cell."""
    kind = _checked_kind(row["edit"], place)
    for column in COLUMNS[1:4]:
        if (row.get(column) is None) == (column in ENDS[kind]):
            verb = "needs a" if column in ENDS[kind] else "takes no"
            raise InputError(f"{place}: {kind!r} {verb} value under {column!r}")
    # pandas turns a column of whole numbers into floats if it has gaps.
    cells = (row[column] for column in ENDS[kind])
    labels = [int(it) if isinstance(it, float) and it.is_integer() else it for it in cells]
    return _checked(kind, labels, row.get("weight"), place)


def _listed(edit: Any, place: str) -> ListedEdit:
    if isinstance(edit, ListedEdit):
        return edit
    if hasattr(edit, "old_target"):
        labels = [getattr(edit, column) for column in ENDS[edit.kind]]
        return _checked(edit.kind, labels, edit.weight, place)
    if not isinstance(edit, list | tuple) or not edit:
        raise InputError(f"{place}: an edit must be a tuple such as ('add', a, b), not {edit!r}")
    kind, given = _checked_kind(edit[0], place), list(edit[1:])
    count = len(ENDS[kind])
    if len(given) not in (count, count + 1):
        form = ", ".join((repr(kind), *ENDS[kind]))
        raise InputError(f"{place}: the edit must be ({form}), not {edit!r}")
    return _checked(kind, given[:count], given[count] if len(given) > count else None, place)


def _checked_kind(word: Any, place: str) -> str:
    if (kind := kind_of(word)) is None:
        raise InputError(f"{place}: an edit must be {either(map(repr, ENDS))}, not {word!r}")
    return kind


def _checked(kind: str, labels: list[Hashable], weight: Any, place: str) -> ListedEdit:
    if weight is None and kind == "set":
        raise InputError(f"{place}: 'set' needs a weight")
    if weight is not None and len(labels) == 1:
        raise InputError(f"{place}: {kind!r} takes one node, and nothing else")
    if weight is not None:
        is_number = isinstance(weight, Real) and not isinstance(weight, bool)
        if not (is_number and (0 < weight <= float_info.max or (weight, kind) == (0, "set"))):
            raise InputError(f"{place}: the weight must be a positive number, not {weight!r}")
        weight = float(weight)
    return ListedEdit(kind=kind, labels=tuple(labels), weight=weight, place=place)
