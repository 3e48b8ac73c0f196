"""The totals that a spreadsheet or a statistical office adds to a table of flows."""

import re
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...support.arrays import Indices, Vector
from .headings import words

_TOTAL = re.compile("totals?|sums?|all|summe|gesamt")
# Trade statistics list the world as a partner. That is too common a word to refuse a matrix for.
_TOTAL_OR_WORLD = re.compile(f"{_TOTAL.pattern}|world|wld")


class _Total(NamedTuple):
    """A node whose row (axis 0) or column (axis 1) may hold the sums of the others."""

    node: int
    axis: int
    is_named: bool
    is_one_sided: bool


def check_totals(labels: Sequence[Hashable], ends: Indices, weights: Vector) -> None:
    """Refuse an adjacency matrix with a row or a column of totals, which would become a node."""
    found = list(_totals(labels, ends, weights, _TOTAL))
    for it in found:
        is_both = it.axis == 1 and len(found) == 2 and found[0].node == it.node
        if it.is_named or is_both or (it.is_one_sided and it.node == len(labels) - 1):
            what = "column" if it.axis else "row"
            raise InputError(
                f"its {what}, {labels[it.node]!r}, holds the sums of the others; remove it"
            )


def total_notes(labels: Sequence[Hashable], ends: Indices, weights: Vector) -> list[str]:
    """Warn of a node in a list of edges whose flows are the sums of the others'."""
    return [
        f"the flows {'into' if it.axis else 'out of'} {labels[it.node]!r} seem to be the sums of "
        "the others'; if it is a total, remove its rows"
        for it in _totals(labels, ends, weights, _TOTAL_OR_WORLD)
    ]


def _totals(
    labels: Sequence[Hashable], ends: Indices, weights: Vector, names: re.Pattern[str]
) -> Iterator[_Total]:
    """Examine the heaviest row and column, since the total of a row is its largest entry."""
    size = len(labels)
    if size < 3 or not weights.size or not np.isfinite(weights).all():
        return
    for axis in (0, 1):
        sums = np.bincount(ends[:, axis], weights)
        line = int(sums.argmax())
        # Totals weigh about as much as all the rest.
        if 4 * sums[line] < sums.sum():
            continue
        is_own, across = ends[:, axis] == line, ends[:, 1 - axis]
        own, others = (np.bincount(across[it], weights[it], size) for it in (is_own, ~is_own))
        name = words(str(labels[line]))
        is_named = any(map(names.fullmatch, name))
        # Published totals are rounded, may leave their corner blank, and may include parts that
        # the table does not show. A name such as "All Saints" is too weak a sign for that.
        is_surely_named = len(name) == 1 or not {"total", "totals"}.isdisjoint(name)
        is_enough = (own >= 0.99 * others) & (is_surely_named | (own <= 1.01 * others + 1))
        is_close = np.isclose(own, others, rtol=1e-3, atol=0)
        is_close[line] |= own[line] == 0
        is_sum = is_close.all() and len(np.unique(own)) > 2
        is_one_sided = line not in across and np.bincount(across[~is_own]).max(initial=0) > 1
        if (is_named and np.delete(is_enough, line).all() and others.any()) or is_sum:
            yield _Total(node=line, axis=axis, is_named=is_named, is_one_sided=bool(is_one_sided))
