"""No reader lets a password in an address through."""

import json
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

from enforce_centrality import read_network
from enforce_centrality.support.addresses import without_passwords

HOME, A, B = (f"https://bob:s3cret@a.org/{page}" for page in ("", "a", "b"))
GRAPH = nx.DiGraph([(HOME, A), (A, HOME), (A, B), (B, HOME)])
FRAME = nx.to_pandas_edgelist(GRAPH).assign(anchor=HOME)
WRITERS = {
    "csv": lambda path: FRAME.to_csv(path, index=False),
    "xlsx": lambda path: FRAME.to_excel(path, index=False),
    "parquet": FRAME.to_parquet,
    "jsonl": lambda path: FRAME.to_json(path, orient="records", lines=True),
    "matrix.csv": nx.to_pandas_adjacency(GRAPH).to_csv,
    "graphml": lambda path: nx.write_graphml(GRAPH, path),
    "gexf": lambda path: nx.write_gexf(GRAPH, path),
    "gml": lambda path: nx.write_gml(GRAPH, path),
    "net": lambda path: nx.write_pajek(GRAPH, path),
    "edgelist": lambda path: nx.write_edgelist(GRAPH, path),
    "json": lambda path: path.write_text(json.dumps(nx.node_link_data(GRAPH, edges="links"))),
    "sif": lambda path: path.write_text("".join(f"{i}\tpd\t{j}\n" for i, j in GRAPH.edges)),
}


def stored(folder):
    return b"".join(path.read_bytes() for path in Path(folder).iterdir())


@pytest.mark.parametrize(
    ("text", "clean"),
    [
        ("ftp://bob@x.org:p@ss,w:rd@a.org:21/x@y", "ftp://a.org:21/x@y"),
        ("https://a.org/?next=https://:pw@b.org", "https://a.org/?next=https://b.org"),
        ("https://a.org:8080/@bob mailto:bob@a.org", "https://a.org:8080/@bob mailto:bob@a.org"),
    ],
)
def test_only_the_credentials_go(text, clean):
    assert without_passwords(text) == clean


@pytest.mark.parametrize("suffix", WRITERS)
def test_in_each_format(run, tmp_path, suffix):
    WRITERS[suffix](path := tmp_path / f"links.{suffix}")
    network = read_network(path)
    assert sorted(network.labels) == ["https://a.org/", "https://a.org/a", "https://a.org/b"]
    assert network.label(network.index(B)) == "https://a.org/b"
    goal = f"--directed --measure pagerank --maximize {B} --budget 1"
    printed = run(f"relink {path} {goal} --out {tmp_path}/out")
    assert "s3cret" not in printed.out + printed.err and b"s3cret" not in stored(tmp_path / "out")


def test_in_anchors_side_tables_and_messages(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    FRAME.to_csv("links.csv", index=False)
    site = read_network("links.csv", site=True).site
    assert site.texts([[0, 1]])[0].anchor == "https://a.org/"
    Path("pairs.csv").write_text(f"source,target,why\n{HOME},{B},see {A}\n{HOME}x,{B},\n")
    line = "relink links.csv --site --measure pagerank --budget 1 --out out --maximize"
    printed = run(f"{line} {B} --editable pairs.csv").err + run(f"{line} {B}x --force", 2).err
    assert "s3cret" not in printed and b"s3cret" not in stored("out")
    assert pd.read_csv("out/plan.csv").why.tolist() == ["see https://a.org/a"]


def test_a_delimiter_ends_an_address(read):
    assert list(read("from,to\nhttps://a.org,mailto:b@a.org\n")) == [
        ("https://a.org", "mailto:b@a.org")
    ]
