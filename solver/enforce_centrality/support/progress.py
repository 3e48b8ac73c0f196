"""The library's loggers: `log` gets notes on an answer, and `progress` the steps toward it."""

import logging

log = logging.getLogger("enforce_centrality")
progress = log.getChild("progress")
