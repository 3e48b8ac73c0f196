"""The pins and the conda environment agree with pyproject.toml."""

import tomllib
from importlib.metadata import requires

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


def test_the_pins_lie_in_the_declared_ranges():
    pinned = pins("requirements*.txt")
    for group in (PROJECT["dependencies"], *EXTRAS.values()):
        for name, allowed in by_name(group).items():
            assert allowed.contains(pinned[name], prereleases=True), name


def test_the_pins_are_all_that_is_needed_and_no_more():
    waiting = set(by_name(PROJECT["dependencies"] + EXTRAS["workflow"] + EXTRAS["dev"]))
    needed = set()
    while waiting:
        needed.add(name := waiting.pop())
        waiting |= by_name(requires(name) or []).keys() - needed
    assert needed == pins("requirements.txt").keys()
