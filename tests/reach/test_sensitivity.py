"""Derivatives that are taken in blocks, against those that are taken whole."""

import networkx as nx
import numpy as np
import pytest
from scipy.sparse import eye_array

from enforce_centrality.centrality.derivatives import scored_network
from enforce_centrality.centrality.measures import Katz
from enforce_centrality.network.network import as_network
from enforce_centrality.reach.sensitivity import Sensitivity


def test_many_adjoints_are_the_rows_of_the_inverse():
    network = as_network(nx.gnp_random_graph(400, 0.01, seed=0, directed=True))
    measure = Katz.checked(network, alpha=0.1)
    point = scored_network(measure, network.matrix, measure.scores(network.matrix))
    inverse = np.linalg.inv(np.eye(400) - 0.1 * network.matrix.toarray())
    adjoints = point.adjoints(eye_array(400, format="csr"), 1e-12)
    np.testing.assert_allclose(adjoints, inverse.T, atol=1e-10)


def test_blocks_split_no_balanced_row():
    rng = np.random.default_rng(0)
    tails, prices = np.sort(rng.integers(12, size=50)), rng.normal(size=50)
    whole = Sensitivity(np.arange(50), rng.uniform(1, 2, 50), tails)
    parts = [block.centred(prices[block.free]) for block in whole.blocks(10)]
    assert len(parts) == 5
    assert np.concatenate(parts) == pytest.approx(whole.centred(prices))
