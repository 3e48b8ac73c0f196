"""Headers, row numbers, times, matrices and comments: each is read rightly, or asked about."""

from collections import Counter
from itertools import chain

import pytest

from enforce_centrality import InputError
from enforce_centrality.files.formats import text

RING = {("a", "b"): 1, ("b", "c"): 1, ("c", "a"): 1}
HEAVY = {("a", "b"): 2, ("b", "c"): 3, ("c", "a"): 4}
NUMBERED = {("11", "12"): 1, ("12", "13"): 1, ("13", "11"): 1}
COUNTED = {("1", "2"): 2, ("2", "3"): 3, ("3", "1"): 4}


def lines(rows):
    return rows.replace(" / ", "\n") + "\n"


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        # R's write.table and write.csv, and pandas' to_csv
        ('"from" "to" "weight" / "1" "a" "b" 2 / "2" "b" "c" 3 / "7" "c" "a" 4', HEAVY),
        ('"citing" "cited" / "1" 11 12 / "2" 12 13 / "3" 13 11', NUMBERED),
        ("from to / 1 a b / 2 b c / 3 c a", RING),
        ('"","V1","V2" / "1","a","b" / "2","b","c" / "3","c","a"', RING),
        ('"V1","V2" / a,b / b,c / c,a', RING),
        (",who,whom,calls / 0,a,b,2 / 1,b,c,3 / 0,c,a,4", HEAVY),
        (",0,1 / 0,11,12 / 1,12,13 / 2,13,11", NUMBERED),
        ("Unnamed: 0,u,v / 0,11,12 / 1,12,13 / 2,13,11", NUMBERED),
        (",Unnamed: 0,u,v / 0,0,11,12 / 1,1,12,13 / 2,2,13,11", NUMBERED),
        ("0,1,2 / a,b,2 / b,c,3 / c,a,4", HEAVY),
        ("0,1 / a,b / b,c / c,a", RING),
        (",source,target / 0,a,b / 1,b,c / 2,c,a", RING),
        ("weight,u,v / 2,a,b / 3,b,c / 4,c,a", HEAVY),
        ("a,b,weight / a,b,2 / b,c,3 / c,a,4", HEAVY),
        # Gephi, with and without weights
        (
            "Source,Target,Type,Id,Label,timeset / a,b,Directed,0,, / b,c,Directed,1,, / "
            "c,a,Directed,2,,",
            RING,
        ),
        (
            "Source;Target;Type;Id;Label;Weight / a;b;Directed;0;;2.0 / "
            "b;c;Directed;1;;3.0 / c;a;Directed;2;;4.0",
            HEAVY,
        ),
        ("Source,Target,Type / a,b,road / b,c,rail / c,a,road", RING),
        # STRING and KONECT
        ("protein1 protein2 combined_score / a b 2 / b c 3 / c a 4", HEAVY),
        ("% asym positive / 1 2 2 1500000000 / 2 3 3 / 3 1 4 1500000009", COUNTED),
        ("% asym positive / 1 2\t2\t1500000000 / 2 3\t3\t1500000001 / 3 1\t4\t1500000009", COUNTED),
        ("Source,Target,Type / a,b,mutual / b,c,parasitic / c,a,mutual", RING),
        ("SOURCE_SITE,TARGET_SITE,POST_ID,note / a,b,7,x / b,c,8,y / c,a,9,z", RING),
        ("% asym posweighted / a b 1500000000", {("a", "b"): 1.5e9}),
        ("%asym posweighted / 1 2 2 / 2 3 3 / 3 1 4", COUNTED),
        # Headings in prose, and edges that look like headings or matrices
        ("# links from one to another / a b / b c / c a", RING),
        ("Flights from A to B / a,b,2 / b,c,3 / c,a,4", HEAVY),
        ("# FromNodeId ToNodeId / a b 2 / b c 3 / c a 4", HEAVY),
        ("#target,source / b,a / c,b / a,c", RING),
        ("# undirected: no / a b / b c / c a", RING),
        ("from,to,source / a,b,web / b,c,web / c,a,book", RING),
        ("node1,node2 / node2,node3", {("node1", "node2"): 1, ("node2", "node3"): 1}),
        ("x,y / a,b / b,c / c,a", RING | {("x", "y"): 1}),
        ("1,2,2 / 2,3,3 / 3,1,4", COUNTED),
        ("My network / 1 2 2 / 2 3 3 / 3 1 4", COUNTED),
        ("0,1 / 1,0", {("0", "1"): 1, ("1", "0"): 1}),
        ("a,b,2020-01-01 / b,c,2020-01-02 / c,a,2021-03-01", RING),
        ("a b 2 # note / b c 3 / c  a\t4 ", HEAVY),
        ('source, target, weight / "a", "b", 2 / b, "c", 3 /  "c", a, 4', HEAVY),
        ('source,target,note / a,b,"two\n\n# lines" / b,c,5" disk / c,a,', RING),
        # Matrices: Gephi, R, a cross table, and a spreadsheet with blanks
        (";a;b;c / a;0;2;0 / b;0;0;3 / c;4;0;0", HEAVY),
        ('"a" "b" "c" / "a" 0 2 0 / "b" 0 0 3 / "c" 4 0 0', HEAVY),
        ('"","X1","X2","X3" / "1",0,2,0 / "2",0,0,3 / "3",4,0,0', COUNTED),
        ('"","V1","V2","V3" / "1",0,2,0 / "2",0,0,3 / "3",4,0,0', COUNTED),
        ('"","New.York","b" / "New York",0,2 / "b",0,0', {("New York", "b"): 2}),
        ("from/to,c,a,b / a,0,0,2 / b,3,0,0 / c,0,4,0", HEAVY),
        ("source,b,c,d / a,2,0,0 / b,0,3,0", {("a", "b"): 2, ("b", "c"): 3}),
        ("Flows /  / ,a,b,c / a,,2, / b,,,3 / c,4,,", HEAVY),
        (",a,b,c / a,FALSE,TRUE,FALSE / b,FALSE,FALSE,TRUE / c,TRUE,FALSE,FALSE", RING),
        ("a,b,c / 0,2,0 / 0,0,3 / 4,0,0", HEAVY),
        ("a,0,2,0 / b,0,0,3 / c,4,0,0", HEAVY),
        (",a,b,c / 0,0,2,0 / 1,0,0,3 / 2,4,0,0", HEAVY),
    ],
)
def test_read_with_no_flag(read, content, expected):
    assert read(lines(content)) == expected


