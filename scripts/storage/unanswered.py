"""The record of a request that has no answer, which is a result of a study and not a failure."""

from pathlib import Path
from typing import Any

from enforce_centrality.errors import InfeasibleTarget, NotConverged

from .store import save_arrays, save_record

CERTIFIED, OUT_OF_REACH, NOT_FOUND = "certified", "out of reach", "not found"


def is_answered(record: dict[str, Any]) -> bool:
    """Whether a record has a certified answer. One that has no status does."""
    return record.get("status", CERTIFIED) == CERTIFIED


def save_unanswered(
    error: InfeasibleTarget | NotConverged, request: dict[str, Any], delta: Path, output: Path
) -> None:
    """Store why there is no answer. The file of Δ has no matrix, since zeros would pass for one."""
    if isinstance(error, InfeasibleTarget):
        status, reason = OUT_OF_REACH, error.cause
    else:
        status, reason = NOT_FOUND, str(error)
    save_arrays(delta, status=status, reason=reason)
    save_record(output, request | {"status": status, "reason": reason})
    print(f"{status}: {reason}")
