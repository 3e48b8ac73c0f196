"""A small change of edge weights that gives a network the Katz or PageRank scores you want.

Names load on first use, so that a program pays for, and depends on, only the parts that it calls.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from . import goals
    from .enforce import enforce_katz, enforce_pagerank
    from .errors import InfeasibleTarget, InputError, NotConverged
    from .files.reading import read_network
    from .network import Network
    from .reach import reach_katz, reach_pagerank
    from .result import Result
    from .scores import katz, pagerank
    from .stored.verifying import verify

__all__ = [
    "InfeasibleTarget",
    "InputError",
    "Network",
    "NotConverged",
    "Result",
    "enforce_katz",
    "enforce_pagerank",
    "goals",
    "katz",
    "pagerank",
    "reach_katz",
    "reach_pagerank",
    "read_network",
    "verify",
]

_HOMES = {
    "InfeasibleTarget": "errors",
    "InputError": "errors",
    "Network": "network",
    "NotConverged": "errors",
    "Result": "result",
    "enforce_katz": "enforce",
    "enforce_pagerank": "enforce",
    "katz": "scores",
    "pagerank": "scores",
    "reach_katz": "reach",
    "reach_pagerank": "reach",
    "read_network": "files.reading",
    "verify": "stored.verifying",
}


def __getattr__(name: str) -> Any:
    if name == "goals":
        return import_module(".goals", __name__)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