@pytest.mark.parametrize(
    ("content", "flag", "options", "expected"),
    [
        ("0,11,12 / 1,12,13 / 2,13,11", "--columns 2,3", {"columns": [2, 3]}, NUMBERED),
        ("id,u,v / 1,11,12 / 2,12,13 / 3,13,11", "--columns u,v", {"columns": "u,v"}, NUMBERED),
        ("from to / 1 11 12 / 2 12 13 / 3 13 11", "--columns 2,3", {"columns": [2, 3]}, NUMBERED),
        (
            "1385982020 11 12 / 1385982040 12 13 / 1385982040 13 11",
            "--columns 2,3",
            {"columns": [2, 3]},
            NUMBERED,
        ),
        (
            "date,who,whom / 2020-01-01,a,b / 2020-01-01,b,c / 2020-01-02,c,a",
            "--columns who,whom",
            {"columns": "who,whom"},
            RING,
        ),
        ("a b 1500000000 / b c 0 / c a 1500000009", "--unweighted", {"weight": None}, RING),
        ("u,v,time / a,b,1 / b,c,2 / c,a,3", "--unweighted", {"weight": None}, RING),
        (
            "a b 1500000000123 / b c 1500000000456 / c a 1600000000000",
            "--unweighted",
            {"weight": None},
            RING,
        ),
        (
            "a b 1500000000 2 / b c 1500000001 3 / c a 1500000002 4",
            "--weight 4",
            {"weight": 4},
            HEAVY,
        ),
        (
            "protein1 protein2 fusion combined_score / a b 0 2 / b c 0 3 / c a 0 4",
            "--weight combined_score",
            {"weight": "combined_score"},
            HEAVY,
        ),
        ('from,to,"size, t" / a,b,2 / b,c,3 / c,a,4', "--weight 3", {"weight": "3"}, HEAVY),
        (
            "#x,#y,Directed / a,b,c",
            "--comments",
            {"comments": True, "columns": [1, 2]},
            {("a", "b"): 1},
        ),
        (",x,y / a,1,0 / b,0,2", "--matrix", {"matrix": True}, {("a", "x"): 1, ("b", "y"): 2}),
        ("0,0.5 / 2,0", "--matrix", {"matrix": True}, {("1", "2"): 0.5, ("2", "1"): 2}),
    ],
)
def test_asked_and_settled(refused, read, content, flag, options, expected):
    with refused(flag):
        read(lines(content))
    assert read(lines(content), **options) == expected


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("Source,Target,Type / a,b,Directed / b,c,Both", {}, "line 3: 'both' .* no direction"),
        ("from,to,km / a,b,1", {"weight": "miles"}, "no column is called 'miles'.*--weight km"),
        ("a,b,1", {"columns": [1, 2, 9]}, "from 1 to 3"),
        ("a,b,1", {"weight": 1, "columns": [1, 2]}, "different columns"),
        (",a,b,c / a,0,1,0 / b,0,0,1 / c,1", {}, "line 4: .* too few"),
        (",a,b / a,0,1 / b,-1,0", {}, "line 3: .*'b' → 'a' is negative"),
        (",a,b,b / a,0,1,0 / b,1,0,0", {}, "two columns are called 'b'"),
        (",a,b,c / a,0,1,0 / b,1,0,0 / a,0,0,1", {}, "two rows are called 'a'"),
        (",a,b,c / a,0,NA,0 / b,1,NA,0 / c,0,1,NA", {}, "line 2: 'NA' is not a number"),
        ("0,1,0,0,1 / 1,0,1,0,0 / 0,1,0,1,0 / 1,0,1,0,1", {}, "--matrix"),
        ("0,1,0,0,1 / 1,0,1,0,0", {"matrix": True}, "2 rows of 5"),
        ("# Undirected graph / a b 1 / b a 2", {}, "--directed"),
        ('a,b,1 / "c,d,1 / e,"f",1', {}, "line 2: a quotation mark"),
        (",a,b,All / a,0,1,1 / b,2,0,2 / All,2,1,3", {}, "'All', holds the sums"),
        ("n/a,1,0,0 / 0,0,1,0 / 0,0,0,1 / 1,0,0,0", {}, "may be an adjacency matrix"),
        ("digraph G { / a -> b; / }", {}, "DOT"),
    ],
)
def test_refused(refused, read, content, options, cause):
    with refused(cause):
        read(lines(content), **options)


