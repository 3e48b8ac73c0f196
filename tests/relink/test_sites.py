"""Plans on a network that was read as a site are ones that an editor could carry out."""

import os
import random
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

import enforce_centrality as ec
from enforce_centrality import goals
from tests.sites import random_site


def check_new_link(made, source, target):
    assert source in made.crawled and target in made.pages
    assert (source, target) not in made.links | made.nofollow


@pytest.mark.parametrize("seed", range(200 if os.environ.get("WIDE_RUN") else 8))
def test_an_editor_could_carry_out_every_plan(tmp_path, seed):
    made, rng = random_site(seed), random.Random(seed)
    site = ec.read_network(made.write(tmp_path / "crawl.csv"), site=True)
    edits = ["add", "remove", "rewire", ["add", "remove", "rewire"]][seed % 4]
    # A goal may name a page by an address that has moved.
    page = rng.choice([*made.pages, *made.moved])
    wanted = rng.choice([goals.maximize, goals.minimize, goals.lift])(page)
    try:
        result = ec.relink_pagerank(site, wanted, edits=edits, budget=rng.randint(2, 8))
    except ec.InputError as error:
        assert "no edit is possible" in str(error) and not made.links - made.template
        return
    result.save(tmp_path / "plan")
    graph = nx.DiGraph(made.links)
    for row in pd.read_csv(tmp_path / "plan/plan.csv").itertuples():
        if row.edit != "add":
            lost = row.source, row.old_target if row.edit == "rewire" else row.target
            assert lost not in made.template
            assert set(row.anchor.split(" | ")) == made.texts[lost] and row.position == "Content"
            assert row.anchor in (tmp_path / "plan/report.html").read_text(encoding="utf-8")
            graph.remove_edge(*lost)
        if row.edit != "remove":
            check_new_link(made, row.source, row.target)
            graph.add_edge(row.source, row.target)
    assert nx.descendants(graph, made.home) | {made.home} == set(made.pages)
    assert ec.verify(tmp_path / "plan").objective == pytest.approx(result.objective)


@pytest.mark.parametrize("seed", range(5))
def test_the_links_that_explain_offers_obey_the_site(tmp_path, seed):
    made = random_site(seed, size=12)
    site = ec.read_network(made.write(tmp_path / "crawl.csv"), site=True)
    offered = ec.explain(site, made.crawled[-1], measure="pagerank", count=99).additions_frame()
    assert len(offered)
    for row in offered.itertuples():
        check_new_link(made, row.source, row.target)


def test_a_file_is_no_source_even_if_it_is_named(tmp_path):
    made = random_site(0)
    site = ec.read_network(made.write(tmp_path / "crawl.csv"), site=True)
    (file,) = (page for page in made.pages if page.endswith(".pdf"))
    with pytest.raises(ec.InputError, match=r"no source can be edited.*guide\.pdf"):
        ec.relink_pagerank(site, goals.maximize(made.crawled[2]), sources=file, budget=1)


def test_without_a_home_page_the_highest_score_is_the_root(tmp_path):
    pairs = ["ab", "ac", "ad", "ba", "bc", "ca", "da", "de", "ef", "fg", "gh", "ha"]
    rows = [f"https://x.example/{a},https://x.example/{b}" for a, b in pairs]
    (tmp_path / "crawl.csv").write_text("\n".join(["Source,Destination", *rows]))
    site = ec.read_network(tmp_path / "crawl.csv", site=True)
    wanted = goals.minimize("https://x.example/e")
    graph = ec.relink_pagerank(site, wanted, edits="remove", budget=3).to_networkx()
    assert len(nx.descendants(graph, "https://x.example/a")) == 7


def test_a_pair_that_a_filter_left_out_is_not_proposed(run):
    rows = "source,target,follow", "a,b,y", "b,a,y", "c,a,y", "b,d,y", "d,a,y", "a,c,n"
    Path("edges.csv").write_text("\n".join(rows))
    line = "relink edges.csv --measure pagerank --maximize c --budget 1 --to c"
    assert "add b → c" in run(f"{line} --where follow=y --out out").out
    assert "No link may be added at 1 listed pair" in run("verify out").out
