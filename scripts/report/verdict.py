"""Whether a published norm is reproduced and, if it is not, why."""

import math
from typing import Any, NamedTuple

REPRODUCED, UNEXPLAINED = "reproduced", "unexplained"
DIGITS = 4
# Other choices among the tied nodes of EX5 move the norm by up to this share.
TIE_SHARE = 2e-3
# An interior point method that stops at a gap of 1e-8 leaves entries as large as its square root.
NOISE_LEVEL = 1e-4
SLIP_SHARE = 1e-2


class Evidence(NamedTuple):
    """What is known about a cell besides its own result and its printed norm.

    `others` are the norms that the measure's other tables print for the network. `least` is the
    relative norm at β = 1, below which no Δ reaches the target. `tied` says whether the scenario's
    top share ends inside a group of equal scores.
    """

    others: list[float]
    least: float | None
    tied: bool


def agrees(ours: float, printed: float, digits: int = DIGITS) -> bool:
    """Whether the two differ by at most one unit of the last printed digit."""
    return abs(ours - printed) <= 10 ** (math.floor(math.log10(printed)) + 1 - digits)


def cause(cell: dict[str, Any], printed: float, evidence: Evidence) -> str:
    """The first known cause that fits the numbers. reports/templates/verdict.jinja words each."""
    excess = printed / cell["rel_norm"] - 1
    tests = {
        REPRODUCED: agrees(cell["rel_norm"], printed),
        "absolute norm": agrees(cell["norm_fro"], printed),
        "copied column": printed in evidence.others,
        "target missed": evidence.least is not None and printed < evidence.least / 2,
        "tied ranks": evidence.tied and abs(excess) <= TIE_SHARE,
        "solver noise": excess > 0 and printed < NOISE_LEVEL,
        "extra bounds": cell["measure"] == "pagerank" and 0 < excess <= SLIP_SHARE,
    }
    return next((name for name, fits in tests.items() if fits), UNEXPLAINED)
