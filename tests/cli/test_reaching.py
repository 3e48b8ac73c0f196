"""Goals through the command, with networkx as the judge."""

import json
import re
import shlex
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

from enforce_centrality import goals, reach_katz, verify

REACH = "reach edges.csv --measure pagerank --out out"
GROUPS = "node,group\nhub,core\na,rim\nb,core\nc,rim\n"


def graph(path):
    edges = pd.read_csv(path, dtype={"source": str, "target": str})
    return nx.from_pandas_edgelist(edges, edge_attr=True, create_using=nx.DiGraph)


def pagerank(path="out/network.csv"):
    return nx.pagerank(graph(path), tol=1e-15, max_iter=10_000)


def rank(scores, node):
    return 1 + sum(score > scores[node] for score in scores.values())


def suggested(message):
    (line,) = re.findall(r"^  enforce-centrality (reach .*)$", message, re.MULTILINE)
    return line


@pytest.mark.parametrize(
    ("flags", "holds"),
    [
        ("--at-least c=0.12", lambda s, _: s["c"] == pytest.approx(0.12)),
        ("--at-most hub=0.9x", lambda s, old: s["hub"] == pytest.approx(0.9 * old["hub"])),
        ("--exactly group:rim=0.42", lambda s, _: s["a"] + s["c"] == pytest.approx(0.42)),
        ("--above b a", lambda s, _: s["b"] > s["a"]),
        ("--above group:rim hub --above b a", lambda s, _: s["a"] + s["c"] > s["hub"]),
        ("--top a=1", lambda s, _: rank(s, "a") == 1),
        ("--outside-top hub=2", lambda s, _: rank(s, "hub") == 3),
        ("--cap 0.32", lambda s, _: max(s.values()) == pytest.approx(0.32)),
    ],
)
def test_each_goal_is_met_and_verifies(run, flags, holds):
    Path("groups.csv").write_text(GROUPS)
    printed = run(f"{REACH} --groups groups.csv {flags}").out
    assert holds(pagerank(), pagerank("edges.csv"))
    assert printed.count("goal: ") == flags.count("--")
    assert "locally smallest" in printed
    assert "locally smallest" in run("verify out").out
    assert "locally smallest" in Path("out/report.html").read_text(encoding="utf-8")


def test_the_output_has_the_ranks_and_the_largest_edit(run):
    printed = run(f"{REACH} --top b=1").out
    before, after, changes = pagerank("edges.csv"), pagerank(), pd.read_csv("out/changes.csv")
    assert re.search(rf"b +score {before['b']:.4g} → {after['b']:.4g} +rank 3 → 1", printed)
    source, target, old, new = changes.iloc[0, :4]
    assert f"changed {len(changes)} weights" in printed
    assert re.search(rf"{source} → {target} +weight {old:.4g} → {new:.4g}\n", printed)


def test_katz_with_every_option(run):
    Path("free.csv").write_text("source,target\nhub,a\nc,a\nb,a\nb,c\n")
    Path("costs.csv").write_text("source,target,cost\nb,a,0.1\n")
    flags = "--direction in --alpha 0.1 --editable free.csv --cost costs.csv --bounds 0.5 1.1"
    run(f"reach edges.csv --measure katz --at-least a=1.2x {flags} --beta 1 --tol 1e-9 --out out")
    old, new = graph("edges.csv"), graph("out/network.csv")
    before, after = (
        nx.katz_centrality_numpy(g, 0.1, normalized=False, weight="weight") for g in (old, new)
    )
    assert after["a"] == pytest.approx(1.2 * before["a"])
    assert new.edges - old.edges == {("b", "a")}
    assert all(1 <= new[u][v]["weight"] / w <= 1.1 for u, v, w in old.edges(data="weight"))
    run("verify out")


def test_labels_may_hold_the_marks_of_the_flags(run):
    labels = {"hub": "/?q=1,2", "a": "group:a", "b": "2x", "c": "-c"}
    pd.read_csv("edges.csv").replace(labels).to_csv("edges.csv", index=False)
    run(f"{REACH} --at-most /?q=1,2=0.95x --above 2x group:a --at-least=-c=0.1")
    kinds = [goal.kind for goal in verify("out").goals]
    assert kinds == ["at_most", "above", "at_least"]
    assert pagerank()["2x"] > pagerank()["group:a"]


def test_goals_that_hold_give_an_empty_change(run):
    printed = run(f"{REACH} --top hub=1 --cap 0.9").out
    assert "changed 0 weights" in printed
    assert "hold already" in printed
    assert nx.utils.graphs_equal(graph("out/network.csv"), graph("edges.csv"))
    run("verify out")


