"""The pins and the conda environment agree with pyproject.toml."""

import re
import sys
import tomllib
from importlib.metadata import packages_distributions, requires

import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.workflow.harness import ROOT, job_requirements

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


def conda_pins():
    """The versions in envs/conda.yaml, under the names that pip knows."""
    *conda, pip = yaml.safe_load((ROOT / "envs/conda.yaml").read_text())["dependencies"]
    renamed = {"qdldl-python": "qdldl", "matplotlib-base": "matplotlib"}
    pairs = (line.split("==") for line in conda + pip["pip"] if line not in ("python=3.11", "pip"))
    return {renamed.get(name, name): version for name, version in pairs}


def test_conda_has_what_jobs_need_at_pips_versions():
    pinned = pins("requirements*.txt")
    assert conda_pins() == {name: pinned[name] for name in by_name(job_requirements())}


def test_conda_has_every_package_that_the_jobs_import():
    """`make test-conda` runs the demo on that list, but the demo downloads nothing."""
    # MarkupSafe is part of Jinja's interface, and Gurobi is optional.
    offered = {*conda_pins(), "markupsafe"}
    own = {"scripts", "enforce_centrality", "gurobipy", *sys.stdlib_module_names}
    homes = packages_distributions()
    for source in (ROOT / "scripts").rglob("*.py"):
        if source.parent.name != "bench":
            imported = re.findall(
                r"^ *(?:from (\w+)[\w.]* import |import (\w+))", source.read_text(), re.M
            )
            for name in set(map("".join, imported)) - own:
                assert offered & set(map(canonicalize_name, homes[name])), (source, name)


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
