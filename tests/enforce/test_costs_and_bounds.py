"""Targets under `cost` and `bounds`: PIQP confirms the optimum, and HiGHS each refusal."""

import re

import numpy as np
import pytest
from scipy import sparse

from enforce_centrality import (
    InfeasibleTarget,
    InputError,
    enforce_katz,
    enforce_pagerank,
    katz,
    pagerank,
)
from enforce_centrality.enforce.certificate import certify_target
from enforce_centrality.enforce.katz import katz_model

BOUNDS = [None, (0.5, 2), (0.9, 1.1), (0, 1), (1, np.inf), (0.7, np.inf), (0, 1.3)]
TRIANGLE = 1 - np.eye(3)


def draw_request(tools, seed):
    rng = np.random.default_rng([2, seed])
    size, symmetric = int(rng.integers(3, 11)), rng.random() < 0.4
    weights = tools.random_matrix(seed, size, 0.5, not symmetric, rng.random() < 0.4)
    mask = weights > 0
    options = {"beta": rng.choice([1, 0.5, 1 / 101]), "method": rng.choice(["auto", "ps-ipm"])}
    if rng.random() < 0.3:
        mask = rng.random((size, size)) < np.where(mask, 0.9, 0.1)
        options["pattern"] = mask = mask | mask.T if symmetric else mask
    cost = np.exp(rng.normal(0, 1, (size, size)))
    given = [cost, sparse.csr_array(cost), dict(np.ndenumerate(cost)), "relative", None][seed % 5]
    if given is None:
        cost = np.ones((size, size))
    elif isinstance(given, str):
        cost = 1 / np.where(weights > 0, weights, np.median(weights[weights > 0]))
    bounds = BOUNDS[seed % len(BOUNDS)]
    low, high = bounds or (0, np.inf)
    # The target comes from a change that the bounds allow or, if it is stretched, may not allow.
    factors = rng.uniform(low, min(high, 1.5), (size, size)) - 1
    factors = (factors + factors.T) / 2 if symmetric else factors
    change = np.maximum(factors * rng.choice([0.3, 1, 3]), -0.9) * weights * mask
    options |= {"symmetric": symmetric, "cost": given, "bounds": bounds}
    return rng, weights, change, mask, cost, options


def check(enforce, weights, target, options, optimum):
    if optimum is None:
        with pytest.raises(InfeasibleTarget):
            enforce(weights, target, **options)
        return
    result = enforce(weights, target, **options)
    assert result.objective == pytest.approx(optimum, rel=1e-6, abs=1e-8)
    if options["bounds"]:
        factors = result.matrix.toarray()[weights > 0] / weights[weights > 0]
        assert factors == pytest.approx(np.clip(factors, *options["bounds"]), abs=1e-15)
        assert result.r_hat == 1


@pytest.mark.parametrize("seed", range(105))
def test_katz(tools, seed):
    rng, weights, change, mask, cost, options = draw_request(tools, seed)
    direction, alpha = rng.choice(["out", "in"]), 0.3 / np.abs(np.linalg.eigvals(weights)).max()
    target = katz(weights + change, alpha, direction=direction)
    turn = np.asarray if direction == "out" else np.transpose
    rules = {"cost": turn(cost), "bounds": options["bounds"] or (0, np.inf)}
    optimum = tools.katz_optimum(
        turn(weights), target, alpha, options["beta"], turn(mask), options["symmetric"], **rules
    )
    options |= {"alpha": alpha, "direction": direction}
    check(enforce_katz, weights, target, options, optimum)


@pytest.mark.parametrize("seed", range(105))
def test_pagerank(tools, seed):
    rng, weights, change, mask, cost, options = draw_request(tools, seed)
    target, loops = pagerank(weights + change), rng.choice(["auto", "nonnegative", "none"])
    meant = "nonnegative" if loops == "auto" else loops
    rules = {"cost": cost, "bounds": options["bounds"] or (0, np.inf)}
    optimum = tools.pagerank_optimum(
        weights, target, 0.85, options["beta"], mask, options["symmetric"], meant, **rules
    )
    check(enforce_pagerank, weights, target, options | {"loops": loops}, optimum)


@pytest.mark.parametrize(("wanted", "inside"), [(1.4, 1.5), (3.5, 3)])
def test_a_katz_refusal_names_the_range_that_the_bounds_allow(wanted, inside):
    options = {"alpha": 0.25, "bounds": (0.5, 2)}
    with pytest.raises(InfeasibleTarget, match=r"can reach \[1.5, 3\], not") as refusal:
        enforce_katz(TRIANGLE, {0: wanted}, **options)
    assert refusal.value.nodes == (0,)
    assert enforce_katz(TRIANGLE, {0: inside}, **options).scores[0] == pytest.approx(inside)


def test_a_pagerank_refusal_names_the_range_that_the_bounds_allow():
    with pytest.raises(InfeasibleTarget, match="widen the bounds") as refusal:
        enforce_pagerank(TRIANGLE, [0.4, 0.3, 0.3], bounds=(0.9, 1.1), loops="none")
    ends = re.search(r"allow node 0 from (\S+) to (\S+)\. ", str(refusal.value)).groups()
    assert list(map(float, ends)) == pytest.approx([0.05 + 0.85 * 0.3 * f for f in (0.9, 1.1)])


def test_free_loops_are_refused_only_if_the_shift_breaks_the_bounds():
    target = [0.2, 0.4, 0.4]
    assert enforce_pagerank(TRIANGLE, target, bounds=(0, 2), loops="free").r_hat > 1
    with pytest.raises(InputError, match="would break the bounds"):
        enforce_pagerank(TRIANGLE, target, bounds=(0.9, 2), loops="free")


def test_the_certificate_rejects_a_change_beyond_the_upper_bound():
    result = enforce_katz(TRIANGLE, {0: 2.9}, alpha=0.25)
    for high, holds in ((2, True), (1.5, False)):
        model = katz_model(TRIANGLE, {0: 2.9}, alpha=0.25, bounds=(0, high))
        assert certify_target(model, result.delta, result.multipliers).holds() == holds
