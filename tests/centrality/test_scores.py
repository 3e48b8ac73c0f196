"""Scores, the spectral radius and targets, against networkx and dense algebra."""

import networkx as nx
import numpy as np
import pytest
from scipy.sparse import csr_array

from enforce_centrality import katz, pagerank
from enforce_centrality.centrality.spectrum import spectral_radius
from enforce_centrality.enforce.targets import equalize_top, ranking, reverse_first, reverse_top


@pytest.mark.parametrize("scale", [1e-6, 1, 1e6])
@pytest.mark.parametrize("seed", range(4))
def test_scores_agree_with_networkx(tools, seed, scale):
    weights = scale * tools.random_matrix(seed, 30, 0.08, loops=True, connected=seed % 2)
    graph = nx.from_numpy_array(weights, create_using=nx.DiGraph)
    alpha = 0.5 / np.abs(np.linalg.eigvals(weights)).max()
    for direction in ("out", "in"):
        expected = tools.networkx_katz(graph, alpha, direction)
        assert katz(graph, direction=direction) == pytest.approx(expected, rel=1e-11)
    for teleport in (None, {0: 1, 7: 3}):
        expected = tools.networkx_pagerank(graph, 0.9, teleport)
        assert pagerank(graph, 0.9, teleport=teleport) == pytest.approx(expected, abs=1e-11)


def test_katz_near_its_limit():
    matrix = nx.to_numpy_array(nx.path_graph(300))
    alpha = 0.9999 / (2 * np.cos(np.pi / 301))
    expected = np.linalg.solve(np.eye(300) - alpha * matrix, np.ones(300))
    assert katz(matrix, alpha) == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("size", [5, 400])
def test_the_radius_of_a_cycle_is_the_geometric_mean_of_its_weights(size):
    weights = np.random.default_rng(size).uniform(0.5, 2, size)
    cycle = csr_array(np.roll(np.diag(weights), 1, axis=1))
    assert spectral_radius(cycle) == pytest.approx(np.exp(np.log(weights).mean()), rel=1e-12)


def test_the_radius_where_the_leading_eigenvalues_crowd():
    grid = nx.to_scipy_sparse_array(nx.grid_2d_graph(40, 41), dtype=float)
    expected = 2 * np.cos(np.pi / 41) + 2 * np.cos(np.pi / 42)
    assert spectral_radius(grid) == pytest.approx(expected, rel=1e-13)


def test_the_scenarios():
    scores = np.array([1.0, 5, 2, 4, 3])
    assert equalize_top(scores, 0.5).tolist() == [1, 4, 2, 4, 4]
    assert reverse_top(scores, 0.5).tolist() == [1, 3, 2, 4, 5]
    assert reverse_first(scores, 0.5).tolist() == [2, 5, 1, 4, 3]


def test_rounding_does_not_break_a_tie():
    assert ranking(np.array([1, 2, 2 + 4e-16, 2 + 1e-12])).tolist() == [3, 1, 2, 0]


def test_pagerank_keeps_its_digits_under_heavy_loops():
    alpha, out, back = 1 - 2.0**-40, 1e-12, 3e-12
    scores = pagerank([[1 - out, out], [back, 1 - back]], alpha)
    first = ((1 - alpha) / 2 + alpha * back) / (1 - alpha + alpha * (out + back))
    assert scores == pytest.approx([first, 1 - first], rel=1e-13)
