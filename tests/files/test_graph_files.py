"""GraphML, GEXF, GML, JSON, Pajek, SIF and networkx's edge lists, beyond what networkx writes."""

import pytest

from enforce_centrality import InputError

AB = {("a", "b"): 2}
BOTH = {("a", "b"): 2, ("b", "a"): 2}
NODES = 'node [ id 1 label "a" ] node [ id 2 label "b" ]'
VERTICES = '*Vertices 2\n1 "a" 0.1 0.2 ic Red\n2 b\n'


def gexf(edges, declared=""):
    return (
        '<?xml version="1.0"?><gexf xmlns="http://gexf.net/1.3" version="1.3">'
        f'<graph defaultedgetype="directed">{declared}<nodes><node id="1" label="a"/>'
        f'<node id="2" label="b"/></nodes><edges>{edges}</edges></graph></gexf>'
    )


def timed(*values):
    declared = (
        '<attributes class="edge"><attribute id="w" title="Weight" type="float"/></attributes>'
    )
    held = "".join(f'<attvalue for="w" value="{value}"/>' for value in values)
    return gexf(f'<edge source="1" target="2"><attvalues>{held}</attvalues></edge>', declared)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (gexf('<edge source="1" target="2" type="mutual" weight="2"/>'), BOTH),
        (gexf('<edge source="1" target="2"/>' * 2), AB),
        (gexf('<edge source="1" target="2"/>' * 2).encode("utf-16"), AB),
        (timed(2), AB),
        (
            f'Creator "igraph"\nVersion 1\ngraph\n[\n{NODES} edge [ source 1 target 2 Weight 2 ]]',
            BOTH,
        ),
        (f"# polblogs\ngraph [ directed 1 {NODES} {'edge [ source 1 target 2 ] ' * 2}]", AB),
        (f"graph [ {NODES} edge [ source 1 target 2 directed 1 weight 2 ] ]", AB),
        (
            'graph [ directed 1 node [ id 1 label "x" ] node [ id 2 label "x" ] edge [ '
            "source 1 target 2 ] ]",
            {("1", "2"): 1},
        ),
        (
            '{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 0, "target": '
            '1, "weight": 2}]}',
            BOTH,
        ),
        (
            '{"directed": true, "nodes": [{"id": [0, 1]}, {"id": 5}], "edges": '
            '[{"source": [0, 1], "target": 5}]}',
            {("(0, 1)", "5"): 1},
        ),
        (f"% note\n*Network x\n{VERTICES}*Arcs\n*Edges\n 1 2 2 c Blue\n", BOTH),
        (
            f'{VERTICES}*Arcs :1 "likes"\n1 2 c Red\n*Arcslist\n1 2\n2\n'
            "*Partition p\n*Vertices 2\n1\n1\n",
            AB,
        ),
        (f"{VERTICES}*Matrix\n0 2\n0 0\n", AB),
        ("*Vertices 2 1\r\n1 a\r\n2 b\r\n*Matrix\r\n2\r\n", BOTH),
        (f"{VERTICES}*Arcs\n1 2 2\n*Edges\n1 2 1\n", {("a", "b"): 3, ("b", "a"): 1}),
        # Cytoscape.js, Cytoscape's desktop program, the JSON Graph Format, Neo4j, D3 and graphology
        (
            '[{"data": {"id": "a"}}, {"data": {"source": "a", "target": "b", "weight": 2}}, '
            '{"data": {"id": "b"}}]',
            AB,
        ),
        (
            '{"elements": {"nodes": [{"data": {"id": "7", "SUID": 7, "name": "a"}}, '
            '{"data": {"id": "8", "SUID": 8, "name": "b"}}], '
            '"edges": [{"data": {"source": "7", "target": "8", "weight": 2}}]}}',
            BOTH,
        ),
        (
            '{"graph": {"nodes": {"a": {}, "b": {}}, '
            '"edges": [{"source": "a", "target": "b", "metadata": {"weight": 2}}]}}',
            AB,
        ),
        (
            '{"nodes": [{"id": "a"}, {"id": "b"}], '
            '"rels": [{"end": {"id": "b"}, "start": {"id": "a"}, "properties": {"weight": 2}}]}',
            AB,
        ),
        (
            '{"nodes": [{"name": "a", "index": 0}, {"name": "b", "index": 1}], "links": '
            '[{"source": {"name": "a", "index": 0}, '
            '"target": {"name": "b", "index": 1}, "weight": 2}]}',
            BOTH,
        ),
        (
            '{"options": {"type": "mixed"}, "nodes": [{"key": "a"}, {"key": "b"}], "edges": '
            '[{"source": "a", "target": "b", "undirected": true, "attributes": {"weight": 2}}]}',
            BOTH,
        ),
        ('[{"from": 1, "to": "2"}, {"from": "1", "to": 2.0}]', {("1", "2"): 2}),
        (f"*Partition p\n*Vertices 2\n1\n1\n{VERTICES}*Arcs\n1 2 2\n".replace("\n", "\r"), AB),
        (f"A title\n{VERTICES}*Arcs\n1 2 2\n", AB),
        ("a b {'weight': np.float64(2.0)}\n", AB),
        ("# note\na,b,{'day': 'x y', 'more': {'weight': 9}, 'gap': nan, 'weight': 2}\n", AB),
    ],
)
def test_read(read, content, expected):
    assert read(content, "graph") == expected


