"""A table gives its network or a question, whatever the order and the spelling of its columns."""

import os
import random
import re
from itertools import permutations

import pandas as pd
import pytest

from enforce_centrality import InputError, read_network
from enforce_centrality.files.tables.frames import checked_network

ENDS = [
    ("source", "target"),
    ("from", "to"),
    ("src", "dst"),
    ("origin", "dest"),
    ("origin", "destination"),
    ("start", "end"),
    ("sender", "receiver"),
    ("sender", "recipient"),
    ("citing", "cited"),
    ("exporter", "importer"),
    ("departure", "arrival"),
    ("départ", "arrivée"),
    ("pre", "post"),
    ("subject", "object"),
    ("retweeter", "retweeted"),
    ("row", "col"),
    ("1", "2"),
    ("a", "b"),
    ("o", "d"),
]
NOUNS = ["", "id", "node", "town", "country name", "station id", "user", "zip"]
WEIGHTS = ["weight", "count", "value", "edge weight", "flow", "n", "amount", "total trips"]
STYLES = [
    "_".join,
    " ".join,
    ".".join,
    "".join,
    lambda words: "_".join(words).upper(),
    lambda words: " ".join(words).title(),
    lambda words: "".join(map(str.title, words)),
    lambda words: words[0] + "".join(map(str.title, words[1:])),
    lambda words: ":" + "_".join(words).upper(),
]


def random_table(choose):
    """A frame with a source, a target, a weight and perhaps one more column, and its edges."""
    size = choose.choice([4, 8, 30, 300])
    label = choose.choice([int, lambda at: 500 + 7 * at, "n{}".format, "Fort {}".format])
    weight = choose.choice([lambda: choose.randint(1, 9), lambda: choose.randint(1, 99) / 8])
    pairs = [choose.sample(range(size), 2) for _ in range(choose.choice([2, 3]) * size)]
    pairs = sorted(pairs) if choose.random() < 0.5 else pairs
    edges = {(label(u), label(v)): weight() for u, v in pairs}
    style, words, is_after = choose.choice(STYLES), choose.choice(ENDS), choose.random() < 0.3
    nouns = [choose.choice(NOUNS[len(words[0]) == 1 :])] * 2
    if (
        words in ENDS[:10]
        and len(words[0]) > 3
        and style is not STYLES[3]
        and choose.random() < 0.2
    ):
        nouns[1] = choose.choice(NOUNS)
    names = [
        style((f"{noun} {word}" if is_after or len(word) == 1 else f"{word} {noun}").split())
        for word, noun in zip(words, nouns, strict=True)
    ]
    frame = pd.DataFrame([(*pair, it) for pair, it in edges.items()])
    frame.columns = [*names, style(choose.choice(WEIGHTS).split())]
    extras = {
        "type": [choose.choice(["road", "rail"]) for _ in edges],
        "edge id": range(len(edges)),
        "date": [f"2020-01-{choose.randint(10, 28)}" for _ in edges],
    }
    if choose.random() < 0.4:
        name = choose.choice(list(extras))
        frame[style(name.split())] = extras[name]
    return frame, {(str(u), str(v)): it for (u, v), it in edges.items()}


def outcome(arcs, read, *source, **options):
    try:
        return {(str(u), str(v)): it for (u, v), it in arcs(read(*source, **options)).items()}
    except InputError as error:
        assert re.search("columns=|weight=|called 'source'", str(error))
        return None


@pytest.mark.parametrize("seed", range(400 if os.environ.get("WIDE_RUN") else 24))
def test_the_network_or_a_question(tmp_path, arcs, seed):
    choose = random.Random(seed)
    table, edges = random_table(choose)
    orders = list(permutations(table.columns))
    for order in orders if len(orders) == 6 else choose.sample(orders, 6):
        frame = table[list(order)]
        frame.to_csv(tmp_path / "a.csv", index=False, sep=choose.choice(",\t"))
        frame.to_parquet(tmp_path / "a.parquet")
        sources = (read_network, tmp_path / "a.csv"), (read_network, tmp_path / "a.parquet")
        sources += ((checked_network, frame),)
        found = [outcome(arcs, *source) for source in sources]
        assert found in ([edges] * 3, [None] * 3), order
        if found[0] is None:
            named = outcome(arcs, *sources[0], weight=table.columns[2])
            assert named == edges or (named is None and len(table.columns[0].strip(":")) == 1), (
                order
            )