@pytest.mark.parametrize(
    ("flags", "code", "cause"),
    [
        ("", 2, "give a goal"),
        ("--top hob=1", 2, "--top hob=1: unknown node 'hob'; did you mean 'hub'"),
        ("--top hub", 2, "--top hub: write a node, '=' and a whole number"),
        ("--top hub=1.5", 2, "whole number"),
        ("--top hub=9", 2, "between 1 and 4"),
        ("--at-least hub=much", 2, "hub=1.5x"),
        ("--cap nan", 2, "positive number"),
        ("--at-least group:rim=0.5", 2, "needs --groups"),
        ("--at-least group:rimm=0.5 --groups groups.csv", 2, "did you mean 'rim'"),
        ("--at-least group:xyz=0.5 --groups groups.csv", 2, "the groups are 'core', 'rim'"),
        ("--at-least rim=0.5 --groups groups.csv", 2, "write group:rim"),
        ("--top a=1 --bounds 2 3", 2, "0 ≤ low ≤ 1 ≤ high"),
        ("--top a=1 --cost costs.csv", 2, "positive"),
        ("--top a=1 --direction in", 2, "does not apply"),
        ("--at-least group:rim=0.9 --groups groups.csv", 3, "group rim can have at most"),
        ("--above a b --above b a", 3, "outranks"),
    ],
)
def test_a_refusal_has_its_code_and_writes_nothing(run, flags, code, cause):
    Path("groups.csv").write_text(GROUPS)
    Path("costs.csv").write_text("source,target,cost\nhub,a,-1\n")
    printed = run(f"{REACH} {flags}", code)
    assert cause in printed.err
    assert not printed.out
    assert not Path("out").exists()


def test_a_target_refused_for_the_nodes_left_out_gives_a_command_that_works(run):
    edges = Path("edges.csv").read_text().replace("hub", "it's $HOME") + "x,y,1\ny,x,1\n"
    Path("two parts.csv").write_text(edges)
    wish = shlex.quote("it's $HOME=0.99")
    message = run(f"pagerank 'two parts.csv' --scale {wish} --loops none --out out", 3).err
    assert "reach_pagerank" not in message
    run(suggested(message))
    assert pagerank()["it's $HOME"] == pytest.approx(0.99 * pagerank("two parts.csv")["it's $HOME"])


def test_a_target_that_changes_most_edges_suggests_goals_that_change_fewer(run):
    nx.to_pandas_edgelist(nx.karate_club_graph().to_directed()).to_csv("club.csv", index=False)
    message = run("pagerank club.csv --scale 5=1.3 --beta 0.5 --out out").err
    assert "most of the network changed" in message
    run(suggested(message))
    assert verify("out-goals").delta.nnz < verify("out").delta.nnz / 2
    assert verify("out-goals").scores["5"] == pytest.approx(verify("out").scores["5"])
    assert "reach" not in run("katz club.csv --scale 26=1.01 --beta 0.1 --out few").err


@pytest.mark.parametrize("name", ["two_components.csv", "isolated.csv"])
def test_a_refusal_blames_the_default_for_the_nodes_left_out(run, name):
    path = Path(__file__).parents[1] / "files/inputs" / name
    message = run(f"pagerank {shlex.quote(str(path))} --scale hub=0.99 --out out", 3).err
    assert "The nodes left out stand in the way" in message
    assert "--exactly hub=0.99x" in message
    run(suggested(message))
    (goal,) = verify("out").goals
    assert goal.after == pytest.approx(0.99 * goal.before)


def test_a_saved_result_comes_back_with_its_goals(tmp_path):
    wanted = [goals.top(9, 5), goals.at_most([0, 1, 2, 3], times=0.95)]
    result = reach_katz(nx.karate_club_graph(), wanted, symmetric=True, cost="relative")
    result.save(tmp_path / "out")
    loaded = verify(tmp_path / "out")
    assert loaded.optimality == "local"
    assert [(g.goal, g.rank_after) for g in loaded.goals] == [
        (g.goal, g.rank_after) for g in result.goals
    ]
    assert loaded.changes_frame().effect.tolist() == result.changes_frame().effect.tolist()
    assert "node 9 is in the top 5" in result._repr_html_()
    summary = json.loads((tmp_path / "out/summary.json").read_text())
    assert summary["goals"][0]["rank_after"] == 5


def test_a_node_of_wiki_vote_gets_into_the_top_ten_in_a_few_edits(run, shared):
    network = shared / "networks/wiki-Vote.txt.gz"
    run(f"reach {network} --measure pagerank --top 3034=10 --out out")
    result = verify("out")
    assert result.alpha == 0.85
    assert 0 < result.delta.nnz <= 20
    assert rank(pagerank(), "3034") == 10
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert re.search(r'<text class="named"[^>]*>3034<', page)
    assert len(page) < 200_000
