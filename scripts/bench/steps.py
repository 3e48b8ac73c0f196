"""A timed step in a process of its own, on one thread."""

import json
import os
import subprocess
import sys
from collections.abc import Sequence
from time import perf_counter

from ..comparison.trial import THREAD_LIMITS, Record
from ..plan.code import ROOT


def timed_step(module: str, arguments: Sequence[str], time_limit: float | None = None) -> Record:
    """The wall time of a module of this package, with the costs that it prints in its place."""
    command = [sys.executable, "-m", f"{__package__}.{module}", *arguments]
    environment, start = os.environ | dict.fromkeys(THREAD_LIMITS, "1"), perf_counter()
    try:
        ended = subprocess.run(
            command, cwd=ROOT, env=environment, capture_output=True, timeout=time_limit
        )
    except subprocess.TimeoutExpired:
        return {"seconds": time_limit, "status": "time limit"}
    record: Record = {"seconds": perf_counter() - start, "status": "done"}
    if ended.returncode:
        reason = ended.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        return record | {"status": "failed", "reason": reason}
    return record | json.loads(ended.stdout)
