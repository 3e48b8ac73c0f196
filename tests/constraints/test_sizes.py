"""Requests that are huge in some way get an answer or a refusal, in little memory."""

import re
import tracemalloc
from contextlib import contextmanager

import networkx as nx
import numpy as np
import pytest
from scipy.sparse import csr_array

import enforce_centrality as ec
from enforce_centrality import goals
from enforce_centrality.centrality.measures import PageRank
from enforce_centrality.comparison.judgement import judged_outcomes
from enforce_centrality.constraints.constraints import Constraints
from enforce_centrality.constraints.kinds import resolve_goals
from enforce_centrality.constraints.refusals import check_total
from enforce_centrality.constraints.request import Request
from enforce_centrality.network.network import as_network
from enforce_centrality.relink.settings import Affordable, PlanSettings
from tests.relink.small_plans import solving_with

SIZE = 20_000
ENDS = np.arange(SIZE).repeat(3), np.random.default_rng(0).integers(SIZE, size=3 * SIZE)
LARGE = csr_array((np.ones(3 * SIZE), ENDS), (SIZE, SIZE))
FIVE = nx.DiGraph([(0, 1), (0, 2), (1, 0), (1, 2), (2, 1), (2, 3), (3, 4), (4, 0)])
CLUB = nx.karate_club_graph().to_directed()
PAGERANK_SOLVERS = [ec.reach_pagerank, ec.relink_pagerank]


@contextmanager
def at_most_megabytes(most):
    tracemalloc.start()
    try:
        yield
        assert tracemalloc.get_traced_memory()[1] < most * 1e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("measure", ["pagerank", "katz"])
def test_compare_judges_many_ranks_without_a_constraint_for_each_rival(measure):
    wanted = [kind(v, 5000) for v in range(500) for kind in (goals.top, goals.outside_top)]
    with at_most_megabytes(80):
        tried = ec.compare(LARGE, [("add", 7, 8)], wanted, measure=measure)
    after = tried.scores_frame().after.to_numpy()
    border = np.sort(after)[-5000]
    is_clear = ~np.isclose(after[:500], border, rtol=1e-5)
    holds = np.reshape([goal.holds for goal in tried.goals], (500, 2))[is_clear]
    is_high = after[:500][is_clear] > border
    assert is_high.any() and (holds == np.column_stack((is_high, ~is_high))).all()


@pytest.mark.parametrize("seed", range(20))
def test_the_deciding_rival_gives_the_verdict_of_all_rivals(seed):
    random = np.random.default_rng(seed)
    after = random.integers(seed % 2, 4, 6) * random.choice([1, 1 + 2e-7, 1 + 2e-6], 6)
    wanted = [
        kind(node, k, margin=margin)
        for kind, ranks in ((goals.top, range(1, 7)), (goals.outside_top, range(1, 6)))
        for node in range(6)
        for k in ranks
        for margin in (None, 0.6)
    ]
    resolved, before = resolve_goals(as_network(np.eye(6)), wanted), np.ones(6)
    expected = Constraints(resolved, before, not after.all()).holding(after, 1e-8)
    assert [it.holds for it in judged_outcomes(resolved, before, after, 1e-8)] == expected.tolist()


@pytest.mark.parametrize("solve", [*PAGERANK_SOLVERS, ec.reach_katz, ec.relink_katz])
def test_the_solvers_refuse_too_many_ranks(solve):
    with at_most_megabytes(80), pytest.raises(ec.InputError, match="Give at most 100,"):
        solve(LARGE, [goals.top(node, 5000) for node in range(1000)])


@pytest.mark.parametrize("solve", PAGERANK_SOLVERS)
@pytest.mark.parametrize(
    ("wanted", "words"),
    [
        ([goals.at_least(v, times=1.01) for v in CLUB], "at least 1.01$"),
        ([goals.exactly(v, times=0.99) for v in CLUB], "at most 0.99$"),
        ([goals.at_least([v, v + 17], times=1.01) for v in range(17)], "at least 1.01$"),
        ([goals.at_most({v: 2}, times=0.9) for v in CLUB], "at most 0.9$"),
        ([goals.floor(1), *(goals.at_least(v, times=1.01) for v in range(9))], "at least 1.003"),
    ],
)
def test_goals_cannot_change_the_sum_of_pagerank(solve, wanted, words):
    with pytest.raises(ec.InfeasibleTarget, match=f"PageRank sums to 1, but .*{words}"):
        solve(CLUB, wanted)


