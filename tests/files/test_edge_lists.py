"""Edge lists as people save them give the clean result, or a message with the cause."""

import gzip
from itertools import permutations

import openpyxl
import pytest

from enforce_centrality import InputError

CLEAN = "source,target,weight\nSão Paulo,007,1.5\n007,NA,2\nNA,São Paulo,0.25\n"
BODY = CLEAN.partition("\n")[2]
EDGES = {("São Paulo", "007"): 1.5, ("007", "NA"): 2, ("NA", "São Paulo"): 0.25}


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        gzip.compress(CLEAN.encode(), mtime=0),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", ";").replace(".", ","),
        BODY.replace(",", ";").replace(".", ","),
        "sep=;\n" + CLEAN.replace(",", ";"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        CLEAN.replace(",", "  ").replace("São Paulo", '"São Paulo"'),
        BODY.replace(",", " ").replace(".", ",").replace("São Paulo", '"São Paulo"'),
        CLEAN.replace("\n", ",,\n\n,,,\n"),
        CLEAN.replace("ã", "a\u0303", 1),
        BODY,
        "Flights, by route\n\n" + CLEAN,
        "Flights of 2024\n" + BODY,
        "# routes, all\n% of them\n" + CLEAN + "# the end, really\n",
        "# " + CLEAN,
        "city,other,km\n" + BODY,
        CLEAN + "source,target,weight\n",
        "Weight (t),year,TO,From\n1.5,1,007,São Paulo\n2,1,NA,007\n.25,,São Paulo,NA",
    ],
)
def test_forms_of_one_list(read, content):
    assert read(content) == EDGES


def test_labels_are_text(read):
    labels = ["007", "7", "1.0", "NA", "null", "C#", "a,b", 'say ""hi""', "#tag", "two\n# lines"]
    edges = read("from,to\n" + "".join(f'"{label}",hub\n' for label in labels))
    assert [source for source, _ in edges] == [label.replace('""', '"') for label in labels]


def test_repeats_are_summed_and_reverses_are_not(read):
    assert read("a,b,1\na,b,2\nb,c,1\n") == {("a", "b"): 3, ("b", "c"): 1}
    assert "1 repeated edge was summed" in read.notes
    both = {("a", "b"): 2, ("b", "a"): 2, ("b", "c"): 1, ("c", "b"): 1, ("c", "c"): 5}
    assert read("a,b,2\nb,a,2\nb,c,1\nc,c,5\n", undirected=True) == both


@pytest.mark.parametrize(
    ("content", "flag", "options", "expected"),
    [
        ('a,b,"1,234"\n', "--decimal", {"decimal": "."}, {("a", "b"): 1234}),
        ("a;b;1.234\n", "--decimal", {"decimal": "."}, {("a", "b"): 1.234}),
        ("from,to,year\na,b,1999\n", "--columns", {"columns": ["from", "to"]}, {("a", "b"): 1}),
        ("a,b,road,4\n", "--columns", {"columns": [1, 2, 4]}, {("a", "b"): 4}),
        ("#a,b,2\nb,c,1\n", "--no-comments", {"comments": True}, {("b", "c"): 1}),
        ("#a,b,2\n", "--no-comments", {"comments": False}, {("#a", "b"): 2}),
        ("who,whom\nx,y\ny,x\n", "--header", {"header": True}, {("x", "y"): 1, ("y", "x"): 1}),
        ("a:b\n", "--delimiter", {"delimiter": ":"}, {("a", "b"): 1}),
        ("Ťa,b\n".encode("cp1250"), "--encoding", {"encoding": "cp1250"}, {("Ťa", "b"): 1}),
    ],
)
def test_a_doubt_names_the_flag_that_settles_it(refused, read, content, flag, options, expected):
    with refused(flag):
        read(content)
    assert read(content, **options) == expected


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "No such file"),
        ("", "empty"),
        ("source,target\n", "no rows"),
        (CLEAN + "a,b,heavy\n", "line 5: 'heavy' is not a number"),
        (CLEAN + "a,b\n", "line 5.*too few"),
        (CLEAN + "a,b,1,5\n", "line 5.*4 columns"),
        (CLEAN + ",b,1\n", "line 5: a node has no label"),
        (CLEAN + "007,NA,-1\n", "line 5.*negative"),
        (CLEAN + "a,b,nan\n", "line 5.*NaN"),
        (CLEAN + '"a,b,1\nb,c,1\n', "line 5: a quotation mark"),
        (CLEAN + 'a,b,"2,5"\n', "line 2 has '1.5' but line 5"),
        ("007,NA,x\n" + BODY, "line 1.*names a node"),
        ("from,to,weight,Weight\na,b,1,2\n", "two columns"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "truncated"),
        (b"\x89PNG\0\1\2" * 3, "binary"),
        ("<!DOCTYPE html><title>404</title>", "web page"),
    ],
)
def test_a_fault_names_the_file_and_line(read, content, cause):
    with pytest.raises(InputError, match=f"edges.csv: .*{cause}"):
        read(content)


