"""The second-order condition, against a dense Hessian by differences and at known saddles."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from scipy.linalg import eigh, null_space
from scipy.sparse import csr_array

from enforce_centrality import goals, reach_katz, reach_pagerank
from enforce_centrality.centrality import walks
from enforce_centrality.reach.certificate import Answer, certify_goals
from enforce_centrality.reach.descent.loop import Descent
from enforce_centrality.reach.descent.restarts import along_negative_curvature
from enforce_centrality.reach.problem import goal_problem
from enforce_centrality.reach.settings import GoalSettings
from tests.reach.cases import random_case


def dense_curvature(case, result):
    """The least curvature on the variables that are at no kink or bound, by central differences."""
    problem = goal_problem(result._request)
    variables, size = problem.variables, len(case.matrix)
    x = problem.entries.from_matrix(result.delta)
    interior = (x > variables.lower) & (x < variables.upper) & ((x != 0) | (case.beta == 1))
    axes = np.eye(x.size)[interior]

    def slack(step):
        scores = case.scores(case.matrix + variables.delta(x + step, size).toarray())
        return problem.constraints.slack(scores, result._proof["rows"])[0]

    kept = np.array([slack(1e-6 * axis) - slack(-1e-6 * axis) for axis in axes]).T
    kept /= np.linalg.norm(kept, axis=1, keepdims=True)
    if variables.balanced:
        kept = np.vstack((kept, variables.tails[interior] == np.arange(size)[:, None]))
    basis = 1e-4 * null_space(kept, 1e-6).T @ axes
    if not basis.size:
        return None
    second = [
        [slack(u + v) - slack(u - v) - slack(v - u) + slack(-u - v) for u in basis] for v in basis
    ]
    cost = 2 * (basis * variables.quadratic) @ basis.T
    return eigh(cost - np.array(second) @ result.multipliers / 4, cost)[0][0]


@pytest.mark.parametrize("beta", [1, 0.5])
@pytest.mark.parametrize(
    ("measure", "symmetric", "options"),
    [
        ("katz", False, {}),
        ("katz", True, {}),
        ("pagerank", False, {}),
        ("pagerank", False, {"degrees": "free"}),
        ("pagerank", True, {}),
    ],
)
def test_the_curvature_by_differences(measure, symmetric, options, beta):
    drawn = {"measure": measure, "symmetric": symmetric, "beta": beta, "wide": False}
    cases = (random_case(seed, kind="at_most", most_goals=2, **drawn) for seed in range(200))
    small = (case for case in cases if 6 <= case.editable.sum() <= 16)
    found = ((case, case.solve(**options)) for case in small)
    pairs = ((result.curvature, dense_curvature(case, result)) for case, result in found)
    compared = (pair for pair in pairs if pair != (None, None))
    for ours, expected in (next(compared) for _ in range(3)):
        assert ours == pytest.approx(expected, abs=2e-3)


def chain_maximum(first, second, *wanted):
    """Katz on a chain, with both weights cut by as much, to `first` and `second`.

    Node 0 has 1 + a + ab for the weights a and b. With a = b + 1 the gap is 0, and the curvature
    is 1 − λ/2 for λ = 2·cut/a.
    """
    cut, level = 8, 1 + first + first * second
    links = np.diag([first + cut, second + cut], 1)
    result = reach_katz(links, [goals.at_most(0, level), *wanted], alpha=1, beta=1)
    answer = Answer(csr_array(np.diag([-8.0, -8.0], 1)), np.array([0]), np.array([2 * cut / first]))
    return result, goal_problem(result._request), answer


@pytest.mark.parametrize("first", [1.5, 2, 4, 7])
def test_a_maximum_along_the_goal_is_rejected(first):
    result, problem, answer = chain_maximum(first, first - 1)
    verdict = certify_goals(problem, answer)
    assert max(verdict.error, verdict.gap) < 1e-12
    assert verdict.curvature == pytest.approx(1 - 8 / first)
    assert "no local minimum" in verdict.fault(0.5)
    assert result.optimality == "local"
    assert result.objective < 128


def test_a_flat_direction_decides_nothing():
    _, problem, answer = chain_maximum(8, 7)
    verdict = certify_goals(problem, answer)
    assert (verdict.holds(), verdict.optimality) == (True, "first-order")
    assert verdict.curvature == pytest.approx(0, abs=1e-9)


def test_a_binding_goal_without_a_multiplier_is_not_taken_to_block_the_way_down():
    _, problem, answer = chain_maximum(2, 1, goals.at_least(1, 2))
    assert certify_goals(problem, answer).optimality == "first-order"


def test_an_equation_without_a_multiplier_blocks_the_way_down():
    _, problem, answer = chain_maximum(2, 1, goals.exactly(1, 2))
    verdict = certify_goals(problem, answer)
    assert (verdict.optimality, verdict.curvature) == ("local", None)


def test_a_loose_tol_does_not_turn_a_maximum_into_a_minimum():
    _, problem, answer = chain_maximum(7, 6)
    problem = replace(problem, request=replace(problem.request, tol=0.2))
    verdict = certify_goals(problem, replace(answer, multipliers=0.7 * answer.multipliers))
    assert (verdict.holds(0.2), verdict.optimality) == (True, "first-order")


def test_a_variable_at_the_kink_with_no_reduced_cost_counts():
    # Cutting only the first weight prices the second at exactly its 1-norm's weight, 6.
    result = reach_katz(np.diag([2.0, 0.5], 1), goals.at_most(0, 2.5), alpha=1, beta=1)
    problem = goal_problem(replace(result._request, beta=0.2))
    answer = Answer(csr_array(np.diag([-1.0, 0.0], 1)), np.array([0]), np.array([4.0]))
    verdict = certify_goals(problem, answer)
    assert (verdict.holds(), verdict.optimality) == (True, "first-order")


def test_a_tied_rival_that_is_cheaper_to_pass_leaves_it_first_order():
    # Node 0 passes node 2, and ends level with node 1, which it could pass for less.
    links = np.zeros((4, 4))
    links[:3, 3] = [1, 2, 3]
    result = reach_katz(links, goals.top(0, 2), alpha=1, beta=1)
    multiplier = 2 * (4 * (1 + 1e-6) - 2) / (1 + (1 + 1e-6) ** 2)
    links[1, 3] = 3 - multiplier / 2 * (1 + 1e-6)
    request = reach_katz(links, goals.top(0, 2), alpha=1, beta=1)._request
    delta = np.zeros((4, 4))
    delta[[0, 2], 3] = multiplier / 2 * np.array([1, -1 - 1e-6])
    answer = Answer(csr_array(delta), np.array([1]), np.array([multiplier]))
    verdict = certify_goals(goal_problem(request), answer)
    assert (verdict.holds(), verdict.optimality) == (True, "first-order")
    assert result.objective < verdict.objective


@pytest.mark.parametrize("direct", [0, 300], ids=["krylov", "factorised"])
@pytest.mark.parametrize("size", [4, 5, 7])
def test_the_descent_leaves_a_saddle(size, direct, monkeypatch):
    wanted = goals.at_least(list(range(size - 1)), times=3)
    problem = goal_problem(reach_katz(nx.complete_graph(size), wanted, beta=0.05)._request)
    monkeypatch.setattr(walks, "DIRECT_NODES", direct)
    stuck = Descent(problem, GoalSettings(perturbed_steps=0), np.ones(1, dtype=bool))
    stuck.run(1e-9, 600, None)
    saddle = certify_goals(problem, stuck.answer())
    assert saddle.curvature < 0
    assert not saddle.holds()
    freed = along_negative_curvature(stuck)
    assert freed.run(1e-9, 600, None)
    assert certify_goals(problem, freed.answer()).objective < 0.999 * saddle.objective


def test_many_constraints_give_a_lower_bound(monkeypatch):
    graph = nx.barabasi_albert_graph(400, 3, seed=1)
    wanted = goals.cap(sorted(nx.pagerank(graph).values())[-20])
    bound = reach_pagerank(graph, wanted, beta=1)
    # Where the solves are direct, all constraints are kept.
    monkeypatch.setattr(walks, "DIRECT_NODES", 400)
    exact = reach_pagerank(graph, wanted, beta=1)
    assert (bound.optimality, exact.optimality) == ("local", "local")
    assert 0 < bound.curvature <= exact.curvature + 0.01
