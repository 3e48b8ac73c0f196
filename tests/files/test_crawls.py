"""Crawls that are easily misread. crawls/expected.json has commands with their right results."""

import io
import json
import shlex
from pathlib import Path

import pandas as pd
import pytest

from enforce_centrality import InputError, compare, goals, pagerank, read_network, relink_pagerank
from enforce_centrality.support.addresses import normal_address

CRAWLS = Path(__file__).with_name("crawls")
EXPECTED = json.loads((CRAWLS / "expected.json").read_text(encoding="utf-8"))
K = "https://kiln.example"
HEADER = "Type,Source,Destination,Status Code,Status"
RING = "Hyperlink,~,~a,200", "Hyperlink,~a,~b,200", "Hyperlink,~b,~c,200", "Hyperlink,~c,~,200"


@pytest.fixture(autouse=True)
def in_crawls(monkeypatch):
    monkeypatch.chdir(CRAWLS)


@pytest.fixture
def links(read):
    def of_site(*rows, header=HEADER, **options):
        found = read("\n".join([header, *rows]).replace("~", f"{K}/"), site=True, **options)
        return {"".join(end.removeprefix(f"{K}/") or "/" for end in pair) for pair in found}

    return of_site


def command(words, out):
    return shlex.join(str(out) if word == "OUT" else word for word in words)


@pytest.mark.parametrize("name", [name for name in EXPECTED if "scores" in EXPECTED[name]])
def test_the_scores_are_right(run, name):
    printed = run(shlex.join(EXPECTED[name]["args"])).out
    scores = pd.read_csv(io.StringIO(printed), index_col="node").score.to_dict()
    assert scores == pytest.approx(EXPECTED[name]["scores"], abs=1e-9)


def test_a_plan_keeps_a_french_footer(run, tmp_path):
    case = EXPECTED["french_footer_kept"]
    run(command(case["args"], tmp_path / "out"))
    removed = pd.read_csv(tmp_path / "out/plan.csv")[["source", "target"]].to_numpy().tolist()
    assert len(removed) == 1 and removed[0] not in case["must_not_remove"]
    site = read_network("french_footer.csv", site=True).site
    assert site.template.nnz == 3 and site.texts([[0, 1]]) == [("more", "Contenu")]


def test_a_planned_link_is_followed_to_its_new_address(run, tmp_path):
    case, out = EXPECTED["follow_up_after_move"], tmp_path / "out"
    run(command(case["before"], out))
    run(command(case["args"], out))
    run(f"compare {out} --with later_moved.csv --top /mugs/=4 --out {tmp_path}/later")
    assert pd.read_csv(tmp_path / "later/edits.csv").status.tolist() == ["made"]
    after = pd.read_csv(tmp_path / "later/scores.csv", index_col="node").after
    assert after[f"{K}/classes/"] == pytest.approx(case["goal_score"], abs=1e-9)


def test_no_link_starts_at_a_page_that_has_none():
    site = read_network("blank_destination.csv", site=True)
    plan = relink_pagerank(site, goals.maximize("/a"), budget=3)
    assert {edit.source for edit in plan.edits} == {"https://s.example/a", "https://s.example/b"}


def test_the_columns_of_a_link_checker_need_no_flag(arcs):
    checked, plain = (read_network(it, site=True) for it in ("linkchecker.csv", "site.csv"))
    assert arcs(checked) == arcs(plain)


@pytest.mark.parametrize("header", ["URL,Found on", "Address,Linking page", "Page,Backlink URL"])
def test_the_page_on_which_a_link_was_found_is_its_source(links, header):
    assert links("~a,~", "~b,~a", "~,~b", header=header) == {"/a", "ab", "b/"}


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("HTTP://A.org:80", "http://a.org/"),
        ("https://a.org:/b/./c/../d", "https://a.org/b/d"),
        ("https://a.org/%7eb%41?%c3%a9", "https://a.org/~bA?é"),
        ("https://a.org/b/%2E%2e/c", "https://a.org/c"),
        ("https://BÜCHER.example/a b|", "https://xn--bcher-kva.example/a%20b%7c"),
        ("/cafe\u0301", "/caf%C3%A9"),
    ],
)
def test_equivalent_addresses(one, other):
    assert normal_address(one) == normal_address(other)


def test_addresses_that_are_not_equivalent_stay_apart():
    rests = "/a/b /a%2Fb /a%252Fb /a//b /a/b/ /A/b /a/b? /?a&b /?b&a /?a%26b /?a+b /?a%20b :80/a/b"
    addresses = [f"https://a.org{it}" for it in rests.split()]
    addresses += ["http://a.org/a/b", "https://www.a.org/a/b", "https://a.org:x/", "/a/b", "a/b"]
    assert len(set(map(normal_address, addresses))) == len(addresses)


