"""Wishes in, files out, and networkx as the judge."""

import csv
import gzip
import json
import os
import subprocess
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import openpyxl
import pytest
from scipy import sparse
from scipy.io import mmwrite, savemat

from enforce_centrality import read_network


def rows(path):
    with Path(path).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def graph(path):
    return nx.DiGraph(
        (r["source"], r["target"], {"weight": float(r["weight"])}) for r in rows(path)
    )


def pagerank(path, alpha=0.85, **options):
    return nx.pagerank(graph(path), alpha, tol=1e-14, max_iter=10_000, **options)


def weights(network):
    return {(network.label(i), network.label(j)): w for (i, j), w in network.matrix.todok().items()}


def test_halving_a_hub_keeps_alpha(run):
    assert "alpha has" not in run("pagerank edges.csv --scale hub=0.5 --out out").err
    assert pagerank("out/network.csv")["hub"] == pytest.approx(pagerank("edges.csv")["hub"] / 2)


def test_free_loops_say_that_alpha_changed(run):
    printed = run("pagerank edges.csv --scale hub=0.5 --loops free --out out")
    alpha = json.loads(Path("out/summary.json").read_text())["alpha"]
    assert "4 nodes, 8 edges, directed" in printed.err
    assert f"alpha has changed from 0.85 to {alpha}" in printed.err
    assert "gap" in printed.out
    assert pagerank("out/network.csv", alpha)["hub"] == pytest.approx(
        pagerank("edges.csv")["hub"] / 2
    )
    run("verify out")


def test_a_swap_with_teleport_editable_edges_and_no_loops(run):
    Path("jump.csv").write_text("Node;Weight\na;0,5\nc;1,5\n")
    Path("free.txt").write_text("tail head\n" + "\n".join(f"{u} {v}" for u in "abc" for v in "abc"))
    flags = "--teleport jump.csv --editable free.txt --loops none"
    assert "alpha has" not in run(f"pagerank edges.csv --swap a c {flags} --out out", 3).err
    Path("free.txt").write_text(
        "\n".join(f"{u} {v}" for u, v in graph("edges.csv").edges) + "\na c"
    )
    run(f"pagerank edges.csv --swap a c {flags} --out out")
    before, after = (
        pagerank(path, personalization={"a": 1, "c": 3})
        for path in ("edges.csv", "out/network.csv")
    )
    assert after == pytest.approx(before | {"a": before["c"], "c": before["a"]})
    assert graph("out/network.csv").edges - graph("edges.csv").edges == {("a", "c")}
    run("verify out")


def test_katz_inwards_from_a_target_file_and_a_flag(run):
    Path("wish.csv").write_text("Wishes\n\nscore,note,node\n2.5,up,c\n")
    run("katz edges.csv --direction in --alpha 0.1 --target wish.csv --set a=1.2 --out out")
    before, after = (
        nx.katz_centrality(graph(path), 0.1, normalized=False, weight="weight", tol=1e-14)
        for path in ("edges.csv", "out/network.csv")
    )
    assert after == pytest.approx(before | {"c": 2.5, "a": 1.2})
    listed = {row["node"]: row for row in rows("out/scores.csv")}
    assert {node: float(row["before"]) for node, row in listed.items()} == pytest.approx(before)
    assert (listed["c"]["rank_before"], listed["c"]["rank_after"]) == ("4", "1")
    for row in rows("out/changes.csv"):
        assert float(row["before"]) + float(row["delta"]) == float(row["after"])
    run("verify out")


def test_an_undirected_network_stays_so_only_if_asked(run):
    nx.write_edgelist(nx.karate_club_graph(), "club.txt", data=False)
    printed = run("katz club.txt --undirected --equalize-top 0.1 --out one")
    assert "34 nodes, 78 edges, undirected" in printed.err
    assert "the result is directed" in printed.err
    assert (
        "is directed"
        not in run("katz club.txt --undirected --reverse-top 0.1 --symmetric --out two").err
    )
    matrix = read_network("two/network.txt").matrix
    assert (matrix != matrix.T).nnz == 0
    run("verify two")


def test_scores_are_listed_by_rank_and_serve_as_a_target(run):
    Path("today.csv").write_text(run("scores edges.csv --measure pagerank").out)
    listed = {row["node"]: float(row["score"]) for row in rows("today.csv")}
    assert listed == pytest.approx(pagerank("edges.csv"))
    assert list(listed.values()) == sorted(listed.values(), reverse=True)
    assert "changed 0 weights" in run("pagerank edges.csv --target today.csv --out out").out
    run("verify out")


