"""What `compare` returns."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..centrality.measures import Measure
from ..comparison.alignment import Alignment
from ..comparison.judgement import JudgedOutcome
from ..constraints.kinds import ResolvedGoal
from ..support.arrays import Indices, Vector, major_indices, sample
from ..support.wording import all_of, counted, first_few
from .contents import NAMES_SHOWN, Columns, label_texts
from .follow_up import FollowUp
from .orphans import cut_off
from .result import label_index, sibling
from .standings import Standings, shared_ranks

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, eq=False, kw_only=True)
class Comparison:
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

    def scores_frame(self) -> "DataFrame":
        """Return a table with a row for each node of either network, indexed by its label.

        Returns
        -------
        pandas.DataFrame
            Its columns are `before`, `after`, `rank_before` and `rank_after`. Tied nodes share a
            rank. A node has NaN for a network that lacks it.
        """
        import pandas as pd

        return pd.DataFrame(self._score_columns(), label_index(self._aligned.union))

    def changes_frame(self) -> "DataFrame":
        """Return a table with a row for each changed weight, the largest change first.

        Returns
        -------
        pandas.DataFrame
            Its columns are `source`, `target`, `before`, `after` and `delta`. The follow-up of a
            result adds `planned`, which says whether that result edits the pair.
        """
        import pandas as pd

        columns, labels = self._changes, label_index(self._aligned.union)
        return pd.DataFrame(columns | {end: labels[columns[end]] for end in ("source", "target")})

    def edits_frame(self) -> "DataFrame":
        """Return the edits of the result that was followed up, with what became of each.

        Returns
        -------
        pandas.DataFrame
            Its columns are `edit`, `source`, `target`, `old_target` and `status`. The status is
            "made", "open", "partly made", or "node gone". It has no rows unless a result was given.
        """
        import pandas as pd

        label = self._aligned.union.label
        rows = self._follow_up.rows(label) if self._follow_up else []
        return pd.DataFrame(rows, columns=FollowUp.HEADINGS)

    def save(self, folder: str | PathLike[str], *, force: bool = False) -> None:
        """Write the tables and a page to a folder, whole or not at all.

        Parameters
        ----------
        folder : str or path
            A folder that is new or empty.
        force : bool, default False
            Write into a folder that holds files. Only those of the same names are replaced.

        Raises
        ------
        InputError
            If the folder cannot be written, if it holds files and `force` is not set, or if
            another save into it finishes first.
        """
        sibling("comparison_folder").save(self, Path(folder), force)

    def _repr_html_(self) -> str:
        return str(sibling("page").render_comparison(self, "comparison_brief.html.jinja"))

    # What the command, the page and the folder read

    def _labelled(self, nodes: Indices) -> list[Hashable]:
        return list(map(self._aligned.union.label, nodes.tolist()))

    @cached_property
    def _texts(self) -> list[str]:
        return label_texts(self._aligned.union)

    @cached_property
    def _orphans(self) -> Indices:
        aligned = self._aligned
        if not (aligned.delta.data < 0).any():
            return np.zeros(0, dtype=np.intp)
        return cut_off(aligned.union.matrix, aligned.after, aligned.is_there)

    def _scores_or_nan(self) -> tuple[Vector, Vector]:
        before = np.where(self._aligned.was_there, self._before, np.nan)
        return before, np.where(self._aligned.is_there, self._after, np.nan)

    def _standings(self, prefix: str = "") -> Standings:
        goals = zip(self._wanted, self.goals, strict=False)
        return Standings(self._texts, self._scores_or_nan(), goals, prefix=prefix)

    def _score_columns(self) -> Columns:
        before, after = self._scores_or_nan()
        columns: Columns = {"before": before, "after": after}
        for name, scores in (("rank_before", before), ("rank_after", after)):
            ranks, is_absent = shared_ranks(np.nan_to_num(scores)), np.isnan(scores)
            columns[name] = np.where(is_absent, np.nan, ranks) if is_absent.any() else ranks
        return columns

    @cached_property
    def _changes(self) -> dict[str, Any]:
        delta = self._aligned.delta
        columns: dict[str, Any] = {
            "source": major_indices(delta),
            "target": delta.indices,
            "before": sample(self._aligned.union.matrix, delta),
            "after": sample(self._aligned.after, delta),
            "delta": delta.data,
        }
        if self._follow_up:
            columns["planned"] = sample(self._follow_up.planned, delta) != 0
        order = np.argsort(-np.abs(delta.data), kind="stable")
        return {name: column[order] for name, column in columns.items()}

    def _findings(self, shown: Standings) -> list[str]:
        """Sentences on what changed: the links, the nodes, and the goals."""
        columns, findings = self._changes, []
        before, after, other = columns["before"], columns["after"], ""
        if self._follow_up:
            findings.append(self._follow_up.summary)
            before, after, other = before[~columns["planned"]], after[~columns["planned"]], "other "
        links = {
            "added": np.count_nonzero(before == 0),
            "removed": np.count_nonzero(after == 0),
            "given another weight": np.count_nonzero((before > 0) & (after > 0)),
        }
        changed = [
            f"{counted(n, f'{other}link', 'was/were')} {how}" for how, n in links.items() if n
        ]
        findings.append(f"{all_of(changed)}." if changed else f"No {other}link changed.")
        for nodes, verbs, what in (
            (np.flatnonzero(~self._aligned.was_there), "is/are", "new"),
            (np.flatnonzero(~self._aligned.is_there), "is/are", "gone"),
            (self._orphans, "loses its/lose their", "last incoming link"),
        ):
            if nodes.size:
                names = first_few(nodes, 2 * NAMES_SHOWN, shown.name)
                findings.append(f"{counted(nodes.size, 'node', verbs)} {what}: {names}.")
        return findings

    def _verdict(self, shown: Standings) -> str:
        """A sentence on the goals, or nothing if there are none."""
        if len(self.goals) > 1:
            return f"{shown.summary(sum(goal.holds for goal in self.goals))}."
        if not self.goals:
            return ""
        if not self._wanted:
            missed = f"a score is off by {100 * self.goals[0].after:.3g}%"
            return "The target holds." if self.holds else f"The target does not hold: {missed}."
        if self._wanted[0].is_objective:
            return ""
        return "The goal holds." if self.holds else "The goal does not hold."
