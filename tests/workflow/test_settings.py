"""The config is checked, and read as it was meant, before any job starts."""

import pytest

from scripts.download.collection import read_problem
from scripts.plan import needs
from scripts.plan.grid import beta_of, heatmap_cells, table_cells, tau_of
from scripts.plan.settings import EXPERIMENTS, BadSetting, load
from scripts.steps.generate import generate
from tests.workflow.harness import FOUR_CELLS


def plan(**keys):
    return {"run": "demo", "goals": {"plans": {"p": keys}}}


def goal(**keys):
    return {"run": "demo", "goals": {"wanted": {"g": keys}}}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"miror": "x"}, "'miror': no such key; did you mean 'mirror'"),
        ({"tables": {"tau": [1]}}, "'tables.tau': no such key; did you mean 'taus'"),
        ({"tabels": None}, "'tabels': no such key; did you mean 'tables'"),
        ({"networks": {"uk": {"entrys": 1}}}, "'networks.uk.entrys': no such key"),
        ({"tables": {"networks": ["cage1"]}}, "'tables.networks': unknown network 'cage1'; did"),
        ({"tsdp": {"network": "zzz"}}, "'tsdp.network': unknown network 'zzz'; write Group/name"),
        ({"tables": {"networks": ["Other/uk"]}}, "'tables.networks': 'uk' is another network"),
        ({"tables": {"networks": ["../uk"]}}, "'tables.networks'"),
        ({"tables": {"networks": "uk"}}, "'tables.networks': 'uk' is not of type 'array'"),
        ({"heatmaps": {"betas": [0]}}, r"'heatmaps.betas'.*β in \(0, 1\]"),
        ({"tables": {"betas": [1.5]}}, r"'tables.betas'.*β in \(0, 1\]"),
        ({"precision": {"betas": [float("nan")]}}, "'precision.betas'"),
        ({"tables": {"taus": ["inf"]}}, "'tables.taus'"),
        ({"tables": {"taus": [-1]}}, "'tables.taus'"),
        ({"tables": {"taus": []}}, "'tables': give taus or betas"),
        ({"tables": {"scenarios": ["S3"]}}, "'tables.scenarios'"),
        ({"alpha": {"pagerank": 1}}, "'alpha.pagerank'"),
        ({"tol": True}, "'tol'"),
        ({"run": "dmeo"}, "'run': 'dmeo' is not paper or demo"),
        (goal(kind="top", who=1), "'goals.wanted.g': top takes who and k"),
        (goal(kind="cap", who=1, score=0.1), "'goals.wanted.g': cap takes score"),
        (goal(kind="at_most", who=1, score=1, times=2), "'goals.wanted.g': .*, or who and times"),
        (goal(kind="top", who=1, k=0), "'goals.wanted.g.k'"),
        (plan(wanted=[{"kind": "maximize", "who": 1}]), "'goals.plans.p': maximize needs budget"),
        (plan(wanted=[{"kind": "floor"}]), "'goals.plans.p.wanted': floor takes times"),
        (plan(wanted=[{"kind": "cap", "score": 1}], edits=["ad"]), "'goals.plans.p.edits'"),
        ({"run": "demo", "goals": {"wanted": None, "plans": None}}, "'goals': give wanted"),
        ({"run": "demo", "goals": {"betas": None}}, "'goals': give betas"),
        (goal(kind="tpo"), "'goals.wanted.g.kind'"),
        ({"run": "../up"}, "'run'"),
        ({"run": "published"}, "'run': 'published' is not paper or demo"),
        ({"scenarios": {"S1": {"file": "a.csv"}}}, "'scenarios.S1': that is the name of a"),
        ({"scenarios": {"x": {}}}, "'scenarios.x': .*either a file or a function"),
        ({"scenarios": {"x": {"function": "a.py"}}}, "'scenarios.x.function': .*file.py:name"),
        (
            {"scenarios": {"x": {"file": "{network}.csv"}}, "heatmaps": {"scenarios": ["x"]}},
            "'scenarios.x.file': EX5.csv is not a file",
        ),
        ({"heatmaps": {"scenarios": ["x"]}}, "'heatmaps.scenarios': unknown scenario 'x'; add"),
        ({"tables": {"fractions": None}}, "'tables': give fractions for S1"),
        (plan(wanted=[{"kind": "cap", "score": 1}], budget=[2, 0]), "'goals.plans.p.budget'"),
        (plan(wanted=[{"kind": "cap", "score": 1}], per_node=[]), "'goals.plans.p.per_node'"),
        (
            plan(wanted=[{"kind": "cap", "score": 1}], budget=[2.5]),
            "'goals.plans.p.budget': without",
        ),
        (plan(wanted=[{"kind": "lift", "who": [1, 2]}]), "'goals.plans.p': lift needs budget"),
        (
            plan(wanted=[{"kind": "lift", "who": {"1": 0}}], budget=1),
            "'goals.plans.p.wanted.who.1'",
        ),
        (
            plan(wanted=[{"kind": "cap", "score": 1}], forbid="no.csv"),
            "'goals.plans.p.forbid': no.csv",
        ),
        (
            plan(wanted=[{"kind": "cap", "score": 1}], min_similarity=0.5),
            "'goals.plans.p': 'similar'",
        ),
        ({"mirror": "/no/such/folder"}, "'mirror': /no/such/folder is not a folder"),
        ({"networks": {"uk": {"generator": "mesh"}}}, "'networks.uk': give exactly one of"),
        (
            {"networks": {"x": {"file": "absent.csv"}}, "theory": {"networks": ["x"]}},
            "'networks.x.file': absent.csv is not a file",
        ),
    ],
)
def test_a_bad_setting_is_named(settings, message):
    with pytest.raises(BadSetting, match=f"^config key {message}"):
        load(settings)


