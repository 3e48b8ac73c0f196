"""The plans to match on real networks, and the published anchors, judged by networkx."""

import networkx as nx
import numpy as np
import pytest
from scipy.sparse import eye_array

import enforce_centrality as ec
from enforce_centrality import goals
from scripts.bench.plan_cases import plan_case, read_groups, table_rows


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
    nodes = getattr(goal.who, "nodes", [goal.who])
    own = sum(after[node] for node in nodes)
    if goal.k is not None:
        return (sum(score >= own for score in after.values()) <= goal.k) == (goal.kind == "top")
    level = goal.score or goal.times * sum(before[node] for node in nodes)
    return own >= level if goal.kind == "at_least" else own <= level


@pytest.mark.parametrize("number", range(24))
def test_a_plan_is_as_good_as_the_trial_and_networkx_agrees(shared, number, tmp_path):
    row = table_rows(shared)[number]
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


def political(shared, name):
    folder = shared / "networks"
    return ec.read_network(folder / f"{name}.csv"), read_groups(folder / f"{name}_groups.csv")["b"]


@pytest.mark.parametrize(("per_node", "share", "links"), [(10, 0.477304, 986), (1, 0.415294, 122)])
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
