"""The tables of a change. A result and a comparison give them as frames, and save them alike."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.sparse import csr_array

from ..goals import MARGIN
from ..network.edits import NO_NODE
from ..network.network import Network
from ..support.addresses import without_passwords
from ..support.arrays import Indices, Vector, major_indices, sample

if TYPE_CHECKING:
    from pandas import DataFrame, Index

# A table, by the headings of its columns. In a list, None is an empty cell.
Columns = dict[str, Any]
# What stands for a node in a table or a sentence, given its position.
Namer = Callable[[int], Any]

# A node is ahead of another only by more than this share, as it is in the outcome of a goal.
LEAST_LEAD = MARGIN / 2
_NOT_UTF_8 = re.compile("[\ud800-\udfff]")


class BeforeAndAfter(ABC):
    """A network with its weights and scores before and after a change."""

    def changes_frame(self) -> "DataFrame":
        """Return a table with a row for each changed weight, the largest change first.

        Returns
        -------
        pandas.DataFrame
            Its columns are `source`, `target`, `before`, `after` and `delta`. Goals on weights
            add `effect`, the edit's share of the progress toward the goals, to first order. The
            follow-up of a result adds `planned`, which says whether that result edits the pair.

        Examples
        --------
        >>> from enforce_centrality import enforce_katz
        >>> enforce_katz([[0, 1], [0, 0]], {0: 2.0}, alpha=0.5).changes_frame()
           source  target  before  after  delta
        0       0       1     1.0    2.0    1.0
        """
        import pandas as pd

        table, labels = self._change_table(), label_index(self._network)
        return pd.DataFrame(table | {end: labels[table[end]] for end in ("source", "target")})

    def scores_frame(self) -> "DataFrame":
        """Return a table with a row for each node, indexed by its label.

        Returns
        -------
        pandas.DataFrame
            Its columns are the scores `before` and `after`, and `rank_before` and `rank_after`.
            Tied nodes share a rank. A result adds `target` and `rank_target`, which for goals
            repeat the new ones. In a comparison, a node has NaN for a network that lacks it.

        Examples
        --------
        >>> from enforce_centrality import enforce_katz
        >>> result = enforce_katz([[0, 1], [0, 0]], {0: 2.0}, alpha=0.5)
        >>> result.scores_frame().loc[0, ["before", "after"]].tolist()
        [1.5, 2.0]
        """
        import pandas as pd

        return pd.DataFrame(self._score_table(), label_index(self._network))

    def save(self, folder: str | PathLike[str], *, force: bool = False) -> None:
        """Write the tables and a page to a folder, whole or not at all, as the command does.

        The folder of a result also holds the new network, and all that `verify` needs.

        Parameters
        ----------
        folder : str or path
            A folder that is new or empty.
        force : bool, default False
            Write into a folder that holds files. Only those of an earlier save are replaced.

        Raises
        ------
        InputError
            If the folder cannot be written, if it holds files and `force` is not set, or if
            another save into it finishes first.

        Examples
        --------
        >>> from pathlib import Path
        >>> from tempfile import TemporaryDirectory
        >>> from enforce_centrality import enforce_katz
        >>> with TemporaryDirectory() as folder:
        ...     enforce_katz([[0, 1], [0, 0]], {0: 2.0}, alpha=0.5).save(folder)
        ...     print(Path(folder, "network.csv").read_text(), end="")
        source,target,weight
        0,1,2
        """
        from .saving import save

        save(self, Path(folder), force)  # type: ignore[arg-type]

    def _repr_html_(self) -> str:
        from .page import render_brief

        return render_brief(self)  # type: ignore[arg-type]

    @property
    @abstractmethod
    def _network(self) -> Network:
        """The network before the change, with all the nodes that the tables have."""

    @abstractmethod
    def _change_table(self) -> Columns:
        """changes.csv, with nodes by position."""

    @abstractmethod
    def _score_table(self) -> Columns:
        """scores.csv, without the labels."""

    @cached_property
    def _labels(self) -> list[str]:
        """Each node as text, without passwords. Labels that then read alike are told apart."""
        network = self._network
        labels: Iterable[Any] = range(network.size) if network.labels is None else network.labels
        for spell in (str, repr):
            texts = list(map(without_passwords, map(spell, labels)))
            if len(set(texts)) == network.size and not _NOT_UTF_8.search("".join(texts)):
                return texts
        return [f"{text} #{node}" for node, text in enumerate(texts)]


def change_table(before: csr_array, after: csr_array, delta: csr_array) -> Columns:
    """Return a row for each entry of Δ, in the order of `delta.data`."""
    return {
        "source": major_indices(delta),
        "target": delta.indices,
        "before": sample(before, delta),
        "after": sample(after, delta),
        "delta": delta.data,
    }


def largest_first(changes: Columns) -> Columns:
    """Sort a table of changes by their size."""
    order = np.argsort(-np.abs(changes["delta"]), kind="stable")
    return {name: column[order] for name, column in changes.items()}


def score_table(**scores: Vector) -> Columns:
    """Return these columns and then their ranks. A score that is NaN has no rank."""
    table: Columns = dict(scores)
    for name, column in scores.items():
        ranks, is_absent = shared_ranks(np.nan_to_num(column)), np.isnan(column)
        table[f"rank_{name}"] = np.where(is_absent, np.nan, ranks) if is_absent.any() else ranks
    return table


def step_table(steps: Indices, name: Namer) -> Columns:
    """Return the ends of each step's link, and the old target of a link that is rewired."""
    sources, old, new = steps.T
    ends = {
        "source": sources,
        "target": np.where(new == NO_NODE, old, new),
        "old_target": np.where(new == NO_NODE, NO_NODE, old),
    }
    return {
        heading: [None if node == NO_NODE else name(node) for node in nodes.tolist()]
        for heading, nodes in ends.items()
    }


def shared_ranks(scores: Vector) -> Indices:
    """For each node, 1 more than the number of nodes that are ahead of it."""
    order = np.argsort(scores)
    ordered = scores[order]
    ranks = np.empty(scores.size, dtype=np.int64)
    ranks[order] = scores.size + 1 - np.searchsorted(ordered, ordered * (1 + LEAST_LEAD), "right")
    return ranks


def label_index(network: Network, nodes: Indices | None = None) -> "Index":
    """The labels of these nodes, or else of all, as the index of a frame."""
    import pandas as pd

    if nodes is not None:
        labels: Sequence[Hashable] = list(map(network.label, nodes.tolist()))
    else:
        labels = range(network.size) if network.labels is None else list(network.labels)
    return pd.Index(labels, name="node", tupleize_cols=False)
