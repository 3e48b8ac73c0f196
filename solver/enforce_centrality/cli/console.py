"""Notes and progress, which go to standard error."""

import logging
import shutil
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from ..support.progress import log, progress

_QUIET_SECONDS = 0.5
_TICK_SECONDS = 0.5
_CLEAR_LINE = "\r\x1b[K"

_writing = threading.Lock()


def note(text: str) -> None:
    """Tell the user something that is not a result."""
    with _writing:
        sys.stderr.write(f"{_CLEAR_LINE * sys.stderr.isatty()}note: {text}\n")


def step(text: str) -> None:
    """Say what the command is busy with."""
    progress.info(text)


class _StatusLine(logging.Handler):
    """The latest message, after a clock that also runs while a long step says nothing."""

    def __init__(self) -> None:
        super().__init__()
        self._start, self._latest = time.monotonic(), "reading"
        self._done = threading.Event()
        self._clock = threading.Thread(target=self._tick, daemon=True)
        self._clock.start()

    def emit(self, record: logging.LogRecord) -> None:
        self._latest = record.getMessage().partition("\n")[0]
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

    Elsewhere the library's log is silent, since the command has its own notes.
    """
    level, status = log.level, _StatusLine() if sys.stderr.isatty() else logging.NullHandler()
    log.setLevel(logging.INFO)
    log.addHandler(status)
    try:
        yield
    finally:
        log.removeHandler(status)
        log.setLevel(level)
        if isinstance(status, _StatusLine):
            status.erase()
