"""What the problems for a Katz target and for a PageRank target have in common.

Once all scores are fixed, the equation that defines them is linear in the change Δ. The smallest Δ
is then the solution of an `ElasticNet`. A model builds that problem from a request, converts
between its variables and Δ, and puts a proof of infeasibility into words.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from ..centrality.measures import Measure
from ..centrality.scores import oriented
from ..constraints.request import TargetRequest
from ..errors import InfeasibleTarget
from ..network.network import Network
from ..network.rules import WeightRules
from ..network.variables import Entries
from ..qp.problem import ElasticNet
from ..support.arrays import EPS, Indices, Vector

# A target that is beyond a hard limit by less than this fraction of a score is taken to mean the
# limit. The certificate still measures the error against the target as it was given.
LIMIT_SLACK = 1e-10


class _HasProblem(ABC):
    """Declares `problem` outside the dataclass, so that a subclass may store it or compute it."""

    problem: ElasticNet


@dataclass(frozen=True, eq=False, kw_only=True)
class TargetModel(_HasProblem):
    """A request, with every input checked, and the `ElasticNet` that it amounts to.

    For the `direction` "in", the entries are those of Aᵀ. `unreachable` is a ray that proves the
    problem infeasible, if building it has shown one.
    """

    network: Network
    target: Vector
    measure: Measure
    beta: float
    rules: WeightRules
    entries: Entries
    loops: str | None = None
    direction: str = "out"
    unreachable: Vector | None = None

    @property
    def alpha(self) -> float:
        """The α that was asked for."""
        return self.measure.alpha

    def delta(self, x: Vector) -> csr_array:
        """Convert the problem's variables to Δ."""
        return oriented(self.entries.to_matrix(x), self.direction)

    def variables(self, delta: csr_array) -> Vector | None:
        """Convert Δ to the problem's variables, or to None if it breaks the pattern or symmetry."""
        return self.entries.from_matrix(oriented(delta, self.direction))

    def degree_changes(self, matrix: csr_array) -> Vector:
        """Return the relative change of each out-degree, or a single 0 if none need be kept."""
        return np.zeros(1)

    def right_hand_side(self) -> tuple[Vector, Vector]:
        """Return the problem's b, and the bound on its rounding."""
        return self.problem.rhs, self.problem.noise

    def request(self, tol: float) -> TargetRequest:
        """Return what was asked, with every default filled in."""
        return TargetRequest(
            network=self.network,
            measure=self.measure,
            tol=tol,
            beta=self.beta,
            rules=self.rules,
            loops=self.loops,
        )

    def broken_rule(self, delta: csr_array) -> str:
        """Name the first pair at which Δ breaks a rule, once it is known that it does."""
        limits, transposed = (self.problem.lower, self.problem.upper), self.direction == "in"
        return self.entries.broken_rule(self.network, delta, *limits, transposed=transposed)

    def quick_scores(self, matrix: csr_array) -> tuple[Vector, float]:
        """Return scores that are had without a solve, and a bound on the error of the target."""
        return self.target, np.inf

    def apply(self, delta: csr_array) -> tuple[csr_array, float, float]:
        """Return the changed network, the α under which it is to be scored, and the shift's r̂."""
        return self.network.matrix + delta, self.alpha, 1.0

    @abstractmethod
    def scores(self, matrix: csr_array, alpha: float) -> Vector:
        """Compute the scores of a network afresh."""

    @abstractmethod
    def refusal(self, ray: Vector) -> InfeasibleTarget:
        """Put into words a ray of multipliers that proves the problem infeasible."""

    def bounds_clause(self) -> str:
        """Return the words that state the bounds in a refusal, or nothing if there are none."""
        if self.rules.bounds is None:
            return ""
        low, high = self.rules.bounds
        return f" with each weight kept between {low:g} and {high:g} times its value"

    def refuse(self, message: str, nodes: Indices) -> InfeasibleTarget:
        """Return an error with this message, which carries the labels of the nodes."""
        return InfeasibleTarget(message, [self.network.label(node) for node in nodes])


def significant_difference(
    wanted: Vector, present: Vector, size: Vector, terms: Indices
) -> tuple[Vector, Vector]:
    """Return wanted − present, and a bound on its rounding error. Differences below that become 0.

    Each entry of `present` is a sum of `terms` terms, and `size` is the size of the scores from
    which both vectors were computed. The bound is 4ε·√(terms + 4)·(size + present).
    """
    noise, change = np.add(terms, 4, dtype=np.float64), size + present
    np.sqrt(noise, out=noise)
    noise *= change
    noise *= 4 * EPS
    np.subtract(wanted, present, out=change)
    change *= np.abs(change) > noise
    return change, noise
