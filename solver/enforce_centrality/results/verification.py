"""`verify`: a stored result's certificate, computed again from its files alone.

1. Every file must have its checksum. That shows accidental edits. A checksum can be forged, so
   none of the other steps rests on it.
2. The stored request is checked as a new one would be, and its goals must name their own nodes.
3. The stored change must pass the certificate that the solver's own answers have to pass: that of
   enforce/ for a target, of reach/ for goals on weights, or of relink/ for a plan.
4. The tables and the summary must agree with what that certificate found.
"""

import re
from ast import literal_eval
from collections.abc import Sequence
from dataclasses import astuple, replace
from math import isclose
from os import PathLike
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np

from ..constraints.request import check_tol
from ..enforce.targets import ranking
from ..errors import NotConverged
from ..support.arrays import sample
from ..support.progress import progress
from ..support.wording import printable
from .contents import Columns, Contents, Json, Rows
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
from .result import Result
from .storage import StoredResult, load, migrated, read_rows, read_summary, summary_of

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
        version, labels = summary["format_version"], stored.labels
        _check_goal_names(folder / SUMMARY, claimed, labels, version)
        progress.info("computing the certificate")
        result = _certified(folder, claimed, claimed.request.tol)
        _check_tables(folder, stored, result, version)
        for name, rows in result._contents.further_tables(version, labels).items():
            _check_rows(folder, name, rows)
        _check_summary(folder / SUMMARY, summary, claimed, result)
        if tol is not None and tol < result.tol:
            result = _certified(folder, claimed, tol)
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


def _check_goal_names(path: Path, claimed: Contents, labels: Sequence[str], version: int) -> None:
    """A goal is shown by its name but judged by its nodes, so the two must agree."""
    for goal in claimed.goals:
        for members in goal.members.values():
            fits = members.is_named or members.name in members.possible_names(labels)
            # Earlier formats spelt any label by its `repr`, which its text may not determine.
            fits = fits or (version < 4 and _spells_objects(members.name))
            _require(fits, path, f"has other nodes than it names in the goal that {goal}")


def _spells_objects(name: str) -> bool:
    """Whether a name lists labels of which some are no literals of Python, as dates are not."""
    if not (listed := re.fullmatch("(?:the group of nodes|node) (.*)", name, re.DOTALL)):
        return False
    try:
        literal_eval(listed[1])
    except (SyntaxError, ValueError):
        return True
    return False


def _certified(folder: Path, claimed: Contents, tol: float) -> Result:
    """The stored answer with the figures of a fresh certificate, which must hold at `tol`."""
    verdict = claimed.certified(tol)
    if isinstance(verdict, Result):
        return verdict
    name, what = claimed.answer
    raise _failure(
        folder / name, f"has {what} that fails the certificate at tol = {tol:g}: {verdict}"
    )


def _check_tables(folder: Path, stored: StoredResult, result: Result, version: int) -> None:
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
    fresh = {"before": request.scores_today(), "target": result._contents.target, "after": after}
    # The ranks are those of the stored scores, since rounding may break a tie differently now.
    ranks = claimed._contents.score_columns() if version >= 5 else _ranks_by_row(claimed._contents)
    for name, column in (ranks | fresh).items():
        is_same = _close(stored.scores[name], column, _ITERATED)
        _require(is_same, folder / SCORES, f"has the wrong values under '{name}'")


def _ranks_by_row(contents: Contents) -> Columns:
    """The ranks of scores.csv before format 5, where tied nodes came in the order of their rows."""
    # Equal targets are met only to within the error, which did not reorder their nodes.
    slack = 0 if contents.goals else 2 * contents.result.error
    orders = {
        "rank_before": ranking(contents.before),
        "rank_target": ranking(contents.target),
        "rank_after": ranking(contents.after, slack),
    }
    return {name: np.argsort(order) + 1 for name, order in orders.items()}


def _check_rows(folder: Path, name: str, table: Rows) -> None:
    """plan.csv is what a person carries out, so it must list the very plan that was certified."""
    headings, *rows = table
    stored = read_rows(folder, name, headings)
    _require(len(stored) == len(rows), folder / name, "has the wrong number of edits")
    for texts, row in zip(stored, rows, strict=True):
        for heading, text, cell in zip(headings, texts, row, strict=True):
            if isinstance(cell, float):
                is_same = bool(text) and _close(float(text), cell, _UPDATED)
            else:
                is_same = text == ("" if cell is None else str(cell))
            _require(is_same, folder / name, f"has the wrong {heading} in step {row[0]}")


def _check_summary(path: Path, summary: Json, claimed: Contents, result: Result) -> None:
    expected = summary_of(result._contents)
    options = ("beta", "tol", "directed", "symmetric", "free_degrees")
    for name in (*options, "alpha", "r_hat", "objective", "norm_fro", "nodes", "raised", "lowered"):
        _require(_close(summary[name], expected[name], _ROUNDING), path, f"has the wrong {name}")
    for name in ("cost", "bounds"):
        _require(summary[name] == expected[name], path, f"has the wrong {name}")
    allowed = dict.fromkeys(("error", "gap", "gap_floor", "undercut"), _FIGURE_DIFFERENCE)
    allowed["gap"] += max(result.gap_floor, 0.01 * result.gap)
    allowed["undercut"] += max(result.gap_floor, 0.01 * result.undercut)
    claims, version = claimed.claims, summary["format_version"]
    if result.bound is not None:
        # A plan's gap may be infinite. Before format 5 it was stored as 0.
        gap = result.gap if version >= 5 else 0
        is_same = isclose(claimed.result.gap, gap, rel_tol=_ITERATED, abs_tol=_FIGURE_DIFFERENCE)
        _require(is_same, path, "has the wrong gap")
        del allowed["gap"]
    if version < 3:
        # These formats defined the gap and its floor otherwise, and had one claim for each kind of
        # result. The figures and the claim of the fresh certificate stand in their place.
        allowed, claims = {"error": _FIGURE_DIFFERENCE}, claims[-1:]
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
    for stored, outcome in zip(claimed.result.goals, result.goals, strict=True):
        found = outcome
        if version < 5 and outcome.kind == "top":
            # The rank under this goal was the last place of a tie.
            found = replace(outcome, rank_before=int(outcome.before), rank_after=int(outcome.after))
        # The lead of one node over another is a small difference of scores.
        noise = _ITERATED * found.score_after
        is_same = all(
            abs(old - new) <= noise + _ITERATED * abs(new) if isinstance(new, float) else old == new
            for old, new in zip(astuple(stored), astuple(found), strict=True)
        )
        _require(is_same, path, f"has the wrong outcome for the goal that {found.goal}")


def _close(stored: Any, expected: Any, share: float) -> bool:
    return np.allclose(stored, expected, rtol=share, atol=0)