def test_a_cluster_job_needs_no_path_that_only_other_jobs_read(project):
    """Snakemake gives a job this mode, and passes the whole config on to it."""
    grid = FOUR_CELLS | {"networks": ["karate", "roads"]}
    project.configure(mirror="absent", networks={"roads": {"file": "absent.csv"}}, tables=grid)
    matrix = "results/test/networks/karate.npz"
    assert "absent is not a folder" in project.run(matrix, succeeds=False)
    project.run(matrix, "--mode", "remote")
    assert (project / matrix).is_file()


def test_a_bad_setting_stops_snakemake_before_any_job(project):
    project.configure(tables=FOUR_CELLS | {"betas": [2]})
    printed = project.run(succeeds=False)
    assert "config key 'tables.betas'" in printed
    assert "Traceback" not in printed
    assert not (project / "results").exists()


def test_text_from_the_command_line_is_read_as_numbers_and_null():
    settings = load({"tables": {"taus": ["1e2", "0.5"]}, "heatmaps": "null", "tol": "1e-9"})
    assert (settings["tables"]["taus"], settings["tol"]) == ([100, 0.5], 1e-9)
    assert "heatmaps" not in settings
    assert settings["precision"]["tolerances"][-1] == 1e-45


def test_the_paper_has_every_experiment_and_shares_cells_between_them():
    paper = load({})
    assert set(EXPERIMENTS) - paper.keys() == {"goals"}
    tables, heatmaps = table_cells(paper["tables"]), heatmap_cells(paper["heatmaps"])
    assert (len(tables), len(heatmaps), len({*tables, *heatmaps})) == (180, 375, 540)


def test_the_demo_has_all_that_needs_no_download():
    demo = load({"run": "demo"})
    assert set(EXPERIMENTS) - demo.keys() == {"sioux_falls"}
    for entry in demo["networks"].values():
        assert generate(entry["generator"]).nnz == entry["entries"]


def test_the_manifest_describes_the_real_matrices(mirror):
    for entry in load({})["networks"].values():
        if "collection" in entry:
            problem = read_problem(mirror / f"{entry['collection']}.mat", entry)
            assert "fingerprint" in entry
            assert problem.matrix.nnz == entry["entries"]
    karate = read_problem(mirror / "Newman/karate.mat", {"collection": "Newman/karate"})
    assert (karate.matrix != generate("karate")).nnz == 0


@pytest.mark.parametrize("beta", [1, 0.8, 0.6, 0.3, 0.123456, 1e-7, 0.999999, 1 / 101])
def test_beta_survives_its_file_name(beta):
    assert beta_of(tau_of(beta)) == beta


@pytest.mark.parametrize("need", [needs.threads, needs.memory_mb, needs.minutes])
def test_needs_grow_with_size_and_on_retry(need):
    assert need(10**5, 1) < need(5 * 10**6, 1) < need(5 * 10**6, 2)
