"""The certificate rejects each way in which a plan can be wrong, and nothing else."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from scipy.sparse import csr_array

from enforce_centrality import InputError, goals, relink_katz, relink_pagerank
from enforce_centrality.relink.certificate import PlanCertificate, certify_plan
from enforce_centrality.relink.rules import LinkRules

CLUB = nx.to_numpy_array(nx.karate_club_graph(), weight=None)


@pytest.fixture(scope="module")
def found():
    return relink_pagerank(CLUB, goals.top(11, 5), edits=["add", "remove"], targets=[11, 12])


def judged(result, rules=None, **changes):
    request = replace(result._request, rules=replace(result._request.rules, **rules or {}))
    return certify_plan(request, replace(result._plan, **changes))


def passes(verdict):
    return isinstance(verdict, PlanCertificate)


def extended(result, *steps):
    return np.vstack((result._plan.steps, steps))


def test_the_plan_that_was_found_passes(found):
    assert passes(judged(found)) and len(found.edits) > 3


def test_a_plan_that_misses_its_goal_is_rejected(found):
    assert (
        'misses the goal "node 11 is in the top 5"'
        in judged(found, steps=found._plan.steps[1:]).defect
    )


def test_a_needless_edit_is_rejected(found):
    assert (
        "does as well without its edit" in judged(found, steps=extended(found, (26, -1, 11))).defect
    )


@pytest.mark.parametrize(
    ("steps", "defect"),
    [
        ([(0, -1, 11)], "link that is there already"),
        ([(11, -1, 11)], "link that is there already, or is not allowed"),
        ([(26, -1, 5)], "or is not allowed"),
        ([(26, -1, 12), (26, -1, 12)], "the same link twice"),
        ([(26, 5, -1)], "link that is not there"),
        ([(26, 29, -1), (26, 29, -1)], "more from a link than it has"),
        ([(26, 29, 12)], "kind of edit that is not allowed"),
        ([(26, -1, -1)], "changes nothing"),
        ([(34, -1, 11)], "node that the network does not have"),
        ([(-2, -1, 11)], "node that the network does not have"),
        ([(26.0, -1, 12)], "not a list of steps"),
    ],
)
def test_a_forbidden_step_is_rejected(found, steps, defect):
    assert defect in judged(found, steps=extended(found, *steps)).defect


def test_a_plan_is_held_to_every_rule(found):
    longer, link = (
        extended(found, (26, 29, -1), (26, -1, 12)),
        csr_array(CLUB * 0 + np.eye(34, k=3)),
    )
    assert "the budget is 2" in judged(found, {"budget": 2}).defect
    assert "no allowed source" in judged(found, {"sources": np.array([26])}).defect
    assert "per_node" in judged(found, {"per_node": 1}, steps=longer).defect
    assert "must stay" in judged(found, {"keep": link}, steps=longer).defect
    assert "(edit " in judged(found, {"pattern": link}).defect


def test_a_bound_may_be_weaker_than_the_proven_one_but_not_stronger(found):
    assert found.bound < len(found.edits)
    assert passes(judged(found, bound=found.bound - 1))
    for bound in (found.bound + 0.5, found.bound + 1, len(found.edits) + 1, np.inf):
        assert "are proven" in judged(found, bound=bound).defect
    assert judged(found, bound=np.nan).defect == "it has no bound"


def test_a_plan_is_global_only_if_it_attains_the_claimed_bound():
    best = relink_pagerank(CLUB, goals.maximize(11), targets=11, budget=2)
    assert best.optimality == "global" and best.bound == best.objective
    assert judged(best, bound=0.5).optimality == "local" and passes(judged(best, bound=0.5))
    worse = np.array([(26, -1, 11), (25, -1, 11)])
    verdict = judged(best, steps=worse)
    assert passes(verdict) and verdict.optimality == "local"
    assert "is proven" in judged(best, steps=worse, bound=verdict.objective).defect


def test_an_edit_that_lowers_the_objective_is_needless():
    best = relink_pagerank(CLUB, goals.minimize(0), edits="remove", budget=2)
    harmful = np.vstack((best._plan.steps[:1], [(1, 30, -1)]))
    assert "without its edit number 2" in judged(best, steps=harmful).defect


def test_a_needless_edit_is_found_among_more_than_200():
    ring = nx.to_scipy_sparse_array(nx.cycle_graph(400, nx.DiGraph))
    result = relink_katz(ring, goals.at_least(0, 25), targets=[0, 7], alpha=0.1, direction="in")
    assert len(result.edits) > 200 and result.optimality in ("global", "first-order")
    assert judged(result, bound=1).optimality == "first-order"
    assert "does as well" in judged(result, steps=extended(result, (9, -1, 7))).defect


@pytest.mark.parametrize("alpha", [1.0, 1.5])
def test_a_plan_without_katz_scores_is_rejected(alpha):
    result = relink_katz(np.eye(3, k=1), goals.at_least(0, times=1.1), alpha=alpha)
    assert "do not exist" in judged(result, steps=np.array([(1, -1, 0)])).defect


def test_rules_survive_their_record_and_are_checked_again():
    options = {"sources": [1, 2, 3], "targets": 11, "keep": [(1, 0)], "pattern": 1 - np.eye(34)}
    result = relink_pagerank(CLUB, goals.maximize(11), per_node=1, unit=0.5, **options)
    network, (settings, arrays) = result._request.network, result._request.rules.record()
    again = LinkRules.from_record(network, settings, arrays).record()
    assert again[0] == settings and again[1].keys() == options.keys()
    assert all(np.array_equal(again[1][name], arrays[name]) for name in options)
    with pytest.raises(InputError, match="budget must be"):
        LinkRules.from_record(network, settings | {"budget": 0}, arrays)
    with pytest.raises(InputError, match="stored keep"):
        LinkRules.from_record(network, settings, arrays | {"keep": np.array([[1, 34]])})
