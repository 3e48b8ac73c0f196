"""Small files, each written after a published one that was once misread or refused."""

import json
import shlex
from pathlib import Path

import pandas as pd
import pytest

from enforce_centrality import InputError, pagerank, read_network
from enforce_centrality.files import lists
from enforce_centrality.files.options import ReadOptions
from enforce_centrality.files.tables.frames import checked_network

EXPORTS = Path(__file__).with_name("exports")
EXPECTED = json.loads((EXPORTS / "expected.json").read_text())
REFUSED = "named-totals.csv", "metis.graph"


@pytest.mark.parametrize("name", [name for name in EXPECTED if name not in REFUSED])
def test_read_with_no_flag(arcs, name):
    network = read_network(EXPORTS / name)
    assert network.size == EXPECTED[name]["nodes"]
    assert arcs(network) == {(u, v): weight for u, v, weight in EXPECTED[name]["edges"]}


@pytest.mark.parametrize("name", REFUSED)
def test_refused_with_the_cause(name):
    with pytest.raises(InputError, match=EXPECTED[name]["or_refusal_naming"]):
        read_network(EXPORTS / name)


@pytest.mark.parametrize("name", sorted(it for it in EXPECTED if it.endswith((".csv", ".parquet"))))
def test_a_frame_agrees_with_its_file(arcs, name):
    frame = (pd.read_csv if name.endswith(".csv") else pd.read_parquet)(EXPORTS / name)
    if name in REFUSED:
        with pytest.raises(InputError, match="Total use"):
            checked_network(frame)
    else:
        found = {(str(u), str(v)): w for (u, v), w in arcs(checked_network(frame)).items()}
        assert found == arcs(read_network(EXPORTS / name))


def test_a_column_of_edge_numbers_is_not_the_sources():
    path = EXPORTS / "frame-with-ids.csv"
    assert list(pagerank(pd.read_csv(path))) == [10, 11, 12]
    assert read_network(path).format.summary.endswith("5 edges, directed, p1 → p2, unweighted")


def test_the_line_names_the_columns(run):
    printed = run(f"scores {EXPORTS}/destination-first.csv --measure pagerank").err
    assert "origin_town → dest_town, weights from 'count'" in printed


def test_a_label_with_a_trailing_space_is_found_by_a_table():
    network = read_network(EXPORTS / "sides.gml")
    sides = {"left": ["ash ", "elm"], "right": ["oak"]}
    notes = ["nodes from 'node', groups from 'group'"]
    assert lists.read_groups(EXPORTS / "sides.csv", network, ReadOptions()) == (sides, notes)
    assert lists.groups_by_attribute(network, "Side") == sides


def test_yed_labels_find_their_nodes():
    assert read_network(EXPORTS / "yed-labels.graphml").indices(["ash", "oak"]).tolist() == [0, 2]


def test_a_crawl_asks_with_the_whole_command(shared, run):
    command = f"scores {shared / 'networks/crawl.csv.gz'} --measure pagerank"
    advice = run(command, 2).err.splitlines()[-1]
    assert advice == f"enforce-centrality {command} --where Type=Hyperlink --simple"
    assert "57 nodes, 1,371 edges" in run(shlex.join(shlex.split(advice)[1:])).err
    assert "several types" in run(f"{command} --unweighted", 2).err
    with pytest.raises(InputError, match=r"frame\[frame\['Type'\] == 'Hyperlink'\]"):
        pagerank(pd.read_csv(shared / "networks/crawl.csv.gz"), weight=None)


def test_routes_with_a_table_of_all_airports(refused, shared):
    path = shared / "networks/routes.csv.gz"
    with refused("--combine"):
        read_network(path, undirected=True)
    network, directed = read_network(path, undirected=True, combine="sum"), read_network(path)
    assert network.matrix.sum() == 2 * directed.matrix.sum() - directed.matrix.diagonal().sum()
    listed = pd.read_csv(table := path.with_name("routes_groups.csv.gz"), keep_default_na=False)
    groups, notes = lists.read_groups(table, network, ReadOptions())
    known = listed[listed["node"].isin(network.labels)]
    assert groups["Iceland"] == known["node"][known["group"] == "Iceland"].tolist()
    assert notes[1].startswith(f"{listed['node'].nunique() - known['node'].nunique():,} nodes are")
