"""Whether a chain of jobs is finished, judged by its files alone."""

from collections.abc import Sequence
from pathlib import Path

# Shared file systems keep dates to a second or two, and different hosts set them.
_CLOCK_SECONDS = 2


def first_gap(jobs: Sequence[Sequence[str]]) -> str | None:
    """An output of the first job that lacks one, or that is older than the job before it.

    Each job is given by its outputs, among which there is no order.
    """
    before = float("-inf")
    for outputs in jobs:
        if absent := [path for path in outputs if not Path(path).is_file()]:
            return absent[0]
        date = max(Path(path).stat().st_mtime for path in outputs)
        if date < before - _CLOCK_SECONDS:
            return outputs[0]
        before = max(before, date)
    return None
