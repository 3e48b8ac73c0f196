"""Katz scores with a base for each node, beside networkx's `beta`."""

import os
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import enforce_centrality as ec
from enforce_centrality import goals
from tests.reach.cases import random_case

CLUB = nx.relabel_nodes(nx.karate_club_graph(), "m{}".format).to_directed()
CLUB.remove_edges_from([("m0", "m1"), ("m33", "m32")])
ALPHA = 0.02
# The labels are in another order than the graph's, and the last four are left out.
BASE = {f"m{node}": 10.0 ** (node % 7 - 3) for node in reversed(range(30))}


def networkx_scores(graph, direction):
    graph = graph.reverse() if direction == "out" else graph
    beta = dict.fromkeys(graph, 1.0) | BASE
    return nx.katz_centrality(graph, ALPHA, beta, tol=1e-14, normalized=False, weight="weight")


@pytest.mark.parametrize("direction", ["out", "in"])
def test_the_scores_and_all_three_solvers_agree_with_networkx(direction, tmp_path):
    options = {"alpha": ALPHA, "direction": direction, "base": pd.Series(BASE)}
    today = ec.katz(CLUB, **options)
    assert today == pytest.approx(networkx_scores(CLUB, direction), rel=1e-10)
    wanted = [goals.at_least("m7", times=1.5), goals.at_least("m14", times=1.2)]
    results = [
        ec.enforce_katz(CLUB, {"m7": 1.5 * today["m7"]}, beta=0.5, **options),
        ec.enforce_katz(CLUB, {"m7": 1.5 * today["m7"]}, method="ps-ipm", **options),
        ec.reach_katz(CLUB, wanted, **options),
        ec.relink_katz(CLUB, wanted, **options),
    ]
    for number, result in enumerate(results):
        after = networkx_scores(result.to_networkx(), direction)
        assert result.scores == pytest.approx(after, rel=1e-8)
        assert after["m7"] >= 1.5 * today["m7"] * (1 - 1e-8)
        result.save(tmp_path / str(number))
        assert ec.verify(tmp_path / str(number)).scores == pytest.approx(after, rel=1e-8)


@pytest.mark.parametrize("seed", range(400 if os.environ.get("WIDE_RUN") else 20))
def test_goals_that_can_be_met_are_met(seed):
    case = random_case(seed, measure="katz", wide=False, base="wide")
    result = case.solve()
    assert case.shortfall(result.matrix.toarray()) <= 2e-8


def test_the_limit_in_a_refusal_counts_the_base():
    # Node 0 scores 4 + 0.5·w·100, and its weight w may lie between 0.5 and 2.
    options = {"alpha": 0.5, "base": [4, 100], "bounds": (0.5, 2)}
    links = [[0, 1], [0, 0]]
    with pytest.raises(ec.InfeasibleTarget, match="can have at most 104"):
        ec.reach_katz(links, goals.at_least(0, 105), **options)
    with pytest.raises(ec.InfeasibleTarget, match="keeps at least 29"):
        ec.reach_katz(links, goals.at_most(0, 28), **options)
    with pytest.raises(ec.InfeasibleTarget, match=r"can reach \[29, 104\]"):
        ec.enforce_katz(links, {0: 105}, **options)
    assert ec.reach_katz(links, goals.at_least(0, 103), **options).scores[0] == pytest.approx(103)


def test_a_target_may_be_below_one_but_not_below_its_base():
    links, base = [[0, 1], [1, 0]], [1e-3, 1e-4]
    assert ec.enforce_katz(links, {0: 2e-3}, alpha=0.5, base=base).scores[0] == pytest.approx(2e-3)
    with pytest.raises(ec.InputError, match="below its base at node 0"):
        ec.enforce_katz(links, {0: 5e-4}, alpha=0.5, base=base)


@pytest.mark.parametrize("value", [0, -1, np.nan, np.inf])
def test_a_base_that_is_not_positive_names_its_node(value):
    with pytest.raises(ec.InputError, match=r"base.* node 'm3'"):
        ec.katz(CLUB, base={"m3": value})


def test_the_command_reads_a_base_by_label_and_stores_it(run):
    Path("base.csv").write_text("node,base\nc,50\nhub,0.01\n")
    expected = ec.katz(ec.read_network("edges.csv"), 0.1, base={"c": 50, "hub": 0.01})
    printed = run("scores edges.csv --measure katz --alpha 0.1 --base base.csv").out
    assert float(printed.splitlines()[1].split(",")[1]) == pytest.approx(expected["c"])
    for line in ("katz --scale a=1.2", "reach --measure katz --at-least a=1.2x"):
        run(f"{line} edges.csv --alpha 0.1 --base base.csv --out out --force")
        assert ec.verify("out").scores["a"] == pytest.approx(1.2 * expected["a"])
        words = "a base of its own, from 0.01 to 50 at c"
        assert words in run("verify out").out
        assert words in Path("out/report.html").read_text(encoding="utf-8")
    assert "--base does not" in run("scores edges.csv --measure pagerank --base base.csv", 2).err
    Path("base.csv").write_text("node,base\nc,0\n")
    error = run("scores edges.csv --measure katz --base base.csv", 2).err
    assert "base.csv" in error and "'c'" in error
