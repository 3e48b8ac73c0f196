"""Goals that are out of reach, that contradict each other, or that are not goals."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from enforce_centrality import (
    InfeasibleTarget,
    InputError,
    NotConverged,
    katz,
    pagerank,
    reach_katz,
    reach_pagerank,
)
from enforce_centrality.constraints.kinds import resolve_goals
from enforce_centrality.goals import above, at_least, at_most, cap, exactly, outside_top, top
from enforce_centrality.reach.settings import GoalSettings
from enforce_centrality.reach.solve import solve_goals
from tests.reach.cases import random_case

CLUB = nx.karate_club_graph()
SITE = nx.DiGraph(
    [("home", "shop"), ("home", "blog"), ("shop", "home"), ("blog", "home"), ("draft", "home")]
)


def test_the_limit_is_named_and_can_be_reached():
    # With all of home's weight on it, shop has s = (0.15/4)(1 + 0.85(1 + 2·0.85))/(1 − 0.85²).
    most = 0.0375 * (1 + 0.85 * 2.7) / (1 - 0.85**2)
    with pytest.raises(InfeasibleTarget, match=f"'shop' can have at most {most:.5g}") as refusal:
        reach_pagerank(SITE, at_least("shop", 0.5))
    assert refusal.value.nodes == ("shop",)
    assert reach_pagerank(SITE, at_least("shop", most)).scores["shop"] == pytest.approx(most)
    with pytest.raises(InfeasibleTarget):
        reach_pagerank(SITE, at_least("shop", most * (1 + 1e-7)))


@pytest.mark.parametrize(("goal", "factor"), [(at_least(0, 50), 1.5), (at_most(0, 1.1), 0.5)])
def test_the_limits_of_katz_are_its_scores_at_the_bounds(goal, factor):
    limit = katz(factor * nx.to_numpy_array(CLUB), 0.02)[0]
    with pytest.raises(InfeasibleTarget, match=f"{limit:.5g}"):
        reach_katz(CLUB, goal, alpha=0.02, bounds=(0.5, 1.5))


@pytest.mark.parametrize("seed", range(12))
def test_a_limit_is_never_below_what_a_permitted_change_gives(seed):
    case = random_case(seed, measure="pagerank", wide=False, teleport=None)
    case.wanted = [at_least(0, 0.9999)]
    with pytest.raises(InfeasibleTarget, match="at most") as refusal:
        case.solve()
    limit = float(str(refusal.value).split("at most ")[1].split(". ")[0])
    assert case.scores(case.witness)[0] <= limit * (1 + 1e-4)
    if case.balanced and limit > 1.01 * case.scores(case.matrix)[0]:
        case.wanted = [at_least(0, limit * (1 - 1e-3))]
        assert case.shortfall(case.solve().matrix.toarray()) <= 1e-8


@pytest.mark.parametrize("reach", [reach_katz, reach_pagerank])
@pytest.mark.parametrize(
    "wanted",
    [
        [at_least(5, times=1.2), at_most(5, times=1.1)],
        [exactly(5, times=1.2), exactly(5, times=1.21)],
        [at_least([5, 6], times=1.2), at_most(5, times=1.1), at_most(6, times=1.1)],
        [above(5, 6), above(6, 7), above(7, 5)],
        [above([5, 6], [7, 8]), above([7, 8], [5, 6])],
        [top(5, 3), outside_top(5, 3)],
        [top(5, 2), top(6, 2), top(7, 2)],
        [top(5, 1), above(6, 5)],
        [top(5, 1), at_most(5, times=1), at_least(33, times=1)],
        [top(5, 2), at_most(5, times=1), at_least(33, times=1), at_least(0, times=1)],
    ],
    ids=lambda wanted: "-".join(goal.kind for goal in wanted),
)
def test_goals_that_contradict_each_other(reach, wanted):
    with pytest.raises(InfeasibleTarget, match=r"contradict|cannot hold together"):
        reach(CLUB, wanted)


@pytest.mark.parametrize(
    ("reach", "goal", "options", "words"),
    [
        (reach_pagerank, top("draft", 3), {}, "No in-edge of node 'draft' may change"),
        (reach_katz, top("draft", 2), {"direction": "in"}, "'draft' can have at most 1,"),
        (reach_pagerank, cap(0.2), {}, "some node keeps at least 0.25"),
        (reach_pagerank, cap(0.3), {}, "'home' keeps at least 0.47973"),
        (reach_pagerank, above("shop", "home"), {}, "'shop' stays at least 0.0345 behind"),
        (reach_pagerank, outside_top("home", 1), {}, "can pass node 'home'"),
        (reach_katz, at_most("home", 0.9), {}, "keeps at least 1"),
    ],
)
def test_the_cause_is_named(reach, goal, options, words):
    with pytest.raises(InfeasibleTarget, match=words):
        reach(SITE, goal, **options)


def test_a_new_link_brings_a_refused_goal_within_reach():
    result = reach_pagerank(SITE, top("draft", 3), pattern=[*SITE.edges, ("home", "draft")])
    assert result.goals[0].rank_after == 3


def test_failed_choices_without_a_proof_prove_nothing():
    # No leaf can pass the hub, but the bounds on single nodes are too loose to show it.
    star = nx.star_graph(3)
    request = reach_pagerank(star, top(0, 1), alpha=0.99)._request
    request = replace(request, goals=resolve_goals(request.network, outside_top(0, 2)))
    with pytest.raises(InfeasibleTarget):
        solve_goals(request)
    with pytest.raises(NotConverged, match=r"proves nothing.* node 0 had rank 1\."):
        solve_goals(request, settings=GoalSettings(least_shortfall=np.inf, descent_steps=30))


def test_a_tolerance_beyond_rounding_says_how_close_it_came():
    request = reach_katz(nx.path_graph(4), exactly(0, times=1.3), beta=1)._request
    brief = GoalSettings(descent_steps=40, restarts=0)
    with pytest.raises(NotConverged, match=r"the best had error .* ask for tol"):
        solve_goals(replace(request, tol=1e-40), settings=brief)


@pytest.mark.parametrize(
    ("wanted", "options", "words"),
    [
        (lambda: top("shp", 2), {}, "did you mean 'shop'"),
        (lambda: top("shop", 0), {}, "whole number from 1"),
        (lambda: top("shop", 5), {}, "between 1 and 4"),
        (lambda: outside_top("shop", 4), {}, "between 1 and 3"),
        (lambda: top(["shop", "blog"], 2), {}, "takes one node"),
        (lambda: at_least("shop"), {}, "either a score or times"),
        (lambda: at_least("shop", -1), {}, "positive"),
        (lambda: at_least([], 0.1), {}, "no nodes"),
        (lambda: above("shop", "shop"), {}, "itself"),
        (lambda: {"shop": 0.3}, {}, "must be a goal"),
        (lambda: at_least("draft", times=2), {"teleport": {"home": 1}}, "no PageRank today"),
        (lambda: top("shop", 2), {"cost": {("home", "shop"): 0}}, "cost must be positive"),
        (lambda: top("shop", 2), {"bounds": (1.1, 2)}, "0 ≤ low ≤ 1 ≤ high"),
        (lambda: top("shop", 2), {"beta": 0}, "beta"),
        (lambda: top("shop", 2), {"tol": 2}, "tol"),
        (lambda: top("shop", 2), {"symmetric": True}, "undirected"),
    ],
)
def test_bad_input(wanted, options, words):
    with pytest.raises(InputError, match=words):
        reach_pagerank(SITE, wanted(), **options)


@pytest.mark.parametrize("options", [{"bounds": (1, 1)}, {"pattern": []}])
@pytest.mark.parametrize("reach", [reach_katz, reach_pagerank])
def test_nothing_may_change(reach, options):
    with pytest.raises(InfeasibleTarget):
        reach(SITE, at_least("shop", times=1.1), **options)


def test_a_network_with_no_edges():
    empty, goal = np.zeros((3, 3)), at_least(0, times=1.5)
    with pytest.raises(InfeasibleTarget):
        reach_pagerank(empty, goal, pattern=[(1, 0)])
    assert pagerank(empty)[0] == pytest.approx(1 / 3)
    assert reach_katz(empty, goal, alpha=0.5, pattern=[(0, 1)]).delta[0, 1] == pytest.approx(1)
