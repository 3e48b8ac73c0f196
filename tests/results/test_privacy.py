"""No file of a folder holds a password or an absolute path."""

import json
import shlex
import shutil
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

import enforce_centrality as ec
from enforce_centrality import goals
from enforce_centrality.cli.provenance import provenance_of as of_command
from enforce_centrality.results.folder import file_digest, summary_digest

HOME, BLOG, SALE = (f"https://bob:s3cret&'@a.org/{page}" for page in ("", "blog", "sale"))
SITE = nx.DiGraph([(HOME, BLOG), (BLOG, HOME), (SALE, HOME), (BLOG, "x"), ("x", SALE)])


def holding(folder, *secrets):
    """The files that hold one of the secrets."""
    files = {path.name: path.read_bytes() for path in Path(folder).iterdir()}
    return [name for name, data in files.items() if any(s.encode() in data for s in secrets)]


def provenance_of(folder):
    return json.loads(Path(folder, "summary.json").read_text())["provenance"]


PAIRS = pd.DataFrame({"source": [HOME], "target": [SALE], f"seen at {HOME}": [f"see {BLOG}"]})
REQUESTS = {
    "details": lambda: ec.relink_pagerank(SITE, goals.at_least(SALE, times=1.1), pattern=PAIRS),
    "warning": lambda: ec.relink_pagerank(SITE, goals.minimize(SALE), edits="remove", budget=1),
    "groups": lambda: ec.reach_pagerank(
        SITE, [goals.above([SALE, "x"], BLOG), goals.at_least(goals.Group((HOME,), HOME), 0.01)]
    ),
    "note": lambda: ec.enforce_pagerank(SITE, {HOME: 0.3}),
    "frame": lambda: ec.relink_katz(nx.to_pandas_edgelist(SITE), goals.top(SALE, 1)),
    "twins": lambda: ec.relink_katz(
        nx.relabel_nodes(SITE, {"x": "https://a.org/sale"}), goals.top(SALE, 1)
    ),
}


@pytest.mark.parametrize("name", REQUESTS)
def test_a_result_from_python_stores_no_password(tmp_path, name):
    result = REQUESTS[name]()
    result.save(tmp_path)
    assert holding(tmp_path, "s3cret", "bob") == []
    assert "s3cret" not in result._repr_html_()
    assert ec.verify(tmp_path).objective == pytest.approx(result.objective)
    assert SALE in result.scores


def test_a_comparison_stores_no_password(tmp_path):
    plan = REQUESTS["details"]()
    ec.compare(plan, [("remove", "x", SALE)], goals.top(BLOG, 1)).save(tmp_path)
    assert holding(tmp_path, "s3cret", "bob") == []
    assert "https://a.org/sale" in (tmp_path / "edits.csv").read_text()


@pytest.fixture
def private(run, tmp_path):
    """A folder with a site and tables about it."""
    folder = tmp_path / "my private=files"
    folder.mkdir()
    (folder / "site.csv").write_text("source,target\n/,/a/b\n/a/b,/\n/c/d,/\n/a/b,/c/d\n")
    (folder / "wish.csv").write_text("node,clicks/day\n/c/d,2\n")
    (folder / "pairs.csv").write_text("source,target\n/c/d,/a/b\n/elsewhere,/unknown\n")
    return folder


def test_the_command_stores_no_absolute_path_but_keeps_labels_that_look_like_one(run, private):
    words = (
        "relink {0}site.csv --measure pagerank --at-least each:file:{0}wish.csv=1.01x "
        "--at-least file:{0}wish.csv=1.01x --at-least=/c/d=1.01x --from /a/b --from match:/* "
        "--groups {0}wish.csv:clicks/day --forbid={0}pairs.csv --out {0}out/"
    )
    run(shlex.join(word.format(f"{private}/") for word in words.split()))
    assert holding(private / "out", "private", str(private.parent)) == []
    stored = provenance_of(private / "out")
    assert shlex.split(stored["command"])[1:] == words.format("").split()
    assert stored["file"] == "site.csv"


def test_a_comparison_of_files_stores_no_absolute_path(run, private):
    site = shlex.quote(f"{private}/site.csv")
    run(f"compare {site} --with {site} --measure katz --out out")
    assert holding("out", "private") == []
    assert holding("out", "site.csv") == ["report.html"]


def test_a_network_that_python_read_is_stored_by_its_name(private, tmp_path):
    ec.enforce_katz(ec.read_network(private / "site.csv"), {"/": 3.0}).save(tmp_path / "out")
    assert holding(tmp_path / "out", "private") == []


@pytest.mark.parametrize(
    ("typed", "stored"),
    [
        ("@/home/bob/list.txt", "@list.txt"),
        ("--from=@/home/bob/list.txt", "--from=@list.txt"),
        (r"C:\Users\bob\links.csv", "links.csv"),
        ("--where=Source=https://bob:s3cret@a.org/", "--where=Source=https://a.org/"),
        ("--above /a/b /c/d /home/bob/links.csv", "--above /a/b /c/d links.csv"),
        ("--top=/a/b=1 /home/bob/links.csv", "--top=/a/b=1 links.csv"),
        ("data/links.csv", "data/links.csv"),
        ("Folder=/blog/2020", "Folder=/blog/2020"),
        (r"\t", r"\t"),
        ("/", "/"),
    ],
)
def test_each_form_of_a_path_loses_its_folders(typed, stored):
    command = of_command(typed.split()).public()["command"]
    assert shlex.split(command)[1:] == stored.split()


@pytest.mark.parametrize(
    ("label", "public"),
    [("https://bob:s3cret@a.org/p9", "https://a.org/p9"), ("/blog/p9", "/blog/p9")],
)
def test_an_earlier_folder_verifies_with_its_secrets_and_is_saved_without(tmp_path, label, public):
    old = Path(shutil.copytree(Path(__file__).with_name("format-4-plan"), tmp_path / "old"))
    for path in (*old.glob("*.csv"), old / "summary.json"):
        text = path.read_text().replace("p9", label).replace("links.csv", "/home/bob/links.csv")
        path.write_text(text.replace("--out ", "--out=/home/bob/"))
    summary = json.loads((old / "summary.json").read_text())
    summary["files"] = {name: file_digest(old / name) for name in summary["files"]}
    (old / "summary.json").write_text(json.dumps(summary | {"digest": summary_digest(summary)}))
    ec.verify(old).save(tmp_path / "new")
    assert holding(tmp_path / "new", "s3cret", "bob") == []
    assert f"--top {public}=3" in provenance_of(tmp_path / "new")["command"]
    assert ec.verify(tmp_path / "new").goals[0].goal == f"node '{public}' is in the top 3"


def test_the_reading_and_the_skipped_rows_are_shown_and_kept(run):
    Path("pairs.csv").write_text("source,target\na,c\nelsewhere,unknown\n")
    run("relink edges.csv --unweighted --measure katz --top c=1 --forbid pairs.csv --out out")
    ec.verify("out").save("again")
    stored = provenance_of("again")
    assert stored == provenance_of("out")
    assert stored["reading"] == {"weight": None}
    (sentence,) = stored["skipped"]
    assert "pairs.csv" in sentence
    assert "pairs.csv" in Path("again/report.html").read_text().partition("<h2>")[0]
