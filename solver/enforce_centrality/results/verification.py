"""A stored result's certificate, computed again from its files."""

from dataclasses import astuple, replace
from os import PathLike
from pathlib import Path
from typing import Any, cast
from zipfile import BadZipFile

import numpy as np

from ..constraints.certificate import Certificate, Info
from ..constraints.outcomes import Outcome
from ..enforce.certificate import certify_target
from ..enforce.katz import katz_model
from ..enforce.pagerank import pagerank_model
from ..errors import NotConverged
from ..reach.certificate import certify_stored_goals
from ..support.arrays import sample
from ..support.progress import progress
from .folder import CHANGES, NETWORK, SCORES, SUMMARY
from .result import FIGURES, Contents, Result, certified_result
from .storage import Json, Loaded, check_digests, load, migrated, read_summary, require, summary_of

# How far a stored number may be from one that is a few operations away, and from one that an
# iteration gives, perhaps in another release or on another machine.
_ROUNDING = 1e-12
_ITERATED = 1e-9
_DAMAGE = (LookupError, ValueError, TypeError, AttributeError, EOFError, BadZipFile)


def verify(folder: str | PathLike[str]) -> Result:
    """Load the result that `Result.save` or the command stored, and certify it again.

    Nothing but the folder is needed. The scores and the lower bound are computed afresh, under the
    stored costs and bounds, and every table must agree with them. Labels come back as text.

    Raises `InputError` if the folder holds no result, and `NotConverged`, with the file at fault,
    if a file is missing or was edited, or the certificate does not hold.
    """
    folder = Path(folder)
    summary = read_summary(folder)
    try:
        check_digests(folder, summary)
        # Checksums can be forged, so the numbers have to stand on their own.
        summary = migrated(summary)
        loaded = load(folder, summary)
        progress.info("computing the certificate")
        verdict, outcomes = _judge(loaded.contents)
        _check_certificate(folder, loaded.contents, verdict)
        _check_tables(folder, loaded, verdict)
        _check_summary(folder / SUMMARY, summary, loaded.contents, verdict, outcomes)
    except _DAMAGE as error:
        raise NotConverged(f"{folder} does not verify: its files are damaged ({error})") from None
    return _result(replace(loaded.contents, outcomes=outcomes), verdict)


def _judge(contents: Contents) -> tuple[Certificate, tuple[Outcome, ...]]:
    request, rules = contents.request, contents.request.rules
    if request.goals:
        return certify_stored_goals(request, contents.delta, contents.multipliers, contents.proof)
    options: dict[str, Any] = {"alpha": request.alpha, "beta": request.beta}
    options |= {"pattern": rules.pattern, "symmetric": rules.symmetric}
    options |= {"cost": rules.cost, "bounds": rules.bounds}
    if request.measure == "katz":
        build: Any = katz_model
        options["direction"] = request.direction
    else:
        build = pagerank_model
        options |= {"teleport": request.teleport, "loops": request.loops}
    model = build(request.network, contents.target, **options)
    return certify_target(model, contents.delta, contents.multipliers, request.tol), ()


def _check_certificate(folder: Path, contents: Contents, verdict: Certificate) -> None:
    tol = contents.request.tol
    require(0 < tol < 1, folder / SUMMARY, "has the wrong tol")
    fault = f"has error {verdict.error:.1e} and gap {verdict.gap:.1e}"
    if np.isnan(verdict.objective):
        fault = "has a change that the bounds, the editable pairs or the symmetry forbid"
    require(verdict.holds(tol), folder / CHANGES, fault)


def _check_tables(folder: Path, loaded: Loaded, verdict: Certificate) -> None:
    contents, changes, scores = loaded
    is_same = (
        np.isfinite(contents.matrix.data).all()
        and not (abs(contents.matrix - verdict.matrix) > _ROUNDING * verdict.matrix).nnz
    )
    require(is_same, folder / NETWORK, "is not the network with the changes applied")
    for name, matrix in (("before", contents.request.network.matrix), ("after", contents.matrix)):
        is_same = _close(changes[name].data, sample(matrix, contents.delta), _ROUNDING)
        require(is_same, folder / CHANGES, f"has the wrong weights under '{name}'")
    fresh = {"before": contents.request.scores_today(), "after": verdict.scores}
    if contents.request.goals:
        fresh["target"] = verdict.scores
    for name, column in (contents.score_columns() | fresh).items():
        is_same = _close(scores[name], column, _ITERATED)
        require(is_same, folder / SCORES, f"has the wrong values under '{name}'")


def _check_summary(
    path: Path,
    summary: Json,
    contents: Contents,
    verdict: Certificate,
    outcomes: tuple[Outcome, ...],
) -> None:
    expected = summary_of(contents) | {name: getattr(verdict, name) for name in FIGURES}
    for name in ("alpha", "r_hat", "objective", "norm_fro", "nodes", "raised", "lowered"):
        require(_close(summary[name], expected[name], _ROUNDING), path, f"has the wrong {name}")
    require(summary["optimality"] == expected["optimality"], path, "has the wrong optimality")
    # These are mostly rounding, and so need only be as good as they claim.
    for name in ("error", "gap"):
        is_near = abs(summary[name] - expected[name]) <= max(1e-8, verdict.gap_floor)
        require(is_near, path, f"has the wrong {name}")
    for stored, found in zip(contents.outcomes, outcomes, strict=True):
        # The lead of one node over another is a small difference of scores.
        noise = _ITERATED * found.score_after
        is_same = all(
            abs(old - new) <= noise + _ITERATED * abs(new) if isinstance(new, float) else old == new
            for old, new in zip(astuple(stored), astuple(found), strict=True)
        )
        require(is_same, path, f"has the wrong outcome for the goal that {found.goal}")


def _close(stored: Any, expected: Any, share: float) -> bool:
    return np.allclose(stored, expected, rtol=share, atol=0)


def _result(contents: Contents, verdict: Certificate) -> Result:
    network = contents.request.network
    return certified_result(
        contents.request,
        verdict,
        delta=contents.delta,
        matrix=contents.matrix,
        target=network.keyed(contents.target),
        multipliers=contents.multipliers,
        info=cast(Info, contents.info),
        goals=contents.outcomes,
        _proof=dict(contents.proof),
        _effects=contents.effects,
        _before=contents.before,
    )
