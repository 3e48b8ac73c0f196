# The interpreter and the code that a job runs.

import os
import shlex
import sys

from scripts.plan import software
from scripts.plan.code import IMPORT_ROOTS, ROOT, code, digest

CONDA = str(ROOT / "envs" / "conda.yaml")
IN_CONDA = "CONDA" in {method.name for method in workflow.deployment_settings.deployment_method}


def launch(wildcards, output):
    """The command that runs a module: this Python (or conda's), on this checkout's code.

    It is a parameter because `shell.prefix` would reach into a workflow that includes this one.
    Snakemake does not track a parameter that takes `output`, so a moved checkout re-runs nothing.
    """
    variables = {
        "PYTHONPATH": shlex.quote(os.pathsep.join(map(str, IMPORT_ROOTS))),
        # The working folder may be another project's, with a `scripts` of its own.
        "PYTHONSAFEPATH": "1",
        "PYTHONUTF8": "1",
        # Snakemake limits each BLAS, but Debian's CHOLMOD asks OpenMP for four threads outright.
        "OMP_THREAD_LIMIT": "$OMP_NUM_THREADS",
    }
    python = "python" if IN_CONDA else shlex.quote(sys.executable)
    return " ".join([*map("=".join, variables.items()), python, "-m scripts.launch"])


def prepare_software():
    """Compile the sources, and say if the jobs will go without a CHOLMOD that seems to be there."""
    software.compile_sources()
    if not IN_CONDA and (warning := software.unused_cholmod()):
        logger.warning(warning)
