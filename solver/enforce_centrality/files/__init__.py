"""Networks, targets and lists of edges in users' files. docs/formats.md describes what is read."""
