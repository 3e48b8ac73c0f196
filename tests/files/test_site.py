"""A crawl that is read as a site."""

import os

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from enforce_centrality import InputError, pagerank, read_network
from enforce_centrality.files import lists
from enforce_centrality.files.options import ReadOptions
from tests.sites import random_site

A = "https://a.example"
SEEDS = range(1000 if os.environ.get("WIDE_RUN") else 40)


def pairs(network, matrix):
    return {(network.label(i), network.label(j)) for i, j in zip(*matrix.nonzero(), strict=True)}


def short(found):
    return {"".join(end.removeprefix(f"{A}/") or "/" for end in pair) for pair in found}


def crawl(header, *rows):
    return "\n".join([header, *(row.replace("~", f"{A}/") for row in rows)])


@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_site_comes_back_from_its_crawl(tmp_path, arcs, seed):
    made = random_site(seed)
    network = read_network(made.write(tmp_path / "crawl.csv"), site=True)
    site = network.site
    assert sorted(network.labels) == sorted(made.pages)
    assert arcs(network) == dict.fromkeys(made.links, 1)
    assert set(map(network.label, site.sources)) == set(made.crawled)
    assert pairs(network, site.linked) == made.nofollow
    assert pairs(network, site.template) == made.template
    assert network.label(site.home) == made.home
    assert {old: network.label(node) for old, node in site.moved.items()} == made.moved
    for old, page in made.moved.items():
        assert network.index(old) == network.index(f"{old}#x") == network.index(page)
    texts = site.texts(np.array([network.indices(link) for link in made.texts]))
    assert [set(text.anchor.split(" | ")) for text in texts] == list(made.texts.values())
    assert [text.position != "Content" for text in texts] == [
        it in made.template for it in made.texts
    ]


@pytest.mark.parametrize(
    ("file", "pages", "links", "top", "score"),
    [
        ("crawl.csv.gz", 49, 1048, "/our-articles", 0.02422637),
        ("crawl_redirects.csv.gz", 366, 9024, "/blog/", 0.02054743),
    ],
)
def test_real_crawls(shared, file, pages, links, top, score):
    network = read_network(shared / "networks" / file, site=True)
    assert (network.size, network.matrix.nnz) == (pages, links)
    scores = pagerank(network)
    assert max(scores, key=scores.get).endswith(f".example{top}")
    assert max(scores.values()) == pytest.approx(score, abs=5e-9)


def test_one_note_counts_what_was_left_out(read):
    rows = (
        *("AHREF,~,~a,200,true", "AHREF,~,~a#x,200,true", "AHREF,~,~,200,true"),
        *("AHREF,~,~b,200,false", "AHREF,~,~c,301,true", "AHREF,~,https://b.example,200,true"),
        *("IMG,~,~i.png,200,true", "AHREF,~,~l,301,true", "AHREF,~m,~,200,true"),
        *("HTTP Redirect,~l,~m,301,true", "HTTP Redirect,~m,~l,301,true"),
    )
    assert short(read(crawl("Type,Source,Destination,Status Code,Follow", *rows), site=True)) == {
        "/a"
    }
    assert read.network.notes == (
        "site=True read a.example and left out 3 rows of other types (IMG, HTTP Redirect), "
        "1 link from moved addresses, "
        "1 link into loops of moves, 1 link from or to other sites, 1 nofollow link, 1 link with a "
        "status of 300 or more, 1 self-link, 1 repeat; 2 of its addresses moved; the export lacks "
        f"the destination of 1 redirect, such as '{A}/c'",
    )


@pytest.mark.parametrize(
    ("header", "kept", "dropped"),
    [
        ("Source URL,Target URL,Is nofollow", "false", "true"),
        ("url,link,nofollow", "False", "True"),
        ("from,to,rel", "noopener", "noopener nofollow"),
        ("from,to,Link Follow", "Dofollow", "No-follow"),
        ("from,to,Source HTTP status code,Target HTTP status code", "404,200", "200,404"),
        ("from,to,Status", "200 OK", "410 Gone"),
        ("from,to,Status,Status Code", "OK,200.0", "Gone,410.0"),
        ("from,to,Link type", "Href link", "CSS"),
        ("from,to,Type", "Hyperlink.", "Image"),
        ("from,to,tag", "a", "link"),
        ("from,to,Content Type,Type", "text/html,Hyperlink", "text/html,Image"),
    ],
)
def test_the_columns_of_other_crawlers(read, header, kept, dropped):
    rows = f"~,~a,{kept}", f"~a,~,{kept}", f"~,~b,{dropped}"
    assert short(read(crawl(header, *rows), site=True)) == {"/a", "a/"}
    assert "no column gives" in read.notes


