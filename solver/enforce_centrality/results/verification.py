"""`verify`: a stored result's certificate, computed again from its files alone.

1. Every file must have its checksum. That shows accidental edits. A checksum can be forged, so
   none of the other steps rests on it.
2. The stored request is checked as a new one would be, and its goals must name their own nodes.
3. The stored change must pass the certificate that the solver's own answers have to pass: that of
   enforce/ for a target, of reach/ for goals on weights, or of relink/ for a plan.
4. The tables and the summary must agree with what that certificate found.
"""

import re
from collections.abc import Sequence
from dataclasses import astuple, replace
from os import PathLike
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np

from ..constraints.certificate import Certificate
from ..constraints.request import Request, check_tol
from ..enforce.certificate import certify_target
from ..enforce.katz import katz_model
from ..enforce.pagerank import pagerank_model
from ..errors import NotConverged
from ..support.arrays import sample
from ..support.progress import progress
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
from .result import Contents, Result, certified_result
from .storage import Json, StoredResult, load, migrated, read_plan, read_summary, summary_of

# A stored number may differ by the first share from one that a few operations give, and by the
# second from one that an iteration gives, perhaps in another release or on another machine.
_ROUNDING = 1e-12
_ITERATED = 1e-9
# The scores along a plan come from a chain of updates, which is less accurate.
_UPDATED = 1e-7
# The error and the gap are mostly rounding, so they are compared by their difference.
_FIGURE_DIFFERENCE = 1e-8
# The least curvature comes from a few Lanczos steps, so it has only a few digits.
_CURVATURE_DIFFERENCE = 0.05
# What a summary may claim of a target and of goals, from the weakest claim to the strongest.
_TARGET_CLAIMS = ("unproven", "global")
_GOAL_CLAIMS = ("first-order", "local", "global")
_DAMAGE = (LookupError, ValueError, TypeError, AttributeError, EOFError, BadZipFile)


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
        The result, with its labels as text. Its figures and its `optimality` are those that were
        computed now, and its `tol` is the tolerance that was used.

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
        summary = migrated(summary)
        stored = load(folder, summary)
        claimed = stored.claimed._contents
        _check_goal_names(folder / SUMMARY, claimed.request)
        progress.info("computing the certificate")
        result = _certified(folder, claimed, claimed.request.tol)
        _check_tables(folder, stored, result)
        if claimed.plan is not None:
            _check_plan(folder, result._contents)
        _check_summary(folder / SUMMARY, summary, claimed, result)
        if tol is not None and tol < result.tol:
            result = _certified(folder, claimed, tol)
    except _DAMAGE as error:
        raise NotConverged(f"{folder} does not verify: its files are damaged ({error})") from None
    return result


def _require(holds: bool | np.bool_, path: Path, fault: str) -> None:
    """Blame a file, unless the condition holds."""
    if not holds:
        raise NotConverged(f"the result does not verify: {path} {fault}")


def _check_digests(folder: Path, summary: Json) -> None:
    progress.info("comparing checksums")
    _require(summary["digest"] == summary_digest(summary), folder / SUMMARY, "was edited")
    required = [NETWORK, CHANGES, SCORES, PROOF, REPORT, *([PLAN] if summary.get("plan") else [])]
    for name in sorted({*required, *summary["files"]}):
        is_listed = name in summary["files"] and Path(name).name == name
        _require(is_listed, folder / SUMMARY, "lists the wrong files")
        _require((folder / name).is_file(), folder / name, "is missing")
        _require(file_digest(folder / name) == summary["files"][name], folder / name, "was edited")


def _check_goal_names(path: Path, request: Request) -> None:
    """A goal is shown by its name but judged by its nodes, so the two must agree."""
    labels: Any = request.network.labels
    for goal in request.goals:
        for nodes, name in ((goal.nodes, goal.name), (goal.others, goal.other_name)):
            fits = _describes(name, [labels[node] for node in nodes])
            _require(fits, path, f"has other nodes than it names in the goal that {goal}")


def _describes(name: str, labels: Sequence[str]) -> bool:
    """Whether a goal's name for some nodes can stand for these labels.

    A name spells each label by its `repr`. A folder holds a label as text, from which the `repr`
    follows only for strings and plain numbers, so names with any other label are not compared.
    """
    if size := re.fullmatch(r"the group of ([\d,]+) nodes", name):
        return size[1] == f"{len(labels):,}"
    plain = r"'[^'\\]*'|-?\d+(?:\.\d+)?"
    if not re.fullmatch(rf"(?:the group of nodes|node) (?:(?:{plain})(?:, |$))+", name):
        return True
    spelt = re.findall(plain, name)
    return len(spelt) == len(labels) and all(
        word.strip("'") in (label.strip("'"), label.rpartition(" #")[0].strip("'"))
        for word, label in zip(spelt, labels, strict=True)
    )


def _certified(folder: Path, claimed: Contents, tol: float) -> Result:
    """The stored change with the figures of a fresh certificate, which must hold at `tol`."""
    stored, request = claimed.result, replace(claimed.request, tol=tol)
    found: dict[str, Any]
    if claimed.plan is not None:
        from ..relink.certificate import certify_plan

        checked = certify_plan(request, claimed.plan)
        certificate = checked.certificate
        found = {"goals": checked.outcomes, "edits": checked.edits, "delta": checked.delta}
        found |= {"bound": claimed.plan.bound, "_plan": claimed.plan}
    elif request.goals:
        from ..reach.certificate import certify_stored_goals

        certificate, outcomes = certify_stored_goals(
            request, stored.delta, stored.multipliers, claimed.proof
        )
        found = {"goals": outcomes, "_proof": claimed.proof, "_effects": claimed.effects}
    else:
        certificate = _certify_stored_target(request, claimed)
        found = {"target": request.network.keyed(claimed.target)}
    fault = certificate.fault(tol)
    name, what = (CHANGES, "a change") if claimed.plan is None else (PLAN, "a plan")
    cause = f"has {what} that fails the certificate at tol = {tol:g}: {fault}"
    _require(fault is None, folder / name, cause)
    kept = {name: getattr(stored, name) for name in ("delta", "multipliers", "info")}
    kept |= {"_before": claimed.before, "_provenance": claimed.provenance}
    return certified_result(request, certificate, **kept | found)


