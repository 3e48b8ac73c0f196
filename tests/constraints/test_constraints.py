"""Goals as constraints: floors, margins, objectives, the exact check of orders, and records."""

import networkx as nx
import numpy as np
import pytest

from enforce_centrality import InputError, goals
from enforce_centrality.constraints.constraints import Constraints
from enforce_centrality.constraints.kinds import resolve_goals
from enforce_centrality.constraints.outcomes import goal_outcomes
from enforce_centrality.network.network import as_network

NETWORK = as_network(nx.path_graph("abcd"))
TODAY = np.array([0.4, 0.3, 0.2, 0.1])


def constraints_of(*wanted):
    return Constraints(resolve_goals(NETWORK, wanted), TODAY, may_vanish=False)


@pytest.mark.parametrize("margin", [None, 0.05])
@pytest.mark.parametrize(
    "make",
    [
        lambda margin: goals.above("b", "a", margin=margin),
        lambda margin: goals.top("b", 1, margin=margin),
        lambda margin: goals.outside_top("a", 1, margin=margin),
    ],
)
def test_an_order_needs_its_margin_and_forgives_only_the_solvers_error(make, margin):
    constraints, lead = constraints_of(goals.at_least("d", 0.9), make(margin)), margin or 1e-6
    for missing, holds in ((0, True), (1e-7, True), (1e-6, False), (0.1, False), (np.nan, False)):
        unmet = constraints.unmet_order(np.array([0.3, 0.3 * (1 + lead - missing), 0.2, 0.1]))
        assert unmet is (None if holds else constraints.goals[1])


def test_a_floor_covers_the_nodes_that_no_goal_names():
    constraints = constraints_of(goals.floor(0.9), goals.maximize(["a", "d"]))
    after = np.array([0.01, 0.3, 0.162, 0.01])
    assert constraints.rivals(np.arange(constraints.size)).tolist() == [1, 2]
    assert constraints.shortfall(after) == pytest.approx([0.1, 0])
    floor, objective = goal_outcomes(constraints.goals, TODAY, after)
    assert floor.goal == "no other node falls below 0.9× today's score"
    assert (floor.after, floor.score_before, floor.score_after) == pytest.approx((0.81, 0.2, 0.162))
    assert (objective.before, objective.after) == pytest.approx((0.5, 0.02))


def test_a_record_holds_only_what_was_asked():
    wanted = [goals.top("a", 2, margin=0.05), goals.floor(), goals.minimize("b"), goals.top("c", 3)]
    resolved = resolve_goals(NETWORK, wanted)
    assert resolved[0].record()["margin"] == 0.05
    assert resolved[1].record() == {"kind": "floor", "name": "other node", "times": 0.9}
    assert str(resolved[0]) == "node 'a' is in the top 2 by a margin of 5%"
    assert "margin" not in resolved[3].record()


@pytest.mark.parametrize(
    ("wanted", "words"),
    [
        (lambda: [goals.maximize("a"), goals.minimize("b")], "only one goal"),
        (lambda: goals.floor(1.5), "at most 1"),
        (lambda: goals.floor(0), "positive"),
        (lambda: goals.top("a", 1, margin=0), "positive"),
        (lambda: goals.above("a", "b", margin=1e-9), "at least 1e-06"),
    ],
)
def test_bad_goals(wanted, words):
    with pytest.raises(InputError, match=words):
        resolve_goals(NETWORK, wanted())
