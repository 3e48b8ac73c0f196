"""A network that a caller builds by hand is held to what its docstring promises."""

import pytest
from scipy.sparse import csr_array

from enforce_centrality import InputError, Network, pagerank

MATRIX = csr_array([[0, 2.0], [1, 0]])


def test_labels_must_be_distinct():
    with pytest.raises(InputError, match="two nodes are called 'a'"):
        pagerank(Network(MATRIX, ["a", "a"]))


def test_an_undirected_network_must_be_symmetric():
    with pytest.raises(InputError, match="'a' → 'b' has the weight 2 and its reverse 1"):
        pagerank(Network(MATRIX, ["a", "b"], directed=False))
    symmetric = Network(MATRIX + MATRIX.T, ["a", "b"], directed=False)
    assert pagerank(symmetric) == pytest.approx({"a": 0.5, "b": 0.5})
