"""The demo under a real conda, and the checks whose tools come from conda-forge."""

import os
import shutil
import subprocess

import pytest

from enforce_centrality import __version__
from scripts.storage.store import load_provenance
from tests.workflow.harness import ROOT, Project

CELLS = "results/demo/cells.csv"
NAME = ("measure", "network", "scenario", "fraction", "tau", "method", "status")


def test_the_demo_under_conda_has_the_cells_that_pip_gives(conda, tmp_path):
    under_conda, under_pip = Project(tmp_path / "conda"), Project(tmp_path / "pip")
    for project in (under_conda, under_pip):
        project.configure(run="demo")
    under_conda.run("--sdm", "conda", "--cores", os.cpu_count())
    under_pip.run("cells", "--cores", os.cpu_count())

    rows = under_conda.rows(CELLS)
    assert len(rows) == 85
    for ours, pips in zip(rows, under_pip.rows(CELLS), strict=True):
        assert [ours[key] for key in NAME] == [pips[key] for key in NAME]
        assert float(ours["objective"]) == pytest.approx(float(pips["objective"]), rel=1e-8, abs=0)

    cell = "results/demo/cells/pagerank/mesh/S1_top0.1_tau100.json"
    ours, pips = (load_provenance(project / cell) for project in (under_conda, under_pip))
    assert ours["factorisation"] == "cholmod"
    assert (ours["numpy"], ours["scipy"]) == (pips["numpy"], pips["scipy"])
    # Each wheel brings a BLAS of its own, and conda has one for all.
    assert ours["BLAS"] != pips["BLAS"]
    page = (under_conda / "reports/demo/index.html").read_text()
    assert f"<th>enforce-centrality</th><td>{__version__}</td>" in page

    assert not under_conda.due("--sdm", "conda")
    under_conda.edit("envs/conda.yaml", "scipy==", "scipy>=")
    assert under_conda.due("--sdm", "conda")["solve"] == 85


def test_python_3_14_with_no_compiler_stops_before_it_makes_anything(python_3_14, tmp_path):
    shutil.copytree(ROOT / "envs", tmp_path / "envs")
    tools = tmp_path / "bin"
    tools.mkdir()
    for name in ("bash", "dirname", "id"):
        (tools / name).symlink_to(shutil.which(name))
    done = subprocess.run(
        [tools / "bash", tmp_path / "envs/setup.sh"],
        env={"PATH": str(tools), "PYTHON": str(python_3_14)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 1
    assert "needs a compiler" in done.stderr
    assert "PYTHON=python3.13" in done.stderr
    assert not (tmp_path / ".venv").exists()


def test_actionlint_accepts_the_workflows_of_github(create):
    tools = create("actionlint", "shellcheck") / "bin"
    workflows = list((ROOT / ".github/workflows").glob("*.yaml"))
    assert workflows
    subprocess.run(
        [tools / "actionlint", "-shellcheck", tools / "shellcheck", *workflows], check=True
    )