RING = {("a", "b"): 1, ("b", "c"): 1, ("c", "a"): 1}
HEAVY = {("a", "b"): 2, ("b", "c"): 3, ("c", "a"): 4}
NUMBERED = {("11", "12"): 1, ("12", "13"): 1, ("13", "11"): 1}


def lines(rows):
    return rows.replace(" / ", "\n") + "\n"


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("DEST_COUNTRY_NAME,ORIGIN_COUNTRY_NAME,count / b,a,2 / c,b,3 / a,c,4", HEAVY),
        ("cited,citing / b,a / c,b / a,c", RING),
        ("DOLocationID,PULocationID / 12,11 / 13,12 / 11,13", NUMBERED),
        ("mentee,mentor / b,a / c,b / a,c", RING),
        ("label,parent,depth / a,7,2 / b,8,3", {("a", "7"): 2, ("b", "8"): 3}),
        ("from;to / 1 000;7 / 7;1000", {("1000", "7"): 1, ("7", "1000"): 1}),
        ("tozip,fromzip / 12,11 / 13,12 / 11,13", NUMBERED),
        (":END_ID(Tree),weight:float,:TYPE,:START_ID(Tree) / b,2,X,a / c,3,X,b / a,4,X,c", HEAVY),
        ("to_city,from_city,to_state,from_state / b,a,X,X / c,b,Y,X / a,c,X,Y", RING),
        ("start_id,start_name,end_id,end_name / 11,a,12,b / 12,b,13,c / 13,c,11,a", NUMBERED),
        ("who,relation,whom / a,likes,b / b,likes,c / c,knows,a", RING),
        ("calls,who,whom / 1,a,b / 1,b,c / 1,c,a", RING),
        ("who,flow,whom / 11,1,12 / 12,1,13 / 13,1,11", NUMBERED),
        ("iso_d,iso_o / 12,11 / 13,12 / 11,13", NUMBERED),
        ("who,whom,from_state,to_state / a,b,X,X / b,c,X,Y / c,a,Y,X", RING),
        (
            "km,userId,movieId / 1,a,x / 1,b,y / 1,b,x",
            dict.fromkeys(map(tuple, ["ax", "by", "bx"]), 1),
        ),
        ("Our graph 2020 / 11 12 / 12 13 / 13 11", NUMBERED),
        ("a,NA,2 / b,NA,3", {("a", "NA"): 2, ("b", "NA"): 3}),
        ("11,12,2,a,b / 12,13,3,b,c", {("11", "12"): 2, ("12", "13"): 3}),
        ("trip_id,return_kiosk,checkout_kiosk / 7,b,a / 8,c,b / 9,a,c", RING),
        ("recipient,donor / b,a / c,b / a,c", RING),
        ("# count, user_a, user_b / 2,a,b / 3,b,c / 4,c,a", HEAVY),
        ("# format: u v / a b 2 / b c 3 / c a 4", HEAVY),
        (",0,1,2 / 0,11,12,1 / 1,12,13,1 / 2,13,11,1 / 3,11,12,0", NUMBERED),
        ("v,w / 11,12 / 12,13 / 13,11", NUMBERED),
        ("sender,receiver,0 / a,b,2 / b,c,3 / c,a,4", HEAVY),
        ("who,whom,0 / 11,12,1 / 12,13,1 / 13,11,1", NUMBERED),
        (",,0 / a,b,2 / b,c,3 / c,a,4", HEAVY),
        ("index,other,x / 1,2,5 / 1,3,6 / 2,3,7", {("1", "2"): 5, ("1", "3"): 6, ("2", "3"): 7}),
        ("from,to,1 / to,be,2", {("from", "to"): 1, ("to", "be"): 2}),
        ("start,end / start,a / a,end", {("start", "end"): 1, ("start", "a"): 1, ("a", "end"): 1}),
        ("11,12.0 / 12,1.3e+01 / 13,11.00", NUMBERED),
        ("from,to / 1.0,1.1 / 1,1.10", {("1.0", "1.1"): 1, ("1", "1.10"): 1}),
        ("1E2,1A2 / 100,007 / 7,1A2", {("1E2", "1A2"): 1, ("100", "007"): 1, ("7", "1A2"): 1}),
        ("#a,b / b,#a", {("#a", "b"): 1, ("b", "#a"): 1}),
        (",b,a,c / a,2,-,0 / b,-,0,3 / c,0,4,-", HEAVY),
        (
            ",a,b,All / a,0,1,0 / b,0,0,1 / All,1,0,0",
            {("a", "b"): 1, ("b", "All"): 1, ("All", "a"): 1},
        ),
    ],
)
def test_read_by_evidence(read, content, expected):
    assert read(lines(content)) == expected


