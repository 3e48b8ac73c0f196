# The interpreter and the code that a job runs.

import os
import shlex
import sys

from scripts.measure.machine import installed_version
from scripts.plan import software
from scripts.plan.code import IMPORT_ROOTS, ROOT
from scripts.plan.code import code as source_hash

CONDA = str(ROOT / "envs" / "conda.yaml")
IN_CONDA = "CONDA" in {method.name for method in workflow.deployment_settings.deployment_method}


def code(*parts):
    """A parameter that changes with a job's sources and the versions of its numerical libraries.

    Under conda the versions are those in CONDA, whose content Snakemake tracks itself.
    """
    modules = [part for part in parts if "/" not in part]
    return f"{source_hash(*parts)} {'conda' if IN_CONDA else software.library_versions(modules)}"


def launch(wildcards, output):
    """The command that runs a module: this Python (or conda's), on this checkout's code.

    It is a parameter because `shell.prefix` would reach into a workflow that includes this one.
    Snakemake does not track a parameter that takes `output`, so a moved checkout or a new commit
    re-runs nothing.
    """
    variables = {
        "PYTHONPATH": shlex.quote(os.pathsep.join(map(str, IMPORT_ROOTS))),
        # The working folder may be another project's, with a `scripts` of its own.
        "PYTHONSAFEPATH": "1",
        "PYTHONUTF8": "1",
        "ENFORCE_CENTRALITY_COMMIT": software.checkout_commit(),
        # Snakemake limits each BLAS, but Debian's CHOLMOD asks OpenMP for four threads outright.
        "OMP_THREAD_LIMIT": "$OMP_NUM_THREADS",
    }
    python = "python" if IN_CONDA else shlex.quote(sys.executable)
    return " ".join([*map("=".join, variables.items()), python, "-m scripts.launch"])
