"""What `compare` returns."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ..centrality.measures import Measure
from ..comparison.alignment import Alignment
from ..comparison.judgement import JudgedOutcome
from ..constraints.kinds import ResolvedGoal
from ..network.network import Network
from ..support.arrays import Indices, Vector, sample
from .follow_up import FollowUp
from .orphans import orphaned
from .tables import BeforeAndAfter, Columns, change_table, largest_first, score_table

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, eq=False, kw_only=True)
class Comparison(BeforeAndAfter):
    """The scores of a network before and after a change. It claims no optimum.

    `compare` returns one. A notebook shows its goals and its main winners and losers.

    Attributes
    ----------
    goals : tuple
        The outcome of each goal, with the fields of `Result.goals` and also `holds`.
    holds : bool
        Whether all goals hold after the change.
    alpha : float
        The α of both networks' scores.
    orphans : list
        The nodes that stay in the network, but lose their last incoming link, or lie on a cycle
        that loses the last link into it.
    added_nodes, removed_nodes : list
        The nodes that only the new network has, and those that only the old one has.

    Examples
    --------
    >>> import networkx as nx
    >>> from enforce_centrality import compare
    >>> site = nx.DiGraph([("home", "blog"), ("blog", "home"), ("home", "faq")])
    >>> compare(site, [("remove", "home", "faq")], measure="pagerank").orphans
    ['faq']
    """

    goals: tuple[JudgedOutcome, ...] = field(repr=False)
    _aligned: Alignment = field(repr=False)
    _measure: Measure = field(repr=False)
    _wanted: tuple[ResolvedGoal, ...] = field(repr=False)
    # The scores by the nodes of the union, with 0 where a network lacks the node.
    _before: Vector = field(repr=False)
    _after: Vector = field(repr=False)
    _follow_up: FollowUp | None = field(default=None, repr=False)

    def __repr__(self) -> str:
        return f"Comparison(changes={self._aligned.delta.nnz}, holds={self.holds})"

    @property
    def holds(self) -> bool:
        """Whether all goals hold after the change."""
        return all(goal.holds for goal in self.goals)

    @property
    def alpha(self) -> float:
        """The α of both networks' scores."""
        return self._measure.alpha

    @property
    def orphans(self) -> list[Hashable]:
        """The nodes that stay in the network, but to which no link leads from the rest any more."""
        return self._labelled(self._orphans)

    @property
    def added_nodes(self) -> list[Hashable]:
        """The nodes that only the new network has."""
        return self._labelled(np.flatnonzero(~self._aligned.was_there))

    @property
    def removed_nodes(self) -> list[Hashable]:
        """The nodes that only the old network has."""
        return self._labelled(np.flatnonzero(~self._aligned.is_there))

    def edits_frame(self) -> "DataFrame":
        """Return the edits of the result that was followed up, with what became of each.

        Returns
        -------
        pandas.DataFrame
            Its columns are `edit`, `source`, `target`, `old_target` and `status`. The status is
            "made", "open", "partly made", or "node gone". It has no rows unless a result was given.
        """
        import pandas as pd

        if self._follow_up is None:
            return pd.DataFrame(columns=["edit", "source", "target", "old_target", "status"])
        return pd.DataFrame(self._follow_up.table(self._network.label))

    @property
    def _network(self) -> Network:
        return self._aligned.union

    def _labelled(self, nodes: Indices) -> list[Hashable]:
        return list(map(self._network.label, nodes.tolist()))

    @cached_property
    def _orphans(self) -> Indices:
        aligned = self._aligned
        return orphaned(aligned.union.matrix, aligned.after, aligned.delta, aligned.is_there)

    @property
    def _scores(self) -> tuple[Vector, Vector]:
        """The scores before and after, with NaN where a network lacks the node."""
        before = np.where(self._aligned.was_there, self._before, np.nan)
        return before, np.where(self._aligned.is_there, self._after, np.nan)

    def _score_table(self) -> Columns:
        before, after = self._scores
        return score_table(before=before, after=after)

    def _change_table(self) -> Columns:
        return dict(self._changes)

    @cached_property
    def _changes(self) -> Columns:
        aligned = self._aligned
        table = change_table(aligned.union.matrix, aligned.after, aligned.delta)
        if self._follow_up:
            table["planned"] = sample(self._follow_up.planned, aligned.delta) != 0
        return largest_first(table)
