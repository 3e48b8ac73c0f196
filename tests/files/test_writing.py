"""A graph file comes back with its new weights, and with everything else as it was."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from scipy.sparse import csr_array

from enforce_centrality import InputError, read_network
from enforce_centrality.files.lists import groups_by_attribute
from enforce_centrality.files.writing import write_network
from enforce_centrality.network.network import changed_graph

FOLDER = Path(__file__).parent
SUFFIXES = ".graphml", ".gexf", ".gml", ".json", ".cyjs", ".net", ".paj", ".edgelist"
UNREADABLE = "two_graphs.graphml", "other_name.graphml"
GRAPH_FILES = sorted(
    f"{path.parent.name}/{path.name}"
    for path in FOLDER.glob("*/*")
    if path.suffix in SUFFIXES and path.name not in (*UNREADABLE, "expected.json")
)


@pytest.fixture
def rewrite(tmp_path):
    def written(network, dense, **options):
        (out := tmp_path / "out").mkdir(exist_ok=True)
        written.notes = write_network(out, network, csr_array(dense), network.labels, **options)
        written.path = max(out.iterdir(), key=lambda path: path.name != "network.csv")
        return written.path.read_text(encoding="utf-8")

    return written


@pytest.mark.parametrize(
    "options", [{}, {"directed": True}, {"undirected": True, "combine": "max"}]
)
@pytest.mark.parametrize("name", GRAPH_FILES)
def test_edges_come_and_go(rewrite, name, options):
    network = read_network(FOLDER / name, **options)
    random = np.random.default_rng(len(name))
    for is_symmetric, drop_removed in ((False, False), (False, True), (True, True)):
        draws = random.random(network.matrix.shape)
        dense = (network.matrix.toarray() + 0.25 * (draws > 0.7)) * (draws > 0.3)
        dense = np.maximum(dense, dense.T) if is_symmetric else dense
        rewrite(network, dense, drop_removed=drop_removed)
        again = read_network(rewrite.path)
        order = again.indices(network.labels)
        assert np.array_equal(again.matrix.toarray()[np.ix_(order, order)], dense)
        assert not (drop_removed and "weight 0" in again.format.summary)
        if network.directed:
            graph = changed_graph(network, csr_array(dense), drop_removed)
            assert graph.size("weight") == dense.sum()
            assert not drop_removed or graph.size() == np.count_nonzero(dense)


@pytest.mark.parametrize(
    "name", ["dynamic-attribute.gexf", "edge-id.graphml", "partition-first.paj"]
)
def test_only_the_changed_weight_differs(rewrite, name):
    network = read_network(FOLDER / "exports" / name)
    dense = network.matrix.toarray()
    dense[dense == 5] = 5.5
    original = (FOLDER / "exports" / name).read_text()
    assert rewrite(network, dense) == re.sub(r'(?<=[" >])5(?=["<\n])', "5.5", original)
    assert rewrite.notes == []


@pytest.mark.parametrize("name", ["gephi-json.json", "cytoscape.cyjs", "nested-weight.json"])
def test_json_keeps_the_form_of_its_program(rewrite, name):
    network = read_network(FOLDER / "exports" / name)
    dense = network.matrix.toarray()
    dense[dense == 5] = 5.5
    original = (FOLDER / "exports" / name).read_text()
    assert json.loads(rewrite(network, dense)) == json.loads(original.replace(": 5", ": 5.5"))


def test_yed_keeps_its_drawing(rewrite):
    network = read_network(FOLDER / "exports/yed-labels.graphml")
    text = rewrite(network, 2 * network.matrix)
    assert text.count('<y:SmartNodeLabelModel distance="4.0"/>') == 3
    assert read_network(rewrite.path).index("oak") == 2


DECORATED = """<?xml version="1.0" encoding="UTF-8"?>
<!-- Drawn by <hand> -->
<g:graphml xmlns:g="http://graphml.graphdrawing.org/xmlns">
<g:key id="w" for="edge" attr.name="weight" attr.type="double"/>
<g:graph edgedefault="undirected"><?layout fixed?>
<g:node id="a"><g:data key="note">one&#13;two &amp; three</g:data></g:node>
<g:node id="b" title="x&#10;y"><g:graph edgedefault="directed"><g:node id="c"></g:node>
<g:edge source="b" target="c"><g:data key="w">5</g:data></g:edge></g:graph></g:node>
<!-- the only road -->
<g:edge source="a" target="b"><g:data key="w">2</g:data></g:edge>
</g:graph>
</g:graphml>
<!-- end -->
"""


def test_xml_keeps_its_prefixes_comments_and_nested_graphs(read, rewrite):
    assert read(DECORATED, "a.graphml") == {("a", "b"): 2, ("b", "a"): 2, ("b", "c"): 5}
    dense = read.network.matrix.toarray()
    dense[1, 2] = 7.5
    assert rewrite(read.network, dense) == DECORATED.replace(">5<", ">7.5<")
    dense[2, 0], dense[0, 1] = 3, 0
    text = rewrite(read.network, dense, drop_removed=True)
    assert '<g:edge source="c" target="a"><g:data key="w">3.0</g:data></g:edge>' in text
    assert read(text, "a.graphml") == {("b", "a"): 2, ("b", "c"): 7.5, ("c", "a"): 3}


def test_xml_keeps_a_space_before_the_end_of_an_empty_tag(read, rewrite):
    read(spaced := DECORATED.replace("/>", " />"), "a.graphml")
    assert rewrite(read.network, read.network.matrix) == spaced


def test_data_inside_other_data_is_no_weight(read):
    inner = '<g:data key="w">2</g:data><g:data key="x"><g:data key="w">9</g:data></g:data>'
    assert read(DECORATED.replace('<g:data key="w">2</g:data>', inner), "a.graphml")["a", "b"] == 2


def test_a_comment_inside_a_weight_leaves_no_old_digits(read, rewrite):
    read(DECORATED.replace(">5<", "><!-- km -->5<"), "a.graphml")
    assert read(rewrite(read.network, 2 * read.network.matrix), "a.graphml")["b", "c"] == 10


def test_an_edge_keeps_its_own_spelling_of_a_direction_that_stays(rewrite):
    network = read_network(FOLDER / "exports/edge-directed-no.gml", directed=True)
    assert 'target 3 directed "Y"' in rewrite(network, network.matrix)


PROJECT = """*Network likes
*Vertices 3
1 "a" 0.1 0.2 ic Red
2 "b"
3 "c"
*Arcs :1 "often"
1 2 2 c Blue
*Edges :2 "rarely"
2 3 1 l "x y"
*Network knows
*Vertices 3
*Arcslist
1 2 3
*Partition side
*Vertices 3
1
1
2
"""


def test_a_pajek_project_keeps_its_relations_and_its_other_objects(refused, read, rewrite):
    with refused("--where network=likes or --where network=knows"):
        read(PROJECT, "a.paj")
    read(PROJECT, "a.paj", where="network=likes")
    assert groups_by_attribute(read.network, "side") == {"1": ["a", "b"], "2": ["c"]}
    expected = PROJECT.replace("2 c Blue", "4 c Blue").replace("3 1 l", "3 2 l")
    assert rewrite(read.network, 2 * read.network.matrix) == expected


def test_sif_keeps_its_types_and_says_what_it_cannot(read, rewrite):
    read("a binds b\nb blocks c\n", "a.sif", directed=True)
    text = rewrite(read.network, [[0, 2.0, 1], [0, 0, 1], [0, 0, 0]])
    assert text == "a\tbinds\tb\nb\tblocks\tc\na\tpd\tc\n"
    assert re.search("no weights.*new edges.*directed=True", " ".join(rewrite.notes))


def test_a_table_names_the_columns_that_it_loses(read, rewrite):
    read("from,to,weight,road\na,b,2,A1\n")
    rewrite(read.network, read.network.matrix)
    assert rewrite.notes == ["network.csv lacks these parts of the input: the column 'road'"]


def test_a_list_cannot_name_a_node_whose_last_edge_is_removed(read, rewrite):
    read("a b {}\nb c {}\n", "a.edgelist")
    text = rewrite(read.network, [[0, 1.0, 0], [0, 0, 0], [0, 0, 0]], drop_removed=True)
    assert text == "a b {'weight': 1.0}\n"
    assert "1 node with no edge left, such as 'c'" in rewrite.notes[0]


def test_where_and_simple_apply_to_a_graph_file(read, rewrite):
    edges = [("a", "b", "x"), ("a", "b", "x"), ("b", "b", "x"), ("b", "a", "y")]
    records = json.dumps([{"source": u, "target": v, "kind": kind} for u, v, kind in edges])
    assert read(records, "a.json", where="kind=x", simple=True) == {("a", "b"): 1}
    written = json.loads(rewrite(read.network, 3 * read.network.matrix))
    assert written == [{"source": "a", "target": "b", "kind": "x", "weight": 3}]
    assert "where= left out" in rewrite.notes[0]


@pytest.mark.parametrize(
    ("name", "attribute", "cause"),
    [
        ("exports/sides.gml", "team", "no node has the attribute 'team'.*'side'"),
        ("exports/dynamic-attribute.gexf", "height", "of 'ash' is not one value"),
        ("inputs/plain.csv", "side", "no attributes"),
    ],
)
def test_an_attribute_that_gives_no_groups(name, attribute, cause):
    with pytest.raises(InputError, match=cause):
        groups_by_attribute(read_network(FOLDER / name), attribute)


@pytest.mark.parametrize("back", [0.5, 0.25])
def test_an_edge_that_is_listed_both_ways_has_its_whole_weight_on_each_line(read, rewrite, back):
    read("# Undirected graph\na b {'weight': 1}\nb a {'weight': 1}\nb c {}\n", "a.edgelist")
    text = rewrite(read.network, dense := [[0, 0.5, 3], [back, 0, 1], [3, 1, 0]])
    assert f"a b {{'weight': 0.5}}\nb a {{'weight': {back}}}\n" in text
    assert read_network(rewrite.path).matrix.toarray().tolist() == dense


def test_a_list_keeps_its_integers_and_infinities(read, rewrite):
    attributes = "{'year': 2020}", "{'n': 9007199254740993}", "{'cap': -inf, 'word': 'nan'}"
    read("".join(f"a b{at} {it}\n" for at, it in enumerate(attributes)), "a.edgelist")
    text = rewrite(read.network, read.network.matrix)
    assert re.findall("{.*", text.replace(", 'weight': 1.0", "")) == list(attributes)


@pytest.mark.parametrize("mark", ["§", ":"])
@pytest.mark.parametrize("rows", ['"h:1",b,1\n', ',"h:1",b\n"h:1",0,1\nb,0,0\n'])
def test_a_table_keeps_an_unusual_delimiter(read, rewrite, rows, mark):
    read(rows.replace(",", mark), delimiter=mark)
    text = rewrite(read.network, 2.5 * read.network.matrix)
    assert read(text, delimiter=mark) == {("h:1", "b"): 2.5}


def test_gml_keeps_its_control_characters_and_stays_a_multigraph(read, rewrite):
    nodes = 'node [ id 0 label "a&#133;" ] node [ id 1 label "b" ]'
    content = f"graph [ directed 1 multigraph 1 {nodes} edge [ source 0 target 1 ] ]"
    assert read(content, "a.gml") == {("a\x85", "b"): 1}
    assert re.search('(?s)multigraph 1.*"a&#133;"', rewrite(read.network, read.network.matrix))


def test_a_reversed_edge_swaps_its_ports(read, rewrite):
    read(DECORATED.replace('source="a"', 'source="a" sourceport="east"'), "a.graphml")
    text = rewrite(read.network, [[0, 2.0, 0], [3, 0, 5], [0, 0, 0]])
    assert '<g:edge source="b" targetport="east" target="a">' in text


def test_a_general_matrix_stays_general_though_it_is_symmetric(read, rewrite):
    read("%%MatrixMarket matrix coordinate real general\n2 2 2\n1 2 1\n2 1 1\n", "a.mtx")
    assert "real general" in rewrite(read.network, read.network.matrix)


@pytest.mark.parametrize(
    ("content", "name", "lost"),
    [
        ("# roads\na,b,1\n", "a.csv", "the comments"),
        ("*Vertices 2\n*Arcs\n% by road\n1 2\n", "a.net", "the comments among the links"),
        ("Source,Target,Type\na,b,Undirected\nb,c,Directed\n", "a.csv", "undirected edges"),
    ],
)
def test_what_cannot_be_written_back_is_named(read, rewrite, content, name, lost):
    read(content, name)
    rewrite(read.network, read.network.matrix)
    assert lost in rewrite.notes[0]
