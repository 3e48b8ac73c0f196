"""A row of a table of rules that nearly matches a node is an error. Other rows are counted."""

from pathlib import Path

import pytest

from enforce_centrality import InputError
from enforce_centrality.files import lists
from enforce_centrality.files.options import ReadOptions

A = "https://a.example"
LINKS = f"source,target\n{A}/,{A}/mugs/\n{A}/mugs/,{A}/tea\n{A}/tea,{A}/\n"


@pytest.mark.parametrize("site", [True, False])
@pytest.mark.parametrize("reader", [lists.read_pairs, lists.read_costs])
@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        (f"{A}/mugs", "final slash"),
        ("http://a.example/mugs/", "scheme"),
        ("a.example/mugs/", "scheme"),
        ("https://www.a.example/mugs/", "host"),
        ("https://staging.example/mugs/", "host"),
        (f"{A}/Mugs/", "case"),
        (f"{A}/mugs/index.html", "spelling"),
        (f"{A}/mugs/?utm_source=x", "spelling"),
        ("/mugs", "scheme and host and final slash"),
    ],
)
def test_an_address(read, tmp_path, site, reader, typed, cause):
    read(LINKS, site=site)
    path = tmp_path / "rules.csv"
    path.write_text(f"source,target,cost\n{A}/,{A}/tea,2\n{A}/gone,{A}/,2\n{A}/tea,{typed},2\n")
    with pytest.raises(InputError) as refusal:
        reader(path, read.network, ReadOptions())
    names = f"{typed!r} differs from the node '{A}/mugs/' only by its {cause};"
    assert str(refusal.value).startswith(f"{path}: line 4: {names}")


@pytest.mark.parametrize("first", ["Ash,Elm", "shop/,x", "007,x", "/ash,/elm"])
def test_a_first_row_is_not_taken_for_a_header(read, tmp_path, first):
    read("source,target\nash,elm\nelm,shop\nshop,7\n7,oak\noak,fir\n")
    (tmp_path / "rules.csv").write_text(f"{first}\noak,fir\nfir,oak\n")
    with pytest.raises(InputError, match=r"line 1: .* differs from the node"):
        lists.read_pairs(tmp_path / "rules.csv", read.network, ReadOptions())


def test_other_skipped_rows_are_counted_on_the_page(run, tmp_path):
    files = {
        "links.csv": LINKS,
        "veto.csv": f"source,target\n{A}/,{A}/tea\n{A}/,{A}/teas\n{A}/,https://b.example/\n",
        "pairs.csv": f"source,target\n{A}/tea,{A}/mugs/\n{A}/,{A}/mugs\n",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    tables = f"--forbid {tmp_path}/veto.csv --editable {tmp_path}/pairs.csv"
    goal = "--measure pagerank --maximize /mugs/ --budget 1"
    run(f"relink {tmp_path}/links.csv --site {goal} {tables} --out {tmp_path}/out")
    page = Path(tmp_path, "out/report.html").read_text(encoding="utf-8")
    assert "In veto.csv, 2 nodes are not in the network" in page and "2 rows were skipped" in page
    assert "In pairs.csv, 1 node is not in the network" in page
