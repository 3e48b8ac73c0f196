"""A changed network as a networkx graph."""

from typing import TYPE_CHECKING

from scipy.sparse import csr_array

from .network import Network

if TYPE_CHECKING:
    from networkx import Graph


def changed_graph(network: Network, changed: csr_array) -> "Graph":
    """A new graph with the labels and attributes of `network`, and the weights of `changed`."""
    graph = _blank_graph(network, changed)
    before, after = (
        {(network.label(i), network.label(j)): weight for (i, j), weight in matrix.todok().items()}
        for matrix in (network.matrix, changed)
    )
    key = "weight" if network.weight is None else network.weight
    for source, target, data in graph.edges(data=True):
        pair = source, target
        if pair in before:
            old = 1.0 if network.weight is None else float(data.get(key, 1.0))
            share = old / before[pair]
        else:
            share = 1 / graph.number_of_edges(*pair)
        data[key] = float(share * after.get(pair, 0.0))
    for pair, weight in after.items():
        if not graph.has_edge(*pair):
            graph.add_edges_from([(*pair, {key: float(weight)})])
    return graph


def _blank_graph(network: Network, changed: csr_array) -> "Graph":
    """A copy of the input graph, or its nodes alone, directed if the result is."""
    import networkx as nx

    directed = network.directed or (changed != changed.T).nnz > 0
    if network.graph is not None:
        return network.graph.to_directed() if directed else network.graph.to_undirected()
    graph = nx.DiGraph() if directed else nx.Graph()
    graph.add_nodes_from(map(network.label, range(network.size)))
    return graph
