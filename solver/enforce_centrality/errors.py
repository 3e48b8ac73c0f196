"""The three ways in which a request can fail."""

from collections.abc import Hashable, Iterable


class InputError(ValueError):
    """The network, the target or an option is not valid."""


class InfeasibleTarget(Exception):
    """No permitted change of weights gives the target or the goals.

    `nodes` holds the nodes in the proof. Where the nodes that a target left out are to blame, the
    message is the `cause` and then `instead`, the call that leaves their scores free.
    """

    def __init__(self, message: str, nodes: Iterable[Hashable] = (), instead: str = "") -> None:
        super().__init__(f"{message}\n{instead}" if instead else message)
        self.nodes, self.cause, self.instead = tuple(nodes), message, instead


class NotConverged(RuntimeError):
    """The computation ended without an answer that passes the certificate."""
