"""Plans for many nodes through the command: their flags, what is printed, and their page."""

import re
import shlex
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

RELINK = "relink site.csv --measure pagerank"
PAGES = [f"https://x.example/p{at}" for at in range(120)]
WEAK = PAGES[90:]


@pytest.fixture
def site(run):
    """Writes a site, its 30 weak pages with priorities, and vectors. Returns the graph."""
    graph = nx.relabel_nodes(nx.barabasi_albert_graph(120, 3, seed=1), PAGES.__getitem__)
    graph = graph.to_directed()
    nx.to_pandas_edgelist(graph).to_csv("site.csv", index=False)
    pd.DataFrame({"page": WEAK, "priority": [1, 2, 3] * 10}).to_csv("weak.csv", index=False)
    vectors = np.random.default_rng(1).normal(size=(120, 3))
    pd.DataFrame(vectors, PAGES, ["e0", "e1", "e2"]).to_csv("vectors.csv", index_label="page")
    return graph


def cosine(source, target):
    first, second = pd.read_csv("vectors.csv", index_col="page").loc[[source, target]].to_numpy()
    return first @ second / np.linalg.norm(first) / np.linalg.norm(second)


def gains(graph, plan):
    changed = graph.copy()
    changed.add_edges_from(zip(plan.source, plan.target, strict=True))
    before, after = (pd.Series(nx.pagerank(it, tol=1e-14, max_iter=999)) for it in (graph, changed))
    return (after / before)[WEAK]


def test_a_lift_by_similar_links_then_a_veto(run, site):
    line = f"{RELINK} --lift file:weak.csv --similar vectors.csv --min-similarity 0.8 --budget 20"
    printed = run(f"{line} --per-target 1 --out first").out
    plan = pd.read_csv("first/plan.csv")
    mean = np.exp(np.average(np.log(gains(site, plan)), weights=[1, 2, 3] * 10))
    assert f"20 links for a mean gain of {mean:.4g}" in printed
    assert set(plan.target) <= set(WEAK) and plan.target.is_unique
    cosines = list(map(cosine, plan.source, plan.target))
    assert min(cosines) >= 0.8 and plan.similarity.tolist() == pytest.approx(cosines, abs=1e-5)
    plan[:1].to_csv("veto.csv", index=False, columns=["source", "target"])
    plan[1:].to_csv("agreed.csv", index=False)
    run(f"{line} --per-target 1 --forbid veto.csv --start agreed.csv --out second")
    first, second = (
        pd.read_csv(f"{name}/plan.csv")[["source", "target"]].values.tolist()
        for name in ("first", "second")
    )
    assert second[:19] == first[1:] and second[19] != first[0]
    assert "It begins with 19 given edits" in run("verify second").out


def test_many_goals_are_summed_up_and_the_edits_come_first_on_the_page(run, site):
    printed = run(f"{RELINK} --at-least each:file:weak.csv=1.2x --per-node 3 --out out").out
    plan = pd.read_csv("out/plan.csv")
    assert f"30 of 30 goals met; the least gain is {gains(site, plan).min():.3g}×" in printed
    assert re.search(rf" 1\. add .* score {plan.served_score[0]:.4g}\n", printed)
    page = Path("out/report.html").read_text(encoding="utf-8")
    text = re.sub(r"<[^>]*>", "", page[page.index("<h1>") : page.index('type="checkbox"')])
    assert len(text) < 1200 and "highest possible" not in page
    assert page.count('type="checkbox"') == len(plan)
    assert f'<a href="{plan.target[0]}"' in page


def test_a_budget_that_is_too_small_gives_a_lift_command_that_runs(run, site):
    line = f"{RELINK} --at-least each:file:weak.csv=1.5x --top {PAGES[80]}=5 --budget 3 --out out"
    command = shlex.split(run(line, 3).err.splitlines()[-1])
    assert command[-6:] == ["--lift", "file:weak.csv", "--lift", PAGES[80], "--out", "out"]
    assert "of its 31 members gain" in run(shlex.join(command[1:])).out


def test_costs_and_the_other_columns_of_the_editable_pairs_reach_the_plan(run, site):
    sources = [page for page in PAGES[:12] if not site.has_edge(page, WEAK[0])]
    pairs = pd.DataFrame({"source": sources, "target": WEAK[0], "keyword": "=tea"})
    pairs.to_csv("pairs.csv", index=False)
    pairs.assign(keyword=0.25).rename(columns={"keyword": "cost"}).to_csv("costs.csv", index=False)
    line = f"{RELINK} --maximize {WEAK[0]} --editable pairs.csv --cost costs.csv --budget 0.8"
    assert "3 links at a cost of 0.75" in run(f"{line} --out out").out
    assert pd.read_csv("out/plan.csv").keyword.tolist() == ["'=tea"] * 3
    assert "cost: 0.25; keyword: =tea" in Path("out/report.html").read_text(encoding="utf-8")


def test_similarity_limits_only_the_new_end_of_a_rewired_link(run, site):
    line = f"{RELINK} --lift file:weak.csv --similar vectors.csv --min-similarity 0.9 --budget 5"
    run(f"{line} --edits rewire --reachable-from {PAGES[0]} --out out")
    plan = pd.read_csv("out/plan.csv")
    assert len(plan) == 5 and min(map(cosine, plan.source, plan.target)) >= 0.9


def test_under_katz_out_the_nodes_of_the_goals_get_similar_targets(run, site):
    line = "relink site.csv --measure katz --lift file:weak.csv --similar vectors.csv --budget 4"
    run(f"{line} --min-similarity 0.9 --out out")
    plan = pd.read_csv("out/plan.csv")
    assert set(plan.source) <= set(WEAK) and min(map(cosine, plan.source, plan.target)) >= 0.9


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--min-similarity 0.5", "--min-similarity needs --similar"),
        ("--similar vectors.csv --min-similarity 1", "has a similarity of 1 or more"),
        ("--reachable-from nowhere", "--reachable-from nowhere: unknown node"),
        ("--start edits.csv", "edits.csv: line 1: a plan's edit must be"),
    ],
)
def test_a_bad_flag_is_named(run, site, flags, words):
    Path("edits.csv").write_text(f"set,{PAGES[0]},{PAGES[1]},2\n")
    assert words in run(f"{RELINK} --lift file:weak.csv --budget 2 {flags} --out out", 2).err


def test_a_start_with_a_weight_of_its_own_is_not_changed_in_silence(run, site):
    Path("edits.csv").write_text(f"add,{WEAK[1]},{WEAK[0]},5\n")
    line = f"{RELINK} --maximize {WEAK[0]} --budget 1 --start edits.csv --out out"
    assert "line 1: its weight in the plan is 1, not 5" in run(line).err


def test_a_weak_bound_comes_with_advice(run, site):
    line = f"{RELINK} --at-least each:file:weak.csv=1.2x --to file:weak.csv"
    assert "the bound is far below" in run(f"{line} --edits add,remove --out loose").err
    assert "the bound is far below" not in run(f"{line} --out tight").err
