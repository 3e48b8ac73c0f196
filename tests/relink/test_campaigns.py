"""Plans for many nodes: the options, the plan's table, the joint bound, and the refusals."""

import re
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_array

import enforce_centrality as ec
from enforce_centrality import goals, relink_katz, relink_pagerank
from enforce_centrality.relink.certificate import RejectedPlan, certify_plan
from tests.relink.small_plans import UNENUMERATED, solving_with

SITE = nx.relabel_nodes(nx.gnm_random_graph(600, 9000, seed=2, directed=True), "p{}".format)
PAGES = [f"p{node}" for node in range(12)]
EACH = [goals.at_least(page, times=1.2) for page in PAGES]
PAIRS = pd.DataFrame(
    [(source, page) for page in PAGES for source in list(SITE)[20:120]],
    columns=["source", "target"],
)
PRICED = PAIRS.assign(cost=np.random.default_rng(0).integers(2, 9, len(PAIRS)) / 2)
TREE = nx.DiGraph([("home", "a"), ("home", "b"), ("a", "b"), ("b", "c"), ("c", "home")])


@pytest.fixture(scope="module")
def covered():
    with solving_with(UNENUMERATED):
        return relink_pagerank(SITE, EACH, pattern=PAIRS, per_node=1)


@pytest.fixture(scope="module")
def lifted():
    with solving_with(UNENUMERATED):
        return relink_pagerank(SITE, goals.lift(PAGES), pattern=PAIRS, per_node=1, budget=20)


def gains(result):
    before, after = (nx.pagerank(g, tol=1e-13, max_iter=999) for g in (SITE, result.to_networkx()))
    return np.array([after[page] / before[page] for page in PAGES])


def pairs(result):
    return [(edit.source, edit.target) for edit in result.edits]


def test_the_bound_covers_all_goals_together(covered):
    hardest = max(relink_pagerank(SITE, goal, pattern=PAIRS, per_node=1).bound for goal in EACH[:3])
    assert gains(covered).min() >= 1.2
    assert 4 * hardest < 0.7 * covered.objective <= covered.bound <= covered.objective


def test_lift_gives_the_geometric_mean_and_serves_many(lifted):
    assert lifted.objective == pytest.approx(np.exp(np.log(gains(lifted)).mean()))
    assert lifted.objective < lifted.bound < lifted.objective**1.3
    assert len({edit.serves for edit in lifted.edits}) >= 8


@pytest.mark.parametrize("name", ["covered", "lifted"])
def test_spoiled_multipliers_prove_nothing(name, request):
    result = request.getfixturevalue(name)
    plan, random = result._plan, np.random.default_rng(0)
    good = plan.multipliers
    spoiled = [
        None,
        good._replace(weights=8 * good.weights),
        good._replace(weights=random.random(good.weights.size) * 1e30),
        good._replace(weights=good.weights[1:]),
        good._replace(weights=-good.weights),
        good._replace(weights=good.weights * np.nan),
        good._replace(capacities=np.arange(600), prices=-np.ones(600)),
        good._replace(capacities=np.arange(600), prices=np.ones(600)),
        good._replace(capacities=np.array([10**6]), prices=np.ones(1)),
        good._replace(constraints=np.array([5, 5])),
        good._replace(cutoff=-1.0),
    ]
    if name == "covered":
        spoiled += [good._replace(cutoff=good.cutoff - 1), good._replace(cutoff=10 * good.cutoff)]
    for multipliers in spoiled:
        verdict = certify_plan(result._request, replace(plan, multipliers=multipliers))
        assert re.search("proven|multipliers", verdict.defect)
    stronger = plan.bound + 1 if name == "covered" else plan.bound * 0.999
    assert "proven" in certify_plan(result._request, replace(plan, bound=stronger)).defect
    assert not isinstance(certify_plan(result._request, plan), RejectedPlan)