@pytest.mark.parametrize(
    ("content", "weight"),
    [
        ("% sym positive / a b / b a", 2),
        ("% sym unweighted / a b / b a", 1),
        ("# Undirected graph: x / a b / b a", 1),
        ("Source,Target,Type,Weight / a,b,Undirected,2 / b,a,Undirected,2", 2),
        ("Source,Target,Type,Weight / a,b,Undirected,2 / b,a,Undirected,3", 5),
    ],
)
def test_an_undirected_edge_beside_its_reverse(read, content, weight):
    assert read(lines(content)) == {("a", "b"): weight, ("b", "a"): weight}


@pytest.mark.parametrize(
    ("fault", "cause"),
    [("x,y", "too few"), ("x,y,1,2", "4 columns"), ("x,y,z", "not a number"), (",y,1", "no label")],
)
def test_a_fault_far_down_names_its_line(read, monkeypatch, fault, cause):
    monkeypatch.setattr(text, "_BLOCK_LINES", 64)
    rows = "".join(f'n{i},"two\nlines",1{"," * (i % 3 == 0)}\n\n# note\n' for i in range(300))
    assert list(read(rows)) == [
        ("n0", "two\nlines"),
        *((f"n{i}", "two\nlines") for i in range(1, 300)),
    ]
    with pytest.raises(InputError, match=f"line 1201: .*{cause}"):
        read(f"{rows}{fault}\n")


@pytest.mark.parametrize("sources", [5, 1000])
@pytest.mark.parametrize("targets", [7, 1000])
def test_labels_are_matched_across_blocks_however_often_they_repeat(
    read, monkeypatch, sources, targets
):
    monkeypatch.setattr(text, "_BLOCK_LINES", 64)
    monkeypatch.setattr(text, "_PROBED_CELLS", 32)
    pairs = [(f"n{i % sources}", f"n{3 * i % targets}") for i in range(300)]
    rows = "".join(f"{source},{target}\n" for source, target in pairs)
    pairs += [("n1", "two\nlines"), ("new", "n0")]
    assert read(f'source,target\n{rows} n1 ,"two\nlines"\nnew,n0,\n') == Counter(pairs)
    assert read.network.labels == tuple(dict.fromkeys(chain(*pairs)))


def test_seconds_since_the_first_event_are_no_weights(read):
    assert len(read("".join(f"{i % 7} {i} {i + 1}\n" for i in range(60)))) == 60
    with pytest.raises(InputError, match="seems to hold times"):
        read("".join(f"{i % 7} {i} {i * i}\n" for i in range(60)))


@pytest.mark.parametrize("label", ["#ai", "#", "%", "//cdn.example.org/a"])
@pytest.mark.parametrize("extra", ["mention", "2020-01-05"])
def test_a_row_that_starts_like_a_comment_is_not_lost(read, label, extra):
    rows = f"source,target,kind\nbob,al,{extra}\n# a note, with, commas\n{label},bob,{extra}\n"
    with pytest.raises(InputError, match="line 4 may be a comment"):
        read(rows)
    assert read(rows, comments=True) == {("bob", "al"): 1}
    assert read(rows, comments=False) == {("bob", "al"): 1, (label, "bob"): 1}
    assert (label, "bob") in read(f"{rows}al,{label},{extra}\n")


def test_words_after_a_comment_mark_are_a_row_only_if_the_first_is_a_node(read):
    assert len(read("a b x\n#second part follows\nb c x\n", columns="1,2")) == 2
    assert len(read("a #b x\n#b c x\n", columns="1,2")) == 2


def test_a_workbook_has_comments_only_in_rows_of_one_cell(read, tmp_path):
    from openpyxl import Workbook

    book = Workbook()
    for row in (["from", "to"], ["# a note"], ["# 1 fan", "b"]):
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    assert read(None, "a.xlsx") == {("# 1 fan", "b"): 1}


def test_rows_of_several_lengths_keep_their_order(read):
    read("from,to,note\na,b\nb,c,x\nc,d,x,,\nd,e\ne,f,x,# checked,twice\n")
    assert read.network.labels == tuple("abcdef")
