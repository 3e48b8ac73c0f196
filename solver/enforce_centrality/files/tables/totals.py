"""The totals that a spreadsheet adds to an adjacency matrix."""

import re
from collections.abc import Hashable, Sequence

import numpy as np

from ...errors import InputError
from ...support.arrays import Indices, Vector
from .evidence import words

_TOTAL = re.compile("totals?|sums?|all|summe|gesamt")


def check_totals(labels: Sequence[Hashable], ends: Indices, weights: Vector) -> None:
    """Refuse an adjacency matrix with a row or a column of totals, which would become a node.

    The totals of a row are its largest entry, so only the heaviest row and column are examined.
    """
    size, found = len(labels), []
    if size < 3 or not weights.size or not np.isfinite(weights).all():
        return
    for axis, what in enumerate(("row", "column")):
        line = int(np.bincount(ends[:, axis], weights).argmax())
        is_own, across = ends[:, axis] == line, ends[:, 1 - axis]
        own, others = (np.bincount(across[it], weights[it], size) for it in (is_own, ~is_own))
        name = words(str(labels[line]))
        is_named = any(map(_TOTAL.fullmatch, name))
        # Published totals are rounded, may leave their corner blank, and may include parts that
        # the table does not show. A name such as "All Saints" is too weak a sign for that.
        is_surely_named = len(name) == 1 or not {"total", "totals"}.isdisjoint(name)
        is_enough = (own >= 0.99 * others) & (is_surely_named | (own <= 1.01 * others + 1))
        is_sum = np.allclose(own, others, rtol=1e-3, atol=0) and len(np.unique(own)) > 2
        is_one_sided = line not in across and np.bincount(across[~is_own]).max(initial=0) > 1
        if (is_named and np.delete(is_enough, line).all() and others.any()) or is_sum:
            found.append(line)
            if is_named or found == [line, line] or (is_one_sided and line == size - 1):
                raise InputError(
                    f"its {what}, {labels[line]!r}, holds the sums of the others; remove it"
                )