@pytest.mark.parametrize("wanted", [EACH, goals.lift(dict(zip(PAGES, range(1, 13), strict=True)))])
@pytest.mark.parametrize("relink", [relink_pagerank, relink_katz])
def test_every_option_is_obeyed_stored_and_verified(relink, wanted, tmp_path):
    free = [pair for pair in PAIRS.itertuples(index=False) if not SITE.has_edge(*pair)]
    table = PRICED.assign(anchor=[f"=see {row}" for row in PAIRS.index], weight=0.5)
    options = {"pattern": table, "cost": PRICED, "per_node": 2, "per_target": 9, "budget": 150.5}
    options |= {"forbid": free[1:40], "start": [("add", *free[0])], "reachable_from": "p0"}
    if relink is relink_katz:
        options |= {"direction": "in", "alpha": 0.045}
    with solving_with(UNENUMERATED):
        result = relink(SITE, wanted, **options)
    plan = result.plan_frame()
    assert pairs(result)[0] == free[0] and not set(pairs(result)) & set(free[1:40])
    assert plan.source.value_counts().max() <= 2 and plan.target.value_counts().max() <= 9
    listed = plan.merge(table, on=["source", "target"], suffixes=("", "_listed"))
    assert listed.cost.equals(listed.cost_listed) and listed.anchor.equals(listed.anchor_listed)
    assert plan.cost.sum() <= 150.5 and (plan.pattern_weight == 0.5).all()
    assert (plan.cost.sum() == result.objective) == (wanted is EACH)
    assert plan.serves.equals(plan.target) and ("score_1" in plan) == (wanted is not EACH)
    assert plan.served_score.iloc[-1] == result.scores[plan.serves.iloc[-1]]
    result.save(tmp_path / "plan")
    again = ec.verify(tmp_path / "plan")
    assert (again.bound, again.objective) == pytest.approx((result.bound, result.objective))
    assert again.plan_frame().anchor.equals(plan.anchor)
    assert list(pd.read_csv(tmp_path / "plan" / "plan.csv")) == list(plan)


def test_pairs_and_costs_may_be_lists_frames_or_sparse_matrices():
    matrix, wanted = nx.to_numpy_array(TREE), goals.at_least(1, times=1.2)
    costs, frame = {(2, 1): 0.5, (3, 1): 0.25}, pd.DataFrame({"source": [3], "target": [1]})
    sparse = csr_array(([0.5, 0.25], ([2, 3], [1, 1])), shape=(4, 4))
    table = pd.DataFrame({"source": [2, 3], "target": [1, 1], "cost": [0.5, 0.25]})
    for cost in (costs, sparse, table, np.where(sparse.toarray() > 0, sparse.toarray(), 1)):
        assert relink_pagerank(matrix, wanted, cost=cost, forbid=frame[:0]).objective == 0.25
        for forbid in ([(3, 1)], frame, sparse * (sparse == 0.25)):
            assert relink_pagerank(matrix, wanted, cost=cost, forbid=forbid).objective == 0.5


def test_a_start_may_be_tuples_edits_or_rows_of_a_stored_plan(tmp_path):
    club, wanted = nx.karate_club_graph().to_directed(), goals.maximize(11)
    options = {"edits": ["add", "rewire"], "budget": 6, "weight": None}
    first = relink_pagerank(club, wanted, start=[("add", 9, 14), ("rewire", 5, 6, 20)], **options)
    first.save(tmp_path / "plan")
    stored = pd.read_csv(tmp_path / "plan" / "plan.csv")
    for start in (first.edits[:2], first.plan_frame()[:2], stored[:2]):
        assert relink_pagerank(club, wanted, start=start, **options).edits == first.edits
    whole = relink_pagerank(club, wanted, start=stored, **options)
    assert (pairs(whole), whole.optimality) == (pairs(first), "global")
    plan = first._plan
    verdict = certify_plan(first._request, replace(plan, steps=plan.steps[1:]))
    assert verdict.defect == "it does not begin with the edits of its start"


