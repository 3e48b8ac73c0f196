"""A small change of links or weights that gives a network the Katz or PageRank scores you want.

Names load on first use, so that a program pays for, and depends on, only the parts that it calls.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .support.version import __version__ as __version__

if TYPE_CHECKING:
    from . import goals
    from .api.comparison import compare
    from .api.explanation import explain
    from .api.plans import relink_katz, relink_pagerank
    from .api.reach import reach_katz, reach_pagerank
    from .api.scores import katz, pagerank
    from .api.similar import similar_pairs
    from .api.targets import enforce_katz, enforce_pagerank
    from .errors import InfeasibleTarget, InputError, NotConverged
    from .files.reading import read_network
    from .network.network import Network
    from .results.comparison import Comparison
    from .results.explanation import Explanation
    from .results.plans import PlanResult
    from .results.result import Result
    from .results.verification import verify
    from .results.weights import GoalResult, TargetResult

__all__ = [
    "Comparison",
    "Explanation",
    "GoalResult",
    "InfeasibleTarget",
    "InputError",
    "Network",
    "NotConverged",
    "PlanResult",
    "Result",
    "TargetResult",
    "compare",
    "enforce_katz",
    "enforce_pagerank",
    "explain",
    "goals",
    "katz",
    "pagerank",
    "reach_katz",
    "reach_pagerank",
    "read_network",
    "relink_katz",
    "relink_pagerank",
    "similar_pairs",
    "verify",
]

_HOMES = {
    "Comparison": "results.comparison",
    "Explanation": "results.explanation",
    "GoalResult": "results.weights",
    "InfeasibleTarget": "errors",
    "InputError": "errors",
    "Network": "network.network",
    "NotConverged": "errors",
    "PlanResult": "results.plans",
    "Result": "results.result",
    "TargetResult": "results.weights",
    "compare": "api.comparison",
    "explain": "api.explanation",
    "enforce_katz": "api.targets",
    "enforce_pagerank": "api.targets",
    "katz": "api.scores",
    "pagerank": "api.scores",
    "reach_katz": "api.reach",
    "reach_pagerank": "api.reach",
    "read_network": "files.reading",
    "relink_katz": "api.plans",
    "relink_pagerank": "api.plans",
    "similar_pairs": "api.similar",
    "verify": "results.verification",
}


def __getattr__(name: str) -> Any:
    if name == "goals":
        return import_module(".goals", __name__)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
