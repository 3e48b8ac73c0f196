"""pandas and igraph objects, and whatever else has labels, are aligned by label."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import enforce_centrality as ec
from enforce_centrality.files.tables.frames import checked_network, cost_edges, pattern_edges
from enforce_centrality.network.rules import check_rules

NAMES = ["elm", "oak", "ash"]
SQUARE = pd.DataFrame([[0, 2, 1], [0, 0, 3], [4, 1, 0]], index=NAMES, columns=NAMES)
GRAPH = nx.from_pandas_adjacency(SQUARE, nx.DiGraph)
TABLE = nx.to_pandas_edgelist(GRAPH)
ARCS = {(u, v): w for u, v, w in GRAPH.edges(data="weight")}


@pytest.mark.parametrize(
    "frame",
    [
        SQUARE,
        SQUARE[["ash", "elm", "oak"]],
        SQUARE.reset_index(drop=True),
        SQUARE.astype(pd.SparseDtype(float, 0)),
        SQUARE.convert_dtypes(),
        TABLE,
        TABLE.iloc[::-1, ::-1],
        TABLE.convert_dtypes(),
        TABLE.astype({"source": "category"}),
        TABLE.set_axis(["From", "To", "Value"], axis=1),
        TABLE.set_axis(["who", "whom", "calls"], axis=1),
        TABLE.set_index(["source", "target"]),
        pd.DataFrame(TABLE.to_numpy().tolist()),
        TABLE.pivot_table("weight", "source", "target", fill_value=0),
    ],
)
def test_frames(arcs, frame):
    assert arcs(checked_network(frame)) == ARCS
    assert arcs(checked_network(frame, None)) == dict.fromkeys(ARCS, 1)


def test_a_cross_table_has_other_columns_than_rows(arcs):
    crossed = pd.crosstab(pd.Series(list("aabc")), pd.Series(list("bcdd")))
    assert arcs(checked_network(crossed)) == dict.fromkeys(map(tuple, ["ab", "ac", "bd", "cd"]), 1)


def test_three_edges_are_no_matrix(arcs):
    frame = pd.DataFrame({"source": [0, 1, 2], "target": [1, 2, 0], "weight": [1, 1, 1]})
    assert arcs(checked_network(frame)) == {(0, 1): 1, (1, 2): 1, (2, 0): 1}
    with pytest.raises(ec.InputError, match="may be an adjacency matrix or a table"):
        checked_network(frame.set_axis(list("abc"), axis=1))


def test_a_frame_says_its_direction():
    assert not checked_network(TABLE.assign(Type="Undirected")).directed


def test_the_weight_is_named():
    table = TABLE.rename(columns={"weight": "flow"})
    graph = nx.from_pandas_edgelist(table, edge_attr=True, create_using=nx.DiGraph)
    for source in (graph, table):
        assert ec.pagerank(source, weight="flow") == pytest.approx(nx.pagerank(GRAPH, tol=1e-12))
        with pytest.raises(ec.InputError, match=r"no 'flw'.*'flow'"):
            ec.pagerank(source, weight="flw")
    with pytest.raises(ec.InputError, match="weight='flow' or weight=None"):
        ec.pagerank(table)


def test_igraph(arcs):
    igraph = pytest.importorskip("igraph")
    graph = igraph.Graph.TupleList(TABLE.itertuples(index=False), directed=True, weights=True)
    assert arcs(checked_network(graph)) == ARCS
    ring = checked_network(igraph.Graph([(0, 1), (1, 0), (1, 1)]))
    assert (ring.matrix.toarray().tolist(), ring.directed) == ([[0, 2], [2, 2]], False)
    looped = igraph.Graph([(0, 1), (1, 2), (1, 1), (2, 2)], edge_attrs={"weight": [1, 2, 3, 4]})
    assert ec.pagerank(looped) == pytest.approx(looped.pagerank(weights="weight"))


def test_a_series_is_applied_by_its_index():
    wanted = pd.Series({"ash": 0.42, "elm": 0.30, "oak": 0.28})
    assert ec.enforce_pagerank(SQUARE, wanted).scores == pytest.approx(wanted.to_dict())
    numbered = wanted.set_axis([2, 0, 1])
    assert ec.enforce_pagerank(SQUARE.values, numbered).scores == pytest.approx([0.3, 0.28, 0.42])
    found = ec.pagerank(SQUARE.values, teleport=pd.Series({2: 1, 0: 0, 1: 0}))
    assert np.array_equal(found, ec.pagerank(SQUARE.values, teleport=[0, 0, 1]))
    with pytest.raises(ec.InputError, match="unknown node 'ash'"):
        ec.enforce_pagerank(SQUARE.values, wanted)
    with pytest.raises(ec.InputError, match="two values for node 'elm'"):
        ec.pagerank(SQUARE, teleport=pd.Series([1, 2], ["elm", "elm"]))


@pytest.mark.parametrize(
    "labelled",
    [
        SQUARE.iloc[::-1, [2, 0, 1]],
        TABLE[::-1].rename(columns={"weight": "cost"}),
        TABLE[::-1].set_index(["source", "target"])["weight"],
        TABLE.pivot(index="source", columns="target", values="weight"),
    ],
)
def test_patterns_and_costs(labelled):
    rules = check_rules(
        checked_network(SQUARE), pattern_edges(labelled), False, cost_edges(labelled)
    )
    assert np.array_equal(rules.cost.toarray(), SQUARE)
    assert np.array_equal(rules.pattern.toarray(), SQUARE > 0)


def test_a_matrix_frame_is_read_from_csv_with_numbers_for_rows_and_text_for_columns(arcs):
    frame = pd.DataFrame([[0, 2], [3, 0]], index=[7, 5], columns=["5", "7"])
    assert arcs(checked_network(frame)) == {(7, 7): 2, (5, 5): 3}


def test_the_headings_that_r_writes_match_the_rows_as_in_a_file(arcs):
    rows = {"Unnamed: 0": ["New York", "b", "1"], "New.York": [0, 0, 4], "b": [2, 0, 0]}
    frame = pd.DataFrame(rows | {"X1": [0, 3, 0]})
    assert arcs(checked_network(frame)) == {
        ("New York", "b"): 2,
        ("b", "1"): 3,
        ("1", "New York"): 4,
    }


def test_a_row_label_that_pandas_took_for_missing_is_refused():
    with pytest.raises(ec.InputError, match="keep_default_na"):
        checked_network(SQUARE.set_axis(["elm", np.nan, "ash"]))
