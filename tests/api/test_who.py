"""What a goal's `who` may be: labels, weights by label, or a Series that could be either."""

import logging

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import enforce_centrality as ec
from enforce_centrality import goals
from enforce_centrality.constraints.kinds import GOAL_KINDS, resolve_goals
from enforce_centrality.network.network import as_network

CLUB = nx.karate_club_graph()
NAMED = nx.relabel_nodes(CLUB, "m{}".format)


def members(graph, who):
    (goal,) = resolve_goals(as_network(graph), goals.maximize(who))
    return dict(zip(goal.who.nodes, goal.who.weights, strict=True))


def test_every_public_goal_has_a_class_and_no_other_kind_exists():
    assert set(GOAL_KINDS) == set(goals.__all__)
    with pytest.raises(ec.InputError, match="there is no goal 'nonsense'"):
        goals.Goal("nonsense", 5, score=0.05)


@pytest.mark.parametrize("favourite", [11, 26])
def test_weights_decide_whom_a_plan_serves(favourite, tmp_path):
    weights = {11: 1, 26: 1} | {favourite: 100}
    result = ec.relink_pagerank(CLUB, goals.maximize(weights), budget=2)
    after = nx.pagerank(result.to_networkx(), tol=1e-14, max_iter=1000)
    assert {edit.target for edit in result.edits} == {favourite}
    assert result.objective == pytest.approx(sum(weights[node] * after[node] for node in weights))
    result.save(tmp_path / "plan")
    assert ec.verify(tmp_path / "plan").goals == pytest.approx(result.goals)


def test_weights_count_on_both_sides_of_a_goal_on_weights(tmp_path):
    wanted = [goals.above({11: 3}, {0: 0.5, 1: 0.1}), goals.exactly({4: 1e3, 5: 1e-3}, times=1.2)]
    result = ec.reach_pagerank(CLUB, wanted)
    before, after = (nx.pagerank(g, tol=1e-14, max_iter=1000) for g in (CLUB, result.to_networkx()))
    assert 3 * after[11] == pytest.approx(0.5 * after[0] + 0.1 * after[1], rel=1e-5)
    assert 1e6 * after[4] + after[5] == pytest.approx(1.2 * (1e6 * before[4] + before[5]))
    assert result.goals[0].goal == "3× node 11 outranks the weighted group of nodes 0, 1"
    result.save(tmp_path / "out")
    assert ec.verify(tmp_path / "out").objective == pytest.approx(result.objective)


def test_a_weighted_order_is_no_order_of_the_nodes():
    wanted = [goals.above({1: 3}, 0), goals.above(0, 1)]
    assert not ec.reach_pagerank(CLUB, wanted).delta.nnz
    result = ec.reach_pagerank(CLUB, [goals.above({1: 1.2}, 0), goals.above(0, 1)])
    assert result.scores[1] < result.scores[0] < 1.2 * result.scores[1]


def test_a_series_is_read_in_the_only_way_that_fits():
    assert members(NAMED, pd.Series({"m26": 1, "m11": 5})) == {11: 5, 26: 1}
    assert members(NAMED, pd.Series(["m26", "m11"])) == {11: 1, 26: 1}
    assert members(CLUB, pd.Series({26: 0.5, 11: 100})) == {11: 100, 26: 0.5}
    assert members(CLUB, pd.Series([0.5, 2])) == {0: 0.5, 1: 2}
    assert members(CLUB, pd.Series([5.0, 3.0])) == {3: 1, 5: 1}
    assert members(CLUB, pd.Series([5, 0])) == {0: 1, 5: 1}


