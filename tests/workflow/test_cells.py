"""What a cell stores, against networkx, dense algebra and worked examples."""

import json
import os
import re
import shutil
from dataclasses import replace
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from scipy.sparse import load_npz

from enforce_centrality import InputError, NotConverged, enforce_katz
from scripts.measure.metrics import kendall
from scripts.steps.generate import generate
from scripts.steps.solve import compare
from scripts.storage.store import load_labels, load_matrix, load_record, load_scores
from tests.workflow.harness import FOUR_CELLS


def test_each_row_describes_its_stored_change(built):
    matrix = nx.to_numpy_array(nx.karate_club_graph(), weight=None)
    rows = built.rows()
    assert len(rows) == 4
    for row in rows:
        cell = f"{row['measure']}/karate/S1_top0.1"
        delta = load_npz(
            built / f"results/test/cells/{cell}_tau{float(row['tau']):g}.npz"
        ).toarray()
        beta, off_diagonal = float(row["beta"]), delta - np.diag(delta.diagonal())
        expected = {
            "alpha": 0.5 / np.linalg.eigvalsh(matrix)[-1] if row["measure"] == "katz" else 0.9,
            "objective": beta * (delta**2).sum() + (1 - beta) * abs(off_diagonal).sum(),
            "rel_norm": np.linalg.norm(delta) / np.sqrt(156),
            "norm_entrywise": abs(delta).sum(),
            "norm_induced": np.linalg.norm(delta, 1),
            "matrix_norm_induced": 17,
            "positive": (delta > 0).sum(),
            "negative_above": (delta < -1e-10).sum(),
        }
        assert {name: float(row[name]) for name in expected} == pytest.approx(expected)
        assert row["method"] == "ps-ipm"
        assert bool(row["exact_objective_diff"]) == (row["measure"] == "katz")
        if row["measure"] == "katz":
            reached = np.linalg.solve(
                np.eye(34) - expected["alpha"] * (matrix + delta), np.ones(34)
            )
            assert reached == pytest.approx(
                np.load(built / f"results/test/targets/{cell}.npz")["scores"]
            )


def test_a_users_file_joins_the_grid_and_counts_by_its_content(project):
    file = project / "my roads.csv"
    file.write_text(
        "from,to,weight\nSão Paulo,007,2\n007,NA,1\nNA,São Paulo,3\nNA,end,1\n", "utf-8"
    )
    grid = {"networks": ["roads"], "measures": ["katz"], "fractions": [0.5], "taus": [0]}
    project.configure(
        networks={"roads": {"file": file.name, "undirected": True}}, tables=FOUR_CELLS | grid
    )
    project.run("cells")
    assert [(row["nodes"], row["nnz"]) for row in project.rows()] == [("4", "8")]
    labels = np.load(project / "results/test/networks/roads.npz")["labels"]
    assert set(labels) == {"São Paulo", "007", "NA", "end"}
    file.touch()
    assert not project.due("cells")
    project.edit(file, "end,1", "end,2")
    assert project.due("cells") == {"read": 1, "baseline": 1, "target": 1, "solve": 1, "cells": 1}


def test_a_file_takes_the_readers_options(project):
    (project / "trade.csv").write_text("year,buyer,seller,tons\n1990,a,b,7\n1990,b,c,5\n")
    entry = {"file": "trade.csv", "options": {"columns": ["seller", "buyer"], "weight": False}}
    project.configure(networks={"trade": entry}, tables=FOUR_CELLS | {"networks": ["trade"]})
    path = "results/test/networks/trade.npz"
    project.run(path)
    labels, matrix = load_labels(project / path), load_matrix(project / path).todok()
    edges = {(labels[i], labels[j]): weight for (i, j), weight in matrix.items()}
    assert edges == {("b", "a"): 1, ("c", "b"): 1}


def test_disagreement_with_the_exact_method_is_an_error():
    exact = enforce_katz([[0, 1], [1, 0]], [3.0, 2.0], alpha=0.5)
    with pytest.raises(NotConverged, match="the exact one"):
        compare(replace(exact, objective=exact.objective * (1 + 1e-7)), exact, 1e-8)


def test_kendall_is_tau_b_on_six_decimals():
    ranks = np.array([1.0, 2, 3, 4])
    assert kendall(ranks[[1, 0, 2, 3]], ranks) == pytest.approx((5 - 1) / 6)
    assert kendall(np.array([1 + 1e-8, 1, 3, 4]), ranks) == pytest.approx(5 / np.sqrt(5 * 6))
    assert kendall(ranks + 1e-9, ranks) == 1
    assert kendall(ranks * 1e-8, ranks * 1e-8) is None


def test_the_generated_networks_are_what_their_names_say():
    assert nx.is_planar(nx.Graph(generate("mesh")))
    directed = generate("scale_free")
    assert (directed != directed.T).nnz
    assert nx.is_strongly_connected(nx.DiGraph(directed))
    weights = generate("wide_weights").data
    assert weights.max() / weights.min() == 1e5


def test_the_results_of_the_first_release_open(project):
    shutil.copytree(Path(__file__).with_name("format-1"), project / "results/test")
    for path in (project / "results/test").rglob("*.*"):
        path.touch()
    project.run("report_partial")
    (row,) = project.rows("results/test/partial/cells.csv")
    delta = load_matrix(project / "results/test/cells/katz/karate/S1_top0.1_tau0.npz")
    assert (delta.data**2).sum() == pytest.approx(float(row["objective"]))
    matrix = load_matrix(project / "results/test/networks/karate.npz")
    wanted, alpha = load_scores(project / "results/test/targets/katz/karate/S1_top0.1.npz")
    assert wanted - alpha * (matrix + delta) @ wanted == pytest.approx(np.ones(34))


def test_the_records_and_the_sections_of_the_last_release_make_a_report(project):
    stored, page = (
        Path(__file__).with_name("format-1-sections"),
        project / "reports/test/index.html",
    )
    shutil.copy(stored / "config.yaml", project / "test.yaml")
    # The first run draws the figures from the old records, and the second takes the old sections.
    for rules in ({"heatmaps", "goals", "report"}, {"report"}):
        shutil.copytree(stored, project / "results/test", dirs_exist_ok=True)
        shutil.rmtree(project / ".snakemake", ignore_errors=True)
        page.unlink(missing_ok=True)
        for path in project.folder.glob("re*/test/**/*"):
            os.utime(path, (1e9, 1e9))
        assert set(re.findall(r"localrule (\w+):", project.run())) == rules | {"all"}
        assert "<th>enforce-centrality</th><td>not recorded</td>" in page.read_text()
        assert page.read_text().count("<img") == 5


def test_a_result_in_another_format_is_refused(tmp_path):
    (tmp_path / "cell.json").write_text(json.dumps({"format_version": 2}))
    with pytest.raises(InputError, match="format version 2"):
        load_record(tmp_path / "cell.json")
