"""Seeded networks with both measures, and their scores as networkx computes them."""

import networkx as nx
import numpy as np


def random_graph(seed, size=None):
    """A weighted graph with text labels in a shuffled order, dangling nodes and a self-loop."""
    rng = np.random.default_rng(seed)
    size = size or int(rng.integers(6, 13))
    graph = nx.DiGraph()
    graph.add_nodes_from(f"n{node}" for node in rng.permutation(size))
    for source, target in rng.integers(0, size, (int(2.2 * size), 2)):
        if source > 1:
            weight = float(rng.uniform(0.5, 3)) if seed % 3 else 1.0
            graph.add_edge(f"n{source}", f"n{target}", weight=weight)
    graph.add_edge("n2", "n2", weight=1.0)
    return graph


def random_measure(seed, graph):
    """The keywords of a measure. Its vector names some nodes, and always n2."""
    rng = np.random.default_rng([seed, 1])
    values = {node: float(rng.uniform(0.1, 9)) for node in graph if rng.random() < 0.6}
    vector = values | {"n2": 2.0} if rng.random() < 0.6 else None
    if seed % 2:
        return {"measure": "pagerank", "alpha": 0.8, "teleport": vector}
    direction = str(rng.choice(["in", "out"]))
    return {"measure": "katz", "alpha": 0.04, "direction": direction, "base": vector}


def networkx_scores(graph, measure, alpha, teleport=None, direction=None, base=None):
    if measure == "pagerank":
        jump = teleport and {node: teleport.get(node, 0) for node in graph}
        return nx.pagerank(graph, alpha, jump, max_iter=2000, tol=1e-16)
    graph = graph.reverse() if direction == "out" else graph
    beta = {node: (base or {}).get(node, 1.0) for node in graph}
    return nx.katz_centrality_numpy(graph, alpha, beta, normalized=False, weight="weight")


def median_weight(graph):
    return float(np.median([weight for _, _, weight in graph.edges(data="weight")]))
