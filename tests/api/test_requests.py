"""Refusals, unusual networks, and graphs in and out."""

import copy
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest

from enforce_centrality import (
    InfeasibleTarget,
    InputError,
    enforce_katz,
    enforce_pagerank,
    katz,
    pagerank,
)

PAIR = np.array([[0.0, 1], [1, 0]])
TOWNS = nx.DiGraph([("Pisa", "Lucca"), ("Lucca", "Pisa"), ("Pisa", "Siena")])


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: katz([[0, -1], [1, 0]]), "0 → 1 has a negative weight"),
        (lambda: pagerank([[0, 1], [np.nan, 0]]), "1 → 0 has a NaN weight"),
        (lambda: pagerank([[0, np.inf], [1, 0]]), "infinite weight"),
        (lambda: katz(np.ones((2, 3))), "not square"),
        (lambda: katz(np.ones((0, 0))), "no nodes"),
        (lambda: katz(2 * PAIR, 0.5), r"1/ρ\(A\) = 0.5"),
        (lambda: katz([[0, 1], [0, 0]]), "acyclic"),
        (lambda: katz(PAIR, direction="up"), "direction"),
        (lambda: pagerank(PAIR, 1), r"\(0, 1\)"),
        (lambda: pagerank(PAIR, teleport=[0, 0]), "zero at every node"),
        (lambda: enforce_katz(PAIR, [0.5, 2]), "below 1 at node 0"),
        (lambda: enforce_katz(PAIR, [2, 2, 2]), "one number a node"),
        (lambda: enforce_katz(PAIR, [2, np.nan]), "NaN or infinite at node 1"),
        (lambda: enforce_katz(PAIR, [2, 2], beta=0), r"beta must lie in \(0, 1\]"),
        (lambda: enforce_katz(PAIR, [2, 2], beta=1.5), "beta"),
        (lambda: enforce_katz(TOWNS, {"Luca": 2}), "did you mean 'Lucca'"),
        (lambda: enforce_katz(TOWNS, {"Pisa": 2}, symmetric=True), "needs an undirected"),
        (lambda: enforce_pagerank(PAIR, [0.5, 0.6]), "sums to 1.1"),
        (lambda: enforce_pagerank(TOWNS, {"Pisa": 1.0}), "leaves nothing"),
        (lambda: enforce_pagerank(TOWNS, {"Pisa": 0.4}, loops="free"), "none at node 'Siena'"),
        (lambda: enforce_pagerank(PAIR, [0.5, 0.5], method="exact"), "method"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


def test_katz_gives_the_range_that_a_node_can_reach():
    with pytest.raises(InfeasibleTarget, match="'Siena' can only score 1, not 2") as refusal:
        enforce_katz(TOWNS, {"Siena": 2})
    assert refusal.value.nodes == ("Siena",)
    target = {"Pisa": 1.2, "Lucca": 1.6}
    with pytest.raises(InfeasibleTarget, match=r"'Pisa' can reach \[1.5, ∞\)"):
        enforce_katz(TOWNS, target, alpha=0.5, pattern=[("Pisa", "Lucca")])


def test_pagerank_names_a_node_that_teleporting_alone_overfills():
    with pytest.raises(InfeasibleTarget, match="drain from node 'Lucca'"):
        enforce_pagerank(TOWNS, {"Lucca": 0.01})


@pytest.mark.parametrize("matrix", [[[0.0]], [[2.0]], np.zeros((3, 3)), [[0, 1], [0, 0]], PAIR])
@pytest.mark.parametrize("method", ["auto", "ps-ipm"])
def test_todays_scores_need_no_change(matrix, method):
    for score, enforce in ((katz, enforce_katz), (pagerank, enforce_pagerank)):
        result = enforce(matrix, score(matrix, 0.3), alpha=0.3, beta=0.5, method=method)
        assert (result.delta.nnz, result.objective, result.gap, result.alpha) == (0, 0, 0, 0.3)


def test_a_graph_keeps_its_attributes_and_is_not_touched():
    graph = nx.karate_club_graph()
    graph.edges[0, 1]["since"] = 1970
    original = copy.deepcopy(graph)
    result = enforce_pagerank(graph, {0: 0.085}, symmetric=True, loops="nonnegative")
    changed = result.to_networkx()
    assert nx.utils.graphs_equal(graph, original)
    assert not changed.is_directed()
    assert changed.edges[0, 1]["since"] == 1970
    assert dict(changed.nodes(data=True)) == dict(graph.nodes(data=True))
    assert changed.edges - nx.selfloop_edges(changed) == set(graph.edges)
    after, before = (nx.pagerank(one, tol=1e-14, max_iter=1000) for one in (changed, graph))
    assert after[0] == pytest.approx(0.085)
    assert after[5] / after[9] == pytest.approx(before[5] / before[9])


def test_a_listed_pair_may_become_an_edge():
    result = enforce_katz(TOWNS, {"Siena": 2}, alpha=0.5, pattern=[*TOWNS.edges, ("Siena", "Pisa")])
    weight = result.to_networkx().edges["Siena", "Pisa"]["weight"]
    assert weight == pytest.approx(2 / katz(TOWNS, 0.5)["Pisa"])


def test_a_solve_loads_no_heavy_library():
    program = (
        "import sys; from enforce_centrality import *; enforce_katz([[0, 1], [1, 0]], [3, 2]);"
        "print(sys.modules.keys() & {'pandas', 'matplotlib', 'networkx', 'mpmath', 'snakemake'})"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "set()\n"
