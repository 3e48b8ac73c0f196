"""The demo as a user runs it, and the kinds of job that it lacks.

The demo's grids are cut down to one job of each kind. WIDE_RUN=1 runs them whole.
"""

import os

import networkx as nx
import pytest

from scripts.plan.grid import beta_of, heatmap_cells, table_cells
from scripts.plan.settings import load
from scripts.steps import baseline, generate, solve, target
from scripts.storage.store import load_record
from tests.workflow.harness import FOUR_CELLS
from tests.workflow.test_code_hash import MODULES

DEMO = load({"run": "demo"})
CUT_DOWN = {
    "tables": {"networks": ["karate"], "scenarios": ["S1"], "taus": [0]},
    "heatmaps": {"networks": ["karate"], "fractions": [0.1], "betas": [0.2, 1]},
    "solvers": {"networks": ["karate"], "taus": [0]},
    "precision": {"betas": [1], "tolerances": [1e-6, 1e-9]},
    "theory": {"networks": ["karate"]},
    "goals": {"betas": [1], "wanted": dict.fromkeys(list(DEMO["goals"]["wanted"])[1:])},
}
GRIDS, CELLS, TABLE_CELLS = ({}, 85, 60) if os.environ.get("WIDE_RUN") else (CUT_DOWN, 3, 2)

# The harness checks each job that runs for modules that its hash lacks. The tests below share out
# all kinds of job among them, and the demo has those that are not listed.
CAUSES = {
    "scripts.experiments.extra_bounds",
    "scripts.experiments.solver_noise",
    "scripts.report.causes",
}
OTHERS = {
    *(f"scripts.steps.{name}" for name in ("fetch", "read", "own_target", "collect_partial")),
    *(f"scripts.experiments.{name}" for name in ("sioux_falls", "tied_ranks")),
    *(f"scripts.report.{name}" for name in ("sioux_falls", "partial")),
}


def assert_certified(cell):
    assert float(cell["error"]) <= 1e-8
    assert float(cell["gap"]) <= max(1e-8, float(cell["gap_floor"]))


def test_the_demo_builds_and_then_reruns_only_what_an_edit_touches(project):
    project.configure(run="demo", **GRIDS)
    *progress, certified, verdict, where = project.call(project.quiet_command("demo")).splitlines()
    assert project.jobs.keys() == set(MODULES) - CAUSES - OTHERS
    assert [line.split()[0] for line in progress] == [f"{tenth}0%" for tenth in range(1, 11)]
    assert certified == f"All {CELLS} cells carry a certificate."
    assert "none of the 120 published norms" in verdict
    assert where == "The report is reports/demo/index.html"
    rows = project.rows("results/demo/cells.csv")
    assert len(rows) == CELLS
    assert sum(row["method"] == "ps-ipm" for row in rows) == TABLE_CELLS
    for row in rows:
        assert_certified(row)
    assert "karate" in (project / "reports/demo/index.html").read_text()
    assert project.rows("results/demo/precision.csv")
    assert (project / "reports/demo/figures/plan_scores.png").is_file()
    project.run("--report", "snakemake.html")
    assert (project / "snakemake.html").stat().st_size

    project.touch_sources()
    assert not project.due()

    for source in (project / "scripts/report").rglob("*.py"):
        project.edit(source)
    due = project.due()
    assert due["report"] == 1
    assert not due.keys() & {"generate", "baseline", "target", "solve", "cells"}


def test_every_cell_of_the_whole_demo_is_certified(tmp_path):
    """By the jobs' own functions, which take less time than their processes take to start."""
    alphas = {
        "katz": {"times_radius": DEMO["alpha"]["katz_times_radius"]},
        "pagerank": {"value": DEMO["alpha"]["pagerank"]},
    }
    methods = dict.fromkeys(heatmap_cells(DEMO["heatmaps"]), "auto")
    methods |= dict.fromkeys(table_cells(DEMO["tables"]), "ps-ipm")
    assert len(methods) == 85
    for name, entry in DEMO["networks"].items():
        generate.main(entry["generator"], tmp_path / f"{name}.npz")
    scores, wanted, delta = (tmp_path / f"{name}.npz" for name in ("scores", "wanted", "delta"))
    for cell, method in methods.items():
        matrix, record = tmp_path / f"{cell.network}.npz", tmp_path / "cell.json"
        settings = cell._asdict() | {"beta": beta_of(cell.tau), "tol": DEMO["tol"]}
        baseline.main(matrix, cell.measure, alphas[cell.measure], scores)
        target.main(scores, cell.scenario, cell.fraction, wanted)
        solve.main(matrix, wanted, settings, method, delta, record)
        assert_certified(load_record(record))


def test_the_other_kinds_of_job_load_only_what_their_hashes_hold(project, mirror):
    (project / "roads.gml").write_text("\n".join(nx.generate_gml(nx.wheel_graph(12))))
    (project / "same.py").write_text("def same(network, scores):\n    return scores\n")
    project.configure(
        mirror=str(mirror),
        networks={"roads": {"file": "roads.gml"}},
        scenarios={"same": {"function": "same.py:same"}},
        tables=FOUR_CELLS | {"networks": ["roads"], "scenarios": ["same"]},
        sioux_falls=load({})["sioux_falls"],
    )
    own_target = "results/test/targets/katz/roads/same_top1.npz"
    tied_ranks = "results/test/experiments/tied_ranks/katz/roads/S1_top0.1_tau0.json"
    project.run("sioux_falls", "report_partial", own_target, tied_ranks)
    assert project.jobs.keys() >= OTHERS


def test_a_cause_is_confirmed_by_its_cell_and_a_wrong_published_value_is_unexplained(
    project, mirror
):
    grid = {"measures": ["katz", "pagerank"], "scenarios": ["S1", "S2-index"], "taus": [0]}
    project.configure(mirror=str(mirror), tables=grid | {"networks": ["uk"], "fractions": [0.1]})
    project.run()
    assert project.jobs.keys() >= CAUSES
    verdict = project / "reports/test/verdict.txt"
    assert "2 differ: 1 with a confirmed cause, 1 with a likely one, and 0" in verdict.read_text()
    (row,) = project.rows("reports/test/tables/extra_bounds.csv")
    norms = [float(row[key]) for key in ("printed", "rel_norm", "optimal")]
    assert norms == pytest.approx([3.612e-2, 3.6116e-2, 3.5903e-2], abs=1e-6)
    (row,) = project.rows("reports/test/tables/solver_noise.csv")
    assert row["verdict"] == "likely solver noise"
    assert float(row["absolute_norm"]) > 1.0001 * float(row["optimal"])

    # The first still lies between the optimum and the norm with the extra bounds.
    project.edit("config/published.yaml", "0.14, 3.612e-02", "0.14, 3.605e-02")
    project.edit("config/published.yaml", "0.14, 2.352e-02", "0.14, 2.360e-02")
    assert "rule solve" not in project.run()
    assert "0 with a confirmed cause, 1 with a likely one, and 2 unexplained" in verdict.read_text()
    assert "Unexplained." in (project / "reports/test/index.html").read_text()
