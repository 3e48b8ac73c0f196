"""Files as Gephi, KONECT, SNAP, Pajek, R, pandas, STRING and a site crawler write them."""

import io
import re
import sys

import pytest

from enforce_centrality import InputError, read_network


def edges(text):
    """In "a>b:2 b-c", an arc of weight 2 and an undirected edge of weight 1."""
    found = {}
    for source, way, target, weight in re.findall(r"([^\s>-]+)([>-])([^\s:]+):?(\S*)", text):
        found[source, target] = float(weight or 1)
        if way == "-":
            found[target, source] = float(weight or 1)
    return found


PLAIN = "elm>oak:2 elm>ash oak>ash:3 ash>elm:4 ash>oak"
THREE = "{0}>{1}:2 {0}>{2} {1}>{0} {1}>{2}:3 {2}>{0}:4 {2}>{1}"
SITE = "/>/shop />/blog /shop>/ /blog>/shop"
TOY = "elm>oak:2 oak>elm:3"
READ = {
    "gephi_undirected.csv": (4, "elm-oak:2 elm-ash oak-ash:3 ash-fir:5"),
    "gephi_mixed.csv": (4, "elm>oak:2 elm-ash oak>ash:3 ash-fir:5"),
    "out.konect_sym": (4, "1-2 1-3 2-3 3-4"),
    "out.konect_bip": (5, "L1-R1 L1-R2 L2-R1 L3-R2"),
    "snap_undirected.txt": (4, "0-1 0-2 1-2 2-3"),
    "matrix5.csv": (5, "1>2 1>5:2 2>3:3 2>4 3>1 3>4 4>2:2 4>3 4>5 5>1 5>4:4"),
    "matrix3_r_norownames.csv": (3, THREE.format("V1", "V2", "V3")),
    "matrix_labelled.csv": (4, THREE.format("elm", "oak", "ash")),
    "matrix_pandas_numbered.csv": (4, THREE.format(0, 1, 2) + " 2>3:2 3>2"),
    "index_unknown_headings.csv": (3, "11>12 11>13 12>13 13>11"),
    "header_uv.csv": (3, "1>2 2>3 3>1 3>2"),
    "pajek_unlabelled.net": (9, "1-2:2 1-3 2-3:3 3-4:5"),
    "pajek.net": (3, "elm>oak:2 elm>ash oak>ash:3 ash>elm:4"),
    "default_for_all.graphml": (3, "a>b:7 b>c:2.5"),
    "directed_0.graphml": (3, "a-b:2.5 b-c:2.5"),
    "nested.graphml": (5, "a>b:7 b>c:2.5 x>y:2.5"),
    "mixed.graphml": (3, "a>b:2.5 b-c:2.5"),
    "key_without_name.graphml": (3, "a>b:7 b>c"),
    "array_fortran.mtx": (2, "2>1:150 1>2:0.25"),
    "plus_sign.mtx": (2, "1>2:1.5 2>1:0.5"),
    "plain.csv": (3, PLAIN),
    "plain.csv.bz2": (3, PLAIN),
    "plain.csv.xz": (3, PLAIN),
    "nx_default.edgelist": (3, PLAIN),
    "nx_default_unweighted.edgelist": (3, re.sub(r":\d", "", PLAIN)),
    "toy.gexf": (2, TOY),
    "toy.gml": (2, TOY),
    "nodelink.json": (2, TOY),
    "toy.sif": (5, "GA-GB GB-GC GC-GA GC-GD GD-GE"),
}
ASKED = [
    ("matrix3.csv", "--matrix", {"matrix": True}, THREE.format(1, 2, 3)),
    ("matrix3.csv", "--no-matrix", {"matrix": False}, "0>2 1>0:3"),
    ("matrix3_pandas_noindex.csv", "--matrix", {"matrix": True}, THREE.format(0, 1, 2)),
    ("header_ab.csv", "--header", {"header": True}, "elm>oak oak>ash ash>elm ash>oak"),
    ("snap_temporal.txt", "--unweighted", {"weight": None}, "1>2:2 2>3 3>1 1>3"),
    ("other_name.graphml", "--weight value", {"weight": "value"}, "n0>n1:9 n0>n2 n1>n0:2 n2>n0:3"),
    ("frog_inlinks.csv", "--columns Source,Destination", {"columns": "Source,Destination"}, SITE),
    ("frog_inlinks.csv", "--unweighted", {"weight": None}, SITE),
    ("frog_inlinks_blank.csv", "--unweighted", {"weight": None}, SITE),
    (
        "string_export.tsv",
        "--weight neighborhood_on_chromosome, --weight coexpression or --weight combined_score",
        {"weight": "combined_score"},
        "GA>GB:.9 GB>GC:.5 GC>GA:.7 GC>GD:.4",
    ),
]


