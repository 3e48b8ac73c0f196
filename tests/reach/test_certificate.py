"""The certificate against answers that are spoiled in one respect."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from scipy.sparse import csr_array

from enforce_centrality import goals, reach_katz, reach_pagerank
from enforce_centrality.reach.certificate import Answer, certify_goals, certify_stored_goals
from enforce_centrality.reach.problem import goal_problem
from tests.reach.cases import random_case

CLUB = nx.karate_club_graph()
REACH = pytest.mark.parametrize("reach", [reach_katz, reach_pagerank])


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


def solved(seed, **options):
    """A seeded case with its result, and a judge of other answers to the same request."""
    case = random_case(seed, **{"beta": 0.5, "wide": False} | options)
    result = case.solve()

    def judge(delta=result.delta, multipliers=result.multipliers, tol=1e-8):
        request = replace(result._request, tol=tol)
        return certify_stored_goals(request, csr_array(delta), multipliers, result._proof)[0]

    assert judge().holds()
    return case, result, judge


@pytest.mark.parametrize("measure", ["katz", "pagerank"])
@pytest.mark.parametrize("seed", range(6))
def test_a_shortfall_and_wrong_multipliers_are_rejected(seed, measure):
    _, result, judge = solved(seed, measure=measure, kind="at_least", most_goals=1)
    assert judge(delta=0.99 * result.delta).error > 1e-8
    for factor in (0, 0.5, 1e12):
        assert judge(multipliers=factor * result.multipliers).gap > 1e-8
    for factor in (-1, np.inf, np.nan):
        assert "multiplier" in judge(multipliers=factor * result.multipliers).defect
    assert "multipliers" in judge(multipliers=np.append(result.multipliers, 1)).defect


@pytest.mark.parametrize("measure", ["katz", "pagerank"])
@pytest.mark.parametrize("seed", range(6))
def test_a_broken_bound_pattern_or_symmetry_is_rejected(seed, measure):
    options = {"symmetric": True, "pattern": "some", "bounds": (0.5, 2), "most_goals": 1}
    case, result, judge = solved(seed, measure=measure, kind="at_least", **options)
    delta = result.delta.toarray()
    i, j = np.argwhere(np.triu(case.editable, 1))[0]
    k, m = np.argwhere(~case.editable)[0]
    edits = [
        {(i, j): 1.000001 * case.matrix[i, j], (j, i): 1.000001 * case.matrix[i, j]},
        {(i, j): -0.500001 * case.matrix[i, j], (j, i): -0.500001 * case.matrix[i, j]},
        {(k, m): 1e-12, (m, k): 1e-12},
        {(i, j): delta[i, j] * (1 - 1e-9) or 1e-12},
    ]
    for edit, rule in zip(edits, ["bounds", "bounds", "not editable", "symmetry"], strict=True):
        spoiled = delta.copy()
        spoiled[tuple(zip(*edit, strict=True))] = list(edit.values())
        assert rule in judge(delta=spoiled, tol=0.5).fault(0.5)


@pytest.mark.parametrize("seed", range(6))
def test_a_changed_degree_is_rejected_however_loose_tol_is(seed):
    options = {"measure": "pagerank", "symmetric": False, "bounds": None, "pattern": "edges"}
    case, result, judge = solved(seed, kind="at_least", most_goals=1, **options)
    # Scaling a row leaves PageRank as it is.
    delta, row = result.delta.toarray(), np.argmax((case.matrix > 0).sum(axis=1))
    delta[row] += 1e-6 * (case.matrix + delta)[row]
    assert "out-degree" in judge(delta=delta, tol=0.5).fault(0.5)


def test_cutting_a_node_off_is_rejected():
    links = np.array([[0, 1, 1], [1, 0, 1], [1e-9, 0, 0]])
    result = reach_pagerank(links, goals.at_least(1, times=1.1), degrees="free")
    delta = result.delta.toarray()
    delta[2, 0] = -1e-9
    assert "last out-edge" in judged(result, delta=csr_array(delta)).defect


def fading_chain(length):
    """Each node passes a tenth of its PageRank on to the next, and most of it back to the start."""
    links = np.zeros((length + 2, length + 2))
    links[:length, 0], links[0, 0] = 8, 0
    links[:length, -1] = links[-2:, 0] = 1
    links[np.arange(length), np.arange(1, length + 1)] = 1
    return links


@pytest.mark.parametrize("node", range(2, 24, 3))
def test_waste_is_rejected_at_nodes_of_every_size_of_score(node):
    links = fading_chain(24)
    result = reach_pagerank(links, goals.at_least(1, times=1.1), teleport={0: 1}, beta=1)
    delta = result.delta.toarray()
    delta[node, [0, -1]] += [-0.01, 0.01]
    assert result.scores[node] < 10.0 ** (1 - node)
    assert judged(result, delta=csr_array(delta)).gap > 1e-4


@pytest.mark.parametrize("size", [1e-13, 1e-15, 1e-18])
def test_a_huge_multiplier_does_not_excuse_waste(size):
    # The edit raises node 0 by less than rounding, and the multiplier makes that look worth it.
    request = reach_katz([[0, 1], [0, 0]], goals.at_least(0, times=1), alpha=size, beta=1)._request
    answer = Answer(csr_array([[0, 1.0], [0, 0]]), np.array([0]), np.array([2 / size]))
    assert certify_goals(goal_problem(request), answer).gap > 1


def test_multipliers_that_cancel_do_not_pass():
    wanted = [goals.at_least([0, 2], times=1.2), goals.exactly([0, 1], times=1)]
    result = reach_katz(CLUB, [*wanted, wanted[1]])
    multipliers = np.append(result.multipliers, [1e15, -1e15])
    proof = result._proof | {"rows": np.append(result._proof["rows"], [1, 2])}
    assert not judged(result, multipliers=multipliers, proof=proof).holds()


@REACH
def test_a_loose_tol_does_not_excuse_a_rank(reach):
    result = reach(CLUB, goals.top(5, 3), tol=0.2)
    verdict = judged(result, delta=0.98 * result.delta)
    assert verdict.error < 0.2
    assert "top 3" in verdict.fault(0.2)


def test_a_multiplier_on_a_rival_that_stays_ahead_is_rejected():
    # Node 0 has to pass one of the twins 1 and 2, but also pays for coming nearer to node 3.
    links = np.zeros((5, 5))
    links[:4, 4] = [1, 2, 2, 9]
    request = reach_katz(links, goals.top(0, 3), alpha=1, beta=1)._request
    delta, multipliers = np.zeros((5, 5)), np.array([1e-6, 2.0])
    delta[[0, 1, 3], 4] = [1 + 3e-6, -5e-7, -1]
    answer = Answer(csr_array(delta), np.array([0, 2]), multipliers)
    assert certify_goals(goal_problem(request), answer).error > 0.5


@REACH
def test_what_a_shortfall_saves_is_the_undercut(reach):
    modest, ambitious = (reach(CLUB, goals.at_least(5, times=t)) for t in (1.3, 1.3001))
    verdict = judged(modest, goals_of=ambitious)
    assert verdict.undercut == pytest.approx(ambitious.objective / modest.objective - 1, rel=0.01)
