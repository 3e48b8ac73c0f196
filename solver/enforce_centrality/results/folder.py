"""A result's folder: the names of its files, their checksums, and writing all of them or none.

Each save fills a scratch folder of its own, and saves into one folder are told apart by renaming,
which is atomic, and fails if the new name is that of a folder with files.

- A new folder is the scratch folder, renamed.
- For a folder that exists, the scratch folder takes a name that all saves share, and so becomes a
  lock. Then the earlier result moves out, and the new one moves in.
- The winner discards all other scratch folders. It renames each before it deletes any file there,
  so that the owner has either all of its files or none, and fails.
"""

import errno
import hashlib
import json
import re
import shutil
import signal
import threading
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from secrets import token_hex
from typing import Any, NoReturn

from ..errors import InputError
from ..support.messages import option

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
_NAME_TAKEN = errno.EEXIST, errno.ENOTEMPTY
# A scratch folder that has not changed for so long is taken for that of a save that was killed.
_ABANDONED_SECONDS = 60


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
        advice = "choose another folder, or give " + option("force", True)
        raise InputError(f"{out} is not empty; " + advice)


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
    scratch = (out.parent if is_new else out) / f"{_stem(out)}{token_hex(4)}"
    missing = [parent for parent in scratch.parents if not parent.exists()]
    is_begun = False
    try:
        for other in filter(_is_abandoned, _scratch_folders(out)):
            _discard(other)
        with _handling(signal.SIGTERM, _exit):
            scratch.mkdir(parents=True)
            is_begun = True
            yield scratch
        with _uninterrupted():
            if is_new:
                scratch.rename(out)
                for other in out.parent.glob(f"{_stem(out)}*"):
                    _discard(other)
            else:
                _move_in(scratch, out, force)
    except OSError as error:
        if is_begun and error.errno in (errno.ENOENT, *_NAME_TAKEN):
            raise InputError(
                f"cannot write {out}: another save into it came first, so this one was dropped. "
                "Choose another folder, or if the other save was killed, try again in a minute"
            ) from None
        kind = _DeviceError if error.errno in _DEVICE_FAULTS else InputError
        raise kind(f"cannot write {out}: {error.strerror or error}") from None
    finally:
        with _uninterrupted(), suppress(OSError):
            _discard(scratch)
            # `rmdir` removes only empty folders, so the parents of a finished result stay.
            for parent in missing:
                parent.rmdir()


def _move_in(scratch: Path, out: Path, force: bool) -> None:
    """Put the files of the scratch folder in the place of an earlier result."""
    # The summary lists the other files, so it is the first to come and the last to go.
    new = [SUMMARY, *(path.name for path in scratch.iterdir() if path.name != SUMMARY)]
    # This also keeps the lock from ever being empty, which would let another take its name.
    (scratch / "replaced").mkdir()
    lock = scratch.rename(out / f"{_stem(out)}00000000")
    try:
        check_free(out, force)
        if blocked := [name for name in new if (out / name).is_dir()]:
            raise InputError(f"cannot write {out / blocked[0]}: it is a folder")
        for other in _scratch_folders(out) - {lock}:
            _discard(other)
        old = [*(_optional_files(out) - set(new)), *reversed(new)]
        moves = [(out / name, lock / "replaced" / name) for name in old if (out / name).exists()]
        moves += [(lock / name, out / name) for name in new]
        with ExitStack() as undo:
            for source, target in moves:
                source.replace(target)
                undo.callback(target.replace, source)
            undo.pop_all()
    finally:
        _discard(lock)


def _stem(out: Path) -> str:
    """How the scratch folders for `out` begin, since other results may be under way beside it."""
    return f".partial-{hashlib.sha256(bytes(out.resolve())).hexdigest()[:16]}"


def _scratch_folders(out: Path) -> set[Path]:
    return {*out.glob(f"{_stem(out)}*"), *out.parent.glob(f"{_stem(out)}*")}


def _is_abandoned(scratch: Path) -> bool:
    try:
        return abs(time.time() - scratch.stat().st_mtime) > _ABANDONED_SECONDS
    except FileNotFoundError:
        return False


def _discard(scratch: Path) -> None:
    """Take a scratch folder from its owner in one step, if it is still there, and delete it.

    The new name begins with the old one, so that the owner can delete a file that came too late.
    """
    with suppress(OSError):
        scratch.rename(scratch.with_name(scratch.name + token_hex(2)))
    for taken in scratch.parent.glob(f"{scratch.name}?*"):
        shutil.rmtree(taken, ignore_errors=True)


def _optional_files(out: Path) -> set[str]:
    """The files of an earlier result in `out` that not every result or comparison has."""
    try:
        listed = set(json.loads((out / SUMMARY).read_bytes())["files"])
    except (OSError, ValueError, LookupError, TypeError):
        return set()
    optional = ("network.*", PLAN, EDITS, PROOF)
    return {path.name for pattern in optional for path in out.glob(pattern)} & listed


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