VECTORS = {node: [1, node] for node in CLUB}
TAKERS = [
    lambda who: ec.relink_pagerank(CLUB, goals.lift(who), budget=1),
    lambda who: ec.relink_katz(nx.relabel_nodes(CLUB, str), goals.minimize(who), budget=1),
    lambda who: ec.reach_pagerank(CLUB, goals.at_least(who, times=1.1)),
    lambda who: ec.reach_katz(CLUB, goals.above(1, who)),
    lambda who: ec.reach_pagerank(CLUB, goals.top(who, 3)),
    lambda who: ec.reach_pagerank(CLUB, goals.top(5, 3), sources=who),
    lambda who: ec.relink_pagerank(CLUB, goals.top(5, 3), targets=who),
    lambda who: ec.relink_pagerank(CLUB, goals.top(5, 3), reachable_from=who),
    lambda who: ec.compare(CLUB, CLUB, goals.at_most(who, 1), measure="pagerank"),
    lambda who: ec.explain(CLUB, 5, measure="pagerank", sources=who),
    lambda who: ec.similar_pairs(VECTORS, who),
]


@pytest.mark.parametrize(
    "series",
    [
        pd.Series({9: 5.0, 11: 3.0, 12: 0.0}),
        pd.Series({11: 5, 26: 1}),
        pd.Series({9: 5, 99: 3}),
        pd.Series([5, 1], index=[500, 600]),
        pd.Series([2] * 34),
    ],
)
def test_a_series_whose_numbers_could_be_labels_is_refused_everywhere(series):
    for take in TAKERS:
        with pytest.raises(ec.InputError, match=r"series\.to_dict\(\).*series\.tolist\(\)"):
            take(series)


def test_both_ways_out_of_that_refusal_mean_what_it_says():
    series = pd.Series({9: 5.0, 11: 3.0})
    assert members(CLUB, series.to_dict()) == {9: 5, 11: 3}
    assert members(CLUB, series.tolist()) == {3: 1, 5: 1}


def test_a_column_with_an_unknown_node_does_not_become_weights():
    with pytest.raises(ec.InputError, match="unknown node 999"):
        members(CLUB, pd.Series([5, 999]))


def test_similar_pairs_takes_the_index_of_a_series_of_weights():
    assert set(ec.similar_pairs(VECTORS, pd.Series({9: 0.5, 11: 300})).target) == {9, 11}
    assert set(ec.similar_pairs(VECTORS, pd.Series([9, 11, 40])).target) == {9, 11}


def test_a_mapping_without_numbers_lists_its_keys():
    assert members(CLUB, CLUB[16]) == members(CLUB, dict.fromkeys([5, 6])) == {5: 1, 6: 1}


def test_a_series_of_weights_names_its_index_as_targets():
    priorities = pd.Series({"m11": 2.0})
    result = ec.relink_pagerank(NAMED, goals.maximize(priorities), targets=priorities, budget=1)
    assert result.edits[0].target == "m11"


@pytest.mark.parametrize(
    ("wanted", "words"),
    [
        (goals.maximize({"m1": 1, "m2": 0}), "weight of node 'm2' must be a positive"),
        (goals.maximize(pd.Series({"m1": 1, "m2": np.nan})), "weight of node 'm2'"),
        (goals.maximize({"m1": 1, "m2": "high"}), "weight of node 'm2'"),
        (goals.maximize(pd.Series({"m1": 1, "x": 2})), "unknown node 'x'"),
        (goals.maximize(pd.Series([1, 2], ["m1", "m1"])), "two different weights"),
        (goals.maximize(pd.Series({"m1": True, "m2": False})), r"series.index\[series\]"),
        (goals.top({"m1": 2}, 3), "has no rank"),
    ],
)
def test_bad_weights_name_their_node(wanted, words):
    with pytest.raises(ec.InputError, match=words):
        ec.relink_pagerank(NAMED, wanted, budget=1)


@pytest.mark.parametrize("symmetric", [False, True])
@pytest.mark.parametrize(
    "solve",
    [
        lambda **options: ec.enforce_katz(CLUB, {11: 1.3}, **options),
        lambda **options: ec.reach_pagerank(CLUB, goals.at_least(11, times=1.1), **options),
        lambda **options: ec.relink_pagerank(CLUB, goals.at_least(11, times=1.1), **options),
    ],
)
def test_one_way_edits_of_an_undirected_graph_come_with_a_note(solve, symmetric, caplog):
    with caplog.at_level(logging.WARNING):
        result = solve(symmetric=symmetric)
    assert result.to_networkx().is_directed() != symmetric
    assert ("the result is directed" in caplog.text) != symmetric