def test_a_plan_keeps_nodes_reachable_or_says_that_it_does_not(caplog):
    options = {"wanted": goals.minimize("b"), "edits": "remove", "budget": 2}
    cut = relink_pagerank(TREE, **options)
    assert "The plan takes the last link into node 'b'" in caplog.text
    caplog.clear()
    kept = relink_pagerank(TREE, reachable_from="home", **options)
    assert len(nx.descendants(kept.to_networkx(), "home")) == 3 and not caplog.text
    plan = replace(kept._plan, steps=cut._plan.steps)
    assert (
        "leaves no path from 'home' to nodes 'b', 'c'" in certify_plan(kept._request, plan).defect
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cost": {("a", "c"): 0}}, "positive and finite, but 'a' → 'c' costs 0"),
        ({"cost": {("a", "c"): np.nan}}, "'a' → 'c' costs nan"),
        ({"cost": "relative"}, "pair by pair"),
        ({"cost": {("a", "c"): 2}, "budget": -1}, "budget must be a positive number"),
        ({"per_target": 0}, "per_target must be a whole number"),
        ({"forbid": [("a", "z")]}, "forbid: unknown node 'z'"),
        ({"pattern": [("y", "a")]}, "unknown node 'y'"),
        ({"reachable_from": "z"}, "reachable_from: unknown node 'z'"),
        ({"reachable_from": ["a", "b"]}, "reachable_from must be one node"),
        ({"start": [("add", "a", "c"), ("add", "a")]}, "start, edit 2: the edit must be ('add',"),
        ({"start": [("add", "a", "z")]}, "start, edit 1: unknown node 'z'"),
        ({"start": [("add", "a", "b")]}, "there already, or is not allowed (edit 1, at 'a')"),
        ({"start": [("remove", "a", "b")]}, "kind of edit that is not allowed (edit 1, at 'a')"),
        ({"start": ("add", "a", "c"), "forbid": [("a", "c")]}, "is not allowed (edit 1, at 'a')"),
        ({"start": [("add", "a", "c"), ("add", "b", "a")], "budget": 1}, "the budget is 1"),
        ({"start": pd.DataFrame({"source": ["a"]})}, "start has no column 'edit'"),
        (
            {"start": [("remove", "b", "c")], "edits": "remove", "reachable_from": "home"},
            "no path from 'home' to node 'c'",
        ),
        (
            {"wanted": goals.lift(["a", "home"]), "teleport": {"c": 1}, "pattern": [], "budget": 1},
            "no edit is possible",
        ),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(ec.InputError, match=re.escape(message)):
        relink_pagerank(TREE, **{"wanted": goals.top("a", 1)} | options)


@pytest.mark.parametrize("relink", [relink_pagerank, relink_katz])
def test_a_budget_below_every_cost_gives_an_empty_plan_or_a_refusal(relink):
    options = {"pattern": [("c", "a")], "cost": {("c", "a"): 2}, "budget": 1.5, "per_node": 1}
    result = relink(TREE, goals.maximize("a"), **options)
    assert (result.edits, result.optimality) == ([], "global")
    with pytest.raises(ec.InfeasibleTarget, match=r"budget of 1\.5: they cost at least 2"):
        relink(TREE, goals.at_least("a", times=1.001), **options)


def test_many_goals_are_met_under_a_floor_on_a_site_of_closed_sections():
    site = nx.connected_caveman_graph(25, 12).to_directed()
    site.add_edges_from((0, f"new {page}") for page in range(10))
    wanted = [goals.at_least(f"new {page}", times=1.5) for page in range(10)]
    result = relink_pagerank(site, [*wanted, goals.floor(times=0.93)], per_node=2)
    before, after = (nx.pagerank(g, tol=1e-13, max_iter=999) for g in (site, result.to_networkx()))
    assert min(after[page] / before[page] for page in site) >= 0.93 and len(result.edits) <= 20


def test_a_member_without_a_score_cannot_be_lifted():
    with pytest.raises(ec.InputError, match="that is 0 for node 0"):
        relink_pagerank(np.eye(3, k=1), goals.lift([0, 1]), teleport=[0, 1, 0], budget=1)


def test_a_refusal_names_every_goal_that_is_out_of_reach():
    wanted = [*EACH[:9], *(goals.at_least(page, times=30) for page in PAGES[9:])]
    with pytest.raises(ec.InfeasibleTarget, match="3 goals are out of reach") as raised:
        relink_pagerank(SITE, wanted, pattern=PAIRS, per_node=1)
    assert raised.value.nodes == tuple(PAGES[9:])
    assert str(raised.value).count("can have at most") == 3


def test_a_limit_per_target_can_put_single_goals_out_of_reach():
    wanted = [goals.at_least(page, times=times) for page, times in (("p0", 1.01), ("p1", 2))]
    with pytest.raises(ec.InfeasibleTarget, match="'p1' has at least 2×") as raised:
        relink_pagerank(SITE, wanted, pattern=PAIRS, per_target=2)
    assert raised.value.nodes == ("p1",)


def test_a_budget_that_is_too_small_points_to_lift(covered):
    message = f"12 goals are out of reach with a budget of 9: at least {covered.bound} edits"
    with pytest.raises(ec.InfeasibleTarget, match=message) as raised:
        relink_pagerank(SITE, EACH, pattern=PAIRS, per_node=1, budget=9)
    assert "goals.lift(" in raised.value.instead
    assert raised.value.nodes == tuple(PAGES)
