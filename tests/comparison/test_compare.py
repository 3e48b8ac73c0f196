"""`compare` beside networkx, for edits, for other networks, and for the follow-up of a result."""

import json
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import enforce_centrality as ec
from enforce_centrality import goals
from tests.comparison.cases import median_weight, networkx_scores, random_graph, random_measure

SITE = nx.DiGraph(
    [("home", "blog"), ("blog", "home"), ("home", "faq"), ("faq", "shop"), ("shop", "home")]
)


def random_edits(seed, graph):
    """Edits of every kind, and the graph that networkx gets by making them."""
    rng, new, edits = np.random.default_rng([seed, 2]), graph.copy(), []

    def pick(items):
        items = list(items)
        return items[rng.integers(len(items))]

    for kind in rng.choice(["add", "remove", "rewire", "set", "add_node", "remove_node"], 6):
        (source, target), (tail, head) = pick(sorted(nx.non_edges(new))), pick(new.edges)
        if kind == "add":
            edits.append(("add", source, target))
            new.add_edge(source, target, weight=median_weight(graph))
        elif kind == "remove" and new.size() > 3:
            edits.append(("remove", tail, head))
            new.remove_edge(tail, head)
        elif kind == "rewire" and not new.has_edge(tail, target):
            edits.append(("rewire", tail, head, target))
            new.add_edge(tail, target, weight=new[tail][head]["weight"])
            new.remove_edge(tail, head)
        elif kind == "set":
            edits.append(("set", tail, head, 0.25))
            new[tail][head]["weight"] = 0.25
        elif kind == "add_node":
            edits += [("add_node", f"new{len(edits)}"), ("add", source, f"new{len(edits)}", 2.0)]
            new.add_edge(source, edits[-1][2], weight=2.0)
        elif kind == "remove_node" and source != "n2":
            edits.append(("remove_node", source))
            new.remove_node(source)
    return edits, new


def cut_off(old, new):
    """The nodes of each part that no link enters any more, but for the bulk of the network."""
    homes = {node: part for part in nx.strongly_connected_components(old) for node in part}

    def counts(source, target, part):
        if source in homes[target] and 2 * len(part) > max(len(homes[target]), 4):
            return False
        return source in new or 2 * len(part) <= len({*old, *new})

    return {
        node
        for part in nx.strongly_connected_components(new)
        if all(source in part for source, _ in new.in_edges(part))
        and any(u not in part and counts(u, v, part) for u, v in old.in_edges(part & set(old)))
        for node in part
    }


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.parametrize("form", ["edits", "network"])
def test_scores_ranks_changes_and_orphans_are_those_of_networkx(seed, form):
    graph = random_graph(seed)
    options, (edits, new) = random_measure(seed, graph), random_edits(seed, graph)
    shuffled = nx.DiGraph()
    shuffled.add_nodes_from(sorted(new, reverse=True))
    shuffled.add_edges_from(new.edges(data=True))
    comparison = ec.compare(graph, edits if form == "edits" else shuffled, **options)

    frame = comparison.scores_frame()
    assert set(frame.index) == {*graph, *new}
    for column, side in (("before", graph), ("after", new)):
        expected = networkx_scores(side, **options)
        assert frame[column].dropna().to_dict() == pytest.approx(expected, rel=1e-9, abs=1e-13)
        for node, score in expected.items():
            ahead = sum(other > score * (1 + 5e-7) + 1e-13 for other in expected.values())
            assert frame.loc[node, f"rank_{column}"] == ahead + 1

    weights = [dict(nx.get_edge_attributes(side, "weight")) for side in (graph, new)]
    pairs = {
        pair: tuple(side.get(pair, 0) for side in weights) for pair in {*graph.edges, *new.edges}
    }
    changes = comparison.changes_frame().set_index(["source", "target"])
    found = {pair: (row.before, row.after) for pair, row in changes.iterrows()}
    assert found == {pair: ends for pair, ends in pairs.items() if ends[0] != ends[1]}
    assert set(comparison.orphans) == cut_off(graph, new)
    assert set(comparison.added_nodes) == set(new) - set(graph)
    assert set(comparison.removed_nodes) == set(graph) - set(new)


