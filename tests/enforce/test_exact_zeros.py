"""Δ holds no rounding noise, whichever method finds it, and keeps small changes that are real."""

from functools import partial

import numpy as np
import pytest
from scipy import sparse

from enforce_centrality import enforce_katz, enforce_pagerank, katz, pagerank, read_network
from enforce_centrality.enforce.katz import katz_model
from enforce_centrality.enforce.pagerank import pagerank_model
from enforce_centrality.enforce.targets import equalize_top, reverse_first
from enforce_centrality.qp import solve
from enforce_centrality.qp.linear import direct
from enforce_centrality.qp.problem import ElasticNet
from enforce_centrality.qp.zeros import without_noise
from tests.qp.tuned import tuned


@pytest.fixture(params=["auto", "ps-ipm", "cut basis"])
def solved(request):
    """Solves a model by each method in turn."""
    if request.param == "cut basis":
        return partial(tuned, method="ps-ipm", wide_spread=0)
    return partial(tuned, method=request.param)


@pytest.mark.parametrize("beta", [1, 0.9, 0.01])
def test_a_node_with_one_edge_and_no_loop_has_no_change(solved, beta):
    """The hub 0 feeds the chains 1-2-3 and 4-5-6, which lead back to it."""
    weights = np.zeros((7, 7))
    weights[[0, 0, 1, 2, 3, 4, 5, 6], [1, 4, 2, 3, 0, 5, 6, 0]] = [2, 1, 3, 7, 1, 5, 2, 9]
    planted = np.zeros((7, 7))
    planted[0, [1, 4]] = -0.3, 0.3
    target = pagerank(weights + planted)
    delta = solved(pagerank_model(weights, target, loops="none", beta=beta)).delta
    assert delta.toarray() == pytest.approx(planted, abs=0, rel=1e-8)


@pytest.mark.parametrize("size", [40, 700])
@pytest.mark.parametrize("options", [{}, {"symmetric": True}])
def test_a_loop_changes_only_beside_another_edge_of_its_node(tools, solved, options, size):
    weights = tools.random_matrix(5, size, 2 / size, directed=False)
    changed, (first, second) = weights.copy(), np.flatnonzero(weights[3])[:2]
    changed[3, [first, second]] += -0.1, 0.1
    result = solved(pagerank_model(weights, pagerank(changed), beta=0.01, **options))
    delta = result.delta.toarray()
    assert result.optimality == "global"
    assert np.abs(result.delta.data).min() > 1e-9
    assert 1 not in np.count_nonzero(delta, axis=1)


@pytest.mark.parametrize("seed", range(8))
def test_the_removal_of_a_katz_edge_spills_onto_no_other(tools, solved, seed):
    """Under a strong 1-norm, a node first gives up its edge to the highest score."""
    weights = tools.random_matrix(seed, 20, 0.2)
    row = np.count_nonzero(weights, axis=1).argmax()
    column = ((weights[row] > 0) * katz(weights, 0.05)).argmax()
    changed = weights.copy()
    changed[row, column] = 0
    delta = solved(katz_model(weights, katz(changed, 0.05), alpha=0.05, beta=1e-4)).delta
    assert delta.nnz == 1
    assert delta[row, column] == pytest.approx(-weights[row, column])


@pytest.mark.parametrize("cost", [None, "relative"])
def test_ps_ipm_finds_the_zeros_of_rows_whose_change_is_tiny(tools, cost):
    weights = tools.random_matrix(1, 40)
    changed = weights * (1 + np.logspace(-10, -1, 40) * np.resize([1, -1], 40))[:, None]
    options = {"alpha": 0.02, "beta": 0.01, "cost": cost}
    exact, interior = (
        enforce_katz(weights, katz(changed, 0.02), method=method, **options).delta
        for method in ("exact", "ps-ipm")
    )
    assert 40 <= exact.nnz < 100
    assert np.array_equal(np.sign(interior.toarray()), np.sign(exact.toarray()))


