"""The three ways in which a request can fail."""

from collections.abc import Hashable, Iterable


class InputError(ValueError):
    """The network, the target or an option is not valid."""


class InfeasibleTarget(Exception):
    """No permitted change of weights gives the target. `nodes` holds the nodes in the proof."""

    def __init__(self, message: str, nodes: Iterable[Hashable] = ()) -> None:
        super().__init__(message)
        self.nodes = tuple(nodes)


class NotConverged(RuntimeError):
    """The computation ended without an answer that passes the certificate."""