def test_each_goal_says_whether_it_holds():
    new = nx.DiGraph([*SITE.edges, ("blog", "shop"), ("home", "sale")])
    new.remove_node("faq")
    before, after = nx.pagerank(SITE), nx.pagerank(new)
    gain = after["blog"] / before["blog"]
    wanted = {
        goals.at_least("blog", times=0.99 * gain): True,
        goals.at_least("blog", times=1.01 * gain): False,
        goals.top("home", 1): True,
        goals.top("sale", 1): False,
        goals.at_least("sale", 0.99 * after["sale"]): True,
        goals.at_least("faq", 1e-9): False,
        goals.above("shop", "faq"): True,
        goals.cap(0.3): False,
        goals.maximize("blog"): True,
    }
    comparison = ec.compare(SITE, new, list(wanted), measure="pagerank")
    assert [goal.holds for goal in comparison.goals] == list(wanted.values())
    assert not comparison.holds and "does not hold" in comparison._repr_html_()
    assert not ec.compare(SITE, new, goals.floor(0.1), measure="pagerank").holds


def test_katz_keeps_the_alpha_of_the_first_network():
    ring = nx.cycle_graph(5, nx.DiGraph)
    assert ec.compare(ring, [("add", 0, 2)], measure="katz").alpha == pytest.approx(0.5)
    with pytest.raises(ec.InputError, match=r"after the change, alpha = 0\.5 is too large"):
        ec.compare(ring, nx.complete_graph(5), measure="katz")


def test_a_vector_may_name_a_new_node_and_an_array_follows_the_first_network():
    new, teleport = nx.DiGraph([*SITE.edges, ("sale", "home")]), {"home": 1, "sale": 3}
    by_label = ec.compare(SITE, new, measure="pagerank", teleport=teleport).scores_frame()
    assert by_label.after.to_dict() == pytest.approx(nx.pagerank(new, 0.85, teleport), abs=1e-5)
    by_order = ec.compare(SITE, new, measure="pagerank", teleport=[1, 0, 0, 0]).scores_frame()
    assert by_order.before.dropna().tolist() == pytest.approx(by_label.before.dropna().tolist())
    assert by_order.after["sale"] == 0


def test_numbers_find_the_text_that_a_file_has_for_them():
    ring = nx.cycle_graph(4, nx.DiGraph)
    as_text = nx.relabel_nodes(ring.reverse().reverse(), str)
    for old, new in ((ring, as_text), (as_text, nx.to_numpy_array(ring))):
        comparison = ec.compare(old, new, measure="pagerank")
        assert comparison.changes_frame().empty and not comparison.added_nodes


@pytest.mark.parametrize("options", [{}, {"unit": 1}, {"symmetric": True}, {"edits": "rewire"}])
def test_a_plan_gives_its_own_scores_as_edits_and_as_a_table(options, tmp_path):
    club = nx.karate_club_graph()
    plan = ec.relink_pagerank(club, goals.top(11, 12), **options)
    plan.save(tmp_path / "plan")
    symmetric = options.get("symmetric", False)
    for change in (plan.edits, pd.read_csv(tmp_path / "plan/plan.csv")):
        tried = ec.compare(club, change, goals.top(11, 12), measure="pagerank", symmetric=symmetric)
        assert tried.holds and tried.scores_frame().after.to_dict() == pytest.approx(plan.scores)


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (("remove", "blog", "faq"), "there is no link 'blog' → 'faq'"),
        (("add", "blog", "home"), "is there already"),
        (("rewire", "home", "blog", "faq"), "is there already"),
        (("add", "blog", "shpo"), "unknown node 'shpo'; did you mean 'shop'"),
        (("add", "blog", "spare"), "removed by an earlier edit"),
        (("remove", "blog", "home", 2), "weighs 1, which is less than 2"),
        (("set", "blog", "home"), "needs a weight"),
        (("set", "blog", "home", -1), "positive number"),
        (("add_node", "blog"), "has a node 'blog' already"),
        (("move", "blog", "home"), "an edit must be 'add'"),
        (("add", "blog"), r"must be \('add', source, target\)"),
    ],
)
def test_an_edit_that_cannot_be_made_is_named(edit, words):
    edits = [("add_node", "spare"), ("remove_node", "spare"), edit]
    with pytest.raises(ec.InputError, match=f"change, edit 3: .*{words}"):
        ec.compare(SITE, edits, measure="pagerank")


