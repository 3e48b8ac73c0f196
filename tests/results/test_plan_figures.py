"""A plan's gap, the ranks of tied nodes, and the nodes that a removal cuts off."""

import json
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_array

import enforce_centrality as ec
from enforce_centrality import goals

STORED = Path(__file__).with_name("format-4-plan")
# The only link into the cycle a ⇄ c is home → a.
SITE = nx.DiGraph([("home", "b"), ("b", "home"), ("home", "a"), ("a", "c"), ("c", "a")])


@pytest.fixture(scope="module")
def stored():
    return ec.verify(STORED)


def strict_summary(folder):
    return json.loads((folder / "summary.json").read_text(), parse_constant=pytest.fail)


def test_the_gap_of_a_plan_is_the_share_that_its_bound_leaves_open(tmp_path, stored):
    plan = stored
    assert (plan.objective, plan.bound, plan.gap) == (5, 4, pytest.approx(0.2))
    plan.save(tmp_path)
    assert strict_summary(tmp_path)["gap"] == ec.verify(tmp_path).gap == plan.gap


def test_a_plan_that_attains_its_bound_has_no_gap():
    plan = ec.relink_pagerank(SITE, goals.maximize("b"), budget=1)
    assert (plan.optimality, plan.gap) == ("global", 0)


@pytest.mark.parametrize("objective", [goals.maximize, goals.minimize, goals.lift])
def test_the_gap_of_an_objective_is_relative_to_its_value(tmp_path, objective):
    graph = nx.gnp_random_graph(40, 0.1, seed=1, directed=True)
    plan = ec.relink_katz(graph, objective([0, 1, 2]), edits=["add", "remove"], budget=4)
    assert plan.gap == pytest.approx(abs(plan.bound / plan.objective - 1))
    assert plan.gap > 0
    plan.save(tmp_path)
    assert strict_summary(tmp_path)["gap"] == plan.gap


def test_a_plan_without_a_bound_has_an_infinite_gap_which_is_stored_as_null(tmp_path):
    graph = nx.gnp_random_graph(40, 0.1, seed=1, directed=True)
    plan = ec.relink_katz(graph, goals.maximize(0), budget=12)
    assert plan.bound == plan.gap == np.inf
    plan.save(tmp_path)
    assert strict_summary(tmp_path)["gap"] is None
    assert ec.verify(tmp_path).gap == np.inf


def test_a_result_its_folder_and_a_comparison_rank_ties_alike(tmp_path):
    star = nx.star_graph(5).to_directed()
    plan = ec.relink_pagerank(star, goals.at_least(1, times=1.1))
    plan.save(tmp_path)
    compared = ec.compare(star, plan.edits, measure="pagerank").scores_frame()
    for frame in (plan.scores_frame(), pd.read_csv(tmp_path / "scores.csv"), compared):
        assert frame.rank_before.tolist() == [1, 2, 2, 2, 2, 2]
        assert sorted(frame.rank_after) == [1, 2, 3, 3, 3, 3]
    assert (plan.goals[0].rank_before, plan.goals[0].rank_after) == (2, 2)


def test_a_top_goal_has_the_shared_rank_too_and_says_that_a_tie_does_not_meet_it(tmp_path, stored):
    plan = ec.relink_pagerank(nx.star_graph(5).to_directed(), goals.top(1, 2))
    assert (plan.goals[0].rank_before, plan.goals[0].before) == (2, 6)
    plan.save(tmp_path)
    assert "is in the top 2, and not by a tie" in (tmp_path / "report.html").read_text()
    assert stored.goals[0].rank_before == 10


def test_the_table_and_the_goal_agree_on_what_is_a_tie():
    lifted = ec.reach_katz([[0, 1 + 6e-7], [1, 0]], goals.at_least(1, times=1.1), alpha=0.5)
    assert lifted.scores_frame().rank_before[1] == lifted.goals[0].rank_before == 1


def test_a_plan_says_that_it_cuts_off_a_cycle(tmp_path, caplog):
    plan = ec.relink_pagerank(SITE, goals.minimize("a"), edits="remove", sources="home", budget=1)
    assert "takes the last link into nodes 'a', 'c'" in caplog.text
    plan.save(tmp_path)
    assert "takes the last link into nodes" in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize(
    ("further", "edit", "orphans"),
    [
        ([], ("remove", "home", "a"), ["a", "c"]),
        ([("c", "home")], ("remove", "home", "a"), ["a", "c"]),
        ([("c", "d")], ("remove", "home", "a"), ["a", "c"]),
        ([("b", "c")], ("remove", "home", "a"), []),
        ([], ("remove_node", "home"), ["b", "a", "c"]),
        ([("c", "home"), ("b", "d"), ("d", "b")], ("remove", "c", "home"), []),
        ([("c", "home"), ("stray", "home")], ("remove_node", "stray"), []),
    ],
)
def test_a_comparison_lists_a_cycle_that_is_cut_off_but_not_the_bulk(further, edit, orphans):
    comparison = ec.compare(nx.DiGraph([*SITE.edges, *further]), [edit], measure="pagerank")
    assert comparison.orphans == orphans
    assert (f"link: {', '.join(orphans)}." in comparison._repr_html_()) == bool(orphans)


def test_a_cycle_of_two_is_cut_off_even_if_it_is_most_of_the_network():
    graph = nx.DiGraph([("home", "a"), ("a", "c"), ("c", "a"), ("c", "home")])
    assert ec.compare(graph, [("remove", "home", "a")], measure="pagerank").orphans == ["a", "c"]


def test_a_long_cycle_is_found_whole():
    nodes = np.arange(100_000)
    ring = csr_array((np.ones(nodes.size), (nodes, np.append(nodes[1:], 1))))
    assert ec.compare(ring, [("remove", 0, 1)], measure="pagerank").orphans == nodes[1:].tolist()
