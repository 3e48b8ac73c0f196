"""The version that is installed."""

from importlib.metadata import PackageNotFoundError, version


def installed_version() -> str:
    """The distribution's version."""
    try:
        return version("enforce-centrality")
    except PackageNotFoundError:
        return "not installed"
