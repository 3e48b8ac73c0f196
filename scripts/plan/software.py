"""The software that the jobs will run: its bytecode, its libraries' versions and its commit."""

import py_compile
import shutil
import subprocess
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from importlib.util import cache_from_source, source_hash
from pathlib import Path

from ..measure.machine import NUMERICAL_LIBRARIES, installed_version
from .code import ROOT, packages


def compile_sources() -> None:
    """Compile this project once, rather than in every job. A read-only checkout is left as it is.

    The bytecode is checked by content, as re-runs are, so that no edit is missed for its date.
    """
    by_content = py_compile.PycInvalidationMode.CHECKED_HASH
    for source in (*ROOT.glob("scripts/**/*.py"), *ROOT.glob("solver/**/*.py")):
        compiled = Path(cache_from_source(source))
        with suppress(OSError):
            header = compiled.read_bytes()[:16] if compiled.is_file() else b""
            if not header.endswith(source_hash(source.read_bytes())):
                py_compile.compile(str(source), invalidation_mode=by_content, quiet=2)


def library_versions(modules: Iterable[str]) -> str:
    """The installed versions of the numerical libraries that these modules can import."""
    imported = {package for module in modules for package in packages(module)}
    names = [name for package, name in NUMERICAL_LIBRARIES.items() if package in imported]
    return ", ".join(f"{name} {installed_version(name)}" for name in names)


@cache
def checkout_commit() -> str:
    """The commit of this checkout, with "-dirty" if a tracked file differs. Empty without git."""
    if not (ROOT / ".git").exists() or not shutil.which("git"):
        return ""
    describe = ["git", "describe", "--always", "--dirty", "--abbrev=12", "--exclude=*"]
    return subprocess.run(describe, cwd=ROOT, capture_output=True, text=True).stdout.strip()