MATRIX = sparse.csr_array(np.array([[0, 1, 2, 0], [1, 0, 1, 0], [3, 1, 0, 0], [0, 0, 0, 0]]) / 3)
LIST = "1 2 1\n2 1 1\n2 3 1\n3 1 1\n4 4 0\n"


def save_workbook(path):
    book = openpyxl.Workbook()
    for line in LIST.splitlines():
        book.active.append([int(cell) for cell in line.split()])
    book.save(path)


@pytest.mark.parametrize(
    ("name", "save"),
    [
        ("network.mtx", lambda path: mmwrite(path, MATRIX)),
        ("network.mat", lambda path: savemat(path, {"Problem": {"A": MATRIX}})),
        ("network.npz", lambda path: sparse.save_npz(path, MATRIX)),
        ("network.graphml", lambda path: nx.write_graphml(nx.DiGraph(MATRIX.toarray()), path)),
        ("network.xlsx", save_workbook),
        ("network.tsv", lambda path: Path(path).write_text(LIST.replace(" ", "\t"))),
        ("network.semicolon.csv", lambda path: Path(path).write_text(LIST.replace(" ", ";"))),
        ("network.edges.gz", lambda path: Path(path).write_bytes(gzip.compress(LIST.encode()))),
    ],
)
def test_the_result_comes_in_the_inputs_format_at_full_precision(run, name, save):
    save(name)
    run(f"katz {name} --scale 2=1.1 --out out")
    own, listed = read_network(f"out/{name}"), read_network("out/network.csv")
    assert weights(own) == weights(listed) != weights(read_network(name))
    assert own.size == listed.size == 4


def test_awkward_labels_stay_text_and_read_back(run):
    labels = ["=1+1", "<b>", "@x", "'=y", "-1", "#tag", "a,b", "007", "São Paulo", 'q"']
    book = openpyxl.Workbook()
    for row in zip(labels, np.roll(labels, 1).tolist(), strict=True):
        book.active.append(row)
    for cell in (cell for row in book.active for cell in row):
        cell.data_type = "s"
    book.save("ring.xlsx")
    run("katz ring.xlsx --set =1+1=3 --set '<b>=3' --out out")
    for name in ("network.csv", "network.xlsx"):
        assert set(read_network(f"out/{name}").labels) == set(labels)
    for name in ("network.csv", "changes.csv", "scores.csv"):
        assert "'=1+1" in {cell for row in rows(f"out/{name}") for cell in row.values()}
    assert openpyxl.load_workbook("out/network.xlsx").active["A2"].data_type == "s"
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;" in page
    assert "<b>" not in page
    assert "<svg" in page
    run("verify out")


@pytest.mark.parametrize(
    ("flags", "code", "cause"),
    [
        ("", 2, "say what the scores should be"),
        ("--set hob=2", 2, "did you mean 'hub'"),
        ("--set hub", 2, "--set hub: write a node"),
        ("--set a=2 --swap a b", 2, "one target from --set a=2 and another from --swap"),
        ("--set a=2 --alpha 9", 2, "1/ρ(A)"),
        ("--target wish.csv", 2, "wish.csv: line 3: unknown node 'hob'"),
        ("--target twice.csv", 2, "twice.csv: line 2: 'a' has another value"),
        ("--set a=3 --editable free.csv", 3, "'a' can only score"),
    ],
)
def test_a_refusal_has_its_code_and_writes_nothing(run, flags, code, cause):
    Path("wish.csv").write_text("node,target\na,2\nhob,2\n")
    Path("twice.csv").write_text("a,2\na,3\n")
    Path("free.csv").write_text("hub,a\n")
    printed = run(f"katz edges.csv {flags} --out out", code)
    assert cause in printed.err
    assert not printed.out
    assert not Path("out").exists()


def test_piped_scores_are_utf8_in_any_locale(tmp_path):
    (tmp_path / "edges.csv").write_text("source,target\nłódź,b\n", encoding="utf-8")
    command = [sys.executable, "-m", "enforce_centrality", "scores", tmp_path / "edges.csv"]
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    printed = subprocess.check_output([*command, "--measure", "pagerank"], env=environment)
    assert "łódź,".encode() in printed
