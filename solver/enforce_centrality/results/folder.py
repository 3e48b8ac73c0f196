"""A result's folder: the names of its files, their checksums, and writing all of them or none."""

import hashlib
import json
import shutil
import signal
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from secrets import token_hex

from ..errors import InputError

SUMMARY = "summary.json"
PROOF = "proof.npz"
NETWORK = "network.csv"
CHANGES = "changes.csv"
SCORES = "scores.csv"
PLAN = "plan.csv"
REPORT = "report.html"


def file_digest(path: Path) -> str:
    """The SHA-256 of a file."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def summary_digest(summary: Mapping[str, object]) -> str:
    """The SHA-256 of everything else in the summary."""
    content = {key: value for key, value in summary.items() if key != "digest"}
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def check_free(out: Path, force: bool) -> None:
    """Refuse a folder that holds files, unless `force` is set, and a path that is a file."""
    blocking = next((path for path in (out, *out.parents) if path.exists()), out)
    if not blocking.is_dir():
        raise InputError(f"{blocking} is a file, but a result needs a folder")
    if not force and out.exists() and any(out.iterdir()):
        raise InputError(f"{out} is not empty; choose another folder, or give --force (force=True)")


@contextmanager
def staged(out: Path, force: bool) -> Iterator[Path]:
    """A scratch folder, whose files move to `out` if the block ends well.

    Even with `force`, only the files of an earlier result and their namesakes are replaced.
    """
    check_free(out, force)
    is_new = not out.exists()
    scratch = (out.parent if is_new else out) / f".partial-{token_hex(4)}"
    missing = [parent for parent in scratch.parents if not parent.exists()]
    try:
        scratch.mkdir(parents=True)
        yield scratch
        if is_new:
            scratch.rename(out)
        else:
            _move_in(scratch, out)
    except OSError as error:
        raise InputError(f"cannot write {out}: {error.strerror or error}") from None
    finally:
        with _uninterrupted(), suppress(OSError):
            shutil.rmtree(scratch, ignore_errors=True)
            # `rmdir` removes only empty folders, so the parents of a finished result stay.
            for parent in missing:
                parent.rmdir()


def _move_in(scratch: Path, out: Path) -> None:
    names = {path.name for path in scratch.iterdir()}
    if blocked := [name for name in names if (out / name).is_dir()]:
        raise InputError(f"cannot write {out / blocked[0]}: it is a folder")
    earlier: set[str] = set()
    with suppress(OSError, ValueError, LookupError, TypeError):
        earlier = set(json.loads((out / SUMMARY).read_bytes())["files"])
    with _uninterrupted():
        for path in (*out.glob("network.*"), *out.glob(PLAN)):
            if path.name in earlier - names:
                path.unlink()
        for name in names:
            (scratch / name).replace(out / name)


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Ignore Ctrl-C within the block. Only the main thread gets it, or may set its handler."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
