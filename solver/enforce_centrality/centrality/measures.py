"""The measures of centrality, behind one interface.

Both measures solve z = b + Wz. Along each edge a *sender* passes a part of its z to a *receiver*,
and W[j, i] is the fraction that i passes to j.

    measure     b                      W                                   the scores
    Katz        the base               αA, or αAᵀ for the direction "in"   z
    PageRank    the teleport vector    αPᵀ, for P = D⁻¹A                   z/Σz

D holds the weighted out-degrees, and P has zero rows for the nodes with no out-edge. The rest of
the library asks a `Measure` for what it needs, and does not ask which one it is.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cached_property
from inspect import signature
from numbers import Real
from typing import Any, ClassVar, Self

import numpy as np
from scipy.sparse import csr_array

from ..errors import InputError, NotConverged
from ..network.network import Network, NodeValues
from ..support.arrays import Indices, Mask, Vector, with_data
from ..support.wording import either, first_few
from .factoring import FactorHistory
from .scores import (
    DEFAULT_DAMPING,
    base_vector,
    katz_alpha,
    oriented,
    pagerank_scores,
    teleport_vector,
)
from .walks import sum_walks

# A description names this many nodes.
_NAMES_SHOWN = 4
# Katz scores above this multiple of the base may come from a system that is singular but for
# rounding.
_SUSPECT_GROWTH = 1e9


@dataclass(frozen=True, eq=False)
class Measure(ABC):
    """A measure with parameters that have been checked against one network.

    Attributes
    ----------
    name : str
        What the command, the public functions and a stored result call it.
    dilutes : bool
        Whether a sender divides a fixed share of its score among its edges, so that more weight on
        one of them leaves less for the others.
    sums_to_one : bool
        Whether the scores are normalised.
    always_exists : bool
        Whether every network has scores.
    weight_meaning : str
        A sentence that tells a reader what the weight of a link does.
    own_part : str
        What a table calls the part of a score that comes along no link.
    """

    name: ClassVar[str]
    dilutes: ClassVar[bool]
    sums_to_one: ClassVar[bool]
    always_exists: ClassVar[bool]
    weight_meaning: ClassVar[str]
    own_part: ClassVar[str]

    alpha: float

    @classmethod
    @abstractmethod
    def checked(cls, network: Network) -> Self:
        """Return the measure for the keywords of its public functions, with their defaults."""

    @abstractmethod
    def carried_over(self, network: Network, positions: Indices) -> Self:
        """Return the same measure on another network, checked again.

        `positions` has each of its nodes' position in the first network. A position past the end
        stands for a new node, which gets what a mapping gives the nodes that it leaves out.
        """

    @abstractmethod
    def scores(self, matrix: csr_array) -> Vector:
        """Compute the scores under these weights, as `katz` and `pagerank` compute them."""

    def are_scores(self, solution: Vector, matrix: csr_array) -> bool:
        """Return whether a solution of the measure's equations does sum the network's walks."""
        return True

    @abstractmethod
    def rates(self, matrix: csr_array) -> Vector:
        """Return the share of its score that each sender passes on along a unit of weight."""

    @abstractmethod
    def jumps_at(self, matrix: csr_array) -> Mask:
        """Return the nodes at which a new out-edge, however light, would make the scores jump."""

    @property
    @abstractmethod
    def tails_send(self) -> bool:
        """Whether the sender on an edge is its tail. Otherwise it is its head."""

    @property
    @abstractmethod
    def may_vanish(self) -> bool:
        """Whether a score can be zero."""

    @property
    @abstractmethod
    def rounding(self) -> float:
        """The error of a computed score that does not shrink with the size of that score."""

    @property
    @abstractmethod
    def title(self) -> str:
        """What a heading calls the scores."""

    @abstractmethod
    def description(self, name: Callable[[int], str]) -> str:
        """Return the measure and its parameters in sentences. `name` spells a node."""

    @abstractmethod
    def arguments(self) -> list[str]:
        """Return the keywords of a call as a user would type them, with the arrays by name."""

    @cached_property
    def factor_history(self) -> FactorHistory:
        """What the solves under this measure have shown of the cost of a factorisation."""
        return FactorHistory()

    def keywords(self) -> dict[str, Any]:
        """Return the keywords with which the public functions use this very measure."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def senders_and_receivers(self, tails: Indices, heads: Indices) -> tuple[Indices, Indices]:
        """Return the ends of these edges in the order in which score flows between them."""
        return (tails, heads) if self.tails_send else (heads, tails)

    def scores_if_any(self, matrix: csr_array) -> Vector | None:
        """Compute the scores under these weights, or return None if there are none."""
        try:
            solution = self.scores(matrix)
        except NotConverged:
            return None
        return solution if self.are_scores(solution, matrix) else None

    def newly_dangling(self, before: csr_array, after: csr_array) -> Indices:
        """Return the nodes at which the scores jump, since they lose their last out-edge."""
        return np.flatnonzero(self.jumps_at(after) & ~self.jumps_at(before))