@pytest.mark.parametrize("name", READ)
def test_read_by_name_and_from_stdin(inputs, arcs, monkeypatch, name):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO((inputs / name).read_bytes())))
    size, listed = READ[name]
    for network in map(read_network, (inputs / name, "-")):
        assert (network.size, network.directed) == (size, ">" in listed)
        assert arcs(network) == edges(listed)


@pytest.mark.parametrize(("name", "flag", "options", "listed"), ASKED)
def test_asked_and_settled(inputs, arcs, run, name, flag, options, listed):
    message = run(f"scores {inputs / name} --measure pagerank", 2).err
    assert flag in message
    assert "Source,Target" not in message
    assert arcs(read_network(inputs / name, **options)) == edges(listed)
    run(f"scores {inputs / name} --measure pagerank {flag.rpartition(' or ')[2]}")


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("two_graphs.graphml", "second graph"),
        ("array_comma.mtx", "line 4: '1,5'"),
        ("array_cut.mtx", "declares 6 values and has 4"),
    ],
)
def test_refused(inputs, name, cause):
    with pytest.raises(InputError, match=cause):
        read_network(inputs / name)


@pytest.mark.parametrize(
    ("arguments", "line"),
    [
        ("plain.csv", "3 nodes, 5 edges, directed, source → target, weights from 'weight'"),
        ("plain.csv --unweighted", "3 nodes, 5 edges, directed, source → target, unweighted"),
        (
            "out.konect_sym --directed",
            "4 nodes, 4 edges, directed, column 1 → column 2, unweighted",
        ),
        ("toy.gml", "2 nodes, 2 edges, directed, weights from the attribute 'weight'"),
        (
            "snap_temporal.txt --unweighted",
            "3 nodes, 4 edges, directed, column 1 → column 2, unweighted; "
            "1 repeated edge was summed",
        ),
        (
            "string_export.tsv --weight neighborhood_on_chromosome --undirected",
            "4 nodes, 1 edge, undirected, node1 → node2, "
            "weights from 'neighborhood_on_chromosome'; 3 rows of weight 0 were dropped",
        ),
    ],
)
def test_one_line_says_what_was_read(inputs, run, arguments, line):
    printed = run(f"scores {inputs}/{arguments} --measure pagerank").err
    assert printed.splitlines()[0].endswith(f": {line}")


@pytest.mark.parametrize("name", ["gephi_mixed.csv", "mixed.graphml", "pajek_unlabelled.net"])
def test_flags_override_the_direction(inputs, arcs, name):
    listed = READ[name][1]
    for option, wrong, right in (("directed", "-", ">"), ("undirected", ">", "-")):
        network = read_network(inputs / name, **{option: True})
        assert arcs(network) == edges(listed.replace(wrong, right))
        assert network.directed == (option == "directed")


def test_a_name_finds_a_node_that_is_called_by_its_id(inputs):
    network = read_network(inputs / "other_name.graphml", columns=["source", "target", "value"])
    assert network.index("elm") == network.index("n0") == 0
    assert network.matrix[0, 1] == 9


@pytest.mark.parametrize(
    ("name", "nodes", "entries"),
    [
        ("wiki-Vote.txt.gz", 7115, 103689),
        ("retweets.csv", 18470, 48365),
        ("eco-everglades.edges", 69, 916),
        ("foodweb-baydry.konect", 128, 2137),
    ],
)
def test_published_networks_need_no_flag(shared, name, nodes, entries):
    network = read_network(shared / "networks" / name)
    assert (network.size, network.matrix.nnz, network.directed) == (nodes, entries, True)
