"""The hardware and the versions behind a set of results."""

import os
import platform
import re
from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

# The name under which each is installed, by the name under which it is imported.
NUMERICAL_LIBRARIES = {
    "numpy": "numpy",
    "scipy": "scipy",
    "sksparse": "scikit-sparse",
    "qdldl": "qdldl",
    "mpmath": "mpmath",
    "piqp": "piqp",
    "clarabel": "clarabel",
    "gurobipy": "gurobipy",
}


def describe() -> dict[str, str]:
    """This machine, and what is installed on it."""
    # Imported late, since Snakemake loads this module and need not have the library installed.
    from enforce_centrality import __version__

    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    found = {
        "processor": f"{_processor()}, {os.cpu_count()} cores",
        "memory": f"{memory:.0f} GiB",
        "system": f"{platform.system()} {platform.machine()}",
        "Python": platform.python_version(),
        "enforce-centrality": __version__,
    }
    return found | {name: installed_version(name) for name in NUMERICAL_LIBRARIES.values()}


@cache
def installed_version(name: str) -> str:
    """The version of a package in this Python."""
    try:
        return version(name)
    except PackageNotFoundError:
        return "not installed"


def _processor() -> str:
    with suppress(OSError):
        if model := re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text()):
            return model[1]
    return platform.processor() or "unknown"
