"""Power iteration gives the spectral radius to 13 digits, or declines."""

import numpy as np
import pytest
from scipy import sparse

from enforce_centrality.centrality.spectrum import _by_power_iteration, spectral_radius


def small_world(size, seed):
    return sparse.csr_array(sparse.random(size, size, 10 / size, random_state=seed))


@pytest.mark.parametrize("seed", range(3))
def test_a_small_world_with_a_weaker_part_and_dead_ends(seed):
    main, weak = small_world(220, seed), small_world(40, seed) / 8
    links = sparse.eye_array(220, 40)
    matrix = sparse.csr_array(sparse.block_array([[main, links], [None, weak]]))
    matrix = sparse.csr_array(sparse.diags_array(1.0 * (np.arange(260) % 50 > 0)) @ matrix)
    matrix.eliminate_zeros()
    exact = abs(np.linalg.eigvals(matrix.toarray())).max()
    for oriented in (matrix, matrix.T.tocsr()):
        assert _by_power_iteration(oriented) == pytest.approx(exact, rel=1e-13)


def test_it_declines_on_a_path():
    path = sparse.csr_array(sparse.eye_array(300, k=1) + sparse.eye_array(300, k=-1))
    assert _by_power_iteration(path) is None
    assert spectral_radius(path) == pytest.approx(2 * np.cos(np.pi / 301), rel=1e-13)
    assert spectral_radius(sparse.csr_array(sparse.triu(path))) == 0