@pytest.mark.parametrize(
    ("content", "advice"),
    [
        ("dest_town,origin_town,count", "no rows of data"),
        ("head,relation,tail / 1,0,2 / 2,0,3 / 3,1,1 / 1,1,3", "--columns head,tail"),
        ("1,7,2 / 2,7,3 / 3,7,4 / 4,7,1", "--columns 1,3,2"),
        ("link,u,v / 5,10,11 / 9,11,12 / 12,12,10 / 14,10,12", "'link' may be the weight"),
        ("Town 1,Town 2,Flow / Town 2,Town 3,4 / Town 3,Town 1,5", "--header or --no-header"),
        ("source,target,2019 / a,b,2 / b,c,3", "--weight 3"),
        ("who,whom,0 / a,b,2 / b,c,3 / c,a,4", "--header"),
        ("who,whom,2019 / a,b,2 / b,c,3 / c,a,4", "--header"),
        ("url,referrer,status / b,a,200 / c,b,404", "--columns referrer,url"),
        ("tweet_id,user_id,other_id / 901,11,12 / 905,12,13", "--columns user_id,other_id"),
        ("tf,confidence,target,mor / a,A,b,1 / a,B,c,1", "--columns tf,target,mor or"),
        ("node_1,rel,node_2,sourceID / 1,x,2,leak / 1,y,3,leak", "--columns node_1,node_2 or"),
        ("Q1 P1 Q2 / Q3 P2 Q4 / Q5 P1 Q6", "--columns 1,3"),
        ("a,b,NA / c,d,2 / d,e,3 / e,c,4", "line 1.*'NA'"),
        ("destination,town,n / b,a,2 / c,b,3", "--columns town,destination,n or"),
        (
            "from_state,to_state,from_city,to_city / X,X,a,b / X,Y,b,c",
            "--columns from_city,to_city",
        ),
        ("who,whom,start,end / a,b,1,5 / b,c,2,7 / c,a,5,9", "--columns who,whom"),
        ("source,target,from_user,to_user / web,1,a,b / web,1,b,c", "--columns from_user,to_user"),
        (",partner,x / 0,1,7.5 / 1,2,4.5 / 2,0,8.5", "--columns 1,2,3"),
        ("u,v,label / 1,2,0 / 2,3,1 / 3,1,1", "--weight label"),
        ("0.5,11,12 / 1.5,12,13 / 2.5,13,11 / 1.5,11,13", "--columns 2,3,1"),
        ("11 binds 12 / 12 binds 13 / 13 binds 14", "SIF.*--columns 1,3"),
        ("101 activates 102 / 102 inhibits 103 / 103 binds 101", "--columns 1,3"),
        ("7157 interacts 4193 / 7157 interacts 1029 / 672 interacts 675", "--columns 1,3"),
        ("gene,disease,pmid,score / a,x,7,0.5 / b,y,8,0.2", "--columns gene,disease"),
        ("trip_id,bike_id,from_id,to_id,seconds / 1,50,3,4,99 / 2,51,4,5,70", "--weight seconds"),
        ("4 5 / 0 1 / 1 2 / 2 3 / 3 0 / 0 2", "numbers of nodes and edges"),
        ("% a triangle / 3 3 1 / 2 5 3 6 / 1 5 3 7 / 1 6 2 7", "METIS"),
        ("5 2 / 2 / 1 /  / 5 / 4", "METIS"),
        ("NA,2,3 / 0,NA,7 / 5,0,NA", "--matrix"),
        (",Sum,a,b,c / a,5,0,2,3 / b,5,4,0,1 / c,8,2,6,0", "'Sum', holds the sums"),
        (",a,b,c,Output / a,0,2,3,5 / b,4,0,1,5 / c,2,6,0,8 / Output,6,8,4,18", "'Output'"),
    ],
)
def test_conflicting_evidence_is_asked_about(refused, read, content, advice):
    with refused(advice):
        read(lines(content))


