"""Notes and progress, which go to standard error."""

import logging
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

_QUIET_SECONDS = 0.5
_CLEAR_LINE = "\r\x1b[K"


def note(text: str) -> None:
    """Tell the user something that is not a result."""
    print(f"note: {text}", file=sys.stderr)


def count(number: int, noun: str) -> str:
    """For example "1 edge" or "2,000 edges"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


class _StatusLine(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self._start = time.monotonic()

    def emit(self, record: logging.LogRecord) -> None:
        if (seconds := time.monotonic() - self._start) > _QUIET_SECONDS:
            line = f"{seconds:.0f} s: {record.getMessage()}"[
                : shutil.get_terminal_size().columns - 1
            ]
            print(_CLEAR_LINE + line, end="", file=sys.stderr, flush=True)


@contextmanager
def progress() -> Iterator[None]:
    """On a terminal, show the solver's latest step on one line, which is gone afterwards."""
    if not sys.stderr.isatty():
        yield
        return
    log, status = logging.getLogger("enforce_centrality"), _StatusLine()
    log.setLevel(logging.INFO)
    log.addHandler(status)
    try:
        yield
    finally:
        log.removeHandler(status)
        print(_CLEAR_LINE, end="", file=sys.stderr, flush=True)
