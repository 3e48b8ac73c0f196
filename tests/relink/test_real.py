"""The plans to match on real networks, and the published anchors, judged by networkx.

WIDE_RUN=1 runs every row of the tables, in place of a quick one of each kind.
"""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.sparse import eye_array

import enforce_centrality as ec
from enforce_centrality import goals
from scripts.bench.campaign_cases import campaign_case, campaign_rows, easy_case
from scripts.bench.plan_cases import plan_case, read_groups, table_rows
from tests.relink.small_plans import WIDE

wide_only = pytest.mark.skipif(not WIDE, reason="it takes seconds, so it is left to WIDE_RUN=1")


def networkx_scores(case, edits):
    """The scores after the edits, which are made on a graph as a user would make them."""
    graph = nx.relabel_nodes(nx.DiGraph(case.network.matrix), case.network.label)
    for edit in edits:
        old = edit.target if edit.kind == "remove" else edit.old_target
        if old is not None:
            graph.remove_edge(edit.source, old)
        if edit.kind != "remove":
            weight = graph.get_edge_data(edit.source, edit.target, {"weight": 0})["weight"]
            graph.add_edge(edit.source, edit.target, weight=weight + edit.weight)
    settings = {"alpha": case.options["alpha"], "tol": 1e-14, "max_iter": 1000}
    if case.measure == "pagerank":
        return nx.pagerank(graph, **settings)
    return nx.katz_centrality(graph, normalized=False, weight="weight", **settings)


def holds(goal, before, after):
    if goal.kind == "floor":
        return all(after[node] >= goal.times * score for node, score in before.items())
    if goal.kind == "cap":
        return max(after.values()) <= goal.score
    nodes = getattr(goal.who, "nodes", [goal.who])
    own = sum(after[node] for node in nodes)
    if goal.k is not None:
        return (sum(score >= own for score in after.values()) <= goal.k) == (goal.kind == "top")
    level = goal.score or goal.times * sum(before[node] for node in nodes)
    return own >= level if goal.kind == "at_least" else own <= level


@pytest.mark.parametrize("number", range(24) if WIDE else [0, 2, 13, 14, 16, 17])
def test_a_plan_is_as_good_as_the_trial_and_networkx_agrees(shared, number, tmp_path):
    row = table_rows()[number]
    case = plan_case(shared, row)
    result = case.solve()
    result.save(tmp_path / "plan")
    assert ec.verify(tmp_path / "plan").bound == result.bound
    after = networkx_scores(case, result.edits)
    if row["after"]:
        who = case.wanted[0].who
        score = sum(after[node] for node in getattr(who, "nodes", [who]))
        assert score == pytest.approx(result.objective, rel=1e-6)
        start, to_match = float(row["before"]), float(row["after"])
        assert score - start >= 0.99 * (to_match - start)
        assert len(result.edits) <= int(row["edits"]) and result.bound >= result.objective
    else:
        assert all(holds(goal, case.score(), after) for goal in case.wanted)
        assert int(row["bound"] or 1) <= result.bound <= len(result.edits)
        assert len(result.edits) <= 1.03 * int(row["edits"])


@pytest.mark.parametrize("number", range(11) if WIDE else [0])
def test_a_plan_for_many_nodes_matches_the_trial_and_networkx_agrees(shared, number, tmp_path):
    row = campaign_rows("plans")[number]
    case, objective, bound = (
        campaign_case(shared, row),
        float(row["objective"]),
        float(row["bound"]),
    )
    result = case.solve()
    result.save(tmp_path / "plan")
    assert ec.verify(tmp_path / "plan").bound == result.bound
    before, after = (networkx_scores(case, edits) for edits in ([], result.edits))
    if row["ask"] == "each":
        assert all(holds(goal, before, after) for goal in case.wanted)
        assert 0.9 * bound <= result.bound <= result.objective <= 1.03 * objective
        return
    who = case.wanted[0].who
    gain = np.average(
        [np.log(after[node] / before[node]) for node in who.nodes], weights=who.weights
    )
    assert gain == pytest.approx(np.log(result.objective)) and gain >= 0.98 * np.log(objective)
    assert result.objective < result.bound <= (1.1 * bound if bound < 2 * objective else bound)


@wide_only
@pytest.mark.parametrize("number", range(5))
def test_a_plan_is_no_longer_than_that_of_a_plain_greedy(shared, number):
    row = campaign_rows("easy")[number]
    case = easy_case(shared, row)
    edits = case.solve().edits
    before, after = networkx_scores(case, []), networkx_scores(case, edits)
    assert len(edits) <= int(row["greedy"]) and all(holds(g, before, after) for g in case.wanted)


@wide_only
def test_relevant_links_lift_the_weak_pages_of_a_site(shared):
    """The pages are those into which WebKnoGraph (arXiv:2606.06106) adds links."""
    folder = shared / "networks"
    site = ec.read_network(folder / "kalicube_2025.csv.gz")
    vectors = pd.read_parquet(folder / "kalicube_2025_vectors.parquet").set_index("page")
    pages = pd.read_csv(folder / "kalicube_2025_low.csv").page.tolist()
    pairs = ec.similar_pairs(vectors, pages, at_least=0.8)
    result = ec.relink_pagerank(site, goals.lift(pages), pattern=pairs, budget=240, per_node=3)
    assert 1.1 <= result.objective < result.bound and result.plan_frame().similarity.min() >= 0.8


def political(shared, name):
    folder = shared / "networks"
    return ec.read_network(folder / f"{name}.csv"), read_groups(folder / f"{name}_groups.csv")["b"]


@pytest.mark.parametrize(
    ("per_node", "share", "links"),
    [pytest.param(10, 0.477304, 986, marks=wide_only), (1, 0.415294, 122)],
)
def test_the_best_share_under_a_limit_per_source_is_the_published_one(
    shared, per_node, share, links
):
    """The setting is that of Ünüvar, Antonelli and Bojchevski (LoG 2026)."""
    blogs, group = political(shared, "blogs")
    one_hop = blogs.matrix + blogs.matrix.T + eye_array(blogs.size)
    two_hops = one_hop @ one_hop
    sources = np.random.RandomState(0).permutation(1222)[:122].tolist()
    result = ec.relink_pagerank(
        blogs,
        goals.maximize(group),
        sources=sources,
        pattern=two_hops @ two_hops,
        per_node=per_node,
    )
    assert result.objective == pytest.approx(share, abs=5e-7)
    assert (len(result.edits), result.optimality) == (links, "global")


def test_the_bound_for_a_budget_beats_the_published_one(shared):
    """Bojchevski and Günnemann (NeurIPS 2019) give 0.5566 for one link and 0.8695 for ten."""
    books, group = political(shared, "books")
    one, ten = (ec.relink_pagerank(books, goals.maximize(group), budget=k) for k in (1, 10))
    assert (round(one.bound, 6), one.optimality) == (0.481011, "global")
    assert ten.objective < ten.bound <= 0.56
