"""Each record says what computed it, and a numerical library's version counts as code does."""

import subprocess
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pytest

from enforce_centrality import __version__
from scripts.report.provenance import tally
from scripts.storage.store import load_provenance, load_record

CELL = "results/test/cells/pagerank/karate/S1_top0.1_tau100.json"
SOLVE_ALL = {"solve": 4, "cells": 1}


def git(project, *arguments):
    who = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
    return subprocess.check_output(["git", *who, *arguments], cwd=project.folder, text=True).strip()


def test_the_report_gives_what_computed_the_numbers_and_a_commit_reruns_nothing(built):
    record, first = load_record(built / CELL), load_provenance(built / CELL)
    assert (first["enforce-centrality"], first["numpy"]) == (__version__, np.__version__)
    assert first["factorisation"] == record["linear_solver"]
    built_with = np.show_config("dicts")["Build Dependencies"]["blas"]["version"]
    assert any(built_with in blas for blas in first["BLAS"])
    assert "commit" not in first

    git(built, "init", "--quiet")
    git(built, "add", "Snakefile")
    git(built, "commit", "--quiet", "--message", "Start")
    assert not built.due("cells")
    (built / CELL).unlink()
    built.run(CELL)
    commit = git(built, "rev-parse", "HEAD")[:12]
    second = load_provenance(built / CELL)
    assert (second["commit"], second["checkout"]) == (commit, "not modified")

    built.edit("Snakefile")
    built.edit(CELL, f'"scipy": "{version("scipy")}"', '"scipy": "0.9"')
    built.run()
    page = (built / "reports/test/index.html").read_text()
    # Since the edit, only the two estimates of the condition number have been computed.
    assert f"<th>scipy</th><td>{version('scipy')} (5 jobs)<br>0.9 (1 job)</td>" in page
    assert f"<th>commit</th><td>{commit} (3 jobs)</td>" in page
    assert "<th>checkout</th><td>modified (2 jobs)<br>not modified (1 job)</td>" in page


def test_a_record_of_an_earlier_release_is_not_given_todays_versions():
    old = load_provenance(Path(__file__).parent / "format-1/cells/katz/karate/S1_top0.1_tau0.json")
    assert tally([old, {"enforce-centrality": "0.4.0", "numpy": "2"}]) == {
        "enforce-centrality": ["not recorded (1 job)", "0.4.0 (1 job)"],
        "numpy": ["2 (1 job)"],
    }


@pytest.mark.parametrize(
    ("library", "jobs"),
    [
        ("scipy", SOLVE_ALL | {"generate": 1, "baseline": 2, "target": 2}),
        ("scikit-sparse", SOLVE_ALL),
        ("piqp", {}),
        ("matplotlib", {}),
    ],
)
def test_another_version_of_a_library_reruns_what_it_computed(built, monkeypatch, library, jobs):
    installed = built / f"site/{library.replace('-', '_')}-99.dist-info"
    installed.mkdir(parents=True)
    (installed / "METADATA").write_text(f"Name: {library}\nVersion: 99\n")
    monkeypatch.setenv("PYTHONPATH", str(installed.parent))
    assert built.due("cells") == jobs
