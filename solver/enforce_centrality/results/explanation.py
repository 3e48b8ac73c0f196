"""What `explain` returns."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np

from ..centrality.derivatives import ScoredNetwork
from ..network.network import Network
from ..relink.single import SingleEdits
from ..support.arrays import Indices, highest, unit_vector
from .tables import LEAST_LEAD, label_index
from .wording import figure

if TYPE_CHECKING:
    from pandas import DataFrame

# A notebook shows this many rows of each table.
_ROWS_SHOWN = 10


@dataclass(frozen=True, eq=False, kw_only=True)
class Explanation:
    """Where one node's score comes from, and which single links would move it most.

    Attributes
    ----------
    node : label
        The node.
    score : float
        Its score.
    rank : int
        One more than the number of nodes that are ahead of it, so tied nodes share a rank.
    ahead : label or None
        The nearest node that is ahead of it, or None at rank 1.
    gap : float
        The score that it lacks to draw level with that node, or 0 at rank 1.
    own : float
        The part of the score that comes along no link: Katz's base, or the PageRank that arrives
        by jumps. With the contributions of `sources_frame`, it sums to the score.

    Examples
    --------
    >>> from enforce_centrality import explain
    >>> why = explain([[0, 1], [0, 0]], 0, measure="katz", alpha=0.5)
    >>> why.score, why.own, why.sources_frame().contribution.to_dict()
    (1.5, 1.0, {1: 0.5})
    """

    node: Hashable
    score: float
    rank: int
    ahead: Hashable | None
    gap: float
    own: float
    _network: Network = field(repr=False)
    _sources: dict[str, Any] = field(repr=False)
    _senders: Indices = field(repr=False)
    _additions: SingleEdits = field(repr=False)
    _removals: SingleEdits = field(repr=False)

    def sources_frame(self) -> "DataFrame":
        """Return a row for each link that gives the node score, the largest first.

        Returns
        -------
        pandas.DataFrame
            It is indexed by the giving node u. Its columns are the link's `weight`, the sender's
            `score`, the `contribution`, and that as a `share` of the node's score. For PageRank the
            contribution is α·πᵤ·Pᵤᵥ, and for Katz it is α times the weight times u's score.
        """
        import pandas as pd

        return pd.DataFrame(self._sources, label_index(self._network, self._senders))

    def additions_frame(self) -> "DataFrame":
        """Return the allowed new links that, each alone, would raise the node most.

        Returns
        -------
        pandas.DataFrame
            Its columns are `source`, `target`, the node's score `after` the edit, and the `effect`,
            which is that less today's score.
        """
        return self._frame(self._additions)

    def removals_frame(self) -> "DataFrame":
        """Return the links whose loss, each alone, would lower the node most.

        Returns
        -------
        pandas.DataFrame
            It has the columns of `additions_frame`. The effects are negative.
        """
        return self._frame(self._removals)

    def _frame(self, edits: SingleEdits) -> "DataFrame":
        import pandas as pd

        ends = {"source": edits.steps[:, 0], "target": edits.steps[:, 1:].max(axis=1)}
        labels = {name: label_index(self._network, nodes) for name, nodes in ends.items()}
        return pd.DataFrame(labels | {"after": edits.scores, "effect": edits.scores - self.score})

    def _summary(self) -> str:
        """The score, the rank and the gap in words."""
        text = f"node {self.node!r} has the score {figure(self.score)} and rank {self.rank:,}"
        if self.ahead is None:
            return text
        return f"{text}; it is {figure(self.gap)} behind {self.ahead!r}"

    def _repr_html_(self) -> str:
        tables = {
            "Where its score comes from": self.sources_frame(),
            "New links that would raise it most": self.additions_frame(),
            "Links whose loss would lower it most": self.removals_frame(),
        }
        parts = (f"<p>{name}</p>{it.head(_ROWS_SHOWN).to_html()}" for name, it in tables.items())
        return f"<div><p><b>{escape(self._summary())}</b></p>{''.join(parts)}</div>"


def explanation_of(
    network: Network, point: ScoredNetwork, node: int, additions: SingleEdits, removals: SingleEdits
) -> Explanation:
    """The explanation of a node under today's scores, with the edits that were found for it."""
    scores, own = point.scores, unit_vector(network.size, node)
    weights = point.matrix @ own if point.measure.tails_send else own @ point.matrix
    senders = np.flatnonzero(weights)
    contributions = weights[senders] * point.flows[senders]
    order = highest(contributions, senders.size)
    senders, contributions = senders[order], contributions[order]
    ahead = np.flatnonzero(scores > scores[node] * (1 + LEAST_LEAD))
    nearest = int(ahead[scores[ahead].argmin()]) if ahead.size else node
    return Explanation(
        node=network.label(node),
        score=float(scores[node]),
        rank=ahead.size + 1,
        ahead=network.label(nearest) if ahead.size else None,
        gap=float(scores[nearest] - scores[node]),
        own=float(point.base[node]),
        _network=network,
        _senders=senders,
        _sources={
            "weight": weights[senders],
            "score": scores[senders],
            "contribution": contributions,
            "share": contributions / (scores[node] or 1),
        },
        _additions=additions,
        _removals=removals,
    )
