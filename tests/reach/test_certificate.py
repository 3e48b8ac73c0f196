"""The gradients against differences, and the certificate against answers that are not optimal."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from enforce_centrality import goals, reach_katz, reach_pagerank
from enforce_centrality.centrality import walks
from enforce_centrality.centrality.derivatives import scored_network
from enforce_centrality.constraints.problem import goal_problem
from enforce_centrality.reach.certificate import certify_stored_goals
from tests.reach.cases import random_case

CLUB = nx.karate_club_graph()
REACH = pytest.mark.parametrize("reach", [reach_katz, reach_pagerank])


@pytest.mark.parametrize("direct", [0, 300], ids=["krylov", "factorised"])
@pytest.mark.parametrize("symmetric", [False, True])
@pytest.mark.parametrize("measure", ["katz", "pagerank"])
@pytest.mark.parametrize("seed", range(3))
def test_the_gradient_by_differences(seed, measure, symmetric, direct, monkeypatch):
    monkeypatch.setattr(walks, "DIRECT_NODES", direct)
    case = random_case(seed, measure=measure, symmetric=symmetric, wide=False, pattern="new")
    task = goal_problem(case.solve()._request, 1.0)
    variables, size, rng = task.variables, len(case.matrix), np.random.default_rng(seed)
    point = scored_network(task.request.centrality, task.request.network.matrix, task.today)
    weights = rng.normal(size=size)
    adjoint = point.adjoint(weights, np.zeros(size), 1e-13)
    prices = point.gradient(variables).prices(adjoint)
    for _ in range(5):
        step = 1e-6 * rng.normal(size=variables.size)
        if variables.balanced:
            step -= variables.spread(variables.row_sums(step) / variables.counts)
        delta = variables.delta(step, size).toarray()
        rise = weights @ (case.scores(case.matrix + delta) - case.scores(case.matrix - delta))
        assert 2 * prices @ step == pytest.approx(rise, rel=1e-5, abs=1e-13)


def judged(result, *, goals_of=None, **changes):
    parts = {"delta": result.delta, "multipliers": result.multipliers, "proof": result._proof}
    request = replace(result._request, goals=(goals_of or result)._request.goals)
    return certify_stored_goals(request, **parts | changes)[0]


@REACH
def test_it_accepts_the_answer_and_rejects_a_spoiled_one(reach):
    result = reach(CLUB, goals.at_least(5, times=1.3))
    assert judged(result).holds()
    assert judged(result, delta=0.999 * result.delta).error > 1e-5
    for factor in (0, 1.01, -1, np.nan):
        assert not judged(result, multipliers=factor * result.multipliers).holds()
    assert not judged(result, proof=result._proof | {"rows": np.array([7])}).holds()


@REACH
def test_it_rejects_overshooting(reach):
    modest, ambitious = (reach(CLUB, goals.at_least(5, times=times)) for times in (1.3, 1.31))
    verdict = judged(ambitious, goals_of=modest)
    assert verdict.error == 0
    assert verdict.gap > 1e-3


@REACH
def test_it_rejects_a_dearer_way_to_the_same_score(reach):
    goal = goals.exactly(5, times=1.3)
    sparse, dense = reach(CLUB, goal, beta=0.1), reach(CLUB, goal, beta=1)
    for multipliers in (sparse.multipliers, dense.multipliers):
        verdict = judged(sparse, delta=dense.delta, multipliers=multipliers)
        assert verdict.error <= 1e-8
        assert verdict.gap > 1e-2


@REACH
def test_it_rejects_passing_more_rivals_than_the_rank_needs(reach):
    modest, ambitious = (reach(CLUB, goals.top(5, k)) for k in (5, 3))
    verdict = judged(ambitious, goals_of=modest)
    assert verdict.error <= 1e-8
    assert not verdict.holds()


def test_it_rejects_what_the_rules_forbid():
    result = reach_pagerank(CLUB, goals.at_least(5, times=1.1), bounds=(0.5, 2))
    for (source, target), change in {(0, 9): 1e-3, (0, 1): -3.0}.items():
        delta = result.delta.tolil()
        delta[source, target] = change
        assert judged(result, delta=delta.tocsr()).error == np.inf
    delta = result.delta.tolil()
    delta[25, 24] += 1e-6
    assert judged(result, delta=delta.tocsr()).drift > 1e-8


def test_it_rejects_weights_under_which_katz_scores_do_not_exist():
    result = reach_katz([[0, 1], [1, 0]], goals.at_least(0, times=2), alpha=0.5)
    assert judged(result, delta=10 * result.delta).error == np.inf
