"""A result's folder: writing it, reading it back, verifying it and drawing it.

docs/results.md describes the files.
"""
