"""Blocks, threads, warm starts and the one-product bound change no verdict and no answer."""

import numpy as np
import pytest
from scipy.sparse import csr_array, random_array

from enforce_centrality import enforce_katz, katz, pagerank
from enforce_centrality.centrality.scores import pagerank_scores
from enforce_centrality.enforce.certificate import certify_target
from enforce_centrality.enforce.katz import katz_model
from enforce_centrality.enforce.targets import reverse_top
from enforce_centrality.qp import knapsack


@pytest.mark.parametrize("beta", [1, 0.1])
def test_many_blocks_and_several_threads_give_the_same_answer(monkeypatch, beta):
    """A product runs on several threads from 10⁶ entries on."""
    weights = random_array((2000, 2000), density=0.26, random_state=np.random.default_rng(3))
    target, found = reverse_top(katz(weights, 1e-3), 0.3), []
    for threads in "13":
        monkeypatch.setenv("OMP_NUM_THREADS", threads)
        found.append(enforce_katz(weights, target, alpha=1e-3, beta=beta, cost="relative"))
    serial, shared = found
    assert (serial.delta != shared.delta).nnz == 0
    assert 1 + 1e-3 * (shared.matrix @ target) == pytest.approx(target, rel=1e-13)


@pytest.mark.parametrize("seed", range(6))
def test_pegging_bisection_and_the_general_dual_agree(tools, seed):
    weights, rng = tools.random_matrix(seed, 30), np.random.default_rng(seed)
    target = katz(weights * rng.uniform(0.2, 1.5, weights.shape), 0.03)
    options = {"alpha": 0.03, "beta": (1, 0.2)[seed % 2], "bounds": (0.2, 1.5)}
    model = katz_model(weights, target, cost=rng.uniform(1, 3, weights.shape), **options)
    (delta, multipliers), (bisected, _) = knapsack.solutions(model.rows)
    assert bisected.toarray() == pytest.approx(delta.toarray(), abs=1e-11)
    wrong = multipliers * rng.uniform(0.5, 1.5, multipliers.size)
    verdict, x = certify_target(model, delta, wrong), model.variables(delta)
    general = model.problem.duality_gap(x, wrong)
    assert model.rows.duality_gap(delta, wrong) == pytest.approx(general, rel=1e-9, abs=1e-12)
    assert verdict.gap == pytest.approx(general.excess / general.objective, rel=1e-9)


@pytest.mark.parametrize("alpha", [0.1, 0.49, 0.4999])
@pytest.mark.parametrize("spoil", [1e-9, -1e-6])
def test_one_sweep_never_understates_the_error(alpha, spoil):
    triangle = 1 - np.eye(3)
    model = katz_model(triangle, np.full(3, 1 / (1 - 2 * alpha)), alpha=alpha)
    true = 1 / (1 - 2 * alpha * (1 + spoil))
    error = abs(true / model.target[0] - 1)
    assert error <= model.quick_scores(csr_array(triangle * (1 + spoil)))[1] <= 1.1 * error


def test_one_sweep_proves_nothing_where_the_scores_do_not_exist():
    triangle = 1 - np.eye(3)
    model = katz_model(triangle, np.full(3, 1e12), alpha=0.25)
    assert model.quick_scores(csr_array(2 * triangle))[1] == np.inf
    assert not certify_target(model, csr_array(triangle), np.zeros(3)).holds()


@pytest.mark.parametrize("alpha", [0.85, 0.999, 1 - 1e-9])
@pytest.mark.parametrize("spoil", [0, 1e-10, 1e-7, 0.5])
def test_pagerank_does_not_depend_on_its_start(tools, alpha, spoil):
    # Between two parts that share no edge, a wrong start leaves the least residual.
    weights = np.kron(np.eye(2), tools.random_matrix(5, 8))
    weights = np.pad(weights, (0, 1))
    teleport = np.append(np.ones(16), 0) / 16
    fresh = pagerank(weights, alpha, teleport=teleport)
    start = fresh * np.repeat([1 + spoil, 1 - spoil, 1], [8, 8, 1]) + spoil * (fresh == 0)
    found = pagerank_scores(csr_array(weights), alpha, teleport, start)
    assert found == pytest.approx(fresh, rel=1e-11, abs=0)


@pytest.mark.parametrize("beta", [1, 0.05])
def test_the_order_in_which_entries_are_stored_changes_no_verdict(tools, beta):
    def scrambled(matrix):
        """Each entry in two halves, with the columns of each row in falling order."""
        rows, columns = matrix.nonzero()
        order = np.lexsort((-columns, rows)).repeat(2)
        return csr_array((matrix.data[order] / 2, columns[order], 2 * matrix.indptr), matrix.shape)

    weights = csr_array(tools.random_matrix(4, 20))
    target = reverse_top(katz(weights, 0.04), 0.4)
    result = enforce_katz(scrambled(weights), target, alpha=0.04, beta=beta)
    model = katz_model(scrambled(weights), target, alpha=0.04, beta=beta)
    verdict = certify_target(model, scrambled(result.delta), result.multipliers)
    assert verdict.holds()
    assert verdict.objective == pytest.approx(result.objective, rel=1e-14)
