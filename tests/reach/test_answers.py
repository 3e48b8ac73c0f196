"""Worked examples: what an answer says, and whom it chooses to pass."""

import itertools
import logging

import networkx as nx
import numpy as np
import pytest

from enforce_centrality import pagerank, reach_katz, reach_pagerank
from enforce_centrality.goals import above, at_least, at_most, cap, exactly, outside_top, top

CLUB = nx.karate_club_graph()
REACH = pytest.mark.parametrize("reach", [reach_katz, reach_pagerank])


def test_goals_that_hold_give_an_empty_change():
    result = reach_pagerank(CLUB, [top(33, 1), cap(0.5), above(0, 5), exactly(5, times=1)])
    assert (result.delta.nnz, result.objective, result.gap) == (0, 0, 0)
    assert [(goal.binds, goal.price) for goal in result.goals] == [(False, 0)] * 4


def test_each_goal_is_reported():
    before = pagerank(CLUB)
    result = reach_pagerank(CLUB, [top(5, 3), at_most([0, 1], 0.5), cap(0.09), above(8, 9)])
    rank, group, limit, lead = result.goals
    assert (rank.before, rank.after, rank.rank_after, rank.binds) == (9, 3, 3, True)
    assert rank.score_before == pytest.approx(before[5])
    assert group.before == pytest.approx(before[0] + before[1])
    assert (group.binds, group.rank_after) == (False, None)
    assert (limit.before, limit.after) == pytest.approx((before[33], 0.09))
    assert lead.after == pytest.approx(result.scores[8] - result.scores[9])


@REACH
@pytest.mark.parametrize(("kind", "times"), [(at_least, 1.2), (exactly, 0.9)])
def test_the_price_is_the_slope_of_the_objective(reach, kind, times):
    near, far = (reach(CLUB, kind(5, times=times + step)) for step in (0, 1e-4))
    slope = (far.objective - near.objective) / (far.goals[0].after - near.goals[0].after)
    assert near.goals[0].price == pytest.approx(slope, rel=2e-3)


@REACH
@pytest.mark.parametrize("tol", [1e-8, 1e-3])
def test_a_tie_is_broken_by_a_millionth(reach, tol):
    scores = reach(nx.cycle_graph(6), top(0, 1), tol=tol).scores
    assert scores[0] / max(scores[node] for node in range(1, 6)) - 1 == pytest.approx(1e-6, 0.1)


def test_a_score_of_zero_outranks_nothing():
    links = nx.DiGraph([(0, 1), (1, 0), (2, 3)])
    result = reach_pagerank(links, above(2, 3), teleport={0: 1}, pattern=[*links.edges, (0, 2)])
    assert result.scores[2] > result.scores[3] > 0


def stars(*leaves):
    """Hubs 0, 1, … with these numbers of out-edges, each to a leaf of its own."""
    ends = itertools.count(len(leaves))
    return nx.DiGraph((hub, next(ends)) for hub, count in enumerate(leaves) for _ in range(count))


@pytest.mark.parametrize("goal", [top(2, 2), outside_top(0, 1)], ids=["top", "outside_top"])
def test_the_rival_that_is_passed_is_the_cheapest_and_not_the_nearest(goal):
    graph = stars(6, 5, 4)
    cheap = 0 if goal.kind == "top" else 2
    cost = {edge: 0.01 if edge[0] == cheap else 1.0 for edge in graph.edges}
    result = reach_katz(graph, goal, alpha=0.1, beta=1, cost=cost)
    # The lead of 2 is shared among all edges of both hubs, in inverse proportion to c².
    ease = 6e4 + 4 if goal.kind == "top" else 4e4 + 6
    assert result.objective == pytest.approx(2**2 / ease, rel=1e-3)


def test_a_rival_that_cannot_be_passed_is_left_ahead():
    graph = stars(6, 5, 4)
    result = reach_katz(graph, top(2, 2), alpha=0.1, pattern=list(graph.out_edges(0)))
    assert result.scores[1] > result.scores[2] > result.scores[0]


@REACH
def test_several_nodes_enter_the_top_together(reach):
    result = reach(CLUB, [top(5, 4), top(6, 4), top(7, 4), outside_top(33, 4)])
    ranked = sorted(result.scores, key=result.scores.get, reverse=True)
    assert {5, 6, 7} <= set(ranked[:4])
    assert 33 not in ranked[:4]


def test_twins_do_not_hold_the_descent_at_a_saddle():
    result = reach_katz(nx.complete_graph(4), at_least([0, 1, 2], times=3), beta=0.05)
    # The answer that treats the three nodes alike is a saddle.
    assert np.ptp([result.scores[node] for node in range(3)]) > 0.1
    assert result.optimality == "local"


def test_a_symmetric_change_keeps_a_tenth_and_never_cuts_a_node_off():
    graph, goal = nx.barbell_graph(3, 1), at_most(3, times=0.4)
    weights = reach_pagerank(graph, goal, symmetric=True).matrix.data
    assert weights.min() >= 0.1 - 1e-12
    star = nx.star_graph(3)
    freed = reach_pagerank(star, at_most(1, 0.03751), symmetric=True, bounds=(0, np.inf))
    assert freed.matrix.sum(axis=1).min() > 0


def test_progress_is_logged(caplog):
    with caplog.at_level(logging.INFO, "enforce_centrality.progress"):
        reach_pagerank(CLUB, top(5, 3))
    assert caplog.messages[0].startswith("step 1: shortfall")
