"""What every layer uses: array helpers, a threaded product, the loggers and the version."""
