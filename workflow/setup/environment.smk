# The interpreter and the code that a job runs.

import os
import shlex
import sys
from pathlib import Path

from scripts.plan.code import IMPORT_ROOTS, ROOT, code, digest

CONDA = str(ROOT / "envs" / "conda.yaml")


def job_environment():
    """Makes `python` this interpreter (or conda's), on this checkout's code and the job's threads."""
    exports = {
        "PYTHONPATH": shlex.quote(os.pathsep.join(map(str, IMPORT_ROOTS))),
        "PYTHONUTF8": "1",
        # Snakemake limits each BLAS, but Debian's CHOLMOD asks OpenMP for four threads outright.
        "OMP_THREAD_LIMIT": "$OMP_NUM_THREADS",
    }
    if "CONDA" not in {method.name for method in workflow.deployment_settings.deployment_method}:
        exports["PATH"] = f'{shlex.quote(str(Path(sys.executable).parent))}:"$PATH"'
    return "".join(f"export {name}={value}; " for name, value in exports.items())


shell.prefix(f"set -euo pipefail; {job_environment()}")
