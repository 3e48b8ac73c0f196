"""Edits as an editor reads them on the page: in words, and grouped by the node that is edited."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from markupsafe import Markup, escape

from ..network.edits import NO_NODE
from .highlights import Highlights, WeightChange
from .standings import Standings
from .wording import before_after, figure

# A change of weights is listed whole up to this many edits. Of a longer one the page shows the
# largest few edits at each of the sources with the most effect.
_LISTED_WHOLE, _SOURCES_SHOWN, _EDITS_PER_SOURCE = 60, 10, 4
_REPEATS_SHOWN = 4
_ADDRESS = re.compile(r"https?://[^\s/][^\s]*", re.IGNORECASE)


class Instruction(NamedTuple):
    """One edit in words. `way` is "up" or "down", and `detail` is its weights or its steps.

    `columns` has what came with the edit, such as its anchor text.
    """

    way: str
    action: Markup
    detail: str
    columns: str = ""


class SourceInstructions(NamedTuple):
    """The edits at one source. A change of weights has an `effect`, and may have `more` edits."""

    node: int
    instructions: list[Instruction]
    effect: float | None = None
    more: int = 0


def named(shown: Standings, node: int) -> Markup:
    """A node's name. It is a link if the label is a web address, and otherwise only text."""
    label = shown.labels[node]
    if not _ADDRESS.fullmatch(label):
        return escape(shown.name(node))
    return Markup('<a href="{}" rel="noreferrer">{}</a>').format(label, shown.name(node))


def weight_instructions(shown: Highlights) -> list[SourceInstructions]:
    """The changes of weights, grouped by source."""

    def instruction(change: WeightChange) -> Instruction:
        if change.after == 0:
            verb = "remove the"
        elif change.before == 0:
            verb = "add a"
        else:
            verb = "raise the" if change.delta > 0 else "lower the"
        weights = before_after(change.before, change.after)
        if shown.result.r_hat != 1:
            weights += f" (Δ = {figure(change.delta)})"
        action = Markup("{} link to {}").format(verb, named(shown, change.target))
        return Instruction(way="up" if change.delta > 0 else "down", action=action, detail=weights)

    limits = _SOURCES_SHOWN, _EDITS_PER_SOURCE
    if shown.edit_count <= _LISTED_WHOLE:
        limits = _LISTED_WHOLE, _LISTED_WHOLE
    return [
        SourceInstructions(
            node=group.source,
            instructions=list(map(instruction, group.changes)),
            effect=group.effect,
            more=group.more,
        )
        for group in shown.edits_by_source(*limits)
    ]


def link_instructions(
    shown: Standings,
    steps: Iterable[tuple[Sequence[int], str, Mapping[str, Any]]],
    unit: float | None,
) -> list[SourceInstructions]:
    """Steps, each with its detail and its further columns, grouped by source.

    The repeats of one edit, which units allow, share a row.
    """
    details, columns = defaultdict(list), {}
    for step, detail, further in steps:
        details[tuple(step)].append(detail)
        columns[tuple(step)] = further
    grouped = defaultdict(list)
    for step, listed in details.items():
        source, old, new = step
        amount = None if unit is None else f"{len(listed) * unit:g}"
        ends = {"old": old, "new": new}
        names = {key: named(shown, node) for key, node in ends.items() if node != NO_NODE}
        listed = list(dict.fromkeys(listed))
        if len(listed) > _REPEATS_SHOWN:
            listed = [*listed[:_REPEATS_SHOWN], "…"]
        instruction = Instruction(
            way="down" if new == NO_NODE else "up",
            action=Markup(_action(old, new, amount)).format(**names),
            detail=", ".join(listed),
            columns=_columns_in_words(columns[step]),
        )
        grouped[source].append(instruction)
    return [SourceInstructions(node=node, instructions=edits) for node, edits in grouped.items()]


def _action(old: int, new: int, amount: str | None) -> str:
    """The words for one step, with {old} and {new} for the names of its targets."""
    if old == NO_NODE:
        return f"add {amount} to the link to {{new}}" if amount else "add a link to {new}"
    if new == NO_NODE:
        return f"remove {amount} from the link to {{old}}" if amount else "remove the link to {old}"
    if amount:
        return f"move {amount} from the link to {{old}} to that to {{new}}"
    return "replace the link to {old} with one to {new}"


def _columns_in_words(columns: Mapping[str, Any]) -> str:
    return "; ".join(
        f"{name}: {figure(value, 3) if isinstance(value, float) else value}"
        for name, value in columns.items()
        if value not in (None, "")
    )
