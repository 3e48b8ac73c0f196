"""Far-reaching goals: whom to pass, and proofs that no choice will do.

WIDE_RUN=1 runs all 32 goals on real networks, and 300 random ones, in place of the quick share.
"""

import itertools
import os
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

from enforce_centrality import InfeasibleTarget, NotConverged, goals, reach_katz, reach_pagerank
from enforce_centrality.reach.rivals import hitting_set
from enforce_centrality.reach.settings import GoalSettings
from tests.reach.test_real import read, table

WIDE = bool(os.environ.get("WIDE_RUN"))


@pytest.mark.parametrize("number", range(32) if WIDE else [0, 2, 6, 7, 15, 18, 25])
def test_the_far_reaching_goals_on_real_networks(shared, reference, number):
    row = table(reference / "goals/hard.csv")[number]
    network, goal = read(shared / "networks" / row["file"]), eval(row["goal"], vars(goals))
    if row["outcome"] == "out of reach":
        with pytest.raises(InfeasibleTarget):
            reach_pagerank(network, goal)
    else:
        assert reach_pagerank(network, goal).objective <= 1.02 * float(row["objective"] or "inf")


def is_reachable(matrix, goal, bounds, alpha=0.85):
    """Decide a goal by a mixed-integer program in the flows f, the visits z and the rivals y."""
    size, (tails, heads) = len(matrix), np.nonzero(matrix)
    leaving, entering = (1.0 * (ends == np.arange(size)[:, None]) for ends in (tails, heads))
    eye, zero, flows = np.eye(size), np.zeros((size, size)), np.eye(tails.size)
    sent = alpha * leaving.T * (matrix[tails, heads] / matrix.sum(axis=1)[tails])[:, None]
    linked = np.diag(1.0 * matrix.any(axis=1))
    constraints = [
        LinearConstraint(np.hstack((-entering, eye, zero)), 1, 1),
        LinearConstraint(np.hstack((leaving, -alpha * linked, zero)), 0, 0),
        LinearConstraint(np.hstack((flows, -bounds[0] * sent, 0 * sent)), 0),
        LinearConstraint(np.hstack((-flows, min(bounds[1], 1e3) * sent, 0 * sent)), 0),
    ]
    if goal.kind == "cap":
        leads, allowed = goal.score - eye, 0
    elif goal.kind == "top":
        leads, allowed = eye[goal.who] - (1 + goal.margin) * eye, goal.k
    else:
        leads, allowed = eye - (1 + goal.margin) * eye[goal.who], size - goal.k
    counted = np.append(np.zeros(tails.size + size), np.ones(size))
    constraints.append(LinearConstraint(np.hstack((0 * leaving, leads, 8 * size * eye)), 0))
    constraints.append(LinearConstraint(counted, 0, allowed))
    upper = np.where(counted, 1, np.inf)
    return milp(
        0 * counted, integrality=counted, bounds=(0, upper), constraints=constraints
    ).success


@pytest.mark.parametrize("seed", range(300 if WIDE else 9))
def test_a_mixed_integer_program_gives_the_same_verdict(seed):
    rng = np.random.default_rng(seed)
    graph = nx.gnp_random_graph(20, rng.uniform(0.06, 0.16), seed=seed, directed=True)
    matrix, scores = nx.to_numpy_array(graph), nx.pagerank(graph)
    order, k = sorted(scores, key=scores.get), int(rng.integers(1, 7))
    goal = [
        goals.top(order[rng.integers(4, 12)], k, margin=0.01),
        goals.outside_top(order[-1], 2 * k, margin=0.01),
        goals.cap(rng.uniform(0.051, scores[order[-1]])),
    ][seed % 3]
    bounds = [(0, np.inf), (0.5, 2)][rng.integers(2)]
    if is_reachable(matrix, goal, bounds):
        assert reach_pagerank(matrix, goal, bounds=bounds).error <= 1e-8
    else:
        with pytest.raises(InfeasibleTarget):
            reach_pagerank(matrix, goal, bounds=bounds)


@pytest.mark.parametrize("seed", range(60))
def test_the_hitting_set_against_all_subsets(seed):
    rng = np.random.default_rng(seed)
    goal, allowed = np.repeat([0, 1], 4), rng.integers(1, 3, 2).tolist()
    constraints = SimpleNamespace(goal=goal, goals=[None] * 2, may_violate=allowed)
    conflicts = [rng.choice(8, rng.integers(1, 4), replace=False).tolist() for _ in range(7)]

    def works(exempt):
        fits = (np.bincount(goal[list(exempt)], minlength=2) <= allowed).all()
        return fits and all(set(exempt) & set(conflict) for conflict in conflicts)

    exempt, exhaustive = hitting_set(constraints, conflicts, [], GoalSettings())
    assert exhaustive
    if exempt is None:
        subsets = (itertools.combinations(range(8), size) for size in range(1, 5))
        assert not any(map(works, itertools.chain(*subsets)))
    else:
        assert works(exempt)


def test_with_neither_answer_nor_proof_the_best_score_is_given():
    # The goal could be met if the two directions of an edge changed separately.
    graph = nx.cycle_graph(5)
    with pytest.raises(NotConverged, match=r"In the best attempt.* node 2 had 0\.32795"):
        reach_pagerank(graph, goals.at_least(2, 0.33), symmetric=True, bounds=(0.5, 2))


@pytest.mark.parametrize("others", [0, 20_000])
def test_tied_rivals_do_not_hide_a_cheaper_choice(others):
    # The five twins cannot be lowered, and passing one of them costs 9². It is cheaper to meet the
    # leader halfway, for 5² + 5². The other nodes only leave the search less effort to spend.
    graph = nx.DiGraph()
    nx.add_path(graph, range(others), weight=0.1)
    graph.add_weighted_edges_from((f"twin {number}", "end", 10) for number in range(5))
    graph.add_weighted_edges_from([("leader", "end", 11), ("ours", "end", 1)])
    editable = [("leader", "end"), ("ours", "end")]
    result = reach_katz(graph, goals.top("ours", 6), alpha=1, beta=1, pattern=editable)
    assert result.objective == pytest.approx(50, rel=1e-5)


EXCHANGES = [
    # Four rivals are almost tied at the tenth rank.
    ("cs-stanford.csv.gz", goals.top("4670", 10), 105.7521),
    # The first descent is long, and several exchanges in a row each save much.
    ("java.csv.gz", goals.top("171", 5), 36.5228),
    # Many constraints bind, so a rough estimate would rank the exchanges wrongly.
    ("hollins.csv.gz", goals.outside_top("1", 20), 645.9434),
]


@pytest.mark.parametrize(("file", "goal", "objective"), EXCHANGES if WIDE else EXCHANGES[:1])
def test_exchanges_find_the_best_known_choice(shared, file, goal, objective):
    result = reach_pagerank(read(shared / "networks" / file), goal)
    assert result.objective <= 1.0001 * objective
