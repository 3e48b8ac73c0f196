"""Every solver gets one problem and one judge, and a failure keeps its row."""

import json
import signal
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from scripts.bench.cell_tables import ratios
from scripts.bench.cells import race
from scripts.bench.graphs import planar, scale_free
from scripts.bench.parts import USUAL, named
from scripts.bench.problems import seeded, targets
from scripts.comparison import peers, trial

CELL = {"measure": "pagerank", "beta": 0.5, "tol": 1e-8}


@pytest.fixture
def files(tmp_path):
    matrix = seeded("planar", 60, tmp_path)
    return matrix, targets(matrix, "pagerank", ("S2",))["S2"]


def test_the_peers_reach_our_objective(files):
    rows = [trial.trial(solver, *files, CELL, 60) for solver in ("auto", "PIQP", "Clarabel")]
    assert [row["status"] for row in rows] == ["certified"] * 3
    assert [row["objective"] for row in rows] == pytest.approx([rows[0]["objective"]] * 3, 2e-8)


def test_the_peers_keep_alpha_when_we_do(files):
    files = files[0], targets(files[0], "pagerank", ("S1",))["S1"]
    free = trial.trial("auto", *files, CELL, 60)
    ours, peer = (
        trial.trial(s, *files, CELL | {"keeps_alpha": True}, 60) for s in ("auto", "PIQP")
    )
    assert ours["objective"] == pytest.approx(peer["objective"], 2e-8)
    assert ours["r_hat"] == 1 < free["r_hat"]


def test_a_time_limit_and_a_crash_keep_their_rows(files):
    late = trial.trial("PIQP", *files, CELL, 1e-6)
    assert (late["status"], late["seconds"]) == ("time limit", 1e-6)
    broken = trial.trial("PIQP", files[0].with_name("nowhere.npz"), files[1], CELL, 60)
    assert broken["status"] == "failed"
    assert "nowhere.npz" in broken["reason"]


def test_a_peer_that_claims_success_is_still_judged(files, monkeypatch, capsys):
    def boaster(program, **rung):
        answer = peers.PEERS["Clarabel"](program, **rung)()
        return lambda: answer._replace(x=1.001 * answer.x, claim="solved")

    monkeypatch.setitem(peers.PEERS, "PIQP", boaster)
    trial.main("PIQP", *files, CELL, 60)
    assert json.loads(capsys.readouterr().out)["status"] == "wrong"


def test_an_absent_peer_says_so(files, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "gurobipy", None)
    trial.main("Gurobi", *files, CELL, 60)
    found = json.loads(capsys.readouterr().out)
    assert found == {"status": "absent", "reason": "gurobipy is not installed"}
    assert signal.getitimer(signal.ITIMER_REAL) == (0, 0)


def test_the_ratio_is_against_the_faster_correct_peer():
    times = {
        "both right": [(8, "certified"), (6, "certified")],
        "one wrong": [(1, "wrong"), (6, "certified")],
        "too slow": [(30, "time limit"), (1, "failed")],
        "both wrong": [(1, "wrong"), (1, "wrong")],
    }
    rows = [
        {"network": network, "solver": solver, "seconds": seconds, "status": status}
        for network, rivals in times.items()
        for solver, (seconds, status) in zip(
            ("auto", "PIQP", "Clarabel"), [(2, "certified"), *rivals], strict=True
        )
    ]
    found = ratios(pd.DataFrame(rows).assign(measure="katz", scenario="S1", tau=0))
    np.testing.assert_array_equal(found["ratio"], [3, 3, 15, np.nan])


def test_the_seeded_graphs_are_what_their_names_say():
    assert nx.is_planar(nx.Graph(planar(300)))
    degrees = scale_free(3000).sum(axis=1)
    assert 9 < degrees.mean() <= 10
    assert degrees.max() > 15 * np.median(degrees)


@pytest.mark.parametrize(
    ("needs", "ends"),
    [
        ((2, 5), [("certified", 2), ("outrun", 2)]),
        ((5, 2), [("certified", 5), ("certified", 2)]),
        ((0.01, 0.2), [("certified", 0.01), ("certified", 0.2)]),
        ((40, 20), [("time limit", 30), ("certified", 20)]),
        ((40, 50), [("time limit", 30), ("time limit", 30)]),
    ],
)
def test_a_peer_is_stopped_only_once_it_cannot_be_the_faster(needs, ends):
    def solve(peer, limit):
        need = needs[peer == "Clarabel"]
        return {
            "status": "certified" if need <= limit else "time limit",
            "seconds": min(need, limit),
        }

    assert [(row["status"], row["seconds"]) for row in race(solve, 30)] == ends


def test_a_plain_install_does_without_cholmod(files):
    row = trial.trial("auto", *files, CELL | {"plain": True}, 60)
    assert row["status"] == "certified"
    assert row["linear_solver"] not in ("cholmod", "cg")


def test_a_group_names_its_parts():
    parts = ["pagerank-cholesky", "pagerank-cg", "pagerank-kept"]
    assert named(["pagerank", "pagerank-cg"]) == parts
    assert "unlimited" not in [*USUAL, *named(["scale"])]