@pytest.mark.parametrize(
    ("options", "words"),
    [({}, "measure must be"), ({"measure": "katz", "teleport": {"faq": 1}}, "does not apply")],
)
def test_the_measure_is_checked(options, words):
    with pytest.raises(ec.InputError, match=words):
        ec.compare(SITE, [], **options)


def test_a_follow_up_tells_made_edits_from_open_ones_and_from_other_changes(tmp_path):
    graph = random_graph(3, 30)
    plan = ec.relink_pagerank(graph, goals.at_least("n5", times=3), targets="n5")
    plan.save(tmp_path / "plan")
    stored, (made, void, *waiting) = ec.verify(tmp_path / "plan"), plan.edits
    done = ec.compare(stored, plan.to_networkx())
    assert done.holds and set(done.edits_frame().status) == {"made"}
    assert done.changes_frame().planned.all()

    later = graph.copy()
    later.add_edges_from([(made.source, made.target), ("fresh", "n7")])
    later.remove_node(void.source)
    followed = ec.compare(stored, later)
    assert followed.edits_frame().status.tolist() == ["made", "node gone", *["open"] * len(waiting)]
    assert waiting and not followed.holds
    assert followed.changes_frame().planned.sum() == 1
    assert followed.goals[0].before == pytest.approx(nx.pagerank(graph, tol=1e-13)["n5"])
    assert followed.goals[0].after == pytest.approx(nx.pagerank(later, tol=1e-13)["n5"])


def test_a_follow_up_of_weights_allows_for_rounding_and_judges_a_target():
    result = ec.enforce_pagerank(SITE, {"blog": 0.25}, loops="nonnegative")
    assert ec.compare(result, result.to_networkx()).holds
    rounded = result.to_networkx()
    for _, _, data in rounded.edges(data=True):
        data["weight"] = round(data["weight"], 4)
    followed = ec.compare(result, rounded)
    assert set(followed.edits_frame().status) == {"made"} and not followed.holds
    assert set(ec.compare(result, SITE).edits_frame().status) == {"open"}


def test_units_are_made_one_by_one():
    flights = nx.DiGraph([(0, 1, {"weight": 9}), (0, 2, {"weight": 1}), (1, 0), (2, 0)])
    plan = ec.relink_pagerank(flights, goals.at_least(2, times=2), sources=0, unit=1)
    flights[0][2]["weight"] += 1
    statuses = ec.compare(plan, flights).edits_frame().status.tolist()
    assert len(statuses) > 1 and statuses == ["made", *["open"] * (len(statuses) - 1)]


def test_a_saved_comparison_has_its_tables_and_is_no_result(tmp_path):
    new = nx.relabel_nodes(SITE, {"faq": "=faq"})
    comparison = ec.compare(SITE, new, goals.top("home", 1), measure="pagerank")
    comparison.save(tmp_path / "out")
    scores = pd.read_csv(tmp_path / "out/scores.csv", index_col="node")
    assert scores.after["'=faq"] == pytest.approx(comparison.scores_frame().after["=faq"])
    assert np.isnan(scores.after["faq"])
    summary = json.loads(Path(tmp_path, "out/summary.json").read_text())
    assert summary["format_version"] >= 4 and summary["goals"][0]["holds"]
    assert "1 node is gone: faq" in Path(tmp_path, "out/report.html").read_text(encoding="utf-8")
    with pytest.raises(ec.InputError, match="holds a comparison"):
        ec.verify(tmp_path / "out")
    with pytest.raises(ec.InputError, match="not empty"):
        comparison.save(tmp_path / "out")


def test_a_new_node_has_no_gain_to_lift():
    edits = [("add_node", "c"), ("add", "a", "c")]
    with pytest.raises(ec.InputError, match="that is 0 for node 'c'"):
        ec.compare(nx.DiGraph(["ab", "ba"]), edits, goals.lift(["a", "c"]), measure="pagerank")
