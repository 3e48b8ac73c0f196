import shlex
import signal
from pathlib import Path
from types import SimpleNamespace

import pytest

EDGES = "source,target,weight\nhub,a,2\nhub,b,1\na,hub,1\nb,hub,3\nc,hub,1\na,b,1\nb,c,1\nc,a,2\n"

# A run in the background starts with Ctrl-C ignored, which the tests of Ctrl-C would inherit.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def shared():
    """The folder of reference data beside the checkout, where there is one."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "matrices").is_dir():
        pytest.skip("the paper's matrices and optima are not beside the checkout")
    return folder


@pytest.fixture(scope="session")
def mirror(shared):
    return shared / "matrices"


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