def test_two_weights_for_one_undirected_edge_are_refused(read):
    with pytest.raises(InputError, match="'a' → 'b' has the weight 1 and its reverse 2"):
        read("a,b,1\nb,a,2\n", undirected=True)


@pytest.mark.parametrize("ends", [("From", "To"), ("origin_town", "dest_town")])
def test_a_workbook_with_a_cover_sheet_a_title_and_a_margin(read, tmp_path, ends):
    book = openpyxl.Workbook()
    book.active.append(["About this file"])
    sheet = book.create_sheet("data")
    for row in (["Flights"], [], [*ends, "Weight"], *((*e, w) for e, w in EDGES.items())):
        sheet.append([None, *row])
    book.save(tmp_path / "edges.xlsx")
    assert read(None, "edges.xlsx") == EDGES


def test_a_no_break_space_makes_no_second_node(read):
    assert read(CLEAN.replace("São Paulo", "São\u00a0Paulo", 1)) == EDGES
    assert read("a\u00a0b,c,1\n") == {("a\u00a0b", "c"): 1}


@pytest.mark.parametrize("twin", ["na", "NA.", "ＮＡ"])
def test_labels_that_look_alike_stay_apart_with_a_note(read, twin):
    assert read(CLEAN + f"007,{twin},3\n") == EDGES | {("007", twin): 3}
    assert f"'NA' and '{twin}' look alike" in read.notes


def test_a_stray_byte_ahead_of_utf8_is_damage_and_no_code_page(read):
    with pytest.raises(InputError, match="line 1 is not valid utf-8"):
        read(b"a\xe9,b,1\n" + BODY.encode())


@pytest.mark.parametrize(
    ("encoding", "towns"),
    [
        ("cp1251", "Москва Казань Самара Пермь"),
        ("cp1253", "Αθήνα Πάτρα Βόλος Λάρισα"),
        ("cp932", "東京 大阪 さいたま 名古屋"),
        ("gbk", "北京 上海 广州 深圳"),
        ("cp1252", "Tromsø Århus Malmö Jyväskylä"),
        ("cp1252", "Genève Liège Forlì Cantù"),
    ],
)
def test_code_pages_are_detected(read, encoding, towns):
    edges = dict.fromkeys(permutations(towns.split(), 2), 1)
    assert read("".join(f"{u},{v},1\n" for u, v in edges).encode(encoding)) == edges
    assert "is not UTF-8" in read.notes


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_unicode_is_read_as_such_whichever_code_page_is_named(read, encoding):
    assert read(CLEAN.encode(encoding), encoding="cp1251") == EDGES


def test_the_content_decides_whether_a_file_is_compressed(read):
    assert read(CLEAN, "edges.csv.gz") == read(gzip.compress(CLEAN.encode()), "edges.xz") == EDGES
