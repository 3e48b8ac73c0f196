"""What was asked, once it is checked: with the target, enough to judge an answer again."""

from dataclasses import dataclass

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
        if self.teleport is None:
            return katz_scores(oriented(self.network.matrix, self.direction), self.alpha)
        return pagerank_scores(self.network.matrix, self.alpha, self.teleport)
