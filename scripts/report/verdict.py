"""Whether a published norm is reproduced and, if it is not, why; and how the counts compare."""

import math
from typing import Any, NamedTuple

from ..measure.metrics import COUNT_THRESHOLD

REPRODUCED, UNEXPLAINED, TARGET_MISSED = "reproduced", "unexplained", "target missed"
# A cause that only fits has this before its name, and is counted apart.
LIKELY = "likely "
DIGITS = 4
# An interior point method that stops at a gap of 1e-8 leaves entries as large as its square root.
NOISE_LEVEL = 1e-4
# A run that stops before it has moved prints less than this share of the least possible norm.
UNMOVED_SHARE = 1e-3
# A count within this share of the published one is close to it.
CLOSE_SHARE = 0.01


class Evidence(NamedTuple):
    """What is known about a cell besides its own result and its printed norm.

    `others` are the norms that the measure's other tables print for the network. `least` is the
    relative norm at β = 1, below which no Δ reaches the target. `check` is the record of the job
    that tried a suspected cause on this cell, and empty if none did.
    """

    others: list[float]
    least: float | None
    check: dict[str, Any]


def agrees(ours: float, printed: float, digits: int = DIGITS) -> bool:
    """Whether the two differ by at most one unit of the last printed digit."""
    unit = 10 ** (math.floor(math.log10(printed)) + 1 - digits) if printed > 0 else 0
    return abs(ours - printed) <= unit


def cause(cell: dict[str, Any], printed: float, evidence: Evidence) -> str:
    """The first cause that the numbers bear out. reports/templates/verdict.jinja words each."""
    check, least = evidence.check, evidence.least or 0
    tried = check.get("check")
    left = filter(None, (check.get("relative_norm"), check.get("absolute_norm")))
    tests = {
        REPRODUCED: agrees(cell["rel_norm"], printed),
        "absolute norm": agrees(cell["norm_fro"], printed),
        "copied column": printed in evidence.others,
        TARGET_MISSED: cell["measure"] == "pagerank" and 0 < printed < UNMOVED_SHARE * least,
        "extra bounds": tried == "extra_bounds" and agrees(check["rel_norm"], printed),
        "tied ranks": tried == "tied_ranks" and check["lowest"] <= printed <= check["highest"],
        "solver noise": any(agrees(norm, printed) for norm in left),
        f"{LIKELY}solver noise": tried == "solver_noise"
        and cell["rel_norm"] < printed < NOISE_LEVEL,
    }
    return next((name for name, holds in tests.items() if holds), UNEXPLAINED)


def tally(verdicts: list[str]) -> dict[str, int]:
    """How many norms are reproduced, have a confirmed cause, have a likely one, and have none."""
    counts = {name: verdicts.count(name) for name in (REPRODUCED, UNEXPLAINED)}
    counts["likely"] = len([verdict for verdict in verdicts if verdict.startswith(LIKELY)])
    return counts | {"confirmed": len(verdicts) - sum(counts.values()), "compared": len(verdicts)}


def compare_counts(causes: dict[str, list[dict[str, Any]]]) -> dict[str, float]:
    """How the counts of raised and lowered entries compare, given the cells under each verdict.

    A published change that misses its target is not compared. `equal_above` is the number of cells
    that are equal once our changes up to `threshold` are left out.
    """
    cells = [cell for name, group in causes.items() if name != TARGET_MISSED for cell in group]
    kinds = [_relation(cell, cell["positive"], cell["negative"]) for cell in cells]
    above = [_relation(cell, cell["positive_above"], cell["negative_above"]) for cell in cells]
    return {kind: kinds.count(kind) for kind in ("equal", "close", "fewer", "other")} | {
        "compared": len(cells),
        "missed": len(causes.get(TARGET_MISSED, ())),
        "equal_above": above.count("equal"),
        "threshold": COUNT_THRESHOLD,
    }


def _relation(cell: dict[str, Any], raised: int, lowered: int) -> str:
    """Whether these counts are "equal" to the published ones, "close", "fewer" or "other"."""
    pairs = (raised, cell["published_positive"]), (lowered, cell["published_negative"])
    if all(ours == printed for ours, printed in pairs):
        return "equal"
    if all(abs(ours - printed) <= CLOSE_SHARE * printed for ours, printed in pairs):
        return "close"
    if raised + lowered < cell["published_positive"] + cell["published_negative"]:
        return "fewer"
    return "other"
