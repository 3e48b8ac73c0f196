"""Edits of whole links, from the forms in which users list them to rows of node positions.

Such a row is a *step*: its source, its old target and its new target.
"""

from collections.abc import Hashable, Iterable, Iterator
from typing import TYPE_CHECKING, Any, TypeAlias, Union

import numpy as np

from ..errors import InputError
from ..support.arrays import Indices
from .edges import is_a
from .network import Network

if TYPE_CHECKING:
    import pandas

EditsLike: TypeAlias = Union[Iterable[Any], "pandas.DataFrame"]

KINDS = ("add", "remove", "rewire")
# In a step, this stands for the old target of an addition and for the new target of a removal.
NO_NODE = -1
_FORMS = "('add', source, target), ('remove', source, target) or ('rewire', source, old, new)"


def resolve_edits(network: Network, edits: EditsLike, what: str) -> Indices:
    """Return a step for each edit. Nothing is checked but the form of an edit and its labels.

    An edit is a tuple, one of a result's `edits`, or a row of a frame with the columns of plan.csv.
    `what` names the argument in errors, such as "start".
    """
    given: Any = edits
    if is_a(given, "pandas", "DataFrame"):
        given = _rows(network, given, what)
    elif isinstance(given, str | bytes) or not isinstance(given, Iterable):
        raise InputError(f"{what} must be a list of edits, each as {_FORMS}, not {edits!r}")
    elif isinstance(given, tuple) and given and isinstance(given[0], str):
        given = [given]
    steps = []
    for number, edit in enumerate(given, 1):
        try:
            steps.append(_step(network, edit))
        except InputError as error:
            raise InputError(f"{what}, edit {number}: {error}") from None
    return np.array(steps, dtype=np.int64).reshape(-1, 3)


def _step(network: Network, edit: Any) -> tuple[int, int, int]:
    if hasattr(edit, "old_target"):
        edit = _as_tuple(edit.kind, edit.source, edit.target, edit.old_target)
    match edit:
        case ("add", source, target):
            return network.index(source), NO_NODE, network.index(target)
        case ("remove", source, target):
            return network.index(source), network.index(target), NO_NODE
        case ("rewire", source, old, new):
            return network.index(source), network.index(old), network.index(new)
    raise InputError(f"an edit must be {_FORMS}, not {edit!r}")


def _as_tuple(kind: Any, source: Any, target: Any, old_target: Any) -> tuple[Any, ...]:
    if old_target is None:
        return kind, source, target
    return kind, source, old_target, target


def _rows(network: Network, frame: Any, what: str) -> Iterator[tuple[Any, ...]]:
    if missing := [name for name in ("edit", "source", "target") if name not in frame.columns]:
        raise InputError(f"{what} has no column {missing[0]!r}; it needs those of a plan.csv")
    cells = frame.reindex(columns=["edit", "source", "target", "old_target"]).astype(object)
    for kind, *ends in cells.where(cells.notna(), None).itertuples(index=False):
        yield _as_tuple(kind, *(_label(network, end) for end in ends))


def _label(network: Network, cell: Any) -> Hashable:
    """Return the label that a cell stands for, or None if it is empty.

    pandas turns a column of numbers with gaps into floats, and plan.csv puts a quote before a
    label that a spreadsheet would run.
    """
    if cell is None or network.find(cell) is not None:
        return cell
    if isinstance(cell, float) and cell.is_integer():
        return int(cell)
    if isinstance(cell, str):
        return cell.removeprefix("'") or None
    return cell
