"""The entry points through which a caller's network, pattern or cost may be a pandas frame."""

from collections.abc import Hashable
from types import ModuleType
from typing import Any

from ...network.edges import is_a
from ...network.network import Network, NetworkLike, as_network


def checked_network(source: NetworkLike, weight: Hashable | None = "weight") -> Network:
    """Check a caller's matrix, graph, frame or `Network`, and return it as a `Network`."""
    given: Any = source
    return as_network(_reader().frame_edges(given, weight) if _is_frame(given) else given, weight)


def pattern_edges(pattern: Any) -> Any:
    """Return the pairs that a frame marks. Any other kind of pattern is returned unchanged."""
    return _reader().frame_edges(pattern, None, missing=0) if _is_frame(pattern) else pattern


def cost_edges(cost: Any) -> Any:
    """Return the pairs and costs in a frame. Any other kind of cost is returned unchanged."""
    return _reader().frame_costs(cost) if _is_frame(cost) else cost


def _is_frame(source: object) -> bool:
    return is_a(source, "pandas", "DataFrame")


def _reader() -> ModuleType:
    """Import the code that reads frames, late, since every solve imports this module."""
    from . import dataframe

    return dataframe
