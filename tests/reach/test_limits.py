"""The limits on scores, against every corner of the permitted weights and against random ones."""

import itertools

import numpy as np
import pytest

from enforce_centrality import goals
from enforce_centrality.reach.infeasibility import limits as module
from enforce_centrality.reach.problem import goal_problem
from enforce_centrality.reach.settings import GoalSettings
from tests.reach.cases import Case, owners_case


def limits_of(case, **options):
    # A goal that holds already gives the checked request without a search.
    idle = Case(case.measure, case.matrix, case.options, [goals.floor(0.5)])
    return module.limits_of(goal_problem(idle.solve()._request), **options)


def visits(case, matrix):
    if case.measure == "katz":
        return case.scores(matrix)
    scores, alpha = case.scores(matrix), case.options["alpha"]
    return scores / (1 - alpha + alpha * scores[~matrix.any(axis=1)].sum())


@pytest.mark.parametrize("seed", range(40))
def test_no_permitted_change_passes_a_limit(seed):
    case = owners_case(seed)
    limits, size = limits_of(case), len(case.matrix)
    for matrix in (case.matrix, case.witness):
        reached = visits(case, matrix)
        assert (limits.least_visits <= reached * (1 + 1e-9) + 1e-13).all()
        assert (limits.most_visits >= reached * (1 - 1e-9)).all()
        assert limits.extreme_visits(0, -1) <= reached[0] * (1 + 1e-9) + 1e-13
        assert limits.extreme_visits(0, 1) >= reached[0] * (1 - 1e-9)
        weights = np.random.default_rng(seed).normal(size=size)
        sums, value = (weights, np.abs(weights)), weights @ case.scores(matrix)
        assert limits.highest(*sums).bound >= value - 1e-9
        assert limits.roughly_highest(*sums, GoalSettings()).bound >= value - 1e-9


@pytest.mark.parametrize("bounds", [(0.5, 2), (1, 3), (0, 1), (1, np.inf)])
@pytest.mark.parametrize("seed", range(3))
def test_with_free_degrees_the_limit_is_that_of_the_best_corner(seed, bounds):
    options = {"measure": "pagerank", "degrees": "free", "symmetric": False, "wide": False}
    cases = (
        owners_case(100 * seed + i, bounds=bounds, pattern="some", **options) for i in range(99)
    )
    case = next(case for case in cases if case.editable.sum() <= 8)
    least, most = (np.minimum(limit, 1e9)[case.editable] for limit in case.limits)
    weights = np.random.default_rng(seed).normal(size=len(case.matrix))
    best = {False: -np.inf, True: -np.inf}
    for corner in itertools.product([False, True], repeat=least.size):
        matrix = case.matrix.copy()
        matrix[case.editable] = np.where(corner, most, least)
        dangles = bool((matrix.any(axis=1) != case.matrix.any(axis=1)).any())
        best[dangles] = max(best[dangles], weights @ case.scores(matrix))
    for may_dangle, expected in ((False, best[False]), (True, max(best.values()))):
        limit = limits_of(case, may_dangle=may_dangle).highest(weights, np.abs(weights))
        assert limit.bound == pytest.approx(expected, abs=1e-7)
