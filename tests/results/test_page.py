"""The page says what networkx finds, and its drawing stays legible."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

from enforce_centrality import enforce_pagerank, goals, reach_pagerank, relink_pagerank, verify
from enforce_centrality.results.drawing import draw
from enforce_centrality.results.page import render
from enforce_centrality.results.views import view_of
from enforce_centrality.results.wording import (
    before_after,
    common_beginning,
    distinct_figures,
    shortened,
)


@pytest.fixture(scope="module")
def large():
    graph = nx.barabasi_albert_graph(300, 3, seed=1)
    return graph, reach_pagerank(graph, goals.top(60, 10))


def section(page, heading):
    return page.partition(f"<h2>{heading}")[2].partition("<h2>")[0]


def first_cells(page, heading):
    return re.findall(r"<tr[^>]*><td[^>]*>([^<\n]*)", section(page, heading))


def pagerank(graph):
    return np.array(list(nx.pagerank(graph, tol=1e-15, max_iter=1000).values()))


def test_the_side_effects_lead_with_whoever_leaves_the_top_and_then_go_by_score(large):
    graph, result = large
    before, after = pagerank(graph), pagerank(result.to_networkx())
    (pushed_out,) = set(np.argsort(-before)[:10]) - set(np.argsort(-after)[:10])
    page = render(result)
    losers, winners = (list(map(int, first_cells(page, h))) for h in ("Who loses", "Who else"))
    by_gain = [node for node in np.argsort(after - before) if node not in (60, pushed_out)]
    assert losers == [pushed_out, *by_gain[:5]]
    assert winners == by_gain[::-1][:6]


def listed_edits(page):
    return {
        re.search(r"<h3>(\S+?)[ <]", group)[1]: re.findall(r">(\w+) \w+ link to (\w+)<", group)
        for group in section(page, "The edits").split("<section>")[1:]
    }


def test_a_long_change_shows_the_largest_edits_of_the_sources_with_the_most_effect(large):
    result = reach_pagerank(large[0], goals.top(200, 10), beta=1)
    changes = result.changes_frame().astype({"source": str, "target": str})
    listed = listed_edits(render(result))
    assert list(listed) == changes.groupby("source").effect.sum().nlargest(10).index.tolist()
    for source, edits in listed.items():
        assert [target for _, target in edits] == changes[changes.source == source].target[
            :4
        ].tolist()


def test_a_removal_is_called_one():
    graph = nx.DiGraph([("a", "b"), ("a", "c"), ("b", "a"), ("c", "a")])
    result = reach_pagerank(graph, goals.at_most("b", 0.05))
    assert {"remove b", "raise c"} == set(map(" ".join, listed_edits(render(result))["a"]))


def test_the_page_opens_with_what_was_asked_and_ends_with_the_prices(run):
    Path("jump.csv").write_text("node,weight\na,1\nc,3\n")
    line = "reach edges.csv --measure pagerank --teleport jump.csv --at-least b=1.05x"
    run(f"{line} --from hub --from a --bounds 0.5 3 --cost relative --out out")
    page = Path("out/report.html").read_text(encoding="utf-8")
    asked = section(page, "What was asked")
    assert "<h1>Personalised PageRank" in page
    for words in ("<code>edges.csv", line, "only to c, a.", "from hub, a may", "0.5 and at most 3"):
        assert words in asked
    assert "share of its weight" in asked
    assert page.index("<h2>Certificate") < min(page.index("price"), page.index("<dt>gap"))
    verify("out").save("again")
    assert section(Path("again/report.html").read_text(encoding="utf-8"), "What was asked") == asked


def test_the_drawing_of_a_large_network_has_the_goal_and_keeps_nodes_apart(large):
    shown = view_of(large[1])
    drawing = draw(shown)
    assert {60, *shown.changes(1)[0][:2]} <= set(drawing.nodes)
    for canvas in drawing.canvases:
        x, y, radii = np.array([dot[1:4] for dot in canvas.dots]).T
        apart = np.hypot(x - x[:, None], y - y[:, None]) + np.diag(np.full(x.size, np.inf))
        assert (apart > radii + radii[:, None]).all()
        assert ((x > 0) & (x < canvas.size[0]) & (y > 0) & (y < canvas.size[1])).all()
        assert "60" in [name for name, *_ in canvas.names]


@pytest.mark.parametrize("symmetric", [False, True])
def test_each_drawn_edge_shows_its_own_change_once(large, symmetric):
    result = enforce_pagerank(large[0], {0: 0.02}, symmetric=symmetric)
    nodes, links, _ = draw(view_of(result))
    pairs = [(nodes[link.source], nodes[link.target]) for link in links]
    assert [link.delta for link in links] == [result.delta[pair] for pair in pairs]
    assert len(set(map(frozenset if symmetric else tuple, pairs))) == len(pairs)
    assert {node for pair in pairs for node in pair} == set(nodes)


def test_a_symmetric_pair_is_one_edit_and_the_effects_of_a_target_sum_to_one():
    result = enforce_pagerank(nx.karate_club_graph(), {0: 0.08}, symmetric=True)
    shown = view_of(result)
    edits = shown.changes(1000)
    assert len(edits) == shown.effects.nnz == np.count_nonzero(np.triu(result.delta.toarray()))
    assert sum(edit.effect for edit in edits) == pytest.approx(1)


@pytest.mark.parametrize(
    ("labels", "beginning"),
    [
        (["https://x.org/wiki/A/b", "https://x.org/wiki/A"], "https://x.org/wiki"),
        (["https://x.org/a", "https://y.org/a"], ""),
        (
            ["https://x.org/a/1", "https://x.org/a/2", "https://x.org/b", "mailto:x"],
            "https://x.org",
        ),
        (["org.example.core.io", "org.example.core.net"], "org.example.core"),
        (["https://x.org/a", "https://x.org/b", "/a"], ""),
        (["shop/a", "shop/b"], ""),
    ],
)
def test_long_labels_lose_their_common_beginning(labels, beginning):
    assert common_beginning(labels) == beginning


def test_shortened_labels_keep_what_tells_them_apart():
    assert shortened(["https://www.x.org/a-long-path/page-12"], 16) == ["x.org…th/page-12"]
    labels = [f"/catalogue/{a}/all-the-items/{b}/printable/index.html" for a in "ab" for b in "xy"]
    assert shortened(labels, 16) == ["…a…x…", "…a…y…", "…b…x…", "…b…y…"]


def test_different_scores_never_print_alike():
    assert before_after(1, 1.00002) == "1 → 1.00002"
    texts = distinct_figures([0.25, 0.1313, 0.13130014, 0.13130014], [4] * 4, 1e-7)
    assert texts == ["0.25", "0.1313", "0.1313001", "0.1313001"]


def test_nodes_that_tie_with_a_goals_node_share_its_rank():
    shown = view_of(reach_pagerank(nx.star_graph(5), goals.top(1, 2)))
    assert [shown.standing(node).rank_before for node in range(6)] == [1, 2, 2, 2, 2, 2]


COUNT_LINES = """<script>
document.body.style.width = "20rem";
document.title = [...document.querySelectorAll(".edits li > span")].map(step => {
  const text = new Range();
  text.selectNodeContents(step);
  return text.getClientRects().length;
}).join("");
</script>"""


@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")
def test_a_step_number_stays_on_one_line_of_a_narrow_page(tmp_path):
    ring = nx.cycle_graph([f"{node}-and-a-long-name" * 3 for node in range(20)], nx.DiGraph)
    plan = relink_pagerank(ring, goals.maximize(next(iter(ring))), budget=15)
    page = tmp_path / "report.html"
    page.write_text(render(plan) + COUNT_LINES, encoding="utf-8")
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
    flags += ["--disable-background-networking", "--disable-component-update"]
    if os.geteuid() == 0:
        flags.append("--no-sandbox")
    browser = ["chromium", *flags, f"--user-data-dir={tmp_path / 'profile'}", "--dump-dom"]
    shown = subprocess.check_output([*browser, page.as_uri()], text=True, timeout=120)
    assert f"<title>{'1' * 15}</title>" in shown
