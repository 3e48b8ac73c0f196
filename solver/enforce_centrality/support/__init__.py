"""What every layer uses: array helpers, parallel loops, the progress logger and the version."""
