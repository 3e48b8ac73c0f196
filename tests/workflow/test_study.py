"""A study of one's own: its network, targets and sweeps, against networkx and brute force."""

import shutil
import sys

import networkx as nx
import pytest
import yaml
from scipy.sparse import load_npz

from scripts.storage.store import load_labels, load_matrix, load_record, load_scores
from tests.workflow.harness import ForkedProject

# Nothing leaves "end", so its Katz score is 1 for good.
EDGES = "ab ba bc cb cd dc de ea ac fa bf ga dg"
FUNCTIONS = """
def swap(network, scores):
    first, second = sorted(scores, key=scores.get)[-2:]
    return scores | {first: scores[second], second: scores[first]}
"""
STUDY = {
    "title": "Towns & roads",
    "networks": {"towns": {"file": "towns.csv"}},
    "scenarios": {
        "wish": {"file": "wish_{measure}.csv"},
        "swap": {"function": "targets.py:swap"},
        "unreachable": {"file": "unreachable.csv"},
    },
    "tables": {
        "networks": ["towns"],
        "measures": ["katz", "pagerank"],
        "scenarios": ["S1", "wish", "swap"],
        "fractions": [0.3],
        "betas": [1],
    },
    "heatmaps": {"networks": ["towns"], "scenarios": ["wish", "unreachable"], "betas": [1, 0.5]},
    "goals": {
        "networks": ["towns"],
        "measure": "pagerank",
        "betas": [1],
        "wanted": {"all": {"kind": "at_least", "who": "g", "score": 0.99}},
        "plans": {
            "first": {"wanted": [{"kind": "top", "who": "g", "k": 1}], "budget": [1, 8]},
            "best": {
                "wanted": [{"kind": "maximize", "who": "g"}],
                "budget": [1, 3],
                "per_node": [1, 2],
            },
        },
    },
}
ONE_PLAN = {"first": STUDY["goals"]["plans"]["first"] | {"budget": [8]}}


def configure(project, **changes):
    (project / "config/mine.yaml").write_text(yaml.safe_dump(STUDY | changes))
    (project / "test.yaml").write_text("run: mine\n")


def new_study(project):
    rows = [",".join(edge) for edge in EDGES.split()]
    (project / "towns.csv").write_text("\n".join(["from,to", *rows, "e,end"]))
    (project / "wish_katz.csv").write_text("node,score\nc,2.5\na,1.5\n")
    (project / "wish_pagerank.csv").write_text("node,score\nc,0.2\na,0.21\n")
    (project / "unreachable.csv").write_text("node,score\nend,2\n")
    (project / "targets.py").write_text(FUNCTIONS)
    configure(project)
    return project


def files_in(project):
    paths = (
        path.relative_to(project.folder) for path in project.folder.rglob("*") if path.is_file()
    )
    return {str(path) for path in paths if not {".snakemake", "__pycache__"} & set(path.parts)}


@pytest.fixture(scope="module")
def finished(compiled, tmp_path_factory):
    """The study after its run, with the files that the run wrote."""
    project = new_study(ForkedProject(tmp_path_factory.mktemp("study") / "project", compiled))
    before = files_in(project)
    project.call([sys.executable, "-m", "snakemake", "--cores", "2", "--config", "run=mine"])
    project.written = files_in(project) - before
    return project


@pytest.fixture
def study(finished, tmp_path):
    return ForkedProject(tmp_path / "project", finished)


def changed_graph(project, delta=None):
    path = project / "results/mine/networks/towns.npz"
    matrix = load_matrix(path)
    if delta:
        matrix = matrix + load_npz(project / f"results/mine/{delta}.npz")
    return nx.relabel_nodes(nx.DiGraph(matrix), dict(enumerate(load_labels(path))))


def katz(graph, alpha):
    return nx.katz_centrality_numpy(graph.reverse(), alpha, normalized=False, weight="weight")


def pagerank(graph):
    return nx.pagerank(graph, 0.9, tol=1e-13, max_iter=999)


def test_a_table_and_a_function_give_the_targets(finished):
    alpha = load_record(finished / "results/mine/cells/katz/towns/wish_top1_tau0.json")["alpha"]
    today = katz(changed_graph(finished), alpha)
    wish, swap = (
        katz(changed_graph(finished, f"cells/katz/towns/{name}_top1_tau0"), alpha)
        for name in ("wish", "swap")
    )
    assert wish == pytest.approx(today | {"c": 2.5, "a": 1.5})
    second, first = sorted(today, key=today.get)[-2:]
    assert swap == pytest.approx(today | {first: today[second], second: today[first]})
    (row,) = finished.rows("reports/mine/tables/pagerank_wish_top1_tau0.csv")
    assert float(row["error"]) <= 1e-8
    target = load_scores(finished / "results/mine/targets/pagerank/towns/wish_top1.npz").scores
    labels = load_labels(finished / "results/mine/networks/towns.npz")
    named = {label: score for label, score in zip(labels, target, strict=True) if score >= 0}
    assert named == {"c": 0.2, "a": 0.21}


