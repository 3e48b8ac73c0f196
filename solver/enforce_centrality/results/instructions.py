"""Edits as an editor reads them on the page: in words, and grouped by the node that is edited."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from markupsafe import Markup, escape

from ..network.edits import NO_NODE
from ..support.arrays import highest
from .comparison_view import ComparisonView
from .standings import Standings
from .tables import Columns
from .views import PlanView, WeightView
from .weights import TargetResult
from .wording import before_after, figure

# The page of a plan is a list of work, so it has all of the steps unless they are very many.
STEPS_SHOWN = 2_000
# A change of weights is listed whole up to this many edits.
_LISTED_WHOLE = 60
# Of a longer change, the page has this many sources with the most effect.
_SOURCES_SHOWN = 10
# Each of those sources has this many of its largest edits.
_EDITS_PER_SOURCE = 4
# An edit that is repeated shows the numbers of this many of its steps.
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


def named(view: Standings, node: int) -> Markup:
    """A node's name. It is a link if the label is a web address, and otherwise only text."""
    label = view.labels[node]
    if not _ADDRESS.fullmatch(label):
        return escape(view.name(node))
    return Markup('<a href="{}" rel="noreferrer">{}</a>').format(label, view.name(node))


def of_weights(view: WeightView) -> list[SourceInstructions]:
    """The sources whose changes have the most effect together, each with its largest changes.

    What a source takes from some links to give to others has little effect of its own. It is part
    of the work all the same, which is why a source's changes go by their size.
    """
    effects, sources, each = view.effects, _SOURCES_SHOWN, _EDITS_PER_SOURCE
    if effects.nnz <= _LISTED_WHOLE:
        sources = each = _LISTED_WHOLE
    edited, totals, groups = np.flatnonzero(np.diff(effects.indptr)), effects.sum(axis=1), []
    for source in edited[highest(totals[edited], sources)].tolist():
        start, end = effects.indptr[source : source + 2].tolist()
        listed = [_of_change(view, start + at) for at in highest(view.sizes[start:end], each)]
        more = end - start - len(listed)
        groups.append(SourceInstructions(source, listed, float(totals[source]), more))
    return groups


def _of_change(view: WeightView, entry: int) -> Instruction:
    change = view.change(entry)
    if change.after == 0:
        verb = "remove the"
    elif change.before == 0:
        verb = "add a"
    else:
        verb = "raise the" if change.delta > 0 else "lower the"
    weights = before_after(change.before, change.after)
    if isinstance(view.result, TargetResult) and view.result.r_hat != 1:
        weights += f" (Δ = {figure(change.delta)})"
    action = Markup("{} link to {}").format(verb, named(view, change.target))
    return Instruction(way="up" if change.delta > 0 else "down", action=action, detail=weights)


def of_plan(view: PlanView) -> list[SourceInstructions]:
    """The steps of a plan, each with its number, its cost and what the pattern says of it."""
    rules, table = view.request.rules, view.result._details
    if rules.cost is not None:
        table = {"cost": rules.costs(view.result._plan.steps).tolist()} | table
    steps = (
        (step, str(at + 1), {heading: cells[at] for heading, cells in table.items()})
        for at, step in enumerate(view.steps[:STEPS_SHOWN])
    )
    return _of_steps(view, steps, rules.unit)


def of_open_edits(view: ComparisonView) -> list[SourceInstructions]:
    """The steps of a plan that was followed up which are not made yet, each with its status."""
    if not (view.follow_up and view.follow_up.has_whole_links):
        return []
    pairs = zip(view.follow_up.steps.tolist(), view.follow_up.statuses, strict=True)
    steps = [(step, status, Columns()) for step, status in pairs if status != "made"]
    return _of_steps(view, steps[:STEPS_SHOWN], view.follow_up.unit)


def _of_steps(
    view: Standings, steps: Iterable[tuple[Sequence[int], str, Columns]], unit: float | None
) -> list[SourceInstructions]:
    """Group steps by source. The repeats of one edit, which units allow, share a row."""
    details, columns = defaultdict(list), {}
    for step, detail, further in steps:
        details[tuple(step)].append(detail)
        columns[tuple(step)] = further
    grouped = defaultdict(list)
    for step, listed in details.items():
        source, old, new = step
        amount = None if unit is None else f"{len(listed) * unit:g}"
        ends = {"old": old, "new": new}
        names = {key: named(view, node) for key, node in ends.items() if node != NO_NODE}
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


def _columns_in_words(columns: Columns) -> str:
    return "; ".join(
        f"{name}: {figure(value, 3) if isinstance(value, float) else value}"
        for name, value in columns.items()
        if value not in (None, "")
    )
