"""The gradient and the Hessian of the scores, against differences of dense solves."""

import numpy as np
import pytest

from enforce_centrality.centrality import walks
from enforce_centrality.centrality.derivatives import scored_network
from enforce_centrality.reach.problem import goal_problem
from tests.reach.cases import random_case

KINDS = [
    ("katz", False, {}),
    ("katz", True, {}),
    ("pagerank", False, {"degrees": "kept"}),
    ("pagerank", False, {"degrees": "free"}),
    ("pagerank", True, {}),
]


@pytest.mark.parametrize("direct", [0, 300], ids=["krylov", "factorised"])
@pytest.mark.parametrize(("measure", "symmetric", "options"), KINDS)
@pytest.mark.parametrize("seed", range(3))
def test_the_derivatives_by_differences(seed, measure, symmetric, options, direct, monkeypatch):
    drawn = {"symmetric": symmetric, "wide": False, "pattern": "new", "bounds": None}
    case = random_case(seed, measure=measure, kind="at_least", most_goals=1, **drawn)
    problem = goal_problem(case.solve(**options)._request)
    monkeypatch.setattr(walks, "DIRECT_NODES", direct)
    variables, size, rng = problem.variables, len(case.matrix), np.random.default_rng(seed)
    request, weights = problem.request, rng.normal(size=size)
    point = scored_network(request.measure, request.network.matrix, problem.today)
    gradient, adjoint = point.gradient(variables), point.adjoint(weights, np.zeros(size), 1e-13)
    u, v = 1e-4 * rng.normal(size=(2, variables.size))
    if variables.balanced:
        u, v = (w - variables.spread(variables.row_sums(w) / variables.counts) for w in (u, v))

    def scores(x):
        return case.scores(case.matrix + variables.delta(x, size).toarray())

    tangent = (scores(u) - scores(-u)) / 2
    assert gradient.prices(adjoint) @ u == pytest.approx(weights @ tangent, rel=1e-4)
    assert point.tangent(gradient.source(u), 1e-13) == pytest.approx(tangent, rel=1e-4, abs=1e-10)
    mixed = weights @ (scores(u + v) - scores(u - v) - scores(v - u) + scores(-u - v)) / 4
    assert u @ gradient.hessian(adjoint, 1e-13)(v) == pytest.approx(mixed, rel=1e-3, abs=1e-14)
