"""Plans, bounds and refusals on small networks, beside a trial of every plan.

WIDE_RUN=1 runs 3,150 cases in place of the first few.
"""

import os
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import enforce_centrality as ec
from enforce_centrality.relink import bounds, exhaustive, gains, search
from tests.relink.small_plans import small_case

# The seeds cycle through 7 sets of kinds of edit, 9 kinds of goal and 5 choices of measure.
SEEDS = range(3150 if os.environ.get("WIDE_RUN") else 63)
case_of = cache(small_case)
even_and_uneven = pytest.mark.parametrize("uneven", [False, True])


def judge(case):
    """Assert that nothing false is claimed. Return whether the answer is the best, if known."""
    (levels, is_complete), shortest = case.tried, case.shortest
    try:
        result = case.solve()
    except ec.InputError as error:
        assert not case.edits and "no edit is possible" in str(error)
        return None
    except ec.InfeasibleTarget:
        assert shortest is None
        return True if is_complete else None
    except ec.NotConverged:
        return None if shortest is None else False
    plan = [tuple(step) for step in result._contents.plan.steps.tolist()]
    assert set(plan) <= set(case.edits) and len(plan) <= case.options.get("budget", np.inf)
    assert not plan or case.is_allowed(plan)
    np.testing.assert_allclose(result.matrix.toarray(), case.changed(plan), rtol=1e-12)
    scores = case.scores(case.changed(plan)[None])
    np.testing.assert_allclose(result.scores, scores[0], rtol=1e-8, atol=1e-14)
    assert case.holds(scores)[0]
    if case.sign:
        rounding = 2e-8 * abs(case.best) + 1e-10
        assert case.sign * result.bound >= case.best - rounding
        is_best = case.sign * result.objective >= case.best - rounding
    else:
        assert result.bound <= result.objective == len(plan)
        assert shortest is None or result.bound <= shortest
        is_best = len(plan) == (len(levels) if shortest is None else shortest)
        if shortest is None and not is_best:
            return None
    assert is_best or result.optimality != "global"
    return bool(is_best)


def share_of_best(uneven):
    verdicts = {}
    for seed in SEEDS:
        try:
            verdicts[seed] = judge(case_of(seed, uneven))
        except Exception as error:
            raise AssertionError(f"seed {seed}") from error
    known = [verdict for verdict in verdicts.values() if verdict is not None]
    assert len(known) > len(SEEDS) / 2
    return np.mean(known)


@even_and_uneven
def test_small_cases_are_solved_exactly(uneven):
    assert share_of_best(uneven) == 1


@even_and_uneven
def test_the_search_and_the_bounds_of_large_networks_hold_without_trying_every_plan(
    uneven, monkeypatch
):
    monkeypatch.setattr(exhaustive, "_MOST_CANDIDATES", 0)
    assert share_of_best(uneven) >= 0.95


@even_and_uneven
def test_the_methods_for_the_largest_networks_claim_nothing_false(uneven, monkeypatch):
    """Batches replace the pools, and the bounds take the short cuts for many rivals and targets."""
    monkeypatch.setattr(exhaustive, "_MOST_CANDIDATES", 0)
    monkeypatch.setattr(search, "_POOL_LENGTHS", (0, 0))
    monkeypatch.setattr(bounds, "_MOST_RIVALS", 1)
    monkeypatch.setattr(gains, "_FEW_RECEIVERS", 1)
    monkeypatch.setattr(gains, "_LISTED_LINKS", 1)
    assert share_of_best(uneven) >= 0.8


@pytest.mark.parametrize("seed", range(7, 7 + 9 * 42, 9))
def test_one_sum_under_a_limit_per_node_is_solved_exactly(seed, monkeypatch):
    monkeypatch.setattr(exhaustive, "_MOST_CANDIDATES", 0)
    case = small_case(seed + seed % 2)
    case.wanted = case.wanted[:1]
    for option in ("budget", "symmetric"):
        case.options.pop(option, None)
    case.options |= {"per_node": 1 + seed % 3, "sources": [0, 2]}
    if case.measure == "katz":
        # No plan may come near αρ = 1.
        case.options["alpha"] /= 8
    case = replace(case)
    assert judge(case) is not False
    if case.edits:
        assert case.solve().optimality == "global"