@pytest.mark.parametrize("beta", [1, 0.01])
def test_a_change_that_is_tiny_as_a_whole_is_kept(tools, solved, beta):
    weights = tools.random_matrix(2)
    target = katz(weights, 0.05)
    target[0] *= 1 + 5e-13
    delta = solved(katz_model(weights, target, alpha=0.05, beta=beta)).delta
    wanted = (target[0] - 1) / 0.05 - weights[0] @ target
    assert (delta @ target)[0] == pytest.approx(wanted, rel=1e-2, abs=0)


def test_only_what_is_negligible_in_every_way_is_noise():
    cases = {
        # name: x, its coefficient, its weight, its lower bound, b, and whether x is kept
        "the main change": (1, 1, 1, -1, 1, True),
        "noise": (1e-14, 1, 1, -1, 1e-14, False),
        "moves a constraint": (1e-14, 1e3, 1, -1, 1e-11, True),
        "costs much": (1e-14, 1, 1e20, -1, 1e-14, True),
        "removes a light edge": (-1e-14, 1, 1, -1e-14, -1e-14, True),
        "alone where b is zero": (1e-11, 1, 1, -1, 0, False),
        "too large to drop": (1e-9, 1, 1, -1, 0, True),
    }
    x, coefficient, weight, lower, rhs, kept = map(np.array, zip(*cases.values(), strict=True))
    ones = np.ones(x.size)
    problem = ElasticNet(
        matrix=sparse.csc_array(np.diag(coefficient)),
        rhs=rhs,
        lower=lower,
        upper=np.inf * ones,
        weight=weight,
        tau=0 * ones,
        noise=0 * ones,
        unit=ones,
        potential=ones,
    )
    assert np.array_equal(without_noise(problem, x, 1e-13, 1e-10 * ones), np.where(kept, x, 0))


def test_the_certificate_has_the_last_word_on_a_cleaned_answer(tools, monkeypatch):
    weights = tools.random_matrix(3)
    target = equalize_top(pagerank(weights), 0.5)
    monkeypatch.setattr(solve, "without_noise", lambda _, x, *limits: np.where(x > 0, x, 0))
    result = enforce_pagerank(weights, target, beta=0.1, loops="free")
    assert result.objective == pytest.approx(tools.pagerank_optimum(weights, target, 0.85, 0.1))


@pytest.mark.parametrize("has_cholmod", [True, False])
@pytest.mark.parametrize(
    ("network", "scenario", "tol", "counts"),
    [
        # The optimum has four more entries, which save too little for the default `tol` to see.
        ("DIMACS10/uk", equalize_top, 1e-8, (2279, 2368)),
        ("DIMACS10/uk", equalize_top, 1e-12, (2281, 2370)),
        ("HB/gre_1107", equalize_top, 1e-8, (215, 322)),
        ("HB/gre_1107", reverse_first, 1e-8, (224, 260)),
    ],
)
def test_the_counts_of_pagerank_cells(
    mirror, monkeypatch, network, scenario, tol, counts, has_cholmod
):
    if has_cholmod:
        pytest.importorskip("sksparse.cholmod")
    else:
        monkeypatch.setattr(direct, "cholmod", lambda: None)
    matrix = read_network(mirror / f"{network}.mat").matrix
    target = scenario(pagerank(matrix, 0.9), 0.1)
    options = {"alpha": 0.9, "beta": 1 / 101, "loops": "free", "tol": tol}
    change = enforce_pagerank(matrix, target, **options).delta.data
    assert ((change > 0).sum(), (change < 0).sum()) == counts


@pytest.mark.parametrize("scenario", [equalize_top, reverse_first])
@pytest.mark.parametrize("network", ["DIMACS10/uk", "DIMACS10/cti"])
def test_katz_cells_change_the_same_entries_by_either_method(mirror, network, scenario):
    matrix = read_network(mirror / f"{network}.mat").matrix
    target = scenario(katz(matrix), 0.1)
    exact, interior = (
        enforce_katz(matrix, target, beta=1 / 101, method=method).delta
        for method in ("exact", "ps-ipm")
    )
    assert exact.nnz > 0
    assert (exact.sign() != interior.sign()).nnz == 0
