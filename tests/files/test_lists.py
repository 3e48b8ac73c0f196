"""Tables of values, groups, pairs and costs."""

import pytest

from enforce_centrality import InputError, read_network
from enforce_centrality.files import lists
from enforce_centrality.files.options import ReadOptions


@pytest.fixture
def side(tmp_path, inputs):
    def table(reader, content, **options):
        (tmp_path / "side.csv").write_text(content)
        network = read_network(inputs / "toy.gml", **options)
        return reader(tmp_path / "side.csv", network, ReadOptions())[0]

    return table


@pytest.mark.parametrize(
    "content",
    [
        "oak,2\nelm,1\n",
        ",0\noak,2\nelm,1\n",
        '"","x"\n"oak",2\n"elm",1\n',
        '"x"\n"oak" 2\n"elm" 1\n',
        ",who,share\n0,oak,2\n1,elm,1\n",
        ",node,share\n0,oak,2\n1,elm,1\n",
        "node,score,rank\noak,2,1\nelm,1,2\noak,2,1\n",
    ],
)
def test_values(side, content):
    assert side(lists.read_values, content) == {"oak": 2, "elm": 1}


@pytest.mark.parametrize("header", ["", "node,group\n", "who,party\n", "id;Community\n"])
def test_groups(side, header):
    rows = "elm,1\noak,2\nelm,2\nelm,2\noak,\n".replace(",", ";" if ";" in header else ",")
    assert side(lists.read_groups, header + rows) == {"1": ["elm"], "2": ["oak", "elm"]}


@pytest.mark.parametrize(
    "content",
    [
        "oak,elm,2\n",
        "to,from,weight,cost\nelm,oak,9,2\n",
        "from,to,km\noak,elm,2\n",
        ",oak,elm\nelm,0,0\noak,0,2\n",
    ],
)
def test_costs_and_pairs(side, content):
    assert side(lists.read_costs, content).toarray().tolist() == [[0, 0], [2, 0]]
    assert side(lists.read_pairs, content).tolist() == [[1, 0]]


@pytest.mark.parametrize(
    ("reader", "content", "cause"),
    [
        (lists.read_values, "elm,1\nelm,2\n", "line 2: 'elm' has another value"),
        (lists.read_values, "elm,1\nok,2\n", "line 2: unknown node 'ok'; did you mean 'oak'"),
        (lists.read_values, "elm,nan\n", "line 1: the value of 'elm' is nan"),
        (lists.read_groups, "node,group\nfir,a\nyew,a\n", "only 0 of its 2 nodes.*'fir'"),
        (lists.read_costs, "elm,oak,0\n", "line 1: 'elm' → 'oak' must have a positive"),
        (lists.read_costs, "elm,oak,1\nelm,oak,2\n", "line 2: .* another cost"),
        (lists.read_costs, "elm,oak\n", "call the column that holds the costs 'cost'"),
    ],
)
def test_refused(side, reader, content, cause):
    with pytest.raises(InputError, match=f"side.csv: .*{cause}"):
        side(reader, content)


def test_the_published_groups(shared):
    network = read_network(shared / "networks/retweets.csv")
    groups, notes = lists.read_groups(
        shared / "networks/retweets_groups.csv", network, ReadOptions()
    )
    assert (sorted(groups), sum(map(len, groups.values()))) == (["a", "b"], 18470)
    assert notes == ["nodes from 'node', groups from 'group'"]
