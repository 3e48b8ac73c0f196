"""HiGHS is handed the exact problem, and the benchmark's tables count its time-outs."""

import networkx as nx
import pandas as pd
import pytest

from enforce_centrality import goals, relink_pagerank
from enforce_centrality.relink.problem import LinkProblem
from scripts.bench.plan_milp import highs_plan
from scripts.bench.plans import tables


@pytest.mark.parametrize(
    ("goal", "options"),
    [
        (goals.top(11, 2), {}),
        (goals.at_least(11, times=6), {"unit": 1, "sources": [0, 1, 2, 3]}),
        (goals.maximize(11), {"budget": 3}),
    ],
)
def test_highs_finds_the_proven_optimum(goal, options):
    graph = nx.gnp_random_graph(12, 0.2, seed=3, directed=True)
    graph.remove_edges_from([*graph.in_edges(11), *graph.out_edges(4)])
    result = relink_pagerank(graph, goal, targets=11, **options)
    assert result.optimality == "global" and len(result.edits) > 1
    problem = LinkProblem(result._request)
    links = options.get("budget", len(result.edits) + 2)
    steps = highs_plan(problem, links, 30).steps
    scores = problem.scored(steps).scores
    assert problem.is_met(scores)
    found = scores[11] if "budget" in options else len(steps)
    assert found == pytest.approx(result.objective, rel=1e-4)
    better = result.objective * 1.01 if "budget" in options else result.objective - 1
    assert not highs_plan(problem, links, 30, better).had_enough
    assert highs_plan(problem, links, 30, 1e-9 if "budget" in options else links).had_enough


def test_a_time_out_of_highs_counts_at_the_limit():
    ours = {"solver": "ours", "status": "certified", "seconds": 0.5, "objective": 3}
    proof = {"proof_status": "time limit", "proof_seconds": 30}
    peers = {
        "quick": {"status": "solved", "seconds": 7.5, "objective": 3} | proof,
        "slow": {"status": "time limit", "seconds": 30},
    }
    rows = [
        row | {"part": "HiGHS", "network": network, "scenario": "top"}
        for network, peer in peers.items()
        for row in (ours, peer)
    ]
    (table,) = tables(pd.DataFrame(rows))
    assert [row[4:] for row in table][1:] == [
        ("7.5", "15×", "over 30", "60×"),
        ("over 30", "60×", "", ""),
        ("", "30×", "", "60×"),
    ]
