"""The jobs and the library on the packages that pyproject.toml lists alone, each at its floor.

This file installs with pip, so only `make test-lowest` runs it.
"""

import os
import subprocess
import sys

import pytest

from tests.workflow.harness import LIBRARY_ONLY, ROOT, Project, job_requirements


def install(python, *requirements):
    pip = [sys.executable, "-m", "pip", "--python", python, "--disable-pip-version-check"]
    subprocess.run([*pip, "install", "--quiet", *requirements], check=True)


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lowest")
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", folder], check=True)
    install(folder / "bin/python", *(line.replace(">=", "==") for line in job_requirements()))
    return str(folder / "bin/python")


# It comes first, before the tools of the tests join the environment.
def test_the_demos_jobs_run_on_that_list_alone(python, tmp_path):
    project = Project(tmp_path / "project")
    project.edit("workflow/setup/environment.smk", "sys.executable", repr(python))
    project.configure(run="demo")
    project.run("--cores", os.cpu_count())
    page = (project / "reports/demo/index.html").read_text()
    assert "<th>scipy</th><td>1.13.1</td>" in page
    outcomes = {
        (row["solver"], row["outcome"]) for row in project.rows("reports/demo/tables/solvers.csv")
    }
    assert {outcome for solver, outcome in outcomes if solver != "Gurobi"} == {"certified"}


def test_the_library_passes_its_tests(python):
    pins = (ROOT / "envs/requirements.txt").read_text().splitlines()
    tools = ("pytest==", "pytest-xdist==", "igraph==", "build==", "setuptools==")
    install(python, *(pin for pin in pins if pin.startswith(tools)))
    install(python, "--no-deps", "--editable", ROOT)
    done = subprocess.run([python, "-m", "pytest", "-q", "-n", "2", *LIBRARY_ONLY], cwd=ROOT)
    assert done.returncode == 0