@pytest.mark.parametrize(
    "rows",
    [
        "gene,disease,group1,group2 / 7,63,Y,X / 8,96,Z,X / 9,83,X,Z / 28,81,Y,X / 28,92,Y,Z",
        "start,end,from_state,to_state / 1,7,X,Y / 4,7,X,Y / 4,19,X,X / 1,15,X,Z / 2,6,Y,Z",
        "person,friend,start_name,end_name / 99,48,Ann,Bo / 58,87,Cy,Di / 77,21,Ed,Flo",
    ],
)
def test_a_named_pair_that_only_describes_the_first_is_asked_about(refused, read, rows):
    with refused("several columns may be the ends"):
        read(lines(rows), weight=None)


def test_one_heading_settles_a_wide_table(read):
    rows = lines("drug,target,dose,stamp / 21,99,2.5,1500139169 / 27,31,0.6,1500235862")
    assert read(rows, weight=None) == {("21", "99"): 1, ("27", "31"): 1}


def test_coordinates_are_not_the_ends(refused, read):
    rows = "winner,loser,from_lat,to_lat / a,b,50.1,51.2 / b,c,51.2,52.3 / c,a,52.3,50.1"
    with refused("--unweighted or --columns winner,loser"):
        read(lines(rows))


@pytest.mark.parametrize("is_sorted", [False, True])
def test_types_between_the_ids_of_a_large_network_are_asked_about(refused, read, is_sorted):
    choose = random.Random(0)
    sources = [at // 20 if is_sorted else choose.randrange(10**5) for at in range(300)]
    rows = (f"{it},R{choose.randrange(12)},{choose.randrange(10**5)}\n" for it in sources)
    with refused("--columns 1,3"):
        read("".join(rows))


@pytest.mark.parametrize("header", ["", "who,whom,calls\n"])
def test_a_list_that_starts_with_a_hub_is_read_by_position(read, header):
    edges = {("0", str(at * 7 % 251)): 1 + at * at % 97 for at in range(1, 251)}
    assert read(header + "".join(f"{u},{v},{it}\n" for (u, v), it in edges.items())) == edges


def test_ratings_of_a_few_items_are_read_by_position(read):
    rows = [(user, f"film{item}", 1 + (user + item) % 5) for user in range(60) for item in range(4)]
    found = read("".join(f"{user},{item},{stars}\n" for user, item, stars in rows))
    assert found == {(str(user), item): stars for user, item, stars in rows}


@pytest.mark.parametrize("header", ["", "customer,product,qty\n"])
def test_purchases_are_read_by_position_though_the_amounts_look_like_ids(read, header):
    choose = random.Random(0)
    pairs = [(str(1000 + 37 * user), f"item{item}") for user in range(60) for item in range(4)]
    edges = {pair: choose.randint(1, 5000) for pair in pairs}
    assert read(header + "".join(f"{u},{v},{it}\n" for (u, v), it in edges.items())) == edges


@pytest.mark.parametrize(
    ("row", "advice"),
    [
        (lambda at, u, v: f"{140 + at // 8 * 20} {u} {v}", "times or layers.*--columns 2,3 or"),
        (lambda at, u, v: f"{1 + at // 150} {u} {v} 0.5", "times or layers.*--columns 2,3,4 or"),
        (lambda at, u, v: f"{at} {at // 9} {9 * v} 0.5", "number the rows.*--columns 2,3,4 or"),
    ],
)
def test_a_leading_clock_layer_or_row_number_is_asked_about(refused, read, row, advice):
    choose = random.Random(0)
    with refused(advice):
        read("\n".join(row(at, *choose.sample(range(1, 60), 2)) for at in range(300)))


def test_a_year_names_its_column(read):
    content = lines("u,v,2020,2021 / a,b,1,2 / b,c,1,3 / c,a,1,4")
    assert read(content, weight="2021") == read(content, columns="1,2,2021") == HEAVY


def test_a_line_of_sizes_is_skipped_as_a_header(read):
    assert len(read(lines("4 5 / 0 1 / 1 2 / 2 3 / 3 0 / 0 2"), header=True)) == 5


def test_an_id_is_one_node_however_a_frame_stores_it(arcs):
    frame = pd.DataFrame({"source": [1.0, 2.0, 7.0], "target": ["2", "007", "1"]})
    assert arcs(checked_network(frame)) == {(1, 2): 1, (2, "007"): 1, (7, 1): 1}
    with pytest.raises(InputError, match="lost their last digits"):
        checked_network(frame.assign(source=[1.0, 2.0, 1e17]))


def test_a_number_finds_its_node_in_any_spelling(read):
    read("1.0,1e+05\n007,1.0\n")
    assert [read.network.find(it) for it in (1, "100000", " 007", "7")] == [0, 1, 2, None]


TYPED = lines("from,to,kind,year,weight / a,b,road,2020,2 / a,b,rail,2020,4 / b,b,road,2020,1")
TYPED += lines("b,a,road,2021.0,6 / c,,ferry,2021,none")


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"where": {"kind": "rail"}}, {"ab": 4}),
        ({"where": ["Kind=ROAD", "kind=rail", "year=2020"]}, {"ab": 6, "bb": 1}),
        ({"where": {"kind": "road", "year": 2021}}, {"ba": 6}),
        ({"where": "3=road", "simple": True}, {"ab": 2, "ba": 6}),
        ({"where": "year=2020", "simple": True, "weight": None}, {"ab": 1}),
        ({"where": "year=2020", "simple": True, "combine": "mean"}, {"ab": 3}),
        *(
            (
                {"where": "kind=road", "undirected": True, "combine": how},
                {"ab": it, "ba": it, "bb": 1},
            )
            for how, it in {"sum": 8, "mean": 4, "max": 6, "min": 2}.items()
        ),
    ],
)
def test_where_simple_and_combine(read, options, expected):
    assert read(TYPED, **options) == {tuple(pair): it for pair, it in expected.items()}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"where": "kind"}, "COLUMN=VALUE"),
        ({"where": "sort=road"}, "no column is called 'sort'"),
        ({"where": "kind=air"}, "no edge has 'air'.*'road', 'rail', 'ferry'"),
        ({"where": ["kind=rail", "year=2021"]}, "no row meets all"),
        ({"where": "year=2020", "simple": True}, "weights 2 and 4; give --combine"),
        ({"where": "year=2020", "combine": "sum"}, "needs --undirected"),
    ],
)
def test_faults_of_where_simple_and_combine(refused, read, options, cause):
    with refused(cause):
        read(TYPED, **options)


def test_a_crawl_is_asked_about_even_if_its_first_rows_are_all_hyperlinks(read):
    rows = "".join(f"AHREF,/p{at},/p{at + 1}\n" for at in range(300))
    with pytest.raises(InputError, match=r"'IMG' \(1\).*where=\{'Type': 'AHREF'\}"):
        read(f"Type,Source,Destination\n{rows}IMG,/p1,/a.png\n")
