"""The paper's propositions, against dense algebra and its worked example."""

import numpy as np
import pytest
from scipy.sparse import csr_array

from enforce_centrality import InputError, enforce_katz, enforce_pagerank, katz, pagerank, theory
from enforce_centrality.enforce.targets import reverse_top

PATH = np.array([[0.0, 1, 0], [1, 0, 1], [0, 1, 0]])
PRINTED = np.array([[-5, 11, 0], [8, -4, 8], [0, 11, -5]]) / 6


@pytest.mark.parametrize("seed", range(8))
def test_katz_bound_optimum_construction(tools, seed):
    weights, alpha = tools.random_matrix(seed, loops=True), 0.05
    scores = katz(weights, alpha)
    target = reverse_top(scores, 0.5)
    feasible = theory.katz_construction(weights, target, alpha).toarray()
    assert katz(weights + feasible, alpha) == pytest.approx(target)
    best = enforce_katz(weights, target, alpha=alpha).delta.toarray()
    bounds = theory.katz_bounds(weights, target, alpha)
    assert 0 < max(bounds[::2]) <= np.linalg.norm(best) <= np.linalg.norm(feasible)
    assert 0 < max(bounds[1::2]) <= np.linalg.norm(best, 1)
    inverse, norm = np.linalg.inv(np.eye(12) - alpha * weights), np.linalg.norm
    spread, ratio = target.min() / target.max(), 1 - scores / target
    expected = [
        norm(ratio) * spread / (norm(inverse) * np.sqrt(12)),
        norm(ratio, 1) * spread / (norm(inverse, 1) * 12),
        norm(target - scores) / (norm(inverse) * norm(target)),
        norm(target - scores, 1) / (norm(inverse, 1) * norm(target, 1)),
    ]
    assert alpha * np.array(bounds) == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(8))
def test_pagerank_bound_optimum_construction(tools, seed):
    weights = tools.random_matrix(seed, loops=True)
    target = np.random.default_rng(seed).dirichlet(np.full(12, 5))
    feasible = theory.pagerank_construction(weights, target).toarray()
    matrix, alpha, _ = theory.shift(csr_array(weights + feasible), 0.85)
    assert pagerank(matrix, alpha) == pytest.approx(target)
    assert matrix.sum(axis=1) == pytest.approx(weights.sum(axis=1))
    best = enforce_pagerank(weights, target).delta.toarray()
    assert 0 < theory.pagerank_bound(weights, target) <= np.abs(best).sum()
    assert np.linalg.norm(best) <= np.linalg.norm(feasible)


def test_the_pagerank_bound_fails_for_the_induced_norm():
    ring = np.roll(np.eye(100), 1, axis=1)
    target = np.tile([0.011, 0.009], 50)
    delta = enforce_pagerank(ring, target).delta.toarray()
    assert np.linalg.norm(delta, 1) < theory.pagerank_bound(ring, target) <= np.abs(delta).sum()


def test_the_example_for_its_stated_target():
    uniform = np.full(3, 1 / 3)
    base, slope = theory.pagerank_scalings(PATH, uniform, 0.75)
    assert base == pytest.approx([-1 / 4, 1 / 2, -1 / 4])
    assert slope == pytest.approx([3 / 4, 3 / 2, 3 / 4])
    changed = PATH + theory.pagerank_construction(PATH, uniform, 0.75, gamma=0).toarray()
    assert changed == pytest.approx(np.array([[1, 3, 0], [6, -4, 6], [0, 3, 1]]) / 4)


def test_the_examples_printed_matrix_belongs_to_another_target():
    target = np.array([2, 5, 2]) / 9
    delta = theory.pagerank_construction(PATH, target, 0.75, gamma=5 / 9)
    assert PATH + delta.toarray() == pytest.approx(PRINTED)
    matrix, alpha, r_hat = theory.shift(csr_array(PRINTED), 0.75)
    assert (r_hat, alpha) == pytest.approx((13 / 8, 11 / 13))
    assert pagerank(matrix, alpha) == pytest.approx(target)


def test_the_constructions_refuse_what_their_propositions_exclude():
    with pytest.raises(InputError, match="none at node 1"):
        theory.katz_construction([[0, 1], [0, 0]], [2, 1], 0.5)
    with pytest.raises(InputError, match="strongly connected"):
        theory.pagerank_construction([[0, 1], [0, 1]], [0.5, 0.5])


@pytest.mark.parametrize("function", [theory.pagerank_bound, theory.pagerank_construction])
def test_a_dangling_node_is_named(function):
    with pytest.raises(InputError, match=r"there are none at node 1$"):
        function([[0, 1], [0, 0]], [0.45, 0.55])
