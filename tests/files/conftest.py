import re
import shlex
from contextlib import contextmanager
from pathlib import Path

import pytest

from enforce_centrality import InputError, read_network
from enforce_centrality.cli import main
from enforce_centrality.cli.wording import worded
from enforce_centrality.support.messages import message_of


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
        edges.notes = " ".join(map(worded, edges.network.notes))
        return arcs(edges.network)

    return edges


@pytest.fixture(scope="session")
def refused():
    """Expect an `InputError` that matches a pattern, once its options are worded as flags."""

    @contextmanager
    def matching(pattern):
        with pytest.raises(InputError) as caught:
            yield
        assert re.search(pattern, worded(message_of(caught.value)))

    return matching


@pytest.fixture
def run(capsys):
    def command(line, code=0):
        found = main(shlex.split(line))
        printed = capsys.readouterr()
        assert found == code, printed.err
        return printed

    return command
