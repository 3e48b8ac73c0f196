"""What was asked, once it is checked: with the target, enough to judge an answer again."""

from dataclasses import dataclass

from scipy.sparse import csr_array

from .arrays import Vector
from .network import Network
from .reaching.placed import Placed
from .rules import Rules
from .scores import katz_scores, oriented, pagerank_scores


@dataclass(frozen=True, eq=False)
class Request:
    """Every default is filled in. `goals` is empty for a target.

    `direction` is Katz's. `teleport` is PageRank's, and `loops` that of a PageRank target.
    """

    network: Network
    measure: str
    alpha: float
    beta: float
    rules: Rules
    tol: float
    direction: str = "out"
    teleport: Vector | None = None
    loops: str | None = None
    goals: tuple[Placed, ...] = ()

    def scores_today(self) -> Vector:
        """The scores before any change."""
        return self.scores_of(self.network.matrix)

    def scores_of(self, matrix: csr_array) -> Vector:
        """The scores under these weights, as `katz` and `pagerank` compute them."""
        if self.teleport is None:
            return katz_scores(oriented(matrix, self.direction), self.alpha)
        return pagerank_scores(matrix, self.alpha, self.teleport)
