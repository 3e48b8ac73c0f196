"""Each claim of a target's certificate, tested by spoiling a good answer in that one respect.

WIDE_RUN=1 runs more seeds.
"""

import os
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.sparse import csr_array

from enforce_centrality import enforce_katz, enforce_pagerank, katz, pagerank, verify
from enforce_centrality.constraints.certificate import MAX_GAP_FLOOR
from enforce_centrality.enforce.certificate import certify_target
from enforce_centrality.enforce.katz import katz_model
from enforce_centrality.enforce.model import TargetModel
from enforce_centrality.enforce.pagerank import pagerank_model
from enforce_centrality.qp import knapsack
from enforce_centrality.results.migration import Migration

CORE, SIZE = 6, 12
SEEDS = range(18 if os.environ.get("WIDE_RUN") else 2)
MEASURES = {
    "katz": (katz_model, enforce_katz),
    "katz with a base": (katz_model, enforce_katz),
    "pagerank": (pagerank_model, enforce_pagerank),
}

every_case = pytest.mark.parametrize(
    ("measure", "wide", "seed"), list(product(MEASURES, (False, True), SEEDS))
)


class Answer(NamedTuple):
    model: TargetModel
    weights: np.ndarray
    delta: np.ndarray
    multipliers: np.ndarray
    objective: float

    def judged(self, delta=None, multipliers=None, tol=1e-8):
        delta = self.delta if delta is None else delta
        multipliers = self.multipliers if multipliers is None else multipliers
        return certify_target(self.model, csr_array(delta), multipliers, tol)

    def fault(self, delta=None, multipliers=None):
        return self.judged(delta, multipliers).fault(1e-8)


@cache
def solved(measure, wide, seed, distance=0.3, symmetric=False, bounds=None):
    """A certified answer for a complete core and nodes that link to all of it.

    In the directed networks nothing links to those nodes, and their PageRank falls to 1e-16.
    `distance` is the relative size of the change that made the target.
    """
    rng = np.random.default_rng([seed, wide])
    weights = rng.uniform(1, 3, (SIZE, SIZE)) * (1 - np.eye(SIZE))
    weights[:, CORE:] = 0
    factors = 1 + distance * rng.uniform(-1, 1, weights.shape)
    if wide:
        weights *= 10 ** rng.uniform(0, 7, (SIZE, 1))
    if symmetric:
        weights, factors = np.maximum(weights, weights.T), np.minimum(factors, factors.T)
    options = {"beta": (1, 0.5, 0.05)[seed % 3], "symmetric": symmetric, "bounds": bounds}
    if measure == "katz with a base":
        options["base"] = 10 ** rng.uniform(-3, 3, SIZE)
    if measure != "pagerank":
        options |= {"alpha": 0.4 / np.abs(np.linalg.eigvals(weights)).max()}
        options |= {"cost": "relative" if seed % 2 else None}
        target = katz(weights * factors, options["alpha"], base=options.get("base"))
    else:
        teleport = np.append(np.ones(CORE), 10.0 ** -np.arange(0, 18, 3))
        options |= {"teleport": teleport, "loops": "free" if symmetric else "nonnegative"}
        target = pagerank(weights * factors, teleport=teleport)
    build, enforce = MEASURES[measure]
    result = enforce(weights, target, **options)
    model = build(weights, target, **options)
    answer = Answer(model, weights, result.delta.toarray(), result.multipliers, result.objective)
    assert answer.fault() is None
    assert answer.judged().optimality == "global"
    return answer


def useless_edit(answer, node):
    """The largest move between two edges of a node that changes no score, halved."""
    model, edit = answer.model, np.zeros((SIZE, SIZE))
    first, second, other = (node + 1) % CORE, (node + 2) % CORE, (node + 3) % CORE
    if model.measure.name == "katz":
        edit[node, [first, second]] = 1 / model.target[first], -1 / model.target[second]
    else:
        # Another node moves the same flow back.
        rate = model.target / answer.weights.sum(axis=1)
        edit[np.ix_([node, other], [first, second])] = np.outer(1 / rate[[node, other]], [1, -1])
        edit[other] *= -1
    return edit * ((answer.weights + answer.delta)[edit < 0] / -edit[edit < 0]).min() / 2