@dataclass(frozen=True, eq=False)
class Katz(Measure):
    """The scores (I − αA)⁻¹b for a positive `base` b, with Aᵀ for A under the direction "in"."""

    name = "katz"
    dilutes = False
    sums_to_one = False
    always_exists = False
    may_vanish = False
    rounding = 0.0
    title = "Katz scores"
    own_part = "its base"
    weight_meaning = (
        "A weight is the strength of a link: twice the weight doubles the worth of every walk "
        "along it."
    )

    direction: str
    base: Vector

    @classmethod
    def checked(
        cls,
        network: Network,
        alpha: float | None = None,
        direction: str = "out",
        base: NodeValues | None = None,
    ) -> Self:
        alpha = katz_alpha(oriented(network.matrix, direction), alpha)
        return cls(alpha=alpha, direction=direction, base=base_vector(network, base))

    def carried_over(self, network: Network, positions: Indices) -> Self:
        base = np.append(self.base, 1.0).take(positions, mode="clip")
        return self.checked(network, self.alpha, self.direction, base)

    @property
    def has_base(self) -> bool:
        """Whether the base is other than 1 at some node."""
        return bool((self.base != 1).any())

    def scores(self, matrix: csr_array) -> Vector:
        summed = oriented(matrix, self.direction)
        return sum_walks(with_data(summed, self.alpha * summed.data), self.base)

    def are_scores(self, solution: Vector, matrix: csr_array) -> bool:
        if (solution > _SUSPECT_GROWTH * self.base).any():
            try:
                katz_alpha(matrix, self.alpha)
            except (InputError, NotConverged):
                return False
        # If αρ > 1, the equations may still have a solution, but not a positive one.
        return bool(solution.min() >= 0)

    def rates(self, matrix: csr_array) -> Vector:
        return np.broadcast_to(self.alpha, self.base.size)

    def jumps_at(self, matrix: csr_array) -> Mask:
        return np.zeros(self.base.size, dtype=bool)

    @property
    def tails_send(self) -> bool:
        return self.direction == "in"

    def description(self, name: Callable[[int], str]) -> str:
        walks = "leave" if self.direction == "out" else "reach"
        text = f"Katz, with α = {self.alpha:.10g}. It counts the walks that {walks} a node."
        if not self.has_base:
            return text
        low, high = self.base.min(), self.base.max()
        if low == high:
            return f"{text} Every node has the base {low:g}."
        highest = name(int(self.base.argmax()))
        return f"{text} Each node has a base of its own, from {low:g} to {high:g} at {highest}."

    def arguments(self) -> list[str]:
        typed = [f"alpha={self.alpha!r}"]
        if self.direction == "in":
            typed.append("direction='in'")
        if self.has_base:
            typed.append("base=base")
        return typed


@dataclass(frozen=True, eq=False)
class PageRank(Measure):
    """The share of its time that a walker spends at each node. It jumps along `teleport`."""

    name = "pagerank"
    dilutes = True
    sums_to_one = True
    always_exists = True
    tails_send = True
    own_part = "random jumps"
    weight_meaning = (
        "A weight is how prominent a link is among the links of its source: twice the weight "
        "draws twice the walkers."
    )

    teleport: Vector

    @classmethod
    def checked(
        cls, network: Network, alpha: float = DEFAULT_DAMPING, teleport: NodeValues | None = None
    ) -> Self:
        if not (isinstance(alpha, Real) and 0 < alpha < 1):
            raise InputError(f"alpha must lie in (0, 1) for PageRank, not {alpha!r}")
        return cls(alpha=float(alpha), teleport=teleport_vector(network, teleport))

    def carried_over(self, network: Network, positions: Indices) -> Self:
        teleport = np.append(self.teleport, 0.0).take(positions, mode="clip")
        return self.checked(network, self.alpha, teleport if self.is_personalised else None)

    @property
    def is_personalised(self) -> bool:
        """Whether a walker jumps to some nodes more often than to others."""
        return bool(np.ptp(self.teleport) > 0)

    def scores(self, matrix: csr_array) -> Vector:
        return pagerank_scores(matrix, self.alpha, self.teleport)

    def rates(self, matrix: csr_array) -> Vector:
        degrees = matrix @ np.ones(self.teleport.size)
        return np.divide(self.alpha, degrees, out=np.zeros(degrees.size), where=degrees > 0)

    def jumps_at(self, matrix: csr_array) -> Mask:
        # The walkers at such a node teleport, and all of them would follow its first edge.
        return np.diff(matrix.indptr) == 0

    @property
    def may_vanish(self) -> bool:
        return not self.teleport.all()

    @property
    def rounding(self) -> float:
        return 1e-12 / (1 - self.alpha)

    @property
    def title(self) -> str:
        return "Personalised PageRank" if self.is_personalised else "PageRank"

    def description(self, name: Callable[[int], str]) -> str:
        text = f"{self.title}, with α = {self.alpha:.10g}."
        if not self.is_personalised:
            return text
        nodes = np.argsort(-self.teleport, kind="stable")[: np.count_nonzero(self.teleport)]
        where = "only to" if self.may_vanish else "with unequal chances, most often to"
        return f"{text} A walker who jumps goes {where} {first_few(nodes, _NAMES_SHOWN, name)}."

    def arguments(self) -> list[str]:
        typed = []
        if self.alpha != DEFAULT_DAMPING:
            typed.append(f"alpha={self.alpha!r}")
        if self.is_personalised:
            typed.append("teleport=teleport")
        return typed


MEASURES: dict[str, type[Measure]] = {Katz.name: Katz, PageRank.name: PageRank}


def measure_class(name: str) -> type[Measure]:
    """Return the class of the measure with this name, or raise `InputError`."""
    if not isinstance(name, str) or name not in MEASURES:
        raise InputError(f"measure must be {either(map(repr, MEASURES))}, not {name!r}")
    return MEASURES[name]


def checked_measure(network: Network, name: Any, **parameters: Any) -> Measure:
    """Return the measure with this name. A parameter that is None takes its default."""
    checked = measure_class(name).checked
    given = {key: value for key, value in parameters.items() if value is not None}
    if foreign := given.keys() - signature(checked).parameters.keys():
        raise InputError(f"{min(foreign)} does not apply to {name}")
    return checked(network, **given)
