"""What the jobs' Python needs before they start."""

import py_compile
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version
from importlib.util import cache_from_source, source_hash
from pathlib import Path

from .code import ROOT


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


def unused_cholmod() -> str | None:
    """A warning, if the scikit-sparse that is installed is one that the solver cannot use."""
    try:
        found = version("scikit-sparse")
    except PackageNotFoundError:
        return None
    if found.startswith("0.4."):
        return None
    return (
        f"warning: scikit-sparse {found} is installed but not used, so PageRank is slower; "
        "install 'scikit-sparse>=0.4.16,<0.5' with pip or conda, or run make setup"
    )
