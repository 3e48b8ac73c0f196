"""The matrix-free dual reaches the answers of the dual that stores the adjoints."""

import networkx as nx
import numpy as np
import pytest

import enforce_centrality as library
from enforce_centrality import goals
from enforce_centrality.reach import descent, jacobian

GRAPH = nx.barabasi_albert_graph(400, 3, seed=2)


@pytest.mark.parametrize(
    ("measure", "options"),
    [
        ("katz", {}),
        ("katz", {"symmetric": True}),
        ("pagerank", {"beta": 1}),
        ("pagerank", {"degrees": "free"}),
        ("pagerank", {"symmetric": True}),
    ],
)
@pytest.mark.parametrize("kind", ["cap", "floor"])
def test_both_jacobians_agree(kind, measure, options, monkeypatch):
    today = np.array(list(getattr(library, measure)(GRAPH).values()))
    wanted = [goals.cap(np.sort(today)[-20])]
    if kind == "floor":
        wanted = [goals.at_most(int(today.argmax()), times=0.6), goals.floor(times=0.97)]
    reach = getattr(library, f"reach_{measure}")
    stored = reach(GRAPH, wanted, **options)
    monkeypatch.setattr(descent, "STORED_COLUMNS", 0)
    monkeypatch.setattr(descent, "STORED_ENTRIES", 0)
    monkeypatch.delattr(jacobian.StoredJacobian, "newton_step")
    implicit = reach(GRAPH, wanted, **options)
    assert implicit.multipliers.size > 10
    assert implicit.objective == pytest.approx(stored.objective, rel=2e-3)
