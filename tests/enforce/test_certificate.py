"""The certificate passes the optimum and nothing else."""

from functools import partial

import numpy as np
import pytest
from scipy.sparse import csr_array

from enforce_centrality import enforce_katz, enforce_pagerank, katz, pagerank, theory
from enforce_centrality.enforce.certificate import certify_target
from enforce_centrality.enforce.katz import katz_model
from enforce_centrality.enforce.pagerank import pagerank_model
from enforce_centrality.enforce.targets import reverse_top


@pytest.fixture(
    params=[
        (katz, katz_model, enforce_katz, theory.katz_construction),
        (
            pagerank,
            partial(pagerank_model, loops="free"),
            partial(enforce_pagerank, loops="free"),
            theory.pagerank_construction,
        ),
    ],
    ids=["katz", "pagerank"],
)
def solved(request, tools):
    score, model, enforce, construction = request.param
    weights = tools.random_matrix(7)
    target = reverse_top(score(weights), 0.5)
    result = enforce(weights, target, beta=0.5)
    return model(weights, target, beta=0.5), result, construction(weights, target)


def test_the_optimum_passes_only_with_its_multipliers(solved):
    model, result, _ = solved
    assert certify_target(model, result.delta, result.multipliers).holds()
    assert not certify_target(model, result.delta, 0.9 * result.multipliers).holds()
    assert not certify_target(model, result.delta, np.nan * result.multipliers).holds()


@pytest.mark.parametrize("factor", [1 + 1e-5, 0, -1, 1e3, np.nan])
def test_a_spoiled_entry_fails(solved, factor):
    model, result, _ = solved
    delta = result.delta.copy()
    delta.data[delta.data.argmax()] *= factor
    assert not certify_target(model, delta, result.multipliers).holds()


def test_a_change_that_reaches_the_target_but_is_larger_fails(solved):
    model, result, feasible = solved
    verdict = certify_target(model, 0.99 * result.delta + 0.01 * feasible, result.multipliers)
    assert verdict.error < 1e-10
    assert verdict.gap == pytest.approx(1 - result.objective / verdict.objective, rel=1e-4)
    assert not verdict.holds()


def test_a_new_edge_fails(solved):
    model, result, _ = solved
    delta = result.delta.toarray()
    absent = model.network.matrix.toarray() + np.eye(len(delta)) == 0
    delta[tuple(np.argwhere(absent)[0])] = 1e-15
    assert certify_target(model, csr_array(delta), result.multipliers).error == np.inf
