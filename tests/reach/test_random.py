"""Goals that are reachable by construction, judged by networkx and by a general solver.

WIDE_RUN=1 runs 2,000 cases in place of the quick share.
"""

import os

import numpy as np
import pytest

from enforce_centrality import NotConverged, goals
from enforce_centrality.centrality import walks
from enforce_centrality.reach.settings import GoalSettings
from enforce_centrality.reach.solve import solve_goals
from tests.reach.cases import KINDS, random_case
from tests.reach.general import general_optimum

WIDE = bool(os.environ.get("WIDE_RUN"))
OPTIONS = [
    {"symmetric": True},
    {"pattern": "some"},
    {"pattern": "new"},
    {"cost": "relative"},
    {"cost": "matrix"},
    {"bounds": (0.5, 2)},
    {"beta": 1},
    {"beta": None},
    {"wide": True},
]
OWN = {"katz": {"direction": "in"}, "pagerank": {"teleport": "sparse"}}


def check(case):
    result = case.solve()
    matrix, delta = result.matrix.toarray(), result.delta.toarray()
    least, most = case.limits
    assert case.shortfall(matrix) <= 2e-8
    assert max(result.error, result.gap) <= 1e-8
    assert (result.alpha, result.optimality) == (case.options["alpha"], "local")
    assert result.objective == pytest.approx(case.objective(delta), rel=1e-6)
    np.testing.assert_array_equal(matrix, case.matrix + delta)
    assert not delta[~case.editable].any()
    assert (matrix >= least - 1e-15 * case.matrix).all()
    assert (matrix <= most * (1 + 1e-15)).all()
    if case.balanced:
        np.testing.assert_allclose(matrix.sum(axis=1), case.matrix.sum(axis=1), rtol=1e-10)
    if case.options["symmetric"]:
        np.testing.assert_array_equal(matrix, matrix.T)
    return result


@pytest.mark.parametrize("measure", ["katz", "pagerank"])
@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_with_every_option(kind, measure):
    for seed, option in enumerate([*OPTIONS, OWN[measure]]):
        options = {"wide": False} | option
        check(random_case(seed, kind=kind, measure=measure, most_goals=1, **options))


@pytest.mark.parametrize("seed", range(2000 if WIDE else 20))
def test_several_goals_with_any_options(seed):
    check(random_case(seed))


@pytest.mark.parametrize("seed", [90, 156, 168, 470, 564, 567, 688, 702, 888, 1018, 1821])
def test_cases_that_make_a_descent_circle_or_stall(seed):
    check(random_case(seed))


@pytest.mark.parametrize("seed", range(2000, 2020 if WIDE else 2008))
def test_the_ways_of_large_networks_on_small_ones(seed, monkeypatch):
    monkeypatch.setattr(walks, "DIRECT_NODES", 0)
    case, settings = random_case(seed), GoalSettings(working_set_from=0, first_working_groups=2)
    request, by_default = check(case)._request, case.options["beta"] is None
    found = solve_goals(request, default_beta=by_default, settings=settings).certificate
    assert (found.holds(), found.optimality) == (True, "local")
    assert case.shortfall(found.matrix.toarray()) <= 2e-8


@pytest.mark.parametrize("measure", ["katz", "pagerank"])
@pytest.mark.parametrize("kind", KINDS)
def test_a_general_solver_agrees(kind, measure):
    cases = (
        random_case(seed, kind=kind, measure=measure, wide=False, most_goals=1, beta=0.5)
        for seed in range(200)
    )
    small = (case for case in cases if case.editable.sum() <= 16)
    found = ((case, general_optimum(case, 0 * case.matrix)) for case in small)
    solved = ((case, optimum) for case, optimum in found if optimum)
    for case, optimum in (next(solved) for _ in range(2 if WIDE else 1)):
        result = case.solve()
        # It keeps to today's order, so with a rank goal it may miss the rival that we chose.
        if case.wanted[0].k and result.objective < 0.999 * optimum:
            starts = (share * result.delta.toarray() for share in (0.9, 0.95, 0.99, 1.01))
            optimum = next(filter(None, (general_optimum(case, start) for start in starts)))
        assert result.objective == pytest.approx(optimum, rel=2e-3)


def test_no_change_is_smallest_where_katz_scores_may_explode():
    case = random_case(3, kind="above", measure="katz", most_goals=1, cost="relative")
    with pytest.raises(NotConverged, match="add a cap"):
        case.solve()
    case.wanted.append(goals.cap(2 * case.scores(case.witness).max()))
    check(case)


@pytest.mark.parametrize("factor", [1e-20, 1e-9, 1e9])
@pytest.mark.parametrize("measure", ["katz", "pagerank"])
def test_the_default_beta_does_not_depend_on_the_unit(measure, factor):
    case = random_case(3, measure=measure, wide=False, beta=None, cost=None)
    delta, alpha = case.solve().delta.toarray(), case.options["alpha"]
    case.matrix = factor * case.matrix
    scaled = case.solve(alpha=alpha / factor if measure == "katz" else alpha).delta.toarray()
    np.testing.assert_allclose(scaled / factor, delta, atol=1e-3 * np.abs(delta).max())
    np.testing.assert_array_equal(scaled != 0, delta != 0)
