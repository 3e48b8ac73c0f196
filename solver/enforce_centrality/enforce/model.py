"""What the models of the two measures have in common."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from ..constraints.request import Request
from ..errors import InfeasibleTarget
from ..network.network import Network
from ..network.rules import Rules
from ..network.variables import Entries
from ..qp.problem import ElasticNet
from ..support.arrays import EPS, Indices, Vector

# A target that misses a hard limit by less than this share of a score is taken to mean the limit.
SLACK = 1e-10


class _Posed(ABC):
    """Declared apart from the fields, so that a model may store its problem or build it late."""

    problem: ElasticNet


@dataclass(frozen=True, eq=False)
class TargetModel(_Posed):
    """A request, with every input checked, and the `ElasticNet` that it amounts to."""

    network: Network
    target: Vector
    alpha: float
    beta: float
    rules: Rules
    entries: Entries

    def delta(self, x: Vector) -> csr_array:
        """Δ from the problem's variables."""
        return self.entries.to_matrix(x)

    def variables(self, delta: csr_array) -> Vector | None:
        """The problem's variables from Δ, or None if Δ has entries that are not permitted."""
        return self.entries.from_matrix(delta)

    def drift(self, delta: csr_array) -> float:
        """The largest relative change in what the model promises to keep, scores aside."""
        return 0.0

    @abstractmethod
    def request(self, tol: float) -> Request:
        """What was asked, with every default filled in."""

    @abstractmethod
    def apply(self, delta: csr_array) -> tuple[csr_array, float, float]:
        """The changed network, the α under which it is to be scored, and r̂."""

    @abstractmethod
    def scores(self, matrix: csr_array, alpha: float) -> Vector:
        """The measure, computed afresh."""

    @abstractmethod
    def refusal(self, ray: Vector) -> InfeasibleTarget:
        """Put into words a ray of multipliers that proves the problem infeasible."""

    def within_bounds(self) -> str:
        """The bounds as a clause of a refusal, if there are any."""
        if self.rules.bounds is None:
            return ""
        low, high = self.rules.bounds
        return f" with each weight kept between {low:g} and {high:g} times its value"

    def refuse(self, message: str, nodes: Indices) -> InfeasibleTarget:
        """The error with this message, which carries the labels of the nodes."""
        return InfeasibleTarget(message, [self.network.label(node) for node in nodes])


def difference(
    wanted: Vector, present: Vector, size: Vector, terms: Indices
) -> tuple[Vector, Vector]:
    """wanted − present, with what is only rounding set to zero; and the bound on that rounding.

    `present` is a sum of `terms` terms, and `size` is the size of the scores behind both.
    """
    noise, change = np.add(terms, 4, dtype=np.float64), size + present
    np.sqrt(noise, out=noise)
    noise *= change
    noise *= 4 * EPS
    np.subtract(wanted, present, out=change)
    change *= np.abs(change) > noise
    return change, noise
