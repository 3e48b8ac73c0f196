"""The library on the newest Python and libraries, and the pinned workflow on Python 3.14."""

import os
import shutil
import subprocess

from tests.workflow.harness import LIBRARY_ONLY, ROOT, Project

DEPRECATIONS = ("DeprecationWarning", "PendingDeprecationWarning", "FutureWarning")


def test_the_library_passes_its_tests_with_deprecations_as_errors(create):
    # scikit-sparse comes from conda, since its newest needs a newer SuiteSparse than Debian's.
    python = create("python", "pip", "scikit-sparse>=0.5") / "bin/python"
    tools = ("pytest", "pytest-xdist", "igraph", "piqp", "build", "setuptools")
    install = [python, "-m", "pip", "install", "--quiet", "--upgrade", "--upgrade-strategy=eager"]
    subprocess.run([*install, *tools, "--editable", ROOT], check=True)
    subprocess.run([python, "-m", "pip", "list"], check=True)
    # The variable reaches the commands that tests start, and the flags override pytest's filters.
    filters = [f"error::{category}" for category in DEPRECATIONS]
    done = subprocess.run(
        [python, "-m", "pytest", "-q", "-n", "2", *LIBRARY_ONLY, *(f"-W{it}" for it in filters)],
        cwd=ROOT,
        env=os.environ | {"PYTHONWARNINGS": ",".join(filters)},
    )
    assert done.returncode == 0


def test_set_up_on_python_3_14_solves_cells(python_3_14, tmp_path):
    project = Project(tmp_path / "project")
    for name in ("Makefile", "pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, project.folder)
    project.call(["make", "setup", f"PYTHON={python_3_14}"])
    project.call([project / ".venv/bin/python", *project.command("cells")[1:]])
    assert [row["status"] for row in project.rows()] == ["certified"] * 4
    cell = project / "results/test/cells/pagerank/karate/S1_top0.1_tau0.json"
    assert '"Python": "3.14.' in cell.read_text()
