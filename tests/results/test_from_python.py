"""Whatever the command does with a result, a Python caller can do."""

import json
import pydoc
from concurrent.futures import ThreadPoolExecutor
from dataclasses import fields

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from enforce_centrality import (
    GoalResult,
    InputError,
    NotConverged,
    PlanResult,
    Result,
    TargetResult,
    enforce_katz,
    enforce_pagerank,
    goals,
    reach_katz,
    read_network,
    relink_katz,
    verify,
)
from enforce_centrality.files import columns

MATRIX = np.array([[0, 2, 1, 0], [1, 0, 1, 0], [3, 0, 0, 1], [1, 2, 0, 0]])


def labelled(labels):
    return nx.relabel_nodes(nx.DiGraph(MATRIX), dict(enumerate(labels)))


def raise_first(network, first):
    return enforce_katz(network, {first: 2.0}, alpha=0.1)


@pytest.mark.parametrize(
    ("labels", "texts"),
    [
        (None, ["0", "1", "2", "3"]),
        ([(0, 1), (1, 0), 2.5, frozenset()], ["(0, 1)", "(1, 0)", "2.5", "frozenset()"]),
        ([1, "1", "NA", "nan"], ["1", "'1'", "'NA'", "'nan'"]),
        (["", " a", 'two\r\n"lines"', "nul\0"], None),
        (["=1+1", "'=1+1", "\ufeffé", "e\u0301"], None),
        (["\udcff", "b", "c", "d"], ["'\\udcff'", "'b'", "'c'", "'d'"]),
    ],
)
def test_any_labels_are_saved_and_come_back_as_text(tmp_path, labels, texts):
    result = raise_first(labelled(labels), labels[0]) if labels else raise_first(MATRIX, 0)
    result.save(str(tmp_path / "out"))
    loaded = verify(str(tmp_path / "out"))
    assert list(loaded.scores) == (texts or labels)
    assert (loaded.matrix != result.matrix).nnz == (loaded.delta != result.delta).nnz == 0
    assert (loaded.objective, loaded.optimality) == (pytest.approx(result.objective), "global")


OWN_FIELDS = {
    TargetResult: {"target", "r_hat", "gap_floor", "undercut", "multipliers"},
    GoalResult: {"curvature", "undercut", "multipliers"},
    PlanResult: {"edits", "bound"},
}


@pytest.mark.parametrize(
    ("kind", "solve", "wanted"),
    [
        (TargetResult, enforce_katz, {0: 2.0}),
        (GoalResult, reach_katz, goals.at_least(0, times=1.05)),
        (PlanResult, relink_katz, goals.at_least(0, times=1.05)),
    ],
)
def test_a_result_has_stores_and_describes_the_fields_of_its_question(
    tmp_path, kind, solve, wanted
):
    result = solve(MATRIX, wanted, alpha=0.1)
    result.save(tmp_path)
    assert type(result) is type(verify(tmp_path)) is kind and isinstance(result, Result)
    public = {name for name in vars(result) if not name.startswith("_")}
    assert public - {field.name for field in fields(Result)} == OWN_FIELDS[kind]
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert not summary.keys() & (set().union(*OWN_FIELDS.values()) - OWN_FIELDS[kind])
    assert ("beta" in summary) == (kind is not PlanResult)
    described = pydoc.render_doc(kind)
    assert all(f" {name} : " in described for name in public)


def test_a_frame_is_saved_with_its_costs_from_any_thread(tmp_path):
    edges = nx.to_pandas_edgelist(labelled("abcd"))
    result = enforce_pagerank(edges, {"a": 0.3}, cost={("c", "a"): 4}, bounds=(0.1, 3))
    with ThreadPoolExecutor(1) as pool:
        pool.submit(result.save, tmp_path).result()
    assert verify(tmp_path).scores == pytest.approx(result.scores)
    with pytest.raises(InputError, match="force=True"):
        result.save(tmp_path)
    result.save(tmp_path, force=True)
    (tmp_path / "scores.csv").write_text("")
    with pytest.raises(NotConverged, match=r"scores\.csv was edited"):
        verify(tmp_path)


def test_a_network_from_a_file_is_saved_in_its_format(tmp_path):
    nx.write_graphml(labelled("abcd"), tmp_path / "in.graphml")
    result = raise_first(read_network(tmp_path / "in.graphml"), "a")
    result.save(tmp_path / "out")
    assert (read_network(tmp_path / "out/network.graphml").matrix != result.matrix).nnz == 0


def test_the_frames_have_the_labels_and_agree_with_networkx():
    graph = labelled([(0, 0), (0, 1), (1, 0), (1, 1)])
    result = raise_first(graph, (0, 0))
    changed, changes, scores = result.to_networkx(), result.changes_frame(), result.scores_frame()
    assert len(changes) == result.delta.nnz > 0
    assert changes.delta.abs().is_monotonic_decreasing
    for source, target, before, after, delta in changes.itertuples(index=False):
        assert (before, after) == (
            graph[source][target]["weight"],
            changed[source][target]["weight"],
        )
        assert delta == pytest.approx(after - before)
    for column, network in (("before", graph), ("after", changed)):
        katz = nx.katz_centrality_numpy(network.reverse(), 0.1, normalized=False, weight="weight")
        assert scores[column].to_dict() == pytest.approx(katz)
        assert scores[f"rank_{column}"].idxmin() == max(katz, key=katz.get)


def test_the_tables_hold_the_frames_exactly_across_blocks(tmp_path, monkeypatch):
    monkeypatch.setattr(columns, "_BLOCK_ROWS", 3)
    result = raise_first(MATRIX, 0)
    result.save(tmp_path)
    frames = {"changes": result.changes_frame(), "scores": result.scores_frame().reset_index()}
    for name, frame in frames.items():
        table = pd.read_csv(tmp_path / f"{name}.csv", engine="pyarrow")
        assert_frame_equal(table, frame, check_dtype=False, check_exact=True)


def test_no_change_gives_an_empty_frame_and_a_result_that_verifies(tmp_path):
    result = enforce_katz(np.zeros((1, 1)), [1.0], alpha=0.5)
    assert result.changes_frame().shape == (0, 5)
    result.save(tmp_path)
    assert verify(tmp_path).delta.nnz == 0
    assert "nothing was changed" in result._repr_html_()


def test_a_notebook_gets_a_short_summary():
    graph = nx.relabel_nodes(nx.karate_club_graph(), {33: "<script>"})
    result = enforce_katz(graph, {"<script>": 5.0})
    html = result._repr_html_()
    assert f"raises {(result.delta > 0).nnz} weights and lowers {(result.delta < 0).nnz}" in html
    assert "&lt;script&gt; →" in html
    assert html.count("<tr") == 6


@pytest.mark.parametrize("weight", ["flow", None])
def test_to_networkx_writes_the_attribute_that_was_read(weight):
    graph = nx.DiGraph(MATRIX)
    nx.set_edge_attributes(graph, 2.0, "flow")
    result = enforce_katz(graph, {0: 2.0}, alpha=0.1, weight=weight)
    changed = nx.to_numpy_array(result.to_networkx(), weight=weight or "weight")
    assert changed == pytest.approx(result.matrix.toarray())
