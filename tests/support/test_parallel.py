"""The threaded product."""

import numpy as np
import pytest
from scipy import sparse

from enforce_centrality.support import parallel


@pytest.mark.parametrize("threads", ["1", "2", "7"])
@pytest.mark.parametrize("shape", [50, (50, 1), (50, 3), (50, 9)])
def test_the_product_is_scipys_to_the_last_bit(monkeypatch, threads, shape):
    monkeypatch.setattr(parallel, "_MIN_ENTRIES", 1)
    monkeypatch.setattr(parallel, "_MIN_WORK", 1)
    monkeypatch.setenv("OMP_NUM_THREADS", threads)
    rng = np.random.default_rng(0)
    # Some rows are empty, and one holds more than a thread's share.
    weights = rng.random((40, 50)) * (rng.random((40, 50)) < 0.04)
    weights[9] = 1
    matrix, vector = sparse.csr_array(weights), rng.random(shape)
    for stored in (matrix, matrix.tocsc()):
        assert np.array_equal(parallel.product(stored)(vector), stored @ vector)
