"""The first release, taken from the git history, to be timed in the same run."""

import os
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZipFile

from ..comparison.trial import Record, launch
from ..plan.code import ROOT

COMMIT = "166d7ce"


def trial(matrix: Path, target: Path, cell: Record, time_limit: float) -> Record:
    """A trial of its default method by its own script, or "absent" with the reason."""
    named = cell | {"solver": "released"}
    with TemporaryDirectory() as tree:
        archive = Path(tree, "released.zip")
        command = ["git", "archive", "--output", str(archive), COMMIT, "solver", "scripts"]
        try:
            subprocess.run(command, cwd=ROOT, check=True, capture_output=True)
        except (OSError, subprocess.CalledProcessError):
            return named | {"status": "absent", "reason": f"git cannot find commit {COMMIT} here"}
        with ZipFile(archive) as files:
            files.extractall(tree)
        # -P keeps today's scripts, in the working folder, off the path.
        paths = {"PYTHONPATH": os.pathsep.join((tree, str(Path(tree, "solver"))))}
        script = ["-P", "-m", "scripts.trial"]
        return named | launch(script, paths, "auto", matrix, target, cell, time_limit)
