"""The networks that need no download: two that networkx ships, and three seeded ones."""

from itertools import permutations
from pathlib import Path

import networkx as nx
import numpy as np
from scipy.sparse import csr_array

from enforce_centrality.network.network import as_network

from ..launch.job import run
from ..storage.store import save_matrix


def karate() -> nx.Graph:
    """Zachary's karate club without networkx's weights, which is Newman/karate."""
    graph = nx.empty_graph(34)
    graph.add_edges_from(nx.karate_club_graph().edges)
    return graph


def les_miserables() -> nx.Graph:
    """Knuth's count of the chapters that two characters share."""
    return nx.les_miserables_graph()


def mesh() -> nx.Graph:
    """The Delaunay triangulation of random points in a square."""
    from scipy.spatial import Delaunay

    points = np.random.default_rng(1).random((400, 2))
    graph = nx.empty_graph(len(points))
    for triangle in Delaunay(points).simplices.tolist():
        graph.add_edges_from(permutations(triangle, 2))
    return graph


def scale_free() -> nx.Graph:
    """The largest strongly connected part of a directed scale-free graph."""
    graph = nx.DiGraph(
        nx.scale_free_graph(500, alpha=0.1, beta=0.8, gamma=0.1, delta_out=0.2, seed=2)
    )
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    graph.remove_nodes_from(graph.nodes - max(nx.strongly_connected_components(graph), key=len))
    return graph


def wide_weights() -> nx.Graph:
    """A small world whose weights run from 1 to 10⁵, like the paper's census networks."""
    graph = nx.connected_watts_strogatz_graph(300, 6, 0.1, seed=3)
    weights = np.random.default_rng(3).permutation(np.logspace(0, 5, graph.size())).round()
    nx.set_edge_attributes(graph, dict(zip(graph.edges, weights, strict=True)), "weight")
    return graph


_GENERATORS = {
    make.__name__: make for make in (karate, les_miserables, mesh, scale_free, wide_weights)
}


def generate(name: str) -> csr_array:
    """The adjacency matrix of one of the networks above."""
    return as_network(_GENERATORS[name]()).matrix


def main(generator: str, output: Path) -> None:
    """Store a built-in network."""
    save_matrix(output, generate(generator))


if __name__ == "__main__":
    run(main)
