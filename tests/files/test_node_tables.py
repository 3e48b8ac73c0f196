"""How the columns of a table about nodes are chosen, and what is read from them."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.sparse import eye_array

from enforce_centrality import InputError, Network
from enforce_centrality.files import lists
from enforce_centrality.files.options import ReadOptions
from enforce_centrality.files.vectors import read_vectors

WORDS = "elm", "oak", "New York", "a,b", "#tag"
ADDRESSES = "https://a.example/", "https://a.example/x/", "https://a.example/y/"


@pytest.fixture
def side(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def table(reader, content, path="t.csv", labels=WORDS, **network):
        if content is not None:
            Path("t.csv").write_text(content, encoding="utf-8")
        network = Network(eye_array(len(labels), format="csr"), labels, **network)
        found, notes = reader(path, network, ReadOptions())
        table.notes = " ".join(notes)
        return found

    return table


@pytest.mark.parametrize(
    ("content", "path"),
    [
        ("Title,Clicks,URL\nA,2,oak\nB,1,elm\n", "t.csv"),
        ("Id,Address,visits\n7,oak,2\n8,elm,1\n", "t.csv"),
        ("name,slug,visits\nAn oak,oak,2\nAn elm,elm,1\n", "t.csv"),
        ("Top pages;CTR\noak;200 %\nelm;100,0%\n", "t.csv"),
        ("page,target,teleport\noak,5,2\nelm,5,1\n", "t.csv"),
        ("# All users\nPage path,Views\n,3\noak,2\n(not set),n/a\nelm,1\n", "t.csv"),
        ("who,score,new: score\noak,5,2\nelm,5,1\n", "t.csv:new: score"),
        ("who,a,b\noak,5,2\nelm,5,1\n", "t.csv:B"),
        ("slug,type,visits\noak,page,2\nelm,post,1\n", "t.csv"),
        ("URL,visits,url\noak,2,/x\nelm,1,/y\n", "t.csv"),
        ("who,2024,age\noak,2,7\nelm,1,8\n", "t.csv"),
        ("oak,5,2\nelm,5,1\n", "t.csv:3"),
        ("who,2023,2024\noak,5,2\nelm,5,1\n", "t.csv:2024"),
    ],
)
def test_the_columns_of_values(side, content, path):
    assert side(lists.read_teleport, content, path) == {"oak": 2, "elm": 1}
    assert re.search("nodes from .*, weights from ", side.notes)


def test_numbered_nodes_are_not_confused_with_their_figures(side):
    labels = ["1", "2", "3", "12", "12345"]
    assert side(lists.read_teleport, "clicks,page\n1,2\n3,9\n2,3\n", labels=labels) == {
        "2": 1,
        "3": 2,
    }
    assert side(lists.read_teleport, ",a,b\n3,2,5\n12,7,6\n", "t.csv:b", labels) == {
        "3": 5,
        "12": 6,
    }
    assert side(lists.read_teleport, "12,345\n", labels=labels) == {"12": 345}
    assert side(lists.read_nodes, "weak pages\n3\n1\n", labels=labels).nodes == ("3", "1")


@pytest.mark.parametrize(
    "content",
    [
        "paper,label\n3,1\n0,2\n",
        "who,group,url\n3,1,/x\n0,2,/y\n",
        ",who,group\n0,3,1\n1,0,2\n",
        ",,group\n0,3,1\n1,0,2\n",
    ],
)
def test_numbered_nodes_are_not_confused_with_their_groups(side, content):
    assert side(lists.read_groups, content, labels=list("0123")) == {"1": ["3"], "2": ["0"]}


def test_a_node_called_page_is_no_heading(side):
    for content in ("share,who\n1,elm\n2,page\n", "2,page\n1,elm\n", "page,2\nelm,1\n"):
        assert side(lists.read_values, content, labels=["elm", "page"]) == {"elm": 1, "page": 2}


def test_a_file_with_a_colon_in_its_name_is_still_meant(side):
    Path("t.csv:b").write_text("elm,7\n")
    assert side(lists.read_values, "node,a,b\noak,1,2\n", "t.csv:b") == {"elm": 7}


@pytest.mark.parametrize("header", ["", "url\n", "My towns\n", "# a comment\n"])
def test_a_plain_list_may_have_spaces_commas_and_tags(side, header):
    listed = side(lists.read_priorities, f'{header}New York\na,b\n\n#tag\n"oak"\nfir\nNew York\n')
    assert listed == (("New York", "a,b", "#tag", "oak"), None)
    assert "1 row was skipped" in side.notes


def test_priorities_say_whether_the_file_had_weights(side):
    table = "url,clicks,priority\noak,1,5\nelm,2,0\nNew York,3,2\n"
    assert side(lists.read_priorities, table) == (("oak", "New York"), (5, 2))
    assert "1 node was left out for a weight of 0" in side.notes
    everyone = ("oak", "elm", "New York"), None
    assert side(lists.read_priorities, table, "t.csv:url") == everyone
    assert side(lists.read_nodes, table.replace("priority", "other")) == everyone
    assert side(lists.read_priorities, "url,title\noak,An oak\n") == (("oak",), None)


@pytest.mark.parametrize(
    ("content", "path"),
    [
        ("slug,menu,category\noak,m,x\nelm,m,y\n", "t.csv"),
        ("Id,Label,kind\noak,An oak,x\nelm,An elm,y\n", "t.csv"),
        ("node,party,age\noak,x,3\nelm,y,4\n", "t.csv"),
        ("node,label\noak,x\nelm,y\n", "t.csv"),
        ("node,label,age\noak,x,3\nelm,y,4\n", "t.csv"),
        ("node,party_id\noak,x\nelm,y\n", "t.csv"),
        ("fir,x\noak,x\nelm,y\n", "t.csv"),
        ("node,group\nNew York\nfir\nyew\noak,x\nelm,y\n", "t.csv"),
        ("node,group,a,b\noak,g,m,x\nelm,g,m,y\n", "t.csv:b"),
    ],
)
def test_the_columns_of_groups(side, content, path):
    assert side(lists.read_groups, content, path) == {"x": ["oak"], "y": ["elm"]}


@pytest.mark.parametrize(
    ("reader", "content", "path", "cause"),
    [
        (lists.read_groups, "node,a,b,c\noak,x,y,z\n", "t.csv", "t.csv:a, t.csv:b or t.csv:c$"),
        (lists.read_groups, "oak\nelm\n", "t.csv", "no column of groups"),
        (lists.read_groups, "node,a,group\noak,x,\n", "t.csv", "column of groups is blank"),
        (lists.read_values, "oak\nelm\n", "t.csv", "no column of scores"),
        (
            lists.read_values,
            "node,a\noak,1\n",
            "t.csv:b",
            r"no column is called 'b'.*\['node', 'a'",
        ),
        (
            lists.read_teleport,
            "node,a,b\noak,1,2\n",
            "t.csv",
            "for the nodes alone, give t.csv:node",
        ),
        (lists.read_teleport, "node,sales\noak,$5\n", "t.csv", r"line 2: '\$5' is not a number"),
        (lists.read_teleport, "node,value,Value\noak,1,2\n", "t.csv", "two columns are called"),
        (
            lists.read_base,
            "node,base\noak,1\nelm,0\n",
            "t.csv",
            "line 3: .*'elm'.*must be positive",
        ),
        (lists.read_priorities, "oak,1\nelm,-2\n", "t.csv", "line 2: .*'elm' is -2"),
        (lists.read_priorities, "oak,0\nelm,0\n", "t.csv", "all of its weights are 0"),
        (lists.read_costs, "from,to,km,min\noak,elm,1,2\n", "t.csv", "t.csv:km or t.csv:min"),
        (lists.read_pairs, "from,to\noak,fir\nyew,elm\n", "t.csv", "each row has a node that"),
        (lists.read_pairs, "from,to\noak,elm\n", "t.csv:to", "':to' does not apply"),
    ],
)
def test_refused(side, reader, content, path, cause):
    with pytest.raises(InputError, match=f"^t.csv: .*{cause}"):
        side(reader, content, path)


@pytest.mark.parametrize(
    ("form", "difference"),
    [
        ("http://a.example/{}/", "scheme"),
        ("a.example/{}/", "scheme"),
        ("https://www.a.example/{}/", "host"),
        ("/{}/", "scheme and host"),
        ("https://a.example/{}", "final slash"),
    ],
)
def test_labels_that_nearly_match_are_explained(side, form, difference):
    table = f"url,value\n{form.format('x')},1\n{form.format('y')},2\n"
    for reader in (lists.read_teleport, lists.read_values):
        with pytest.raises(InputError, match=f"'https://a.example/x/' only by its {difference}$"):
            side(reader, table, labels=ADDRESSES)
    side(lists.read_teleport, f"{table}{ADDRESSES[0]},3\n", labels=ADDRESSES)
    assert side.notes.endswith(f"only by its {difference}")


def test_pairs_keep_their_other_columns(side):
    table = (
        "Keyword,From,To,similarity,code,km\nx,oak,elm,0.5,007,2\ny,fir,elm,1,8,3\n,elm,oak,1,9,4\n"
    )
    assert side(lists.read_pair_frame, table).to_dict("list") == {
        "source": ["oak", "elm"],
        "target": ["elm", "oak"],
        "Keyword": ["x", ""],
        "similarity": [0.5, 1],
        "code": ["007", "9"],
        "km": [2, 4],
    }
    assert side(lists.read_costs, table, "t.csv:km").toarray()[:2, :2].tolist() == [[0, 4], [2, 0]]


RIGHT = {"oak": [1, 0.5, -2], "elm": [0, 1, 3]}


@pytest.mark.parametrize(
    "content",
    [
        "oak,1,0.5,-2\nelm,0,1,3\n",
        "oak 1 0.5 -2\nelm 0 1 3\n",
        ",0,1,2\noak,1,0.5,-2\nfir,1,1,1\nelm,0,1,3\n",
        "page,0,1,2\noak,1,0.5,-2\nelm,0,1,3\n",
        "url;words;e0;e1;e2\noak;70;1;0,5;-2\nelm;80;0;1;3\n",
        'Address,Status,Text embedding\noak,200,"1,0.5,-2"\nNew York,200,\nelm,200,"0,1,3"\n',
        'url,v\noak,"[1, 0.5, -2e0]"\nelm,"[0, 1, 3]"\noak,"[1, 0.5, -2]"\n',
        'url,v\noak,"[ 1.  0.5\n -2. ]"\nelm,[0 1 3]\n',
        '{"url": "oak", "v": [1, 0.5, -2]}\n{"url": "elm", "v": [0, 1, 3]}\n',
    ],
)
def test_vectors_in_text(side, content):
    assert side(read_vectors, content).T.to_dict("list") == RIGHT


@pytest.mark.parametrize("kind", [np.float16, np.float32, np.float64])
def test_vectors_in_parquet(side, kind):
    vectors = {node: np.array(it, kind) for node, it in RIGHT.items()}
    listed = pd.DataFrame({"node": [*vectors, "a,b"], "v": [*vectors.values(), None]})
    for frame in (listed, pd.DataFrame(vectors).T.rename(columns=str)):
        frame.to_parquet("v.parquet")
        assert side(read_vectors, None, "v.parquet").T.to_dict("list") == RIGHT
    for fault, cause in (([1, 2], "has the length 2"), ([1, None, 2], "holds NaN")):
        pd.DataFrame({"node": list(RIGHT), "v": [[1, 2, 3], fault]}).to_parquet("v.parquet")
        with pytest.raises(InputError, match=f"line 2: the vector of 'elm' {cause}"):
            side(read_vectors, None, "v.parquet")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('url,v\noak,"1,2,3"\nelm,"1,2"\n', "line 3: the vector of 'elm' has the length 2, but"),
        ('url,v\noak,"1,2,3"\nelm,"1,nan,3"\n', "line 3: the vector of 'elm' holds NaN"),
        ("url,v\noak,[1 2 ... 3]\n", r"line 2: '\.\.\.' is not a number"),
        ("url,x,y\noak,1,2\nelm,NaN,3\n", "line 3: the vector of 'elm' holds NaN"),
        ("url,x,y\noak,1,2\nelm,3\n", r"line 3: \['elm', '3'"),
        ("url,x,y\noak,1,2\noak,1,3\n", "line 3: the vector of 'oak' differs from that of line 2"),
        ("url,a,b\noak,[1 2],[3 4]\n", "t.csv:a or t.csv:b"),
        ("url,clicks\noak,1\n", "no column of lists"),
    ],
)
def test_faulty_vectors_are_refused(side, content, cause):
    with pytest.raises(InputError, match=cause):
        side(read_vectors, content)


def test_a_pages_own_vector_outranks_that_of_a_moved_address(side):
    frame = side(read_vectors, "url,x,y\nold,1,2\nelm,3,4\n", aliases={"old": 0})
    assert frame.T.to_dict("list") == {"elm": [3, 4]}


def test_published_embeddings(side, shared):
    path = shared / "networks/kalicube_2025_vectors.parquet"
    frame, right = (
        side(read_vectors, None, path, list(map(str, range(1841)))),
        pd.read_parquet(path),
    )
    assert frame.index.tolist() == right["page"].astype(str).tolist()
    assert np.array_equal(frame, np.stack(right["embedding"]))