def test_sif_with_several_partners_and_a_lone_node(read):
    found = read("a b\tpd\tc\td\nlone\na b\tpd\tc\n", "a.sif", directed=True)
    assert found == {("a b", "c"): 1, ("a b", "d"): 1}
    assert read.network.labels == ("a b", "c", "d", "lone")


def test_other_numeric_attributes_are_listed_and_can_be_named(refused, read):
    content = f"graph [ directed 1 {NODES} edge [ source 1 target 2 id 7 km 2 lanes 3 ] ]"
    assert read(content) == {("a", "b"): 1}
    assert "--weight km or --weight lanes" in read.notes
    assert read(content, weight="km") == AB
    with refused(r"no edge has 'miles'.*--weight km, --weight lanes"):
        read(content, weight="miles")
    with refused("--weight value, --weight km or --unweighted"):
        read(content.replace("lanes", "value"))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (timed(2, 3), "varies over time"),
        (gexf('<edge source="1" target="2" weight="-1"/>'), "line 1: .*'a' → 'b' is negative"),
        (gexf('<edge source="1"/>'), "'target' is missing"),
        (gexf("")[:-9], "not a whole, valid GEXF"),
        ("<graphml><graph><hyperedge/></graph></graphml>", "hyperedge"),
        ('<?xml version="1.0"?><svg/>', "neither GraphML nor GEXF"),
        (f"graph [ {NODES} edge [ source 1 target 3 ] ]", "3, which is the id of no node"),
        (f"graph [ {NODES}\nedge [ source 1 ", "truncated"),
        (f"graph [ {NODES} ] graph [ ]", "several graphs"),
        ('{"elements": []}', "'links' or 'edges'"),
        (f"{VERTICES}*Arcs\n0 1\n", "line 5: vertices are numbered from 1 to 2"),
        (f"{VERTICES}*Arcs\n1 2 x1\n2 1 1.5.2\n", "line 6: '1.5.2' is not a number"),
        (f"{VERTICES}*Matrix\n0 1\n1\n", "3 values"),
        (VERTICES * 2, "second network"),
        ("a b {}\nNew York b {}\n", "line 2: .*another delimiter"),
    ],
)
def test_refused(read, content, cause):
    with pytest.raises(InputError, match=f"graph: .*{cause}"):
        read(content, "graph")


@pytest.mark.parametrize("start", ["a pp b\t\n", "# a\tnote\na pp b\n"])
def test_a_stray_tab_does_not_become_the_delimiter_of_sif(read, start):
    assert read(f"{start}b pp c\n", "a.sif", directed=True) == {("a", "b"): 1, ("b", "c"): 1}


def test_sif_with_tabs_on_only_some_lines_is_refused(read):
    with pytest.raises(InputError, match=r"line 3.*has spaces where other lines have tabs"):
        read("a\tpp\tb\na lone node\nb pp c\n", "a.sif")


def test_a_note_says_that_json_ends_are_positions_though_some_are_ids(read):
    links = '[{"source": 1, "target": 2}, {"source": 2, "target": 0}]'
    content = f'{{"directed": true, "nodes": [1, 2, 3], "links": {links}}}'
    assert read(content, "a.json") == {("2", "3"): 1, ("3", "1"): 1}
    assert "no node has the id 0" in read.notes


def test_the_direction_of_an_edge_is_not_offered_as_its_weight(read):
    read("graph [ node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 directed 1 km 4 ] ]")
    assert read.notes.endswith("give --weight km")


def test_a_negative_weight_can_be_ignored(refused, read):
    with refused(r"negative \(-1\); --unweighted ignores"):
        read(content := "*Vertices 2\n*Arcs\n1 2 -1\n")
    assert read(content, weight=None) == {("1", "2"): 1}