def test_a_sweep_has_a_row_for_each_value_and_a_small_budget_is_out_of_reach(finished):
    rows = finished.rows("reports/mine/tables/plans.csv")
    first = {row["budget"]: row for row in rows if row["plan"] == "first"}
    assert [row["status"] for row in first.values()] == ["out of reach", "certified"]
    assert "budget" in first["1"]["reason"]
    assert (first["1"]["asked"], first["1"]["objective"]) == (first["8"]["asked"], "")
    scores = pagerank(changed_graph(finished, "experiments/plans/pagerank/towns/first/budget8"))
    assert max(scores, key=scores.get) == "g"

    graph = changed_graph(finished)
    singles = [pagerank(nx.DiGraph([*graph.edges, pair])) for pair in nx.non_edges(graph)]
    assert all(max(scores, key=scores.get) != "g" for scores in singles)
    best = {(row["budget"], row["per_node"]): row for row in rows if row["plan"] == "best"}
    assert len(best) == 4
    assert float(best["1", "2"]["objective"]) == pytest.approx(max(one["g"] for one in singles))
    assert (finished / "reports/mine/figures/plan_sweeps.pdf").is_file()


def test_a_goal_or_a_target_that_is_out_of_reach_is_a_row(finished):
    (goal,) = finished.rows("reports/mine/tables/goals.csv")
    assert (goal["status"], goal["objective"]) == ("out of reach", "")
    cells = [row for row in finished.rows("results/mine/cells.csv") if row["status"] != "certified"]
    assert [(row["scenario"], row["status"]) for row in cells] == [
        ("unreachable", "out of reach")
    ] * 2
    assert "'end'" in cells[0]["reason"]
    with pytest.raises(ValueError, match="does not contain a sparse"):
        load_npz(finished / "results/mine/cells/katz/towns/unreachable_top1_tau0.npz")
    page = (finished / "reports/mine/index.html").read_text()
    assert "<h1>Towns &amp; roads</h1>" in page
    assert page.count("<td>out of reach</td>") == 4
    assert (finished / "reports/mine/verdict.txt").read_text().splitlines() == [
        "All 7 solved cells carry a certificate.",
        "Requests without an answer: 4 out of reach. The report gives the reasons.",
    ]


def test_a_result_table_says_why_a_cell_has_no_answer(study):
    configure(study, tables=STUDY["tables"] | {"measures": ["katz"], "scenarios": ["unreachable"]})
    study.run("katz_tables")
    (row,) = study.rows("reports/mine/tables/katz_unreachable_top1_tau0.csv")
    assert row["status"] == "out of reach"
    assert "'end' can only score 1" in row["reason"]


def test_a_search_that_ends_with_nothing_is_marked(study):
    stop = 'raise NotConverged("the closest plan has 2 edits")'
    study.edit("scripts/experiments/plans.py", "result = relink(", f"{stop}; result = relink(")
    configure(study, goals=STUDY["goals"] | {"plans": ONE_PLAN})
    study.run("goals")
    rows = study.rows("reports/mine/tables/plans.csv")
    assert {(row["status"], row["reason"]) for row in rows} == {
        ("not found", "the closest plan has 2 edits")
    }


def test_only_the_jobs_of_what_changed_run_again(study):
    for name in ("towns.csv", "wish_katz.csv", "targets.py"):
        (study / name).touch()
    assert not study.due()

    more = STUDY["scenarios"] | {"more": {"file": "unreachable.csv"}}
    grid = STUDY["tables"] | {"scenarios": ["S1", "wish", "swap", "more"]}
    plans = STUDY["goals"]["plans"]
    plans = plans | {"first": plans["first"] | {"budget": [1, 5, 8]}}
    configure(study, scenarios=more, tables=grid, goals=STUDY["goals"] | {"plans": plans})
    assert study.due("cells", "goals") == {
        "own_target": 2, "solve": 2, "cells": 1, "relink_plan": 1, "goals": 1
    }  # fmt: skip

    configure(study)
    study.edit("wish_pagerank.csv", "0.21", "0.22")
    assert study.due("cells") == {"own_target": 1, "solve": 1, "cells": 1}
    study.edit("targets.py")
    assert study.due("cells") == {"own_target": 3, "solve": 3, "cells": 1}


def test_a_wrong_target_is_an_error_that_names_its_file(study):
    study.edit("wish_katz.csv", "c,2.5", "nowhere,2.5")
    study.edit("targets.py", "def swap", "def other")
    printed = study.run("cells", succeeds=False)
    assert "wish_katz.csv: line 2: unknown node 'nowhere'" in printed
    assert "targets.py has no function 'swap'" in printed
    assert "Traceback" not in printed


def test_the_rules_write_only_their_declared_outputs(finished):
    rows = [line.split("\t") for line in finished.run("--summary").splitlines() if "\t" in line]
    declared = {row[0] for row in rows[1:]}
    assert {path for path in finished.written if not path.startswith("logs/")} == declared


@pytest.mark.skipif(not shutil.which("rsync"), reason="the storage plugin needs rsync")
def test_the_study_runs_with_its_files_in_a_storage(finished, project, tmp_path):
    new_study(project)
    configure(
        project,
        tables=STUDY["tables"] | {"measures": ["pagerank"], "scenarios": ["wish"]},
        heatmaps=None,
        goals=STUDY["goals"] | {"plans": ONE_PLAN},
    )
    before = files_in(project)
    storage = tmp_path / "storage"
    project.run("--default-storage-provider", "fs", "--default-storage-prefix", storage)
    assert files_in(project) == before
    stored = {str(path.relative_to(storage)) for path in storage.rglob("*.*")}
    assert {"reports/mine/index.html", "logs/mine/report.log"} < stored < finished.written
    (cell,) = project.numbers(storage / "results/mine/cells.csv")
    assert any(cell.items() <= row.items() for row in finished.numbers("results/mine/cells.csv"))