@pytest.mark.parametrize("seed", range(4))
def test_goals_that_some_scores_meet_are_not_refused_for_their_sum(seed):
    random = np.random.default_rng(seed)
    scores = ec.reach_pagerank(CLUB, goals.at_least(seed, times=1.05)).scores
    wanted = [goals.exactly(node, scores[node]) for node in CLUB]
    for _ in range(20):
        group = {node: random.uniform(0.5, 2) for node in random.choice(34, 3).tolist()}
        level = sum(weight * scores[node] for node, weight in group.items())
        wanted += [goals.at_least(group, level * 0.999), goals.at_most(group, level * 1.001)]
    network = as_network(CLUB)
    request = Request(network=network, measure=PageRank.checked(network), tol=1e-8)
    check_total(request, resolve_goals(network, wanted), request.scores_today())
    wanted[34:] = [goals.at_least(5, scores[5] + 1e-6)]
    with pytest.raises(ec.InfeasibleTarget, match=r"at least 1\.000001"):
        check_total(request, resolve_goals(network, wanted), request.scores_today())


def test_a_goal_for_every_node_is_answered_if_it_holds_and_else_refused_at_once():
    assert not ec.relink_pagerank(LARGE, [goals.at_least(v, times=0.9) for v in range(6000)]).edits
    wanted = [goals.at_least(node, times=1.01) for node in range(SIZE)]
    for solve in PAGERANK_SOLVERS:
        with pytest.raises(ec.InfeasibleTarget, match="20,000 goals cannot hold together"):
            solve(LARGE, wanted)
    with pytest.raises(ec.InputError, match="at most 5,000 goals"):
        ec.relink_katz(LARGE, wanted)


def test_a_message_quotes_only_a_few_of_many_goals():
    with pytest.raises(ec.InfeasibleTarget, match=r"is in the top 3 and 22 more$"):
        ec.reach_pagerank(CLUB, [goals.top(node, 3) for node in range(30)])


def test_explain_refuses_a_huge_count_only_on_a_large_network():
    with at_most_megabytes(200), pytest.raises(ec.InputError, match="count of 100,000 is too"):
        ec.explain(LARGE, 5, measure="pagerank", count=100_000)
    why = ec.explain(FIVE, 0, measure="katz", count=10**30)
    assert len(why.removals_frame()) == FIVE.number_of_edges()


@pytest.mark.parametrize("symmetric", [False, True])
def test_the_count_that_explain_names_is_answered(symmetric):
    options = {"measure": "pagerank", "symmetric": symmetric}
    with solving_with(PlanSettings(single_entries=4e6)):
        with pytest.raises(ec.InputError) as raised:
            ec.explain(LARGE + LARGE.T, 5, count=1000, **options)
        count = int(re.search(r"count=(\d+)", str(raised.value))[1])
        why = ec.explain(LARGE + LARGE.T, 5, count=count, **options)
    assert len(why.additions_frame()) == count > 10


@pytest.mark.parametrize("solve", [ec.relink_pagerank, ec.relink_katz])
@pytest.mark.parametrize("limit", [{"budget": 10**5}, {"budget": 10**9}, {"per_node": 10**5}])
def test_an_objective_may_not_take_endless_units(solve, limit):
    with pytest.raises(ec.InputError, match=r"at most 20,050\. .* a larger unit"):
        solve(FIVE, goals.maximize(0), unit=1, **limit)


def test_a_huge_budget_is_refused_only_where_it_could_be_spent():
    assert ec.relink_pagerank(FIVE, goals.maximize(0), budget=10**9).optimality == "global"
    goal = ec.relink_pagerank(FIVE, goals.at_least(0, times=1.2), unit=1, budget=10**9)
    assert goal.optimality == "global"
    with pytest.raises(ec.InputError, match="at most 1,000,000"):
        ec.relink_pagerank(LARGE, goals.maximize(0), budget=10**9)


def test_a_unit_that_is_lost_in_rounding_puts_no_goal_out_of_reach():
    with pytest.raises(ec.InputError, match="unit 1e-300 is too small"):
        ec.relink_pagerank(FIVE, goals.top(4, 1), unit=1e-300)


def test_tiny_units_are_not_listed_one_by_one():
    brief = PlanSettings(greedy_rounds=Affordable(0, 1, 1), covering_patience_range=(1, 1))
    refused = pytest.raises(ec.NotConverged, match="A larger unit")
    with solving_with(brief), at_most_megabytes(100), refused:
        ec.relink_pagerank(FIVE, goals.at_most(0, times=0.7), edits="remove", unit=1e-6)
