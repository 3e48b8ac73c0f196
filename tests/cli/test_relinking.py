"""Plans of whole links through the command, with networkx as the judge."""

import re
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

from enforce_centrality import goals, read_network, relink_pagerank, verify

SITE = Path(__file__).parents[2] / "docs/data/site.csv"
RELINK = f"relink '{SITE}' --measure pagerank --out out"


def graph(path):
    edges = pd.read_csv(path).rename(columns=str.lower)
    return nx.from_pandas_edgelist(
        edges, edge_attr="weight" in edges or None, create_using=nx.DiGraph
    )


def pagerank(graph):
    return nx.pagerank(graph, tol=1e-15, max_iter=10_000)


def rank(scores, node):
    return 1 + sum(score > scores[node] for score in scores.values())


@pytest.mark.parametrize("edits", ["add", "remove", "rewire", "add,remove"])
def test_carrying_out_plan_csv_gives_each_printed_score_and_the_stored_network(run, edits):
    printed = run(f"{RELINK} --top blog=2 --edits {edits}").out
    site, plan = graph(SITE), pd.read_csv("out/plan.csv")
    assert set(plan.edit) <= set(edits.split(","))
    for step in plan.itertuples():
        if step.edit != "add":
            site.remove_edge(step.source, step.old_target if step.edit == "rewire" else step.target)
        if step.edit != "remove":
            site.add_edge(step.source, step.target)
        scores = pagerank(site)
        assert (step.score_1, step.rank_1) == (pytest.approx(scores["blog"]), rank(scores, "blog"))
        line = (
            rf"{step.step}\. {step.edit} .*{step.source} → {step.target} +score {step.score_1:.4g}"
        )
        assert re.search(rf"{line}, rank {step.rank_1}\n", printed)
    assert rank(scores, "blog") <= 2
    assert graph("out/network.csv").edges == site.edges == verify("out").to_networkx().edges
    claim = printed.splitlines()[-1].removesuffix("; result in out")
    assert f"verified: out meets its goals with {claim}" in run("verify out").out
    assert claim in Path("out/report.html").read_text(encoding="utf-8")


def test_every_limit_on_the_edits_is_kept(run):
    Path("groups.csv").write_text("node,group\nhome,main\nshop,main\nblog,main\nabout,rest\n")
    Path("keep.csv").write_text("source,target\nhome,about\nblog,home\n")
    flags = "--groups groups.csv --from group:main --from about --to es/blog --keep keep.csv"
    run(f"{RELINK} --maximize es/blog {flags} --edits rewire --budget 3 --per-node 1")
    plan = pd.read_csv("out/plan.csv")
    assert len(set(plan.source) & {"home", "shop", "blog", "about"}) == len(plan) == 3
    assert set(plan.target) == {"es/blog"}
    assert {("home", "about"), ("blog", "home")} <= graph("out/network.csv").edges
    assert verify("out").bound >= pagerank(graph("out/network.csv"))["es/blog"] - 1e-12


def test_a_removed_link_is_gone_from_the_file_in_the_inputs_format(run):
    nx.write_graphml(graph(SITE), "site.graphml")
    run("relink site.graphml --measure pagerank --outside-top home=1 --edits remove --out out")
    removed = set(pd.read_csv("out/plan.csv")[["source", "target"]].itertuples(index=False))
    assert set(nx.read_graphml("out/network.graphml").edges) == graph(SITE).edges - removed


def test_a_plan_from_python_is_saved_and_comes_back_whole(tmp_path):
    result = relink_pagerank(read_network(SITE), [goals.top("about", 3), goals.floor(times=0.7)])
    result.save(tmp_path / "first")
    verify(tmp_path / "first").save(tmp_path / "second")
    loaded = verify(tmp_path / "second")
    assert [(e.kind, e.source, e.target, e.ranks) for e in loaded.edits] == [
        (e.kind, e.source, e.target, e.ranks) for e in result.edits
    ]
    assert (loaded.bound, loaded.optimality) == (result.bound, result.optimality)
    assert f"add {result.edits[0].source} → " in result._repr_html_()


def test_goals_that_hold_give_an_empty_plan_that_a_later_result_replaces(run):
    assert "the goals hold already" in run(f"{RELINK} --top home=1").out
    assert pd.read_csv("out/plan.csv").empty
    run("verify out")
    run("pagerank edges.csv --scale hub=0.9 --out out --force")
    assert not Path("out/plan.csv").exists()


@pytest.mark.parametrize(
    ("flags", "code", "cause"),
    [
        ("", 2, "give a goal"),
        ("--top about=1 --to abut", 2, "--to abut: unknown node 'abut'; did you mean 'about'"),
        ("--top about=1 --budget 0", 2, "at least 1"),
        ("--top about=1 --edits grow", 2, "'add', 'remove', 'rewire'"),
        ("--maximize about", 2, "budget"),
        ("--top about=1 --floor 0.9", 2, "such as 0.9x"),
        ("--cap 0.1 --margin 0.1", 2, "--margin applies to"),
        ("--top about=1 --from home --to about", 2, "no "),
        ("--top about=1 --to about --budget 1", 3, "at least"),
    ],
)
def test_a_refusal_has_its_code_and_writes_nothing(run, flags, code, cause):
    printed = run(f"{RELINK} {flags}", code)
    assert cause in printed.err
    assert not printed.out
    assert not Path("out").exists()


def test_reach_refuses_an_objective(run):
    message = run("reach edges.csv --measure katz --maximize a --out out", 2).err
    assert "only the command 'relink'" in message


def test_groups_may_come_from_an_attribute_of_the_networks_own_file(run):
    site = graph(SITE)
    nx.set_node_attributes(site, {page: page.split("/")[0] for page in site}, "section")
    nx.write_graphml(site, "site.graphml")
    line = "relink site.graphml --measure pagerank --at-least group:es=0.25 --out out"
    assert "section" in run(f"{line} --group-by part", 2).err
    run(f"{line} --group-by section")
    scores = pagerank(nx.read_graphml("out/network.graphml"))
    assert sum(scores[page] for page in site if page.startswith("es/")) >= 0.25


def test_what_a_format_cannot_keep_is_a_note(run):
    Path("edges.sif").write_text("a pp b\nb pp c\nc pp a\na pp c\n")
    printed = run("katz edges.sif --directed --scale a=1.1 --out out")
    assert re.search(r"^note: .*SIF.*weights", printed.err, re.MULTILINE)


def test_a_link_from_a_page_that_has_none_gets_a_warning(run):
    Path("site.csv").write_text(f"{SITE.read_text()}home,elsewhere\nshop,elsewhere\n")
    line = "relink site.csv --measure pagerank --maximize about --budget 1 --force --out out"
    assert "from node 'elsewhere', from which no link leaves" in run(line).err
    assert "no link leaves" in Path("out/report.html").read_text(encoding="utf-8")
    assert "no link leaves" not in run(f"{line} --from elsewhere").err
