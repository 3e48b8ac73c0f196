"""The paper's targets, made from a network's current scores."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from ..errors import InputError

# That module loads SciPy, which would take longer than all else that making a target does.
if TYPE_CHECKING:
    from ..support.arrays import Indices, Vector

# Scores that differ by less than this fraction are equal up to rounding.
_TIE = 1e-14


def ranking(scores: Vector, slack: float = 0) -> Indices:
    """Return the nodes from the highest score to the lowest.

    Scores that are equal up to rounding and a relative `slack` are ordered by node number.
    """
    order = np.argsort(-scores, kind="stable")
    ordered = scores[order]
    drops = ordered[:-1] - ordered[1:] > (_TIE + slack) * np.abs(ordered[1:])
    tie_group = np.concatenate(([0], np.cumsum(drops)))
    return order[np.lexsort((order, tie_group))]


def equalize_top(scores: Vector, fraction: float) -> Vector:
    """Return the target S1, in which the top `fraction` of the nodes all get their mean score."""
    top = ranking(scores)[: top_count(scores, fraction)]
    target = scores.copy()
    if top.size:
        target[top] = scores[top].mean()
    return target


def reverse_top(scores: Vector, fraction: float) -> Vector:
    """Return the target S2, which reverses the scores of the top `fraction` of the nodes."""
    return _reverse(scores, ranking(scores)[: top_count(scores, fraction)])


def reverse_first(scores: Vector, fraction: float) -> Vector:
    """Return S2-index, which reverses the first nodes by number, as the paper's tables do."""
    return _reverse(scores, np.arange(top_count(scores, fraction)))


def _reverse(scores: Vector, nodes: Indices) -> Vector:
    target = scores.copy()
    target[nodes] = scores[nodes[::-1]]
    return target


def top_count(scores: Vector, fraction: float) -> int:
    """Return round(fraction·n) with halves rounded up, as in the authors' scripts."""
    if not 0 < fraction <= 1:
        raise InputError(f"the fraction of nodes must lie in (0, 1], not {fraction}")
    # 0.29 · 50 is 14.499999999999998 in floating point, and still a half.
    return math.floor(round(fraction * scores.size, 9) + 0.5)
