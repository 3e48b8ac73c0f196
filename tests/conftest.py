import csv
import re
import shlex
import signal
from fnmatch import fnmatch
from pathlib import Path
from types import SimpleNamespace

import pytest

ROOT = Path(__file__).resolve().parents[1]
REFERENCE = ROOT / "config" / "reference"
EDGES = "source,target,weight\nhub,a,2\nhub,b,1\na,hub,1\nb,hub,3\nc,hub,1\na,b,1\nb,c,1\nc,a,2\n"

# A run in the background starts with Ctrl-C ignored, which the tests of Ctrl-C would inherit.
signal.signal(signal.SIGINT, signal.default_int_handler)


class SharedPath(type(Path())):
    """A path in the folder of third parties' networks. To name a missing one skips the test."""

    def __truediv__(self, name):
        path = super().__truediv__(name)
        if path.suffix and not path.exists():
            with (REFERENCE / "sources.csv").open(encoding="utf-8") as file:
                sources = [
                    row for row in csv.DictReader(file) if fnmatch(path, f"*/{row['files']}")
                ]
            # A file with no listed source is a mistake in the test, which then fails.
            if sources:
                pytest.skip(f"{path} is missing. Its source: {sources[0]['source']}")
        return path


@pytest.fixture(scope="session")
def reference():
    """The folder of requests and reference values, which is part of the project."""
    return REFERENCE


@pytest.fixture(scope="session")
def shared():
    """The folder of networks beside the checkout. It may hold only some of them, or not exist."""
    return SharedPath(ROOT.parent, "shared")


@pytest.fixture(scope="session")
def mirror(shared):
    """The folder of matrices, if it has all that the manifest of networks lists."""
    manifest = (ROOT / "config/networks.yaml").read_text(encoding="utf-8")
    names = re.findall(r"^ +collection: (\S+)$", manifest, re.MULTILINE)
    paths = [shared / f"matrices/{name}.mat" for name in names]
    return paths[0].parents[1]


@pytest.fixture(scope="session")
def tools():
    """Seeded networks, and the independent solvers that answers are compared with."""
    from tests import reference

    return reference


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs the command in a folder that holds edges.csv, and checks its exit code."""
    from enforce_centrality.cli import main

    monkeypatch.chdir(tmp_path)
    (tmp_path / "edges.csv").write_text(EDGES)

    def command(line, code=0):
        returned = main(shlex.split(line))
        out, err = capsys.readouterr()
        assert returned == code, err
        return SimpleNamespace(out=out, err=err)

    return command