@pytest.mark.parametrize("suffix", ["xlsx", "parquet", "jsonl"])
def test_a_crawl_in_another_format(tmp_path, arcs, suffix):
    made, path = random_site(1), tmp_path / f"crawl.{suffix}"
    frame = pd.read_csv(made.write(tmp_path / "crawl.csv"))
    if suffix == "jsonl":
        frame.to_json(path, orient="records", lines=True)
    else:
        (frame.to_excel if suffix == "xlsx" else frame.to_parquet)(path)
    network = read_network(path, site=True)
    assert set(arcs(network)) == made.links
    assert pairs(network, network.site.template) == made.template


def test_without_positions_the_template_is_what_most_pages_link_to(read):
    read("from,to\n/a,/m\n/b,/m\n/c,/m\n/a,/b\n/m,/b\n/b,/a\n/m,/c\n", site=True)
    site = read.network.site
    assert pairs(read.network, site.template) == {("/a", "/m"), ("/b", "/m"), ("/c", "/m")}
    assert site.home is None
    assert site.texts(np.array([[0, 1]])) == [("", "")]


def test_where_chooses_among_the_links_and_leaves_the_redirects(read):
    rows = "Hyperlink,~,~o,Content", "Hyperlink,~a,~,Footer", "HTTP Redirect,~o,~a,"
    content = crawl("Type,Source,Destination,Link Position", *rows)
    assert short(read(content, site=True, where="Link Position=Content")) == {"/a"}
    assert short(pairs(read.network, read.network.filtered)) == {"a/"}


@pytest.mark.parametrize("undirected", [False, True])
@pytest.mark.parametrize("name", ["edges.csv", "edges.graphml"])
def test_the_pairs_that_where_filtered_out(read, tmp_path, name, undirected):
    rows = [("a", "b", "x"), ("b", "c", "x"), ("a", "c", "y"), ("a", "b", "y"), ("a", "a", "x")]
    edges = pd.DataFrame(rows, columns=["source", "target", "layer"])
    edges.to_csv(tmp_path / "edges.csv")
    graph = nx.from_pandas_edgelist(edges, edge_attr=True, create_using=nx.MultiDiGraph)
    nx.write_graphml(graph, tmp_path / "edges.graphml")
    read(None, name, where="layer=x", simple=True, undirected=undirected)
    right = {("a", "c"), ("c", "a")} if undirected else {("a", "c")}
    assert pairs(read.network, read.network.filtered) == right
    assert read_network(tmp_path / name, simple=True).filtered is None


def test_a_side_table_may_name_moved_addresses(read, tmp_path):
    rows = "Hyperlink,~,~o", "Hyperlink,~a,~", "HTTP Redirect,~o,~a"
    read(crawl("Type,Source,Destination", *rows), site=True)
    (tmp_path / "t.csv").write_text(crawl("url,clicks", "~o,1", "~a,2", "~a,2", "~a#x,4", "~,8"))
    weights, notes = lists.read_teleport(tmp_path / "t.csv", read.network, ReadOptions())
    assert weights == {f"{A}/a": 9, f"{A}/": 8}
    assert notes[-1] == "3 rows were added to another of the same page"
    with pytest.raises(InputError, match=r"line 3: .*/a' has another value"):
        lists.read_values(tmp_path / "t.csv", read.network, ReadOptions())


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("from,to\nash,elm\n", {}, "line 2: 'ash' is no web address"),
        (crawl("from,to", "~,tea", "~a,pots"), {}, "line 2: 'tea' is no web address"),
        (crawl("from,to", "~,~a", "~a,/b"), {}, "line 3: '/b' lacks the host"),
        (crawl("from,to", "~,https://b.example"), {}, "no link is left on a.example"),
        (crawl("from,to,follow", "~,~a,vrai"), {}, "line 2: 'vrai' does not say whether"),
        (crawl("from,to,type", "~,~a,Lien", "~,~b,Image"), {}, "name it: --where"),
        ("graph [ node [ id 1 ] ]", {}, "it is a gml file, where a table is needed"),
        (crawl("from,to,n", "~,~a,1"), {"weight": "n"}, "does not go with a weight"),
        (crawl("from,to", "~,~a"), {"undirected": True}, "--undirected"),
    ],
)
def test_refused(refused, read, content, options, cause):
    with refused(cause):
        read(content, site=True, **options)
