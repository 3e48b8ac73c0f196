"""`verify`: a stored result's certificate, computed again from its files alone.

1. Every file must have its checksum. That shows accidental edits. A checksum can be forged, so
   none of the other steps rests on it.
2. The stored request is checked as a new one would be, and its goals must name their own nodes.
3. The stored change must pass the certificate that the solver's own answers have to pass: that of
   enforce/ for a target, of reach/ for goals on weights, or of relink/ for a plan.
4. The tables and the summary must agree with what that certificate found.
"""

from dataclasses import asdict, replace
from math import isclose
from os import PathLike
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np

from ..constraints.request import GoalRequest, TargetRequest, check_tol
from ..errors import NotConverged
from ..relink.plan import PlanRequest
from ..support.arrays import sample
from ..support.progress import progress
from ..support.wording import printable
from .folder import (
    CHANGES,
    NETWORK,
    PLAN,
    PROOF,
    REPORT,
    SCORES,
    SUMMARY,
    file_digest,
    summary_digest,
)
from .plans import PlanResult, plan_result
from .records import Json
from .result import Result
from .storage import StoredResult, load_result, read_own_table, read_summary, summary_of
from .tables import score_table
from .weights import GoalResult, TargetResult, certified_result

# A stored number may differ by this share from one that a few operations give.
_ROUNDING = 1e-12
# It may differ by this share from one that an iteration gives, perhaps on another machine.
_ITERATED = 1e-9
# The scores along a plan come from a chain of updates, which is less accurate.
_UPDATED = 1e-7
# The error and the gap are mostly rounding, so they are compared by their difference.
_FIGURE_DIFFERENCE = 1e-8
# The least curvature comes from a few Lanczos steps, so it has only a few digits.
_CURVATURE_DIFFERENCE = 0.05
# What the summary may claim for each question, from the weakest claim to the strongest.
_CLAIMS = {
    TargetRequest.question: ["unproven", "global"],
    GoalRequest.question: ["first-order", "local"],
    PlanRequest.question: ["first-order", "local", "global"],
}
# These fields of the summary only describe the result, or are what the certificate was given.
_DESCRIPTIVE = {"format_version", "version", "provenance", "info", "plan"}
_DAMAGE = (
    ArithmeticError,
    AttributeError,
    BadZipFile,
    EOFError,
    LookupError,
    TypeError,
    ValueError,
)


def verify(folder: str | PathLike[str], *, tol: float | None = None) -> Result:
    """Load a stored result, and certify it again from its files alone.

    The scores and the bound are computed afresh, under the stored options, and every table must
    agree with them. Goals on rank and order must hold exactly, whatever the tolerance is.

    Parameters
    ----------
    folder : str or path
        A folder that `Result.save` or the command wrote, in this release or an earlier one.
    tol : float, optional
        The most that the error and the gap may be. The folder has a tolerance of its own, and the
        stricter of the two is used.

    Returns
    -------
    Result
        The `TargetResult`, `GoalResult` or `PlanResult`, with its labels as text. Its figures and
        its `optimality` were computed now, and its `tol` is the tolerance that was used.

    Raises
    ------
    InputError
        If the folder holds no result, or one of a later format, or if `tol` is not in (0, 1).
    NotConverged
        If a file is missing or was edited, or if the certificate does not hold. The message names
        the file and the cause.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> from enforce_centrality import enforce_katz
    >>> with TemporaryDirectory() as folder:
    ...     enforce_katz([[0, 1], [0, 0]], {0: 2.0}, alpha=0.5).save(folder)
    ...     result = verify(folder, tol=1e-10)
    >>> result.scores, result.optimality, result.tol
    ({'0': 2.0, '1': 1.0}, 'global', 1e-10)
    """
    folder = Path(folder)
    if tol is not None:
        check_tol(tol)
    summary = read_summary(folder)
    try:
        _check_digests(folder, summary)
        stored = load_result(folder, summary)
        _check_goal_names(stored)
        progress.info("computing the certificate")
        result = _certified(stored, stored.request.tol)
        _check_tables(stored, result)
        if isinstance(result, PlanResult):
            _check_plan_table(stored, result)
        _check_summary(stored, result)
        if tol is not None and tol < result.tol:
            result = _certified(stored, tol)
    except _DAMAGE as error:
        message = f"{folder} does not verify: its files are damaged ({error})"
        raise NotConverged(printable(message)) from None
    return result


