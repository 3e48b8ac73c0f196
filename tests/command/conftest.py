import shlex
from types import SimpleNamespace

import pytest

from enforce_centrality.cli import main

EDGES = "source,target,weight\nhub,a,2\nhub,b,1\na,hub,1\nb,hub,3\nc,hub,1\na,b,1\nb,c,1\nc,a,2\n"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs the command in a folder that holds edges.csv, and checks its exit code."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "edges.csv").write_text(EDGES)

    def command(line, code=0):
        returned = main(shlex.split(line))
        out, err = capsys.readouterr()
        assert returned == code, err
        return SimpleNamespace(out=out, err=err)

    return command
