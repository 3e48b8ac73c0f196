"""The library's loggers: `log` gets notes on an answer, and `progress` the steps toward it."""

import logging

from .messages import rewritten
from .wording import printable


def _escape(record: logging.LogRecord) -> bool:
    """A message may quote a label or a file's name, which must not steer the terminal."""
    text = record.getMessage() if record.args else record.msg
    record.msg, record.args = rewritten(text, printable), ()
    return True


log = logging.getLogger("enforce_centrality")
progress = log.getChild("progress")
log.addFilter(_escape)
progress.addFilter(_escape)
