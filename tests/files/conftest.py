import shlex
from pathlib import Path

import pytest

from enforce_centrality import read_network
from enforce_centrality.cli import main


@pytest.fixture(scope="session")
def inputs():
    """Small files, each of a kind that some program writes."""
    return Path(__file__).with_name("inputs")


@pytest.fixture(scope="session")
def arcs():
    def by_label(network):
        entries = network.matrix.todok().items()
        return {(network.label(i), network.label(j)): weight for (i, j), weight in entries}

    return by_label


@pytest.fixture
def read(tmp_path, arcs):
    def edges(content, name="edges.csv", **options):
        if content is not None:
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        edges.network = read_network(tmp_path / name, **options)
        edges.notes = " ".join(edges.network.notes)
        return arcs(edges.network)

    return edges


@pytest.fixture
def run(capsys):
    def command(line, code=0):
        found = main(shlex.split(line))
        printed = capsys.readouterr()
        assert found == code, printed.err
        return printed

    return command
