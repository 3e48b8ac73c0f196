"""The three ways in which a request can fail."""

from collections.abc import Hashable, Iterable


class InputError(ValueError):
    """The network, the target, a goal or an option is not valid.

    The message names the cause, and the file, line or node where there is one. The command exits
    with status 2.

    Examples
    --------
    >>> from enforce_centrality import InputError, pagerank
    >>> try:
    ...     pagerank([[0, 1], [1, 0]], alpha=2)
    ... except InputError as error:
    ...     print(error)
    alpha must lie in (0, 1) for PageRank, not 2
    """


class InfeasibleTarget(Exception):
    """A proof shows that no permitted change gives the target or meets the goals.

    The message names the limit that stands in the way. The command exits with status 3.

    Parameters
    ----------
    message : str
        Why the request cannot be met.
    nodes : iterable of labels, optional
        The nodes that the proof is about.
    instead : str, optional
        A call that may succeed instead. It is given where a target fails only because it also
        fixes the scores of the nodes that it does not name, and it ends the message.

    Attributes
    ----------
    nodes : tuple of labels
        The nodes that the proof is about.
    cause : str
        The message without `instead`.
    instead : str
        The call that may succeed instead, or an empty string.

    Examples
    --------
    Node 2 has no in-edge, so no change of the existing weights can raise its PageRank.

    >>> from enforce_centrality import InfeasibleTarget, goals, reach_pagerank
    >>> try:
    ...     reach_pagerank([[0, 1, 0], [1, 0, 0], [1, 1, 0]], goals.at_least(2, 0.2))
    ... except InfeasibleTarget as refusal:
    ...     print(refusal.nodes)
    (2,)
    """

    def __init__(self, message: str, nodes: Iterable[Hashable] = (), instead: str = "") -> None:
        super().__init__(message + "\n" + instead if instead else message)
        self.nodes, self.cause, self.instead = tuple(nodes), message, instead


class NotConverged(RuntimeError):
    """The computation ended with neither a certified answer nor a proof that there is none.

    The message says how close the best attempt came, and what may help. `verify` also raises it
    for a result that does not hold, and `katz` and `pagerank` if the scores do not converge. The
    command exits with status 4.

    Examples
    --------
    Whole units seldom give a score exactly.

    >>> from enforce_centrality import NotConverged, goals, relink_katz
    >>> try:
    ...     relink_katz([[0, 1], [0, 0]], goals.exactly(1, 1.7), alpha=0.5, unit=0.3, budget=400)
    ... except NotConverged as failure:
    ...     print(str(failure).split(".")[0])
    no plan was found, and no proof that there is none
    """
