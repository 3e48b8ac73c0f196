"""What a solve returns."""

from dataclasses import dataclass, field
from typing import Any

from scipy.sparse import csr_array

from .arrays import Indices, Vector
from .network import Scores
from .reaching.placed import Outcome
from .request import Request


@dataclass(frozen=True, eq=False)
class Result:
    """The optimal change, with its certificate. docs/api.md describes each field."""

    objective: float
    error: float
    gap: float
    gap_floor: float
    alpha: float
    r_hat: float
    delta: csr_array = field(repr=False)
    matrix: csr_array = field(repr=False)
    scores: Scores = field(repr=False)
    target: Scores = field(repr=False)
    multipliers: Vector = field(repr=False)
    info: dict[str, Any] = field(repr=False)
    _request: Request = field(repr=False)
    goals: tuple[Outcome, ...] = field(default=(), repr=False)
    # For goals: the arrays that the certificate needs beside the multipliers, and the share of the
    # way to the goals that each entry of `delta.data` brings, to first order.
    _proof: dict[str, Indices] = field(default_factory=dict, repr=False)
    _effects: Vector | None = field(default=None, repr=False)

    @property
    def optimality(self) -> str:
        """ "global" for a target. "local" for goals, where a smaller change may lie elsewhere."""
        return "local" if self.goals else "global"

    def to_networkx(self) -> Any:
        """The changed network as a new networkx graph, with the input's labels and attributes.

        It is undirected if the input was and the change is symmetric. An edge whose weight fell to
        zero stays, with that weight. Parallel edges share their new total as they did the old.
        """
        graph = self._blank_graph()
        network = self._request.network
        before, after = (
            {
                (network.label(i), network.label(j)): weight
                for (i, j), weight in matrix.todok().items()
            }
            for matrix in (network.matrix, self.matrix)
        )
        for source, target, data in graph.edges(data=True):
            pair = source, target
            if pair in before:
                share = float(data.get("weight", 1.0)) / before[pair]
            else:
                share = 1 / graph.number_of_edges(*pair)
            data["weight"] = float(share * after.get(pair, 0.0))
        for pair, weight in after.items():
            if not graph.has_edge(*pair):
                graph.add_edge(*pair, weight=float(weight))
        return graph

    def _blank_graph(self) -> Any:
        """A copy of the input graph, or its nodes alone, directed if the result is."""
        import networkx as nx

        network = self._request.network
        directed = network.directed or (self.matrix != self.matrix.T).nnz > 0
        if network.graph is not None:
            return network.graph.to_directed() if directed else network.graph.to_undirected()
        graph = nx.DiGraph() if directed else nx.Graph()
        graph.add_nodes_from(map(network.label, range(network.size)))
        return graph
