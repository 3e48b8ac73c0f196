"""The version of this library. pyproject.toml reads it from here."""

__version__ = "0.6.0"