def forged_multipliers(answer, delta):
    """The true multipliers, and others that a forger might try for this Δ."""
    problem, true = answer.model.problem, answer.multipliers
    x = answer.model.variables(csr_array(delta))
    gradient = problem.weight * (2 * x + problem.tau * np.sign(x))
    matrix = problem.matrix.toarray()[:, x != 0]
    norms = np.maximum(np.linalg.norm(matrix, axis=1), 1e-300)
    fitted = np.linalg.lstsq(matrix.T / norms, gradient[x != 0], rcond=None)[0] / norms
    yield from (true, fitted, 0 * true, 0.9 * true, 1.1 * true, 1e9 * true)
    # For PageRank these change no price, but multiply the rounding of the residual.
    for sign, power in product((1, -1), range(6, 31, 6)):
        yield true + sign * 10.0**power * answer.objective * problem.potential


@every_case
def test_waste_fails_at_nodes_of_every_size_of_score(measure, wide, seed):
    answer, tested = solved(measure, wide, seed), 0
    for node, size in product([0, *range(CORE, SIZE)], (1, 1e-2)):
        delta = answer.delta + size * useless_edit(answer, node)
        verdict = answer.judged(delta)
        waste = 1 - answer.objective / verdict.objective
        # On wide weights, an edit of a light node may cost less than the tolerance.
        if waste > 2 * MAX_GAP_FLOOR:
            tested += 1
            assert verdict.gap == pytest.approx(waste, rel=1e-2)
            assert verdict.gap_floor == answer.judged().gap_floor
            for multipliers in forged_multipliers(answer, delta):
                assert "exceeds the proven lower bound" in answer.fault(delta, multipliers)
    assert tested >= (1 if wide else 7)


@every_case
def test_a_shortfall_is_not_set_against_waste(measure, wide, seed):
    """The target is so near that 3% of Δ can be left out within the tolerance."""
    answer = solved(measure, wide, seed, distance=1e-7)
    short = 0.97 * answer.delta
    edit = useless_edit(answer, np.abs(answer.delta).sum(axis=1).argmax())
    size = brentq(
        lambda size: answer.judged(short + size * edit).objective / answer.objective - 0.999,
        *(0, 1),
        xtol=1e-30,
    )
    delta = short + size * edit
    verdict = answer.judged(delta)
    assert verdict.error <= 1e-8
    assert verdict.undercut == pytest.approx(1e-3, rel=0.01)
    for multipliers in forged_multipliers(answer, delta):
        assert "exceeds the proven lower bound" in answer.fault(delta, multipliers)


@every_case
@pytest.mark.parametrize("factor", [0, 1 - 1e-4, 1 + 1e-4])
def test_a_missed_target_fails_and_names_the_node(measure, wide, seed, factor):
    answer = solved(measure, wide, seed)
    delta = np.maximum(factor * answer.delta, -answer.weights)
    for multipliers in forged_multipliers(answer, answer.delta):
        verdict = answer.judged(delta, multipliers)
        assert not verdict.holds()
    if factor < 1:
        worst = np.abs(verdict.scores / answer.model.target - 1).argmax()
        assert verdict.fault(1e-8).startswith(f"it misses the target of {worst},")


@every_case
def test_wrong_multipliers_fail(measure, wide, seed):
    answer, rng = solved(measure, wide, seed), np.random.default_rng(seed)
    true = answer.multipliers
    for wrong in (0 * true, -true, 0.99 * true, 1.01 * true, rng.permutation(true), 1e150 * true):
        assert "lower bound" in answer.fault(multipliers=wrong)
        assert answer.judged(multipliers=wrong).optimality == "unproven"
    for wrong in (true[:-1], np.append(true[1:], np.inf), np.append(np.nan, true[1:])):
        assert "one finite multiplier for each" in answer.fault(multipliers=wrong)


