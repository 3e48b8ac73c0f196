"""The first release, taken from the git history, to be timed in the same run."""

import os
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZipFile

from ..comparison.trial import Record, launch
from ..plan.code import ROOT

COMMIT = "166d7ce"


@contextmanager
def checkout() -> Iterator[dict[str, str] | None]:
    """The environment in which `python -P` runs the first release, or None if git lacks it."""
    with TemporaryDirectory() as tree:
        archive = Path(tree, "released.zip")
        command = ["git", "archive", "--output", str(archive), COMMIT, "solver", "scripts"]
        try:
            subprocess.run(command, cwd=ROOT, check=True, capture_output=True)
        except (OSError, subprocess.CalledProcessError):
            yield None
            return
        with ZipFile(archive) as files:
            files.extractall(tree)
        yield {"PYTHONPATH": os.pathsep.join((tree, str(Path(tree, "solver"))))}


def trial(matrix: Path, target: Path, cell: Record, time_limit: float) -> Record:
    """A trial of its default method by its own script, or "absent" with the reason."""
    named = cell | {"solver": "released"}
    with checkout() as paths:
        if paths is None:
            return named | {"status": "absent", "reason": f"git cannot find commit {COMMIT} here"}
        # -P keeps today's scripts, in the working folder, off the path.
        script = ["-P", "-m", "scripts.trial"]
        return named | launch(script, paths, "auto", matrix, target, cell, time_limit)
