"""Real conda. These checks download, so only `make test-conda` and `make test-newest` run them."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

CHANNEL = ("--override-channels", "--channel", "conda-forge")


@pytest.fixture(scope="session")
def create(tmp_path_factory):
    """Makes an environment of these packages, and returns its folder."""
    tool = shutil.which("micromamba") or shutil.which("conda")
    if not tool:
        pytest.fail("these checks need conda or micromamba on the path", pytrace=False)

    def create(*packages):
        folder = tmp_path_factory.mktemp("conda") / "environment"
        command = [tool, "create", "--quiet", "--yes", "--prefix", folder, *CHANNEL, *packages]
        subprocess.run(command, check=True)
        return folder

    return create


@pytest.fixture
def conda(create, monkeypatch):
    """Puts conda on the path, if it is not there."""
    if not shutil.which("conda"):
        folder = Path(create("conda"), "condabin")
        monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("CONDA_CHANNELS", "conda-forge")


@pytest.fixture(scope="session")
def python_3_14(create):
    """The first Python for which one of the pins has no wheel."""
    return create("python=3.14") / "bin/python"
