"""The version of this library. pyproject.toml reads it from here."""

__version__ = "0.4.0"


def installed_version() -> str:
    """Return the version, which holds in a checkout that is not installed too."""
    return __version__
