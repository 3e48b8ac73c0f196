"""What a caller gets back: the edits in order, and errors that name their cause."""

import logging
import re

import networkx as nx
import numpy as np
import pytest

from enforce_centrality import (
    InfeasibleTarget,
    InputError,
    NotConverged,
    goals,
    relink_katz,
    relink_pagerank,
)
from enforce_centrality.relink.settings import Affordable, PlanSettings
from tests.relink.small_plans import solving_with

NOVEL = nx.Graph(nx.les_miserables_graph().edges)


def test_each_edit_has_the_score_and_the_rank_that_networkx_finds_after_it():
    result = relink_pagerank(NOVEL, goals.top("Napoleon", 3), edits="rewire")
    graph = NOVEL.to_directed()
    for edit in result.edits:
        graph.remove_edge(edit.source, edit.old_target)
        graph.add_edge(edit.source, edit.target)
        scores = nx.pagerank(graph, tol=1e-13, max_iter=999)
        rank = sum(score >= scores["Napoleon"] for score in scores.values())
        assert edit.scores == pytest.approx((scores["Napoleon"],))
        assert (edit.kind, edit.weight, edit.values, edit.ranks) == ("rewire", 1, (rank,), (rank,))
    assert rank <= 3 and result.objective == len(result.edits) > 1


def test_goals_that_hold_already_give_an_empty_plan():
    result = relink_pagerank(NOVEL, goals.top("Valjean", 1), budget=1)
    assert (result.edits, result.bound, result.optimality, result.delta.nnz) == ([], 0, "global", 0)


def test_a_new_link_weighs_as_the_median_edge_and_a_unit_may_be_repeated():
    flights = np.array([[0, 7, 0], [2, 0, 0], [3, 0, 0]])
    (edit,) = relink_pagerank(flights, goals.maximize(2), budget=1).edits
    assert edit.weight == 3
    counted = relink_pagerank(flights, goals.maximize(2), sources=0, budget=4, unit=0.5)
    assert counted.matrix[0, 2] == 2


def test_units_that_do_not_add_up_exactly_remove_the_whole_link():
    result = relink_pagerank(
        [[0, 0.3], [1, 0]], goals.minimize(1), edits="remove", unit=0.1, budget=3
    )
    assert result.matrix.nnz == 1 and len(result.edits) == 3


def test_a_budget_that_is_too_small_names_the_least_that_could_do():
    request = {"wanted": goals.top("Napoleon", 2), "targets": "Napoleon"}
    bound = relink_pagerank(NOVEL, **request).bound
    with pytest.raises(InfeasibleTarget, match=f"budget of 2: at least {bound} edits") as raised:
        relink_pagerank(NOVEL, budget=2, **request)
    assert raised.value.nodes == ("Napoleon",)


def test_a_level_that_is_out_of_reach_names_the_limit():
    best = relink_pagerank(NOVEL, goals.maximize("Napoleon"), per_node=1).objective
    with pytest.raises(InfeasibleTarget, match=f"can have at most {best:.6g}"):
        relink_pagerank(NOVEL, goals.at_least("Napoleon", 1.001 * best), per_node=1)


def test_without_a_plan_or_a_proof_the_error_says_how_close_the_search_came():
    wanted = [goals.at_least("Napoleon", times=3), goals.at_most("Napoleon", times=2)]
    with pytest.raises(NotConverged, match=r"closest plan has \d+ edits? and misses .* by [\d.]+%"):
        relink_pagerank(NOVEL, wanted, budget=9)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"edits": "swap"}, "edits must be 'add', 'remove', 'rewire'"),
        ({"edits": []}, "edits must be"),
        ({"budget": 0}, "budget must be a whole number of edits, at least 1, not 0"),
        ({"per_node": 1.5}, "per_node must be a whole number"),
        ({"unit": -1}, "unit must be a positive number"),
        ({"sources": ["Napolean"]}, "sources: unknown node 'Napolean'; did you mean 'Napoleon'?"),
        ({"keep": [("Myriel", "nobody")]}, "keep: unknown node 'nobody'"),
        ({"sources": "Myriel", "targets": "Napoleon"}, "no edit is possible: every pair"),
        ({"edits": "remove", "keep": NOVEL}, "no source has a link that is not in keep"),
        ({"edits": "remove", "unit": 2}, "no source has a link that weighs at least the unit"),
        ({"wanted": goals.maximize("Napoleon")}, "maximize needs a limit"),
    ],
)
@pytest.mark.parametrize("relink", [relink_pagerank, relink_katz])
def test_bad_input_is_named(relink, options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        relink(NOVEL, **{"wanted": goals.top("Napoleon", 1)} | options)


def test_a_katz_plan_stays_below_the_pole_and_claims_no_bound_near_it():
    result = relink_katz(nx.path_graph(20), goals.maximize(0), budget=7)
    assert result.alpha * np.abs(np.linalg.eigvals(result.matrix.toarray())).max() < 1
    assert result.bound == np.inf and result.optimality == "local"


def test_a_plan_that_outgrows_the_pool_is_found_by_covering(caplog):
    graph = nx.gnm_random_graph(400, 2000, seed=1, directed=True)
    wanted = goals.at_least(list(range(100)), times=1.2)
    by_pool = relink_pagerank(graph, wanted)
    settings = PlanSettings(pool_length=Affordable(work=0, least=8, most=8))
    with solving_with(settings), caplog.at_level(logging.INFO, "enforce_centrality.progress"):
        by_covering = relink_pagerank(graph, wanted)
    assert f"{len(by_covering.edits)} edits meet the goals" in caplog.text
    assert 24 < len(by_covering.edits) <= 1.15 * len(by_pool.edits)