def test_a_redirect_between_spellings_leaves_the_page_alive(links):
    rows = "Hyperlink,~,~%63,301", "HTTP Redirect,~%63,~c,200"
    assert links(*RING, *rows) == {"/a", "ab", "bc", "c/", "/c"}


def test_a_host_is_one_in_both_its_encodings(read):
    hosts = "https://bücher.example", "https://xn--bcher-kva.example"
    found = read("from,to\n{0}/,{1}/a\n{1}/a,{0}/\n".format(*hosts), site=True)
    assert set(found) == {(f"{hosts[0]}/", f"{hosts[1]}/a"), (f"{hosts[1]}/a", f"{hosts[0]}/")}


@pytest.mark.parametrize(
    "rows",
    [
        ["Canonical,~a,~b,200", "Canonical,~b,~a,200"],
        ["Canonical,~a,~b,200", "Canonical,~b,~x,301", "Redirect,~x,~a,200"],
        ["Canonical,~a,~x,301", "Redirect,~x,~y,404"],
        ["Canonical,~a,~x,301", "Redirect,~x,https://other.example/,200"],
        ["Canonical,~a,~x,301", "Redirect,~x,~y,301", "Redirect,~y,~x,301"],
        ["Canonical,~a,~x,301"],
        ["Canonical,~a,~x,0,Connection Refused"],
        ["Canonical,~a,,"],
        ["Canonical,~a,https://www.kiln.example/a,200"],
        ["Hyperlink,~a,~x,404", "Canonical,~x,~,200"],
    ],
)
def test_a_faulty_canonical_moves_nothing(links, read, rows):
    assert links(*RING, *rows) == {"/a", "ab", "bc", "c/"}
    assert "moved nothing" in read.notes


@pytest.mark.parametrize("end", ["~c,200", "~x,404", "https://other.example/,200"])
def test_a_chain_of_canonicals_stops_at_its_last_sound_page(links, end):
    rows = "Hyperlink,~,~d,200", "Canonical,~d,~e,200", "Canonical,~e,~b,200", "Canonical,~c,~b,200"
    last = rows if end.startswith("~c") else rows[:-1]
    assert links(*RING, *last, f"Canonical,~b,{end}") == {"/a", "ab", "bc", "c/", "/b"}


@pytest.mark.parametrize(
    ("status", "is_live"),
    [
        ("0,Blocked by robots.txt", True),
        ("0,Bloqué par robots.txt", True),
        (",", True),
        ("0,", False),
        ("0.0,DNS lookup failed", False),
        ("-1,", False),
        ("4.04E+02,", False),
        ("Timeout,", False),
    ],
)
def test_a_page_without_a_response(links, status, is_live):
    assert ("/x" in links(*RING, f"Hyperlink,~,~x,{status}")) == is_live


@pytest.mark.parametrize("where", [False, True])
@pytest.mark.parametrize(
    ("header", "link", "other", "named"),
    [
        ("Typ,Quelle,Ziel,Status-Code", "Hyperlink", "Weiterleitung,~x,~a,200", "Weiterleitung"),
        ("Tipo,Fuente,Destino,Código", "Hipervínculo", "Redirección,~x,~a,200", "Redirección"),
        ("종류,소스,대상,상태", "링크", "리디렉션,~x,~a,200", "리디렉션"),
        ("Type,Source,Destination,Statuscode", "Koppeling", "Omleiding,~x,~a,200", "Omleiding"),
        ("Type,Source,Destination,Statuscode", "Hyperlink", "Omleiding,~x,~a,200", "Omleiding"),
        ("Type,Source,Destination,Antwoord", "Hyperlink", "Hyperlink,~a,~y,404", "Antwoord"),
        ("Type,Source,Destination,Status", "Hyperlink", "Hyperlink,~a,~y,Weg", "Weg"),
    ],
)
def test_an_unknown_language_is_refused_by_its_words(links, header, link, other, named, where):
    rows = f"{link},~,~a,200", f"{link},~a,~,200", f"{link},~,~x,301", other
    with pytest.raises(InputError, match=named):
        links(*rows, header=header, where=f"{header.partition(',')[0]}={link}" if where else None)


def test_a_position_may_be_a_path_of_elements(links, read):
    links("~,~a,/html/body/p/a", "~a,~,/html/body/footer/a", header="from,to,Link Position")
    assert read.network.site.template.toarray().tolist() == [[False, False], [True, False]]


