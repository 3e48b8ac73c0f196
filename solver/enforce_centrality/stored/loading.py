"""Reading a result's folder back, as it claims to be. `verifying` judges the claims."""

import json
import logging
from dataclasses import fields
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ..arrays import Vector
from ..errors import InputError, NotConverged
from ..reaching.placed import Outcome
from .contents import FIGURES, Contents
from .layout import (
    CHANGES,
    FORMAT_VERSION,
    NETWORK,
    PROOF,
    REPORT,
    SCORES,
    SUMMARY,
    file_digest,
    summary_digest,
)
from .record import FORMAT_1_DEFAULTS, Json, constraints_from, request_from
from .tables import labels_of, read_entries, read_scores

_progress = logging.getLogger("enforce_centrality.progress")


class Loaded(NamedTuple):
    """The contents, and the columns of the two tables, some of which follow from the contents."""

    contents: Contents
    changes: dict[str, csr_array]
    scores: dict[str, Vector]


def require(holds: bool | np.bool_, path: Path, fault: str) -> None:
    """Blame a file, unless the condition holds."""
    if not holds:
        raise NotConverged(f"the result does not verify: {path} {fault}")


def read_summary(folder: Path) -> Json:
    """summary.json as it stands, if this release knows its format."""
    path = folder / SUMMARY
    try:
        summary: Json = json.loads(path.read_bytes())
        version = summary["format_version"]
    except OSError as error:
        raise InputError(f"{folder} is not a result: {path}: {error.strerror}") from None
    except (ValueError, LookupError, TypeError, RecursionError):
        raise InputError(f"{path} is not the summary of a result") from None
    if version not in range(1, FORMAT_VERSION + 1):
        raise InputError(
            f"{path} has format version {version}; this release reads 1 to {FORMAT_VERSION}"
        )
    return summary


def check_digests(folder: Path, summary: Json) -> None:
    """Require every file to be as it was written."""
    _progress.info("comparing checksums")
    require(summary["digest"] == summary_digest(summary), folder / SUMMARY, "was edited")
    for name in sorted({NETWORK, CHANGES, SCORES, PROOF, REPORT, *summary["files"]}):
        is_listed = name in summary["files"] and Path(name).name == name
        require(is_listed, folder / SUMMARY, "lists the wrong files")
        require((folder / name).is_file(), folder / name, "is missing")
        require(file_digest(folder / name) == summary["files"][name], folder / name, "was edited")


def migrated(summary: Json) -> Json:
    """A summary of any format version as one of the latest."""
    return summary | FORMAT_1_DEFAULTS if summary["format_version"] == 1 else summary


def load(folder: Path, summary: Json) -> Loaded:
    """What the files hold, given their `migrated` summary."""
    nodes, scores = read_scores(folder / SCORES)
    numbers = ["before", "after", "delta", *(["effect"] if summary["goals"] else [])]
    changes = read_entries(folder / CHANGES, nodes, numbers)
    matrix = read_entries(folder / NETWORK, nodes, ["weight"])["weight"]
    matrix.eliminate_zeros()
    with np.load(folder / PROOF) as stored:
        arrays = dict(stored)
    contents = Contents(
        request=request_from(summary, arrays, labels_of(nodes)),
        figures={name: summary[name] for name in FIGURES},
        delta=changes["delta"],
        matrix=matrix,
        before=scores["before"],
        target=scores["target"],
        after=scores["after"],
        multipliers=arrays["multipliers"],
        proof=constraints_from(arrays),
        effects=changes["effect"].data if summary["goals"] else None,
        outcomes=tuple(
            Outcome(**{field.name: goal[field.name] for field in fields(Outcome)})
            for goal in summary["goals"]
        ),
        info=summary["info"],
    )
    return Loaded(contents, changes, scores)