def _certify_stored_target(request: Request, claimed: Contents) -> Certificate:
    rules = request.rules
    options: dict[str, Any] = {"alpha": request.alpha, "beta": request.beta}
    options |= {"pattern": rules.pattern, "symmetric": rules.symmetric}
    options |= {"cost": rules.cost, "bounds": rules.bounds}
    if request.measure == "katz":
        build: Any = katz_model
        options["direction"] = request.direction
    else:
        build = pagerank_model
        options |= {"teleport": request.teleport, "loops": request.loops}
    model = build(request.network, claimed.target, **options)
    return certify_target(model, claimed.result.delta, claimed.result.multipliers, request.tol)


def _check_tables(folder: Path, stored: StoredResult, result: Result) -> None:
    claimed, request, after = stored.claimed, result._request, result._contents.after
    is_same = (
        np.isfinite(claimed.matrix.data).all()
        and not (abs(claimed.matrix - result.matrix) > _ROUNDING * result.matrix).nnz
    )
    _require(is_same, folder / NETWORK, "is not the network with the changes applied")
    is_same = not (abs(claimed.delta - result.delta) > _ROUNDING * abs(result.delta)).nnz
    _require(
        is_same and np.isfinite(claimed.delta.data).all(),
        folder / CHANGES,
        "is not the change that the plan makes",
    )
    for name, matrix in (("before", request.network.matrix), ("after", claimed.matrix)):
        is_same = _close(stored.changes[name].data, sample(matrix, claimed.delta), _ROUNDING)
        _require(is_same, folder / CHANGES, f"has the wrong weights under '{name}'")
    fresh = {"before": request.scores_today(), "after": after}
    if request.goals:
        fresh["target"] = after
    # The ranks are those of the stored scores, since rounding may break a tie differently now.
    for name, column in (claimed._contents.score_columns() | fresh).items():
        is_same = _close(stored.scores[name], column, _ITERATED)
        _require(is_same, folder / SCORES, f"has the wrong values under '{name}'")


def _check_plan(folder: Path, contents: Contents) -> None:
    """plan.csv is what a person carries out, so it must list the very plan that was certified."""
    headings, *rows = contents.plan_rows()
    stored = read_plan(folder, headings)
    _require(len(stored) == len(rows), folder / PLAN, "has the wrong number of edits")
    for texts, row in zip(stored, rows, strict=True):
        for heading, text, cell in zip(headings, texts, row, strict=True):
            if isinstance(cell, float):
                is_same = bool(text) and _close(float(text), cell, _UPDATED)
            else:
                is_same = text == ("" if cell is None else str(cell))
            _require(is_same, folder / PLAN, f"has the wrong {heading} in step {row[0]}")


def _check_summary(path: Path, summary: Json, claimed: Contents, result: Result) -> None:
    expected = summary_of(result._contents)
    options = ("beta", "tol", "directed", "free_degrees")
    for name in (*options, "alpha", "r_hat", "objective", "norm_fro", "nodes", "raised", "lowered"):
        _require(_close(summary[name], expected[name], _ROUNDING), path, f"has the wrong {name}")
    allowed = dict.fromkeys(("error", "gap", "gap_floor", "undercut"), _FIGURE_DIFFERENCE)
    allowed["gap"] += max(result.gap_floor, 0.01 * result.gap)
    allowed["undercut"] += max(result.gap_floor, 0.01 * result.undercut)
    claims: Sequence[str] = _GOAL_CLAIMS if result.goals else _TARGET_CLAIMS
    if summary["format_version"] < 3:
        # These formats defined the gap and its floor otherwise, and had one claim for each kind of
        # result. The figures and the claim of the fresh certificate stand in their place.
        allowed, claims = {"error": _FIGURE_DIFFERENCE}, ["local" if result.goals else "global"]
    else:
        claims = claims[: claims.index(result.optimality) + 1]
    for name, difference in allowed.items():
        _require(abs(summary[name] - expected[name]) <= difference, path, f"has the wrong {name}")
    proven = f"has the wrong optimality: the certificate proves {result.optimality!r}"
    _require(summary["optimality"] in claims, path, proven)
    if summary["curvature"] is not None:
        least = summary["curvature"] - _CURVATURE_DIFFERENCE * max(abs(summary["curvature"]), 1)
        is_shown = result.curvature is not None and result.curvature >= least
        _require(is_shown, path, "has the wrong curvature")
    for stored, found in zip(claimed.result.goals, result.goals, strict=True):
        # The lead of one node over another is a small difference of scores.
        noise = _ITERATED * found.score_after
        is_same = all(
            abs(old - new) <= noise + _ITERATED * abs(new) if isinstance(new, float) else old == new
            for old, new in zip(astuple(stored), astuple(found), strict=True)
        )
        _require(is_same, path, f"has the wrong outcome for the goal that {found.goal}")


def _close(stored: Any, expected: Any, share: float) -> bool:
    return np.allclose(stored, expected, rtol=share, atol=0)
