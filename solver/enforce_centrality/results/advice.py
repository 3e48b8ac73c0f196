"""Advice on an answer to goals that is right, but may be hard to act on."""

from typing import NamedTuple

import numpy as np

from ..constraints.request import GoalRequest
from ..support.arrays import Vector, sample
from .weights import GoalResult

# A person can read this many edits, so fewer never count as too many.
_MANY_EDITS = 50
# An edit is tiny below this share of its weight, which is less than people round by.
_TINY = 0.01
# No one would multiply a weight by more than this.
_UNREASONABLE = 20.0
# The multiple that the advice allows instead.
_MODERATE = 10.0
# Weights are of different orders if the largest is this many times the smallest.
_WIDE = 100.0


class Advice(NamedTuple):
    """What is wrong with an answer, and the keywords of `reach_*` to call again with."""

    drawback: str
    options: dict[str, str | float | tuple[float, float]]


def advice_on(request: GoalRequest, result: GoalResult) -> Advice | None:
    """Advice if the answer changes most weights, multiplies one by far, or is mostly tiny edits."""
    changes = result.delta.data
    rules, weights = request.rules, request.network.matrix.data
    before = sample(request.network.matrix, result.delta)
    shares = changes[before > 0] / before[before > 0]
    drawbacks = _too_many(changes.size, shares, weights.size)
    is_many = bool(drawbacks)
    largest = 1 + shares.max(initial=0)
    if largest > _UNREASONABLE:
        drawbacks.append(f"multiplies a weight by {largest:,.0f}")
    if not drawbacks:
        return None
    text = f"the answer {', and '.join(drawbacks)}"
    if rules.cost is None and weights.max() > _WIDE * weights.min():
        # Light edges cost next to nothing unless a change is counted as a share of its weight.
        # Under that cost the default β is 0.5, and a larger one would still spread the change.
        is_default = np.any(result._proof.get("default_beta"))
        return Advice(text, {"cost": "relative", **({} if is_default else {"beta": 0.5})})
    if not is_many:
        return Advice(text, {"bounds": (rules.bounds[0] if rules.bounds else 0.0, _MODERATE)})
    # The 1-norm makes an answer sparse once τ = (1 − β)/β is well above the cost of an edit.
    sizes = rules.costs(request.network.matrix, request.network.matrix) * weights
    tau = max(10 * (1 - request.beta) / request.beta, float(np.median(sizes)))
    return Advice(text, {"beta": float(f"{1 / (1 + tau):.1g}")})


def _too_many(edits: int, shares: Vector, weights: int) -> list[str]:
    """The ways in which a long answer is too long, given each edit's share of its weight."""
    if edits <= _MANY_EDITS:
        return []
    drawbacks = []
    if 2 * shares.size > weights:
        removed = np.count_nonzero(shares <= -1)
        zeros = f" and sets {removed:,} to zero" if removed else ""
        drawbacks.append(f"changes {shares.size:,} of the {weights:,} weights{zeros}")
    tiny = np.count_nonzero(np.abs(shares) < _TINY)
    if 2 * tiny > edits:
        drawbacks.append(f"has {tiny:,} edits of less than {_TINY:.0%} among its {edits:,}")
    return drawbacks
