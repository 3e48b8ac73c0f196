"""The page says what networkx finds, and its drawing stays legible."""

import re

import networkx as nx
import numpy as np
import pytest

from enforce_centrality import enforce_pagerank, goals, reach_pagerank
from enforce_centrality.results.drawing import draw
from enforce_centrality.results.highlights import Highlights, shared_address, shift, shortened
from enforce_centrality.results.page import render


@pytest.fixture(scope="module")
def large():
    graph = nx.barabasi_albert_graph(300, 3, seed=1)
    return graph, reach_pagerank(graph, goals.top(60, 10))


def first_cells(page, heading):
    table = page.partition(f"<h2>{heading}")[2].partition("</table>")[0]
    return re.findall(r"<tr[^>]*><td>([^<\n]*)", table)


def ranks(graph):
    scores = np.array(list(nx.pagerank(graph, tol=1e-15, max_iter=1000).values()))
    return 1 + (scores > scores[:, None] * (1 + 1e-7)).sum(axis=1)


def test_the_side_effects_are_the_largest_moves_of_other_nodes(large):
    graph, result = large
    moves = np.abs(ranks(result.to_networkx()) - ranks(graph))
    listed = list(map(int, first_cells(render(result._contents), "Side effects")))
    assert 60 not in listed
    assert moves[listed].tolist() == sorted(np.delete(moves, 60), reverse=True)[:10]


def test_the_edits_come_in_order_of_effect(large):
    changes = large[1].changes_frame().set_index(["source", "target"])
    listed = first_cells(render(large[1]._contents), "Edits")
    effects = [changes.effect[tuple(map(int, edge.split(" → ")))] for edge in listed]
    assert effects == changes.effect.nlargest(25).tolist()


def test_the_drawing_of_a_large_network_has_the_goal_and_keeps_nodes_apart(large):
    shown = Highlights(large[1]._contents)
    drawing = draw(shown)
    assert {60, *shown.edits(1)[0][:2]} <= set(drawing.nodes)
    for canvas in drawing.canvases:
        x, y, radii = np.array([dot[1:4] for dot in canvas.dots]).T
        apart = np.hypot(x - x[:, None], y - y[:, None]) + np.diag(np.full(x.size, np.inf))
        assert (apart > radii + radii[:, None]).all()
        assert ((x > 0) & (x < canvas.size[0]) & (y > 0) & (y < canvas.size[1])).all()
        assert "60" in [name for name, *_ in canvas.names]


@pytest.mark.parametrize("symmetric", [False, True])
def test_each_drawn_edge_shows_its_own_change_once(large, symmetric):
    result = enforce_pagerank(large[0], {0: 0.02}, symmetric=symmetric)
    nodes, links, _ = draw(Highlights(result._contents))
    pairs = [(nodes[link.source], nodes[link.target]) for link in links]
    assert [link.delta for link in links] == [result.delta[pair] for pair in pairs]
    assert len(set(map(frozenset if symmetric else tuple, pairs))) == len(pairs)
    assert {node for pair in pairs for node in pair} == set(nodes)


def test_a_symmetric_pair_is_one_edit_and_the_effects_of_a_target_sum_to_one():
    result = enforce_pagerank(nx.karate_club_graph(), {0: 0.08}, symmetric=True)
    shown = Highlights(result._contents)
    edits = shown.edits(1000)
    assert len(edits) == shown.edit_count == np.count_nonzero(np.triu(result.delta.toarray()))
    assert sum(edit.effect for edit in edits) == pytest.approx(1)


def test_long_labels_and_small_changes_stay_distinct():
    assert (
        shared_address(["https://x.org/wiki/A/b", "https://x.org/wiki/A"]) == "https://x.org/wiki"
    )
    assert shared_address(["https://x.org/a", "https://y.org/a"]) == ""
    assert shortened("https://www.x.org/a-long-path/page-12", 16) == "x.org…th/page-12"
    assert shift(1, 1.00002) == "1 → 1.00002"
