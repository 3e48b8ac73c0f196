"""Free degrees, sources, floors and margins, alone and with the other options.

WIDE_RUN=1 runs 400 random cases in place of the quick share.
"""

import logging
import os

import networkx as nx
import numpy as np
import pytest

from enforce_centrality import (
    InfeasibleTarget,
    InputError,
    NotConverged,
    goals,
    pagerank,
    reach_katz,
    reach_pagerank,
    read_network,
)
from enforce_centrality.cli.wording import worded
from enforce_centrality.support.messages import message_of
from tests.reach.cases import owners_case
from tests.reach.general import general_optimum
from tests.reach.test_random import check

CLUB = nx.karate_club_graph()
SITE = nx.DiGraph([("home", "shop"), ("home", "blog"), ("shop", "home"), ("blog", "pdf")])
OPTIONS = {
    "free": {"measure": "pagerank", "degrees": "free", "symmetric": False},
    "only-add": {"measure": "pagerank", "degrees": "free", "bounds": (1, np.inf)},
    "only-reduce": {"measure": "pagerank", "degrees": "free", "bounds": (0, 1)},
    "sources": {"sources": "some"},
    "floor": {"floor": True},
    "margin": {"margins": True, "kind": "above"},
}


@pytest.mark.parametrize("seed", range(400 if os.environ.get("WIDE_RUN") else 24))
def test_with_any_goals_and_other_options(seed, request):
    if seed == 167:
        reason = "with three rank goals, the certificate proves only a first-order optimum"
        request.applymarker(pytest.mark.xfail(reason=reason, raises=AssertionError))
    if seed == 293:
        reason = "the cost falls as a node is cut off, so rounding decides whether the gap is met"
        request.applymarker(pytest.mark.xfail(reason=reason, raises=NotConverged, strict=False))
    check(owners_case(seed))


@pytest.mark.parametrize("option", OPTIONS)
def test_a_general_solver_agrees(option):
    options = {"kind": "at_least", "wide": False, "most_goals": 1, "beta": 0.5} | OPTIONS[option]
    cases = (owners_case(seed, **options) for seed in range(300))
    small = (case for case in cases if case.editable.sum() <= 14)
    found = ((case, general_optimum(case, 0 * case.matrix)) for case in small)
    solved = ((case, optimum) for case, optimum in found if optimum)
    for case, optimum in (next(solved) for _ in range(3)):
        assert check(case).objective == pytest.approx(optimum, rel=2e-3)


@pytest.mark.parametrize(
    "options", [{"bounds": (1, np.inf)}, {"bounds": (0, 1)}, {"pattern": [(33, 5), (32, 5)]}]
)
def test_auto_frees_the_degrees_where_nothing_else_could_move(options, caplog):
    goal = goals.at_least(5, times=1.2)
    with caplog.at_level(logging.INFO, "enforce_centrality"):
        result = reach_pagerank(CLUB, goal, **options)
    assert "the out-degrees are free" in result.info["note"]
    assert result.info["note"] in caplog.messages
    freed = reach_pagerank(CLUB, goal, degrees="free", **options)
    assert (freed.objective, freed.info.get("note")) == (result.objective, None)
    with pytest.raises(InfeasibleTarget, match=r"rests on keeping .* degrees='free'") as refusal:
        reach_pagerank(CLUB, goal, degrees="kept", **options)
    assert "--degrees free" in worded(message_of(refusal.value))


def test_auto_keeps_the_degrees_otherwise():
    result = reach_pagerank(CLUB, goals.at_least(5, times=1.2), bounds=(0.5, 2))
    np.testing.assert_allclose(result.delta.sum(axis=1), 0, atol=1e-12)
    assert "note" not in result.info


@pytest.mark.parametrize(
    ("options", "given", "withheld"),
    [
        ({}, "let other pairs change", "degrees|bounds|sources"),
        ({"bounds": (0, np.inf)}, "let other pairs change", "degrees|bounds"),
        ({"bounds": (1, 2)}, "widen the bounds", "degrees"),
        ({"pattern": [(0, 5), (0, 6)], "degrees": "free"}, "add more pairs", "degrees|--editable"),
        ({"sources": [0]}, "add more nodes to the sources", "degrees|bounds"),
    ],
)
def test_no_advice_repeats_what_was_done(options, given, withheld):
    with pytest.raises(InfeasibleTarget, match=rf"^(?!.*({withheld})).*{given}"):
        reach_pagerank(CLUB, goals.at_least(5, 0.9), **options)


def test_a_node_with_no_out_edge_gets_none():
    goal = goals.at_least("shop", times=1.1)
    result = reach_pagerank(SITE, goal, pattern=[("pdf", "shop"), ("blog", "shop")])
    assert result.changes_frame()["source"].tolist() == ["blog"]
    assert "the editable pairs of node 'pdf' are not used" in result.info["note"]
    with pytest.raises(InfeasibleTarget, match="editable pairs of node 'pdf' are not used"):
        reach_pagerank(SITE, goal, pattern=[("pdf", "shop")], degrees="free")


def test_a_goal_that_needs_a_last_edge_removed_is_not_called_out_of_reach():
    cut = SITE.copy()
    cut.remove_edge("blog", "pdf")
    goal = goals.at_most("pdf", 1.01 * pagerank(cut)["pdf"])
    with pytest.raises(NotConverged, match="as long as every node keeps an out-edge"):
        reach_pagerank(SITE, goal, bounds=(0, 1), degrees="free", sources="blog")


@pytest.mark.parametrize("reach", [reach_katz, reach_pagerank])
def test_a_floor_protects_the_others_at_a_price(reach):
    goal = goals.at_most(0, times=0.8)
    free, floored = reach(CLUB, goal), reach(CLUB, [goal, goals.floor(0.97)])
    for result, holds in ((free, False), (floored, True)):
        scores = result.scores_frame().drop(0)
        assert ((scores["after"] / scores["before"]).min() >= 0.97 - 1e-8) == holds
    assert floored.objective > free.objective
    assert (floored.goals[1].after, floored.goals[1].binds) == (pytest.approx(0.97), True)


def test_a_floor_that_is_in_the_way_is_named():
    with pytest.raises(InfeasibleTarget, match=r"cannot hold together.* The floor is in the way"):
        reach_pagerank(CLUB, [goals.at_least(5, times=2), goals.floor(0.99)])


@pytest.mark.parametrize(
    ("wanted", "options", "words"),
    [
        (goals.maximize(5), {}, "only relink takes"),
        (goals.top(5, 3), {"degrees": "loose"}, "degrees must be"),
        (goals.top(5, 3), {"degrees": "kept", "symmetric": True}, "cannot keep the degrees"),
        (goals.top(5, 3), {"sources": []}, "sources names no node"),
        (goals.top(5, 3), {"sources": [0, 99]}, "sources: unknown node 99"),
    ],
)
def test_bad_options(wanted, options, words):
    with pytest.raises(InputError, match=words):
        reach_pagerank(CLUB, wanted, **options)


def test_helsinki_enters_the_top_fifty_by_adding_airlines(shared):
    routes = read_network(shared / "networks/routes.csv.gz")
    result = reach_pagerank(routes, goals.top("HEL", 50), bounds=(1, np.inf))
    assert result.goals[0].rank_after == 50
    assert 0 < result.delta.data.min() < result.delta.data.max() < 2
    assert result.delta.nnz < 150
