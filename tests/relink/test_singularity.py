"""Objectives that would drive the Katz scores to their singularity."""

import re

import networkx as nx
import numpy as np
import pytest

import enforce_centrality as ec
from enforce_centrality import goals
from enforce_centrality.relink.settings import PlanSettings
from tests.relink.small_plans import USUAL, solving_with

RING = nx.cycle_graph(12)
OPTIONS = {"symmetric": True, "budget": 12}


@pytest.fixture(autouse=True)
def usual_settings():
    with solving_with(USUAL):
        yield


def growth(result):
    return result.alpha * np.abs(np.linalg.eigvals(result.matrix.toarray())).max()


@pytest.mark.parametrize("wanted", [goals.maximize(0), goals.lift([0, 5])])
@pytest.mark.parametrize("limits", [{}, {"cost": np.full((12, 12), 1 / 3), "budget": 4}])
def test_the_alpha_and_the_budget_that_a_refusal_names_both_work(wanted, limits):
    options = OPTIONS | limits
    with pytest.raises(ec.InputError, match=f"{wanted.kind} drives αρ to 0.99") as raised:
        ec.relink_katz(RING, wanted, **options)
    alpha, budget = re.search(r"alpha=(\S+),.*budget=(\S+)", str(raised.value)).groups()
    budget = float(budget) if limits else int(budget)
    assert float(alpha) < 0.25 and budget < options["budget"]
    for remedy in ({"alpha": float(alpha)}, {"budget": budget}):
        result = ec.relink_katz(RING, wanted, **options | remedy)
        assert result.edits and growth(result) <= 0.99


def two_parts(weight):
    """A pair with αρ = weight at α = 1, and apart from it a light link from node 2 to node 3."""
    matrix = np.zeros((4, 4))
    matrix[[0, 1, 2], [1, 0, 3]] = weight, weight, 0.1
    return matrix


def test_a_network_that_is_near_its_singularity_already_gets_its_plans():
    options = {"alpha": 1, "budget": 1, "unit": 0.002}
    matrix = two_parts(0.995)
    elsewhere = ec.relink_katz(matrix, goals.maximize(2), sources=2, **options)
    lowered = ec.relink_katz(matrix, goals.minimize(0), edits="remove", **options)
    raised = ec.relink_katz(matrix, goals.maximize(0), **options)
    assert [growth(it) for it in (elsewhere, lowered, raised)] == pytest.approx(
        [0.995, 0.994, 0.996], abs=1e-5
    )
    with pytest.raises(ec.InputError, match=r"drives αρ to 0\.999.*budget=2$"):
        ec.relink_katz(matrix, goals.maximize(0), **options | {"budget": 4})


def test_the_objective_is_not_blamed_for_a_start_or_for_another_goal():
    matrix, options = two_parts(0.98), {"alpha": 1, "unit": 0.03, "per_node": 1}
    options["pattern"] = [(0, 1), (2, 3)]
    begun = ec.relink_katz(matrix, goals.maximize(2), start=[("add", 0, 1)], **options)
    asked = ec.relink_katz(matrix, [goals.maximize(2), goals.at_least(0, times=3)], **options)
    alone = ec.relink_katz(matrix, goals.at_least(0, times=3), **options)
    assert min(map(growth, (begun, asked, alone))) > 0.99


def test_large_scores_without_a_cycle_are_no_singularity():
    path = nx.path_graph(8, nx.DiGraph)
    result = ec.relink_katz(path, goals.maximize(0), alpha=3, budget=2, sources=0)
    assert result.objective > 1000 and len(result.edits) == 2


def test_a_stored_plan_near_the_singularity_still_verifies(tmp_path):
    with solving_with(PlanSettings(highest_growth=1)):
        plan = ec.relink_katz(two_parts(0.98), goals.maximize(0), alpha=1, unit=0.03, budget=1)
    plan.save(tmp_path / "plan")
    assert growth(ec.verify(tmp_path / "plan")) > 0.99