def _require(holds: bool | np.bool_, path: Path, fault: str) -> None:
    """Blame a file, unless the condition holds."""
    if not holds:
        raise _failure(path, fault)


def _failure(path: Path, fault: str) -> NotConverged:
    return NotConverged(printable(f"the result does not verify: {path} {fault}"))


def _check_digests(folder: Path, summary: Json) -> None:
    progress.info("comparing checksums")
    _require(summary["digest"] == summary_digest(summary), folder / SUMMARY, "was edited")
    required = [NETWORK, CHANGES, SCORES, PROOF, REPORT, *([PLAN] if summary.get("plan") else [])]
    for name in sorted({*required, *summary["files"]}):
        is_listed = name in summary["files"] and Path(name).name == name
        _require(is_listed, folder / SUMMARY, "lists the wrong files")
        _require((folder / name).is_file(), folder / name, "is missing")
        _require(file_digest(folder / name) == summary["files"][name], folder / name, "was edited")


def _check_goal_names(stored: StoredResult) -> None:
    """A goal is shown by its name but judged by its nodes, so the two must agree."""
    labels = stored.request.network.labels
    for goal in getattr(stored.request, "goals", ()):
        for members in goal.members.values():
            fits = members.is_named or members.name in members.possible_names(labels)
            _require(
                fits or stored.migration.excuses_name(members.name),
                stored.folder / SUMMARY,
                f"has other nodes than it names in the goal that {goal}",
            )


def _certified(stored: StoredResult, tol: float) -> Result:
    """The stored answer with the figures of a fresh certificate, which must hold at `tol`.

    Each certificate is imported late, since a folder needs only one.
    """
    request, answer = replace(stored.request, tol=tol), stored.answer
    fails = f"that fails the certificate at tol = {tol:g}"
    if isinstance(request, PlanRequest):
        from ..relink.certificate import PlanCertificate, certify_plan

        verdict = certify_plan(request, answer["_plan"])
        if not isinstance(verdict, PlanCertificate):
            raise _failure(stored.folder / PLAN, f"has a plan {fails}: {verdict.defect}")
        result = plan_result(request, answer["_plan"], verdict, answer["info"], answer["_before"])
        return replace(result, **answer)
    delta, multipliers = answer["delta"], answer["multipliers"]
    kind: type[GoalResult | TargetResult]
    if isinstance(request, GoalRequest):
        from ..reach.certificate import certify_stored_goals

        certificate, outcomes = certify_stored_goals(request, delta, multipliers, answer["_proof"])
        kind, answer = GoalResult, answer | {"goals": outcomes}
    else:
        from ..enforce.certificate import certify_target, model_of

        target, scale = stored.scores["target"], answer["_multiplier_scale"]
        certificate = certify_target(model_of(request, target), delta, multipliers, tol, scale)
        kind, answer = TargetResult, answer | {"target": request.network.keyed(target)}
    if fault := certificate.fault(tol):
        raise _failure(stored.folder / CHANGES, f"has a change {fails}: {fault}")
    return certified_result(kind, request, certificate, **answer)


