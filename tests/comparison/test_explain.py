"""`explain` beside networkx, which scores every single edit from scratch."""

import networkx as nx
import numpy as np
import pytest

import enforce_centrality as ec
from enforce_centrality.relink.settings import Affordable, PlanSettings
from tests.comparison.cases import median_weight, networkx_scores, random_graph, random_measure
from tests.relink.small_plans import solving_with


def effect(graph, node, options, pair, symmetric=False):
    """What it does to the node's score if the pair gains a link, or loses the one that it has."""
    new = graph.copy()
    for ends in {pair, pair[::-1]} if symmetric else {pair}:
        if graph.has_edge(*ends):
            new.remove_edge(*ends)
        else:
            new.add_edge(*ends, weight=median_weight(graph))
    return networkx_scores(new, **options)[node] - networkx_scores(graph, **options)[node]


def listed(frame):
    return {(row.source, row.target): row.effect for row in frame.itertuples()}


@pytest.mark.parametrize("seed", range(16))
def test_the_parts_sum_to_the_score_and_the_lists_are_the_true_extremes(seed):
    graph = random_graph(seed, 8)
    options, node = random_measure(seed, graph), f"n{seed % 5}"
    why, scores = ec.explain(graph, node, count=4, **options), networkx_scores(graph, **options)
    ahead = [score for score in scores.values() if score > scores[node] * (1 + 1e-7) + 1e-13]
    assert why.score == pytest.approx(scores[node], abs=1e-13) and why.rank == len(ahead) + 1
    assert why.gap == pytest.approx(min(ahead, default=scores[node]) - scores[node])

    parts = why.sources_frame().contribution
    assert parts.sum() + why.own == pytest.approx(why.score)
    if options["measure"] == "pagerank":
        degrees = graph.out_degree(weight="weight")
        links = graph.in_edges(node, data="weight")
        expected = {u: 0.8 * scores[u] * weight / degrees[u] for u, _, weight in links}
        assert parts.to_dict() == pytest.approx(expected, abs=1e-13)

    for frame, pairs, sign in (
        (why.additions_frame(), nx.non_edges(graph), 1),
        (why.removals_frame(), graph.edges, -1),
    ):
        effects = {pair: effect(graph, node, options, pair) for pair in pairs}
        best = sorted((sign * it for it in effects.values() if sign * it > 1e-11), reverse=True)[:4]
        assert (sign * frame.effect).tolist() == pytest.approx(best, rel=1e-6)
        assert listed(frame) == pytest.approx({pair: effects[pair] for pair in listed(frame)})


@pytest.mark.parametrize("seed", [1, 2])
def test_the_effects_are_exact_where_the_candidates_are_screened(seed):
    graph = random_graph(seed, 400)
    options, node = random_measure(seed, graph), max(graph, key=graph.degree)
    with solving_with(PlanSettings(single_edits=Affordable(work=0, least=0, most=0))):
        why = ec.explain(graph, node, count=3, **options)
    found = listed(why.additions_frame()) | listed(why.removals_frame())
    assert len(found) == 6
    assert found == pytest.approx({pair: effect(graph, node, options, pair) for pair in found})


def test_the_rules_of_relink_choose_the_new_links():
    graph, options = random_graph(1, 12), {"measure": "pagerank", "alpha": 0.8}
    first, second, *_ = listed(ec.explain(graph, "n3", **options).additions_frame())
    vetoed = ec.explain(graph, "n3", forbid=[first], **options)
    assert next(iter(listed(vetoed.additions_frame()))) == second
    assert list(listed(ec.explain(graph, "n3", pattern=[second], **options).additions_frame())) == [
        second
    ]
    limited = ec.explain(graph, "n3", sources=["n0", "n1"], targets="n3", **options)
    assert set(listed(limited.additions_frame())) == {("n0", "n3"), ("n1", "n3")}
    assert listed(limited.removals_frame()) == pytest.approx(listed(vetoed.removals_frame()))


def test_a_symmetric_link_is_listed_once():
    club = nx.DiGraph(nx.karate_club_graph())
    options = {"measure": "pagerank", "alpha": 0.85}
    why = ec.explain(club.to_undirected(), 11, symmetric=True, **options)
    found = listed(why.additions_frame()) | listed(why.removals_frame())
    assert len(set(map(frozenset, found))) == len(found) > 10
    assert found == pytest.approx({it: effect(club, 11, options, it, True) for it in found})


def test_a_link_that_would_end_the_katz_scores_is_not_listed():
    why = ec.explain(np.eye(3, k=1), 0, measure="katz", alpha=1.5)
    assert list(listed(why.additions_frame())) == [(0, 2)]
    assert "rank 1" in why._repr_html_() and (why.ahead, why.gap) == (None, 0)
