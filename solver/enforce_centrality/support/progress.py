"""The library's loggers: `log` gets notes on an answer, and `progress` the steps toward it."""

import logging

from .wording import printable


def _escape(record: logging.LogRecord) -> bool:
    """A message may quote a label or a file's name, which must not steer the terminal."""
    record.msg, record.args = printable(record.getMessage()), ()
    return True


log = logging.getLogger("enforce_centrality")
progress = log.getChild("progress")
log.addFilter(_escape)
progress.addFilter(_escape)