@every_case
def test_a_broken_rule_fails_however_slightly_and_names_the_pair(measure, wide, seed):
    answer = solved(measure, wide, seed, distance=0.1, bounds=(0.5, 2.0))
    rng = np.random.default_rng(seed)
    source, target = rng.integers(CORE, SIZE), rng.integers(CORE)
    weight = answer.weights[source, target]
    for pair, value, words in (
        ((source, target), np.nextafter(weight, np.inf), "outside the bounds"),
        ((source, target), np.nextafter(-weight / 2, -np.inf), "outside the bounds"),
        ((source, target), np.nextafter(-weight, -np.inf), "negative"),
        ((source, target), np.nan, "not a finite number"),
        ((target, source), 1e-300, "not editable"),
    ):
        delta = answer.delta.copy()
        delta[pair] = value
        assert answer.fault(delta).startswith(f"it changes {pair[0]} → {pair[1]} by")
        assert words in answer.fault(delta)
        assert answer.judged(delta).passing_tol() == np.inf


@every_case
def test_a_broken_symmetry_fails(measure, wide, seed):
    answer = solved(measure, wide, seed, distance=0.01, symmetric=True)
    delta, node = answer.delta.copy(), 1 + seed % (SIZE - 1)
    delta[0, node] = np.nextafter(delta[0, node], np.inf)
    assert answer.fault(delta).startswith(f"it changes 0 → {node} by")
    assert "symmetry" in answer.fault(delta)


@pytest.mark.parametrize(("wide", "seed"), list(product((False, True), SEEDS)))
def test_a_changed_degree_fails_although_it_changes_no_score(wide, seed):
    answer = solved("pagerank", wide, seed)
    for node in range(SIZE):
        delta = answer.delta.copy()
        delta[node] += 1e-7 * (answer.weights + answer.delta)[node]
        assert answer.judged(delta).error <= 1e-8
        assert answer.fault(delta).startswith(f"it changes the out-degree of {node},")


def test_a_rule_is_named_as_the_network_has_it_for_the_direction_in():
    model = katz_model([[0, 1], [0, 0]], [1, 2], alpha=0.5, direction="in")
    for delta, words in (([[0, -2], [0, 0]], "0 → 1 by -2"), ([[0, 1], [1, 0]], "1 → 0 by 1")):
        assert words in certify_target(model, csr_array(1.0 * np.array(delta)), np.ones(2)).defect


@pytest.mark.parametrize("unit", [1e-170, 1e-145])
def test_a_cost_that_underflows_hides_no_waste(unit):
    weights = unit * (1 - np.eye(3))
    options = {"target": [2.2, 2, 2], "alpha": 0.25 / unit}
    result, model = enforce_katz(weights, **options), katz_model(weights, **options)
    edit = csr_array(unit * np.array([[0, 0.01, -0.01], [0, 0, 0], [0, 0, 0]]))
    assert result.optimality == "global"
    assert "exceeds" in certify_target(model, result.delta + edit, result.multipliers).fault(1e-8)


def test_a_cost_that_overflows_fails():
    model = katz_model(1e200 * (1 - np.eye(3)), [2, 2, 2], alpha=0.25e-200)
    edit = csr_array(1e199 * np.array([[0, 1, -1], [0, 0, 0], [0, 0, 0]]))
    assert "too large" in certify_target(model, edit, np.zeros(3)).fault(1e-8)


