"""Targets on sites whose hubs have a link from every page, and on scores that are slightly off."""

import numpy as np
import pytest

from enforce_centrality import InfeasibleTarget, enforce_pagerank, pagerank
from enforce_centrality.enforce.targets import equalize_top
from enforce_centrality.support.progress import progress
from scripts.bench.graphs import site


def solved(size, error=0.0, **options):
    matrix = site(size, 1)
    scores = pagerank(matrix) * (1 + error * np.random.default_rng(1).standard_normal(size))
    result = enforce_pagerank(matrix, equalize_top(scores / scores.sum(), 0.1), **options)
    assert result.optimality == "global"
    return result


@pytest.fixture(scope="module")
def exact():
    return solved(3000, beta=0.01, loops="free")


def test_the_rounding_of_a_hub_does_not_stall_the_polish():
    """At this tolerance, a light row is allowed far less than a hub's row is rounded by."""
    assert solved(3000, beta=0.01, loops="free", tol=1e-10).info["iterations"] <= 22


def test_the_rounding_of_a_hub_does_not_stall_dual_newton():
    info = solved(10_000, loops="free").info
    assert info["method"] == "dual-newton"
    assert info["newton_steps"] <= 14


@pytest.mark.parametrize("error", [0, 1e-15, 1e-12, 1e-6])
def test_dual_newton_does_not_creep_toward_a_kink(error):
    info = solved(3000, error).info
    assert info["method"] == "dual-newton"
    assert info["newton_steps"] <= 17


def test_dual_newton_refuses_a_target_out_of_reach(caplog):
    matrix = site(10_000, 1)
    with caplog.at_level("INFO", progress.name), pytest.raises(InfeasibleTarget):
        enforce_pagerank(matrix, equalize_top(pagerank(matrix), 0.02))
    assert "dual Newton" in caplog.text
    assert "PS-IPM" not in caplog.text


def test_scores_that_are_off_by_rounding_change_no_further_links(exact):
    result = solved(3000, 1e-12, beta=0.01, loops="free")
    assert result.delta.nnz == pytest.approx(exact.delta.nnz, rel=0.005)
    assert result.objective == pytest.approx(exact.objective, rel=1e-8)


@pytest.mark.parametrize("error", [4e-12, 1e-10, 1e-8, 1e-6])
def test_tiny_flows_take_few_more_iterations(exact, error):
    result = solved(3000, error, beta=0.01, loops="free")
    assert result.info["iterations"] <= 25
    # Each tiny flow takes one link and one loop.
    assert result.delta.nnz <= exact.delta.nnz + 2 * 3000


@pytest.mark.parametrize("beta", [1, 0.01])
def test_the_default_keeps_alpha_where_free_loops_raise_it(exact, beta):
    result = solved(3000, beta=beta)
    assert exact.alpha > 0.95
    assert result.alpha == 0.85
    np.testing.assert_allclose(pagerank(result.matrix, 0.85), result.target, rtol=1e-8)
