"""A result as the rest of this package reads it: all of its parts, with nodes by position.

Each question has a subclass, in `targets.py`, `goals.py` and `plans.py`. It holds all that is
special to that kind of result: its words, its stored record, and its certificate. So the page, the
command, `save` and `verify` treat all results alike.
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from ..constraints.kinds import ResolvedGoal
from ..constraints.request import Request
from ..network.network import Network, Scores
from ..support.addresses import without_passwords
from ..support.arrays import Indices, Vector, major_indices, sample
from ..support.wording import counted, first_few
from .result import Result
from .standings import shared_ranks

Json = dict[str, Any]
Arrays = dict[str, NDArray[Any]]
Columns = dict[str, Vector | Indices]
# The headings of a table, and then its rows. None is an empty cell.
Rows = list[list[str | float | None]]
# How a node is shown, given its position.
Namer = Callable[[int], str]

# A sentence on a rule names this many nodes.
NAMES_SHOWN = 4
_NOT_UTF_8 = re.compile("[\ud800-\udfff]")


class Contents(ABC):
    """The parts of one result.

    Attributes
    ----------
    answer : (str, str)
        The file that holds what is certified, and what messages call that.
    claims : tuple of str
        What `optimality` may be, from the weakest claim to the strongest.
    has_effects : bool
        Whether changes.csv has the column `effect`.
    removes_links : bool
        Whether a link whose weight falls to zero is gone from the new network.
    """

    answer: ClassVar[tuple[str, str]]
    claims: ClassVar[tuple[str, ...]]
    has_effects: ClassVar[bool] = False
    removes_links: ClassVar[bool] = False

    def __init__(self, result: Result) -> None:
        self.result, self.request = result, result._request
        self.provenance = result._provenance.of(self.request.network)
        self.before = self.request.scores_today() if result._before is None else result._before
        self.target, self.after = _in_node_order(result.target), _in_node_order(result.scores)

    @property
    @abstractmethod
    def goals(self) -> tuple[ResolvedGoal, ...]:
        """The goals that were asked for."""

    @property
    @abstractmethod
    def symmetric(self) -> bool:
        """Whether both directions of an edge change together."""

    @cached_property
    def labels(self) -> list[str]:
        """Each node as text."""
        return label_texts(self.request.network)

    @property
    def counts(self) -> dict[str, int]:
        """How many weights were raised, and how many were lowered."""
        changes = self.result.delta.data
        return {"raised": int((changes > 0).sum()), "lowered": int((changes < 0).sum())}

    def effects(self) -> Vector:
        """The share that each entry of Δ has of all the score that Δ reroutes."""
        measure, delta = self.request.measure, self.result.delta
        givers = measure.givers_and_receivers(major_indices(delta), delta.indices)[0]
        flows = np.abs(delta.data) * (measure.rates(self.result.matrix) * self.after)[givers]
        return flows / (flows.sum() or 1)

    def moved_on_purpose(self) -> list[int]:
        """The nodes whose change was asked for one by one, and so is no side effect."""
        nodes = (node for goal in self.goals for node in goal.singled_out(self.before))
        return list(dict.fromkeys(nodes))

    # The tables

    def change_columns(self) -> Columns:
        """A row for each entry of Δ, the largest first. The two ends are node positions."""
        delta = self.result.delta
        columns: Columns = {
            "source": major_indices(delta),
            "target": delta.indices,
            "before": sample(self.request.network.matrix, delta),
            "after": sample(self.result.matrix, delta),
            "delta": delta.data,
        }
        if self.has_effects:
            columns["effect"] = self.effects()
        order = np.argsort(-np.abs(delta.data), kind="stable")
        return {name: column[order] for name, column in columns.items()}

    def score_columns(self) -> Columns:
        """A row for each node."""
        return {
            "before": self.before,
            "target": self.target,
            "after": self.after,
            "rank_before": shared_ranks(self.before),
            "rank_target": shared_ranks(self.target),
            "rank_after": shared_ranks(self.after),
        }

    def further_tables(self, version: int, labels: Sequence[str]) -> dict[str, Rows]:
        """The tables that only this kind of result has, by file, in this format version."""
        return {}

    # The words. Every sentence on what a certificate proves comes from here, so that no place
    # claims more than another.

    @property
    @abstractmethod
    def claim(self) -> str:
        """What was done and what is proved of it, such as "the smallest change"."""

    @property
    @abstractmethod
    def verdict(self) -> str:
        """One or two sentences that sum the result up."""

    @property
    @abstractmethod
    def caveat(self) -> str | None:
        """A sentence on what the certificate leaves open, if it proves less than usual."""

    def spelt(self, value: float) -> str:
        """The objective or its bound, as the certificate prints it."""
        return f"{value:.10g}"

    @abstractmethod
    def figures(self) -> Iterator[tuple[str, str]]:
        """The name and the value of each figure that says how near the optimum the answer is."""

    @abstractmethod
    def _rules(self, name: Namer) -> Iterator[tuple[str, str]]:
        """What may change and at what cost, under a heading and in words."""

    def options(self, name: Namer) -> Iterator[tuple[str, str]]:
        """Every option that the claim depends on, under a heading and in words."""
        yield "measure", self.request.measure.description(name)
        if (weight := self.request.network.weight) is None:
            yield "weights", "Ignored: every edge weighs 1."
        elif weight != "weight":
            yield "weights", f"From {weight!r}."
        sums = (members for goal in self.goals for members in goal.members.values())
        for group in dict.fromkeys(members for members in sums if members.is_named):
            listed = first_few(group.nodes, NAMES_SHOWN, name)
            yield group.name, f"It has {counted(len(group.nodes), 'node')}: {listed}."
        yield from self._rules(name)

    def _only_sources(self, sources: Indices, name: Namer) -> str:
        side = "at" if self.symmetric else "from"
        return f"Only the links {side} {first_few(sources, NAMES_SHOWN, name)} may change."

    # The stored record

    @abstractmethod
    def record(self) -> Json:
        """The options of this kind of request, as fields of summary.json."""

    @abstractmethod
    def arrays(self) -> Arrays:
        """The options and the parts of the proof that are arrays, as entries of proof.npz."""

    @classmethod
    @abstractmethod
    def from_record(
        cls, summary: Json, arrays: Arrays, shared: Request, goals: tuple[ResolvedGoal, ...]
    ) -> dict[str, Any]:
        """The fields of a `Result` that `record` and `arrays` stand for, its request among them.

        `shared` has what every request has. The options are checked as new ones are.
        """

    @abstractmethod
    def certified(self, tol: float) -> Result | str:
        """The same answer with the figures of a fresh certificate, or why it fails at `tol`."""


def label_texts(network: Network) -> list[str]:
    """Each node as text, without passwords. Labels that then read alike are told apart."""
    labels: Iterable[Any] = range(network.size) if network.labels is None else network.labels
    for spell in (str, repr):
        texts = list(map(without_passwords, map(spell, labels)))
        if len(set(texts)) == network.size and not _NOT_UTF_8.search("".join(texts)):
            return texts
    return [f"{text} #{node}" for node, text in enumerate(texts)]


def stored_pairs(matrix: csr_array) -> NDArray[Any]:
    """The pairs that a matrix stores, as an array with two rows."""
    return np.stack(matrix.tocoo(copy=False).coords)


def prefixed(arrays: Mapping[str, NDArray[Any]], prefix: str) -> Arrays:
    """The arrays, with the prefix before each name."""
    return {prefix + name: array for name, array in arrays.items()}


def without_prefix(arrays: Mapping[str, NDArray[Any]], prefix: str) -> Arrays:
    """The arrays whose names begin with the prefix, under the rest of their names."""
    return {name.removeprefix(prefix): arrays[name] for name in arrays if name.startswith(prefix)}


def or_null(bound: float) -> float | None:
    """JSON has no infinity, so a missing upper bound is null, as is the gap to it."""
    return None if bound == np.inf else bound


def _in_node_order(scores: Scores) -> Vector:
    return np.fromiter(scores.values(), float) if isinstance(scores, dict) else scores
