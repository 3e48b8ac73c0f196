"""The solver for walks: its blocks, and when it takes up a factorisation."""

import numpy as np
import pytest
from scipy import sparse

from enforce_centrality.centrality.factoring import FactorHistory
from enforce_centrality.centrality.walks import WalkSystem, column_blocks
from scripts.bench.graphs import site


def transition(links):
    return sparse.csr_array(sparse.diags_array(0.85 / links.sum(axis=1)) @ links).T


def ring(size):
    steps = [1 - size, -1, 1, 2]
    return sparse.diags_array([1.0] * 4, offsets=steps, shape=(size, size), format="csr")


@pytest.mark.parametrize(("links", "pays"), [(ring(1000), True), (site(1000, 0), False)])
def test_a_factor_is_kept_only_where_it_has_little_fill(links, pays):
    walk, history = transition(links), FactorHistory()
    sources = np.random.default_rng(0).standard_normal((1000, 40))
    exact = np.linalg.solve(np.eye(1000) - walk.toarray(), sources)
    for _ in range(15):
        system = WalkSystem(walk, history)
        system.solve(sources, sources, 1.0, 1e-12)
        products = history.products
        assert system.solve(sources, sources, 1.0, 1e-12) == pytest.approx(exact, abs=1e-9)
    assert history.fill is not None
    assert (history.products == products) == pays


def test_a_large_network_with_menus_is_not_factorised():
    history = FactorHistory(products=100_000)
    assert not history.is_due(transition(site(10_000, 0)), own_products=100_000)


@pytest.mark.parametrize("count", [0, 1, 33, 1000])
@pytest.mark.parametrize("nodes", [10, 10**4, 10**6, 10**8])
def test_the_blocks_hold_each_column_once(count, nodes):
    columns = [at for block in column_blocks(count, nodes) for at in range(count)[block]]
    assert columns == list(range(count))


def test_scores_far_above_their_guess_need_no_factorisation():
    """The factor of a large site would take hours."""
    walk, source = transition(site(1000, 0)), np.ones(1000)
    system = WalkSystem(walk)
    solution = system.solve(source, source, np.full(1000, 0.01), 0.0)
    assert solution == pytest.approx(np.linalg.solve(np.eye(1000) - walk.toarray(), source))
    assert not system.direct
