"""The matrix-free dual reaches the answers of the dual that stores the adjoints."""

import networkx as nx
import numpy as np
import pytest

import enforce_centrality as library
from enforce_centrality import goals
from enforce_centrality.reach.descent import jacobian
from enforce_centrality.reach.settings import GoalSettings
from enforce_centrality.reach.solve import solve_goals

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
    monkeypatch.delattr(jacobian.StoredJacobian, "newton_step")
    implicit = solve_goals(stored._request, settings=GoalSettings(most_stored=0))
    assert implicit.multipliers.size > 10
    assert implicit.certificate.objective == pytest.approx(stored.objective, rel=2e-3)