def test_the_shift_may_neither_break_the_bounds_nor_raise_alpha_to_one():
    pair, swap = 1 - np.eye(2), np.array([[-1.0, 1], [1, -1]])
    bounded = pagerank_model(pair + np.diag([0, 1]), [0.5, 0.5], loops="free", bounds=(0.9, 9))
    assert (
        "breaks the bounds"
        in certify_target(bounded, csr_array(swap * [[5], [0]]), np.zeros(4)).defect
    )
    free = pagerank_model(pair, [0.5, 0.5], loops="free")
    assert "alpha to 1" in certify_target(free, csr_array(4e15 * swap), np.zeros(4)).defect


@pytest.mark.parametrize("measure", MEASURES)
def test_the_floor_is_capped_and_beyond_it_no_optimum_is_claimed(measure):
    answer = solved(measure, False, 0, distance=1e-10)
    assert answer.judged().gap_floor == MAX_GAP_FLOOR
    for excess, optimality, holds in (
        (1e-7, "global", True),
        (1e-5, "unproven", True),
        (1e-1, "unproven", False),
    ):
        verdict = answer.judged((1 + excess) * answer.delta)
        assert verdict.gap == pytest.approx(1 - (1 + excess) ** -2, rel=0.1)
        assert (verdict.optimality, verdict.holds()) == (optimality, holds)


def test_rounding_excuses_no_great_waste_even_if_the_change_is_all_rounding():
    weights = 1 - np.eye(3)
    model = katz_model(weights, [2 + 1e-14, 2, 2], alpha=0.25)
    edit = csr_array(np.array([[0, 1e-6, -1e-6], [0, 0, 0], [0, 0, 0]]))
    verdict = certify_target(model, edit, np.zeros(3))
    assert verdict.unproven_gap > 0.5
    assert "exceeds" in verdict.fault(1e-8)


@pytest.mark.parametrize("is_proved_later", [True, False])
def test_the_solver_prefers_a_later_candidate_that_is_proved(
    monkeypatch, tmp_path, is_proved_later
):
    answer, solutions = solved("katz", False, 0, distance=1e-10), knapsack.solutions

    def rough_first(problem):
        delta, multipliers = next(solutions(problem))
        for factor in (1 + 1e-5, 1 if is_proved_later else 1 + 2e-5):
            yield factor * delta, multipliers

    monkeypatch.setattr(knapsack, "solutions", rough_first)
    result = enforce_katz(answer.weights, answer.model.target, alpha=answer.model.alpha)
    assert result.optimality == ("global" if is_proved_later else "unproven")
    assert result.gap == pytest.approx(0 if is_proved_later else 2e-5, abs=1e-7)
    result.save(tmp_path / "result")
    assert verify(tmp_path / "result").optimality == result.optimality


@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize("seed", SEEDS)
def test_a_target_near_todays_scores_verifies_with_the_same_gap(tmp_path, measure, seed):
    """Here one rounding error in a stored target or teleport vector would change the gap."""
    answer = solved(measure, False, seed, distance=1e-11)
    options = answer.model.measure.keywords()
    result = MEASURES[measure][1](answer.weights, answer.model.target, **options)
    result.save(tmp_path / "result")
    again = verify(tmp_path / "result")
    assert (again.gap, again.undercut) == pytest.approx((result.gap, result.undercut), abs=1e-12)


@pytest.mark.parametrize("measure", MEASURES)
def test_multipliers_scaled_down_to_meet_the_cost_still_show_the_undercut(measure):
    """Stored results of format 2 can have such multipliers."""
    answer = solved(measure, False, 0, distance=1e-7)
    # At β = 1 the bound of s·y is (2s − s²)·J.
    stored = csr_array(0.97 * answer.delta), (1 - np.sqrt(1 - 0.97**2)) * answer.multipliers
    assert not answer.judged(*stored).holds()
    request, target = answer.model.request(1e-8), answer.model.target
    scale = Migration(2).multiplier_scale({}, request, target, *stored)
    verdict = certify_target(answer.model, *stored, scale=scale)
    assert (verdict.holds(), verdict.optimality) == (True, "global")
    assert verdict.undercut == pytest.approx(2 * 0.03 / 0.97, rel=1e-3)
