"""`similar_pairs` beside a table of all cosines, and its errors."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_array
from scipy.spatial.distance import cdist

from enforce_centrality import InputError, Network, similar_pairs
from enforce_centrality.api import similar

VECTORS = np.random.default_rng(0).normal(size=(30, 5))
FRAME = pd.DataFrame(VECTORS, index=[f"p{node}" for node in range(30)])


@pytest.mark.parametrize(
    "vectors",
    [
        FRAME,
        FRAME * 1e300,
        dict(zip(FRAME.index, VECTORS, strict=True)),
        pd.DataFrame({"embedding": VECTORS.tolist()}, index=FRAME.index),
        pd.Series([",".join(map(str, row)) for row in VECTORS], index=FRAME.index),
    ],
)
def test_each_target_gets_its_nearest_sources(vectors, monkeypatch):
    monkeypatch.setattr(similar, "_BLOCK_ENTRIES", 70)
    found = similar_pairs(
        vectors, FRAME.index[:7], sources=FRAME.index[3:], nearest=4, at_least=0.6
    )
    cosines = 1 - cdist(VECTORS, VECTORS, "cosine")
    expected = [
        (f"p{source}", f"p{target}", pytest.approx(cosines[source, target], abs=2e-6))
        for target in range(7)
        for source in sorted({*range(3, 30)} - {target}, key=lambda s: -cosines[s, target])[:4]
        if cosines[source, target] >= 0.6
    ]
    assert list(found.itertuples(index=False, name=None)) == expected and 7 < len(found) < 28


def test_nodes_without_a_vector_get_no_pair_and_are_counted(caplog):
    found = similar_pairs({1: [1, 0], 2: [0, 0], 3: [-1, 0]}, [1, 2, 4])
    assert found.to_numpy().tolist() == [[3, 1, -1]]
    assert "2 targets have no vector, and so no pair: 2, 4" in caplog.text


def test_with_a_network_only_its_nodes_and_free_pairs_count():
    network = Network(csr_array(np.eye(3, k=1)), ("1", "2", "3"))
    vectors = {1: [1, 0], 2: [1, 0.1], 3: [0, 1], 9: [1, 0.1]}
    found = similar._nearest_pairs(vectors, "2", None, 1, None, network, network.matrix)
    assert found[["source", "target"]].to_numpy().tolist() == [["3", "2"]]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"vectors": {"a": [1, 2], "b": [1]}}, "node 'b' has 1 number, but that of node 'a' has 2"),
        ({"vectors": {"a": [1, 2], "b": [1, np.nan]}}, "node 'b' has a number that is NaN"),
        ({"vectors": FRAME.mask(VECTORS[4, 2] == FRAME)}, "node 'p4' has a number that is NaN"),
        ({"vectors": {"a": "1,2", "b": "1,x"}}, "node 'b' must be a list of numbers"),
        ({"vectors": FRAME.reset_index()}, "give frame.set_index('index')"),
        ({"vectors": FRAME.iloc[[0, 1, 0]]}, "node 'p0' has two vectors"),
        ({"vectors": VECTORS}, "vectors must be a mapping"),
        ({"vectors": {}}, "there are no vectors"),
        ({"targets": ["q1"]}, "no target has a vector: 'q1'"),
        ({"nearest": 0}, "nearest must be a whole number"),
        ({"at_least": 80}, "from -1 to 1, not 80"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        similar_pairs(**{"vectors": FRAME} | options)
