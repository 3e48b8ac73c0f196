"""A partial target points to goals exactly when the nodes that it leaves out are the trouble."""

import networkx as nx
import numpy as np
import pytest

import enforce_centrality
from enforce_centrality import InfeasibleTarget, enforce_katz, enforce_pagerank, katz, pagerank

# Nobody links to "source", so it cannot give up the share that a partial target takes from it.
SITE = nx.DiGraph(["ab", "ac", "ba", "bc", "ca", "cb", "cd", ("source", "a")])


def follow(advice, **names):
    call = advice.partition(" call ")[2]
    offered = {name: getattr(enforce_centrality, name) for name in enforce_centrality.__all__}
    return eval(call, offered | names)


@pytest.mark.parametrize(
    "options",
    [{}, {"alpha": 0.7, "beta": 0.5, "cost": "relative", "bounds": (0.1, np.inf)}],
)
def test_the_call_in_a_refusal_grants_the_wish(options):
    wish = 1.1 * pagerank(SITE, options.get("alpha", 0.85))["b"]
    with pytest.raises(InfeasibleTarget, match="the 4 nodes that it leaves out") as refusal:
        enforce_pagerank(SITE, {"b": wish}, **options)
    result = follow(refusal.value.instead, network=SITE)
    assert nx.pagerank(result.to_networkx(), result.alpha, tol=1e-13)["b"] == pytest.approx(wish)
    assert result.alpha == options.get("alpha", 0.85)


def test_a_katz_neighbour_that_cannot_keep_its_score_is_blamed():
    path, pattern = nx.DiGraph(["ab", "bc"]), [("b", "c")]
    with pytest.raises(InfeasibleTarget, match="stand in the way") as refusal:
        enforce_katz(path, {"b": 3}, alpha=0.5, pattern=pattern)
    assert refusal.value.nodes == ("a",)
    result = follow(refusal.value.instead, network=path, pattern=pattern)
    assert result.scores == pytest.approx({"a": 2.5, "b": 3, "c": 1})


@pytest.mark.parametrize(
    "ask",
    [
        lambda: enforce_pagerank(SITE, {"b": 0.01}),
        lambda: enforce_pagerank(SITE, {"source": 0.2}, loops="none"),
        lambda: enforce_pagerank(SITE, {"a": 0.33, "b": 0.33, "c": 0.23, "d": 0.1, "source": 0.01}),
        lambda: enforce_katz(nx.DiGraph(["ab", "bc"]), {"c": 2}, alpha=0.5),
    ],
    ids=["below the teleport share", "no in-edge", "a full target", "no out-edge"],
)
def test_a_wish_that_goals_cannot_grant_either_gets_no_such_advice(ask):
    with pytest.raises(InfeasibleTarget) as refusal:
        ask()
    assert not refusal.value.instead
    assert "leaves out" not in str(refusal.value)


def test_only_a_change_of_most_of_the_network_gets_a_note(caplog):
    caplog.set_level("INFO", "enforce_centrality")
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(6, 6))
    assert "note" not in enforce_katz(grid, {14: 1.1 * katz(grid)[14]}).info
    wish = {14: 1.1 * pagerank(grid)[14]}
    result = enforce_pagerank(grid, wish, beta=0.5)
    assert caplog.messages.count(result.info["note"]) == 1
    freed = follow(result.info["note"], network=grid)
    assert freed.scores[14] == pytest.approx(wish[14])
    assert freed.delta.nnz < result.delta.nnz / 2
