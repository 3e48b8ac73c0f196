"""The report, and the experiments that it presents."""
