"""The cells that try a cause, against brute force. tests/workflow/test_demo.py runs them."""

from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from scipy.sparse import csr_array

from enforce_centrality import enforce_katz, katz
from scripts.experiments import extra_bounds, tied_ranks
from scripts.storage.store import load_record, save_arrays, save_matrix


def test_the_places_of_the_diagonal_are_counted_by_column():
    # By column, A + I has (1,1) (2,1) (3,1) | (2,2) | (2,3) (3,3).
    matrix = csr_array([[0, 0, 0], [1.0, 0, 1], [1, 0, 0]])
    assert extra_bounds.diagonal_places(matrix).tolist() == [0, 3, 5]


def test_the_range_of_a_tie_is_that_of_all_its_choices(tmp_path):
    matrix = csr_array(nx.to_scipy_sparse_array(nx.wheel_graph(10), dtype=float))
    scores, norms = katz(matrix, alpha=0.1), []
    for rim in combinations(range(1, 10), 4):
        target = scores.copy()
        target[[0, *rim]] = scores[[0, *rim]].mean()
        norms.append(np.sqrt(enforce_katz(matrix, target, alpha=0.1).objective / matrix.nnz))
    inputs = [tmp_path / "matrix.npz", tmp_path / "baseline.npz"]
    save_matrix(inputs[0], matrix)
    save_arrays(inputs[1], scores=scores, alpha=0.1)
    tied_ranks.main(inputs, {"fraction": 0.5, "beta": 1, "tol": 1e-8}, tmp_path / "record.json")
    found = load_record(tmp_path / "record.json")
    assert (found["tied"], found["taken"]) == (9, 4)
    assert (found["lowest"], found["highest"]) == pytest.approx((min(norms), max(norms)))
    assert found["highest"] > 1.01 * found["lowest"]
