"""A result's folder: the names of its files, their checksums, and writing all of them or none."""

import errno
import hashlib
import json
import re
import shutil
import signal
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from secrets import token_hex
from typing import Any, NoReturn

from ..errors import InputError

SUMMARY = "summary.json"
PROOF = "proof.npz"
NETWORK = "network.csv"
CHANGES = "changes.csv"
SCORES = "scores.csv"
PLAN = "plan.csv"
EDITS = "edits.csv"
REPORT = "report.html"

_SCRATCH = re.compile(r"\.partial-[0-9a-f]{8,}")
_DEVICE_FAULTS = errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO


class _DeviceError(InputError, OSError):
    """The disk is full or faulty. `save` promises an `InputError`, though the input is sound."""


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
    if not force and out.exists() and not all(_SCRATCH.fullmatch(it.name) for it in out.iterdir()):
        raise InputError(f"{out} is not empty; choose another folder, or give --force (force=True)")


def check_spared(read: Path, out: Path, further: Iterable[str]) -> None:
    """Refuse a result that would replace or remove a file that was `read`, by whatever name.

    `further` names the files that this result has and not every result does.
    """
    names = {SUMMARY, PROOF, NETWORK, CHANGES, SCORES, REPORT, *further, *_optional_files(out)}
    for path in (out / name for name in names):
        with suppress(OSError):
            if path.samefile(read):
                raise InputError(
                    f"the result would overwrite {path}, which is one of its inputs; "
                    "choose another folder"
                )


@contextmanager
def staged(out: Path, force: bool) -> Iterator[Path]:
    """A scratch folder, whose files move to `out` if the block ends well.

    Even with `force`, only the files of an earlier result and their namesakes are replaced.
    """
    check_free(out, force)
    is_new = not out.exists()
    # The name tells whose scratch folder it is, since other results may be under way beside it.
    stem = f".partial-{hashlib.sha256(bytes(out.resolve())).hexdigest()[:16]}"
    scratch = (out.parent if is_new else out) / f"{stem}{token_hex(4)}"
    missing = [parent for parent in scratch.parents if not parent.exists()]
    try:
        # A run that was killed could not remove its own.
        for left in (*out.glob(f"{stem}*"), *out.parent.glob(f"{stem}*")):
            shutil.rmtree(left, ignore_errors=True)
        with _handling(signal.SIGTERM, _exit):
            scratch.mkdir(parents=True)
            yield scratch
        if is_new:
            scratch.rename(out)
        else:
            _move_in(scratch, out)
    except OSError as error:
        kind = _DeviceError if error.errno in _DEVICE_FAULTS else InputError
        raise kind(f"cannot write {out}: {error.strerror or error}") from None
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
    outdated = _optional_files(out) - names
    with _uninterrupted():
        for name in outdated:
            (out / name).unlink()
        for name in names:
            (scratch / name).replace(out / name)


def _optional_files(out: Path) -> set[str]:
    """The files of an earlier result in `out` that not every result has."""
    try:
        listed = set(json.loads((out / SUMMARY).read_bytes())["files"])
    except (OSError, ValueError, LookupError, TypeError):
        return set()
    return {
        path.name for path in (*out.glob("network.*"), *out.glob(PLAN), *out.glob(EDITS))
    } & listed


def _exit(number: int, _: object) -> NoReturn:
    """End the process with a signal's usual code, but by an exception, so that it cleans up."""
    raise SystemExit(128 + number)


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Ignore Ctrl-C and `kill` within the block."""
    with _handling(signal.SIGINT, signal.SIG_IGN), _handling(signal.SIGTERM, signal.SIG_IGN):
        yield


@contextmanager
def _handling(number: int, handler: Any) -> Iterator[None]:
    """Handle a signal so within the block, unless the program has a handler of its own.

    Only the main thread gets signals, or may set their handlers.
    """
    usual = signal.getsignal(number)
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or usual not in (signal.SIG_DFL, signal.default_int_handler):
        yield
        return
    signal.signal(number, handler)
    try:
        yield
    finally:
        signal.signal(number, usual)