def test_unknown_positions_are_refused_unless_they_stand_beside_english_ones(links):
    with pytest.raises(InputError, match=r"line 2: the positions .*'Voettekst'"):
        links("~,~a,Inhoud", "~a,~,Voettekst", header="from,to,Linkpositie")
    assert links("~,~a,Content", "~a,~,Teaser", header="from,to,Link Position") == {"/a", "a/"}


@pytest.mark.parametrize("types", [("Internal", "External"), ("nav", "nav")])
def test_types_that_cannot_be_moves_need_no_flag(links, types):
    assert links(f"~,~a,{types[0]}", f"~a,~,{types[1]}", header="from,to,Type") == {"/a", "a/"}


def test_where_names_the_type_of_hyperlinks(refused, links):
    rows = "Lien,~,~o,301", "Lien,~a,~,200", "Image,~,~i,200", "Redirection,~o,~a,200"
    assert links(*rows, where="Type=Lien") == {"/a", "a/"}
    with refused("name it: --where"):
        links(*rows, where="Status Code=200")


@pytest.mark.parametrize("column", ["Is sponsored", "UGC"])
def test_a_column_may_mark_sponsored_links(links, column):
    assert links("~,~a,false", "~a,~,true", header=f"from,to,{column}") == {"/a"}


def test_python_finds_a_page_as_the_command_does():
    site = read_network("site_accents.csv", site=True)
    names = "/café/", "/caf%c3%a9/#x", "HTTPS://bob:pw@KILN.example:443/./caf%C3%A9/"
    assert {site.label(site.index(name)) for name in names} == {f"{K}/café/"}
    assert site.find("/café") is None and site.find("https://other.example/café/") is None
    clicks = {"/": 40, "/mugs/": 25, f"{K}/caf%C3%A9/": 90, "/bowls/": 10}
    right = EXPECTED["encoded_side_file"]["scores"]
    assert pagerank(site, teleport=clicks) == pytest.approx(right, abs=1e-9)
    repeated = pd.Series([*clicks.values(), 15, 15], [*clicks, "/", f"{K}/#top"])
    repeated.iloc[0] = 10
    assert pagerank(site, teleport=repeated) == pytest.approx(right, abs=1e-9)


def test_python_follows_a_site_up_only_with_a_file_that_says_how_it_is_read():
    plan = relink_pagerank(read_network("site.csv", site=True), goals.top("/visit/", 5))
    with pytest.raises(InputError, match=r"read as a site, but no_response\.csv was not"):
        compare(plan, read_network("no_response.csv", where="Type=Hyperlink", weight=None))
    assert compare(plan, read_network("no_response.csv", site=True)).changes_frame().empty


def test_a_path_means_the_page_on_the_main_host(links, read):
    links(*RING, "Hyperlink,~,http://kiln.example/a,200", "Redirect,~old,~b,200")
    site = read.network
    assert [site.label(site.index(it)) for it in ("/a", "/old")] == [f"{K}/a", f"{K}/b"]


@pytest.mark.parametrize(
    ("column", "row", "cause"),
    [
        ("Anchor", "~a,~#top,x", "line 4: .*#top' has a #fragment"),
        ("Rel", "~a,~,ugc", "line 4: .* nofollow"),
        ("Follow", "~a,~,false", "line 4: .* nofollow"),
    ],
)
def test_fragments_and_nofollow_links_need_an_answer(read, run, tmp_path, column, row, cause):
    table = f"from,to,{column}\n~,~a,\n~a,~b,\n{row}\n".replace("~", f"{K}/")
    with pytest.raises(InputError, match=f"{cause}.*site=True.*site=False"):
        read(table)
    assert len(read(table, site=False)) == 3 and "looks like a crawl" not in read.notes
    assert len(read(table, where=f"from={K}/a")) == 2
    line = f"--measure pagerank {tmp_path}/edges.csv"
    assert "or --no-site" in run(f"scores {line}", 2).err
    run(f"relink {line} --no-site --maximize {K}/b --budget 1 --out {tmp_path}/out")
    run(f"scores --measure pagerank {tmp_path}/out/network.csv")
    run(f"compare {tmp_path}/out --with {tmp_path}/edges.csv")


def test_other_labels_with_a_hash_need_no_answer(read):
    assert len(read("from,to,follow\nC#,F#,false\nF#,C,true\n")) == 2


def test_a_suggested_command_has_no_password(run, tmp_path):
    goal = "--at-least https://bob:s3cret@kiln.example/visit/=1.1x"
    said = run(f"reach site.csv --site --measure pagerank {goal} --out {tmp_path / 'out'}").err
    assert "enforce-centrality relink" in said
    assert "s3cret" not in said
