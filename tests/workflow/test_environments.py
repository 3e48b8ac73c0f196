"""The pins and the conda environment agree with pyproject.toml."""

import re
import sys
import tomllib
from importlib.metadata import packages_distributions, requires

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.workflow.harness import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
EXTRAS = PROJECT["optional-dependencies"]


def by_name(lines):
    wanted = (Requirement(line) for line in lines if not line.startswith("#"))
    return {
        canonicalize_name(one.name): one.specifier
        for one in wanted
        if not one.marker or one.marker.evaluate({"extra": ""})
    }


def pins(pattern):
    files = (ROOT / "envs").glob(pattern)
    found = by_name(line for file in files for line in file.read_text().splitlines())
    return {name: str(specifier).removeprefix("==") for name, specifier in found.items()}


def test_conda_has_what_jobs_need_in_the_same_ranges():
    *conda, pip = yaml.safe_load((ROOT / "envs/conda.yaml").read_text())["dependencies"]
    python = f"python{PROJECT['requires-python']}"
    wanted = by_name(
        [python, "pip", *PROJECT["dependencies"], *EXTRAS["cholmod"], *EXTRAS["workflow"]]
    )
    # Snakemake starts the jobs, and is not needed inside them.
    del wanted["snakemake"]
    assert by_name(conda + pip["pip"]) == wanted


def test_conda_has_every_package_that_the_jobs_import():
    """`make test-lowest` goes further, and runs the demo on that list alone."""
    *conda, pip = yaml.safe_load((ROOT / "envs/conda.yaml").read_text())["dependencies"]
    # MarkupSafe is part of Jinja's interface, and Gurobi is optional.
    offered = {*by_name(conda + pip["pip"]), "markupsafe"}
    own = {"scripts", "enforce_centrality", "gurobipy", *sys.stdlib_module_names}
    homes = packages_distributions()
    for source in (ROOT / "scripts").rglob("*.py"):
        if source.parent.name != "bench":
            imported = re.findall(
                r"^ *(?:from (\w+)[\w.]* import |import (\w+))", source.read_text(), re.M
            )
            for name in set(map("".join, imported)) - own:
                assert offered & set(map(canonicalize_name, homes[name])), (source, name)


@pytest.mark.parametrize(("installed", "warns"), [("0.5.0", True), ("0.4.16", False)])
def test_a_scikit_sparse_that_is_not_used_is_named(project, monkeypatch, installed, warns):
    record = project / f"site/scikit_sparse-{installed}.dist-info"
    record.mkdir(parents=True)
    (record / "METADATA").write_text(f"Name: scikit-sparse\nVersion: {installed}\n")
    monkeypatch.setenv("PYTHONPATH", str(record.parent))
    printed = project.run("results/test/networks/karate.npz")
    assert (f"warning: scikit-sparse {installed} is installed but not used" in printed) == warns
    assert ("install 'scikit-sparse>=0.4.16,<0.5'" in printed) == warns


def test_the_pins_lie_in_the_declared_ranges():
    pinned = pins("requirements*.txt")
    for group in (PROJECT["dependencies"], *EXTRAS.values()):
        for name, allowed in by_name(group).items():
            assert allowed.contains(pinned[name], prereleases=True), name


def test_the_pins_are_all_that_is_needed_and_no_more():
    waiting = set(
        by_name(PROJECT["dependencies"] + EXTRAS["workflow"] + EXTRAS["dev"] + EXTRAS["bench"])
    )
    needed = set()
    while waiting:
        needed.add(name := waiting.pop())
        waiting |= by_name(requires(name) or []).keys() - needed
    assert needed == pins("requirements.txt").keys()