def _check_tables(stored: StoredResult, result: Result) -> None:
    folder, delta = stored.folder, stored.changes["delta"]
    for name, claimed, found, fault in (
        (NETWORK, stored.matrix, result.matrix, "is not the network with the changes applied"),
        (CHANGES, delta, result.delta, "is not the change that the plan makes"),
    ):
        is_same = not (abs(claimed - found) > _ROUNDING * abs(found)).nnz
        _require(is_same and np.isfinite(claimed.data).all(), folder / name, fault)
    for name, matrix in (("before", result._network.matrix), ("after", stored.matrix)):
        is_same = _close(stored.changes[name].data, sample(matrix, delta), _ROUNDING)
        _require(is_same, folder / CHANGES, f"has the wrong weights under '{name}'")
    # The ranks are those of the stored scores, since rounding may break a tie differently now.
    table = score_table(**{name: stored.scores[name] for name in ("before", "target", "after")})
    table = stored.migration.expected_scores(table, stored.summary)
    table |= {"before": result._request.scores_today(), "after": result._after}
    if not isinstance(result, TargetResult):
        table["target"] = result._after
    for name, column in table.items():
        is_same = _close(stored.scores[name], column, _ITERATED)
        _require(is_same, folder / SCORES, f"has the wrong values under '{name}'")


def _check_plan_table(stored: StoredResult, result: PlanResult) -> None:
    """plan.csv is what a person carries out, so it must list the very plan that was certified."""
    path = stored.folder / PLAN
    expected = stored.migration.expected_plan(result._plan_table(result._network.label), result)
    table = read_own_table(path, list(expected), [])
    _require(table.num_rows == len(result.edits), path, "has the wrong number of edits")
    for heading, cells in expected.items():
        texts = map(stored.migration.text, table[heading].to_pylist())
        for step, (text, cell) in enumerate(zip(texts, cells, strict=True), 1):
            if isinstance(cell, float):
                is_same = bool(text) and _close(float(text), cell, _UPDATED)
            else:
                is_same = text == ("" if cell is None else str(cell))
            _require(is_same, path, f"has the wrong {heading} in step {step}")


def _check_summary(stored: StoredResult, result: Result) -> None:
    path, summary = stored.folder / SUMMARY, stored.summary
    # The goals are compared under their stored names, which may hold what a new folder would not.
    expected = summary_of(result) | {"goals": list(map(asdict, result.goals))}
    expected = stored.migration.expected_summary(expected)
    claims, outcomes = _CLAIMS[expected["question"]], expected.pop("goals")
    proven, curvature = expected.pop("optimality"), expected.pop("curvature", None)
    for name, value in expected.items():
        if name not in _DESCRIPTIVE:
            _require(_agrees(summary[name], value, name, result), path, f"has the wrong {name}")
    is_proven = summary["optimality"] in claims[: claims.index(proven) + 1]
    _require(is_proven, path, f"has the wrong optimality: the certificate proves {proven!r}")
    if isinstance(result, GoalResult) and summary["curvature"] is not None:
        least = summary["curvature"] - _CURVATURE_DIFFERENCE * max(abs(summary["curvature"]), 1)
        _require(curvature is not None and curvature >= least, path, "has the wrong curvature")
    for claimed, found in zip(summary["goals"], outcomes, strict=True):
        # The lead of one node over another is a small difference of scores.
        noise = _ITERATED * found["score_after"]
        is_same = all(
            abs(claimed[name] - value) <= noise + _ITERATED * abs(value)
            if isinstance(value, float)
            else claimed[name] == value
            for name, value in found.items()
        )
        _require(is_same, path, f"has the wrong outcome for the goal that {found['goal']}")


def _agrees(claimed: Any, found: Any, name: str, result: Result) -> bool:
    """Whether a field of the summary is what was found now, but for rounding."""
    if not isinstance(found, float):
        return bool(claimed == found)
    if name == "gap" and isinstance(result, PlanResult):
        return isclose(claimed, found, rel_tol=_ITERATED, abs_tol=_FIGURE_DIFFERENCE)
    if name in ("gap", "undercut"):
        floor = result.gap_floor if isinstance(result, TargetResult) else 0
        return bool(abs(claimed - found) <= _FIGURE_DIFFERENCE + max(floor, 0.01 * found))
    if name in ("error", "gap_floor"):
        return bool(abs(claimed - found) <= _FIGURE_DIFFERENCE)
    return _close(claimed, found, _ROUNDING)


def _close(stored: Any, expected: Any, share: float) -> bool:
    return np.allclose(stored, expected, rtol=share, atol=0)
