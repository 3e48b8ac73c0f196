"""Notes, errors and progress, which go to standard error."""

import logging
import re
import shutil
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from ..support.addresses import without_passwords
from ..support.progress import log
from ..support.wording import printable
from .wording import worded

# A shorter job shows no progress, which would only flicker.
_QUIET_SECONDS = 0.5
# The clock shows whole seconds, so it is redrawn twice as often.
_TICK_SECONDS = 0.5
_CLEAR_LINE = "\r\x1b[K"
# A message has line breaks of its own only if it sets off a list or a command.
_SET_OFF = re.compile(r"\n(?:  |enforce-centrality )")

_writing = threading.Lock()


def note(text: str, kind: str = "note") -> None:
    """Tell the user something that is not a result. It may quote any label or name of a file."""
    text = without_passwords(worded(text))
    lines = text.split("\n") if _SET_OFF.search(text) else [text]
    clear = _CLEAR_LINE if sys.stderr.isatty() else ""
    with _writing:
        print(f"{clear}{kind}:", "\n".join(map(printable, lines)), file=sys.stderr)


class _Warnings(logging.Handler):
    """Shows each record as a note."""

    def emit(self, record: logging.LogRecord) -> None:
        note(record.msg)


class _StatusLine(logging.Handler):
    """The latest message, after a clock that also runs while a long step says nothing."""

    def __init__(self) -> None:
        super().__init__()
        self._start, self._latest = time.monotonic(), "reading"
        self._done = threading.Event()
        self._clock = threading.Thread(target=self._tick, daemon=True)
        self._clock.start()

    def emit(self, record: logging.LogRecord) -> None:
        self._latest = record.getMessage()
        self._show()

    def erase(self) -> None:
        self._done.set()
        self._clock.join()
        print(_CLEAR_LINE, end="", file=sys.stderr, flush=True)

    def _tick(self) -> None:
        while not self._done.wait(_TICK_SECONDS):
            self._show()

    def _show(self) -> None:
        if (seconds := time.monotonic() - self._start) > _QUIET_SECONDS:
            line = f"{seconds:.0f} s: {self._latest}"[: shutil.get_terminal_size().columns - 1]
            with _writing:
                print(_CLEAR_LINE + line, end="", file=sys.stderr, flush=True)


@contextmanager
def status_line() -> Iterator[None]:
    """On a terminal, show the latest step on one line, which is gone afterwards.

    The library's warnings become notes. The rest of its log is not shown elsewhere, since the
    command words its advice in terms of its own flags.
    """
    level, status = log.level, _StatusLine() if sys.stderr.isatty() else logging.NullHandler()
    warnings = _Warnings(logging.WARNING)
    log.setLevel(logging.INFO)
    log.addHandler(status)
    log.addHandler(warnings)
    try:
        yield
    finally:
        log.removeHandler(status)
        log.removeHandler(warnings)
        log.setLevel(level)
        if isinstance(status, _StatusLine):
            status.erase()
