"""IPOPT is handed the problem that we solve, and is judged by our certificate."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from enforce_centrality import goals, reach_katz, reach_pagerank
from enforce_centrality.reach.certificate import certify_goals
from enforce_centrality.reach.problem import goal_problem
from scripts.bench.goals import tables
from scripts.bench.ipopt import ipopt


@pytest.mark.parametrize("options", [{"beta": 1}, {"beta": 0.5, "symmetric": True}])
@pytest.mark.parametrize("reach", [reach_katz, reach_pagerank])
def test_ipopt_reaches_our_objective(reach, options):
    pytest.importorskip("casadi")
    result = reach(nx.karate_club_graph(), goals.at_least([5, 9], times=1.2), **options)
    problem = goal_problem(result._request)
    verdict = certify_goals(problem, ipopt(problem, np.array([0]), 1e-10)()[0])
    assert verdict.holds(1e-7)
    assert verdict.objective == pytest.approx(result.objective, rel=1e-6)


def test_a_time_out_counts_at_the_limit_and_an_absent_peer_not_at_all():
    ours = {"solver": "ours", "status": "certified", "seconds": 2, "objective": 1}
    ours["curvature_seconds"] = 0.4
    peers = {
        "quick": {"status": "certified", "seconds": 8, "objective": 1},
        "slow": {"status": "time limit", "seconds": 32},
        "absent": {"status": "absent", "reason": "casadi is not installed"},
    }
    rows = [
        row | {"part": "IPOPT", "network": network, "measure": "katz", "scenario": "top"}
        for network, peer in peers.items()
        for row in (ours, peer)
    ]
    (table,) = map(list, tables(pd.DataFrame(rows)))
    assert table[-1][-2:] == ("25%", "10.0×")
    assert [row[5] for row in table] == ["ratio", "4.0×", "16.0×", "", "8.0×"]
