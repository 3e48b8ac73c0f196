"""Katz on weights of very different sizes: an answer that fractions confirm, or a proof."""

from fractions import Fraction

import numpy as np
import pytest

from enforce_centrality import (
    InfeasibleTarget,
    NotConverged,
    enforce_katz,
    katz,
    read_network,
    verify,
)


def wide_matrix(tools, seed, directed=True):
    rng = np.random.default_rng([3, seed])
    size = int(rng.integers(3, 10))
    weights = tools.random_matrix(seed, size, 0.3, loops=rng.random() < 0.3)
    weights *= 10 ** rng.uniform(0, 9, (size, size if seed % 2 else 1))
    weights = weights if directed else np.maximum(weights, weights.T)
    options = {
        "alpha": 0.5 / np.abs(np.linalg.eigvals(weights)).max(),
        "beta": rng.choice([1, 0.5, 0.01]),
        "cost": "relative" if rng.random() < 0.3 else None,
    }
    return rng, weights, options


def exact_scores(matrix, alpha):
    """Gauss-Jordan in fractions."""
    size, exact = matrix.shape[0], np.vectorize(Fraction, otypes=[object])
    system = exact(np.eye(size)) - Fraction(alpha) * exact(matrix.toarray())
    system = np.column_stack((system, exact(np.ones(size))))
    for k in range(size):
        pivot = system[k] / system[k, k]
        system -= np.outer(system[:, k], pivot)
        system[k] = pivot
    return system[:, -1].astype(float)


@pytest.mark.parametrize("seed", range(40))
def test_any_swap_is_certified_where_each_node_has_an_edge(tools, seed):
    rng, weights, options = wide_matrix(tools, seed)
    target = katz(weights, options["alpha"])
    pair = [target.argmax(), rng.integers(len(target))]
    target[pair] = target[pair[::-1]]
    result = enforce_katz(weights, target, **options)
    assert exact_scores(result.matrix, result.alpha) == pytest.approx(target, rel=1e-8)


@pytest.mark.parametrize("seed", range(40))
def test_a_target_made_by_a_change_is_certified_at_no_more_cost(tools, seed):
    symmetric = seed % 4 < 2
    rng, weights, options = wide_matrix(tools, seed, directed=not symmetric)
    factors = rng.choice([0, 0.3, 1, 1.1], weights.shape)
    change = weights * ((np.minimum(factors, factors.T) if symmetric else factors) - 1)
    target = katz(weights + change, options["alpha"])
    result = enforce_katz(weights, target, symmetric=symmetric, **options)
    assert exact_scores(result.matrix, result.alpha) == pytest.approx(target, rel=1e-8)
    size = np.abs(change[weights > 0] / (weights[weights > 0] if options["cost"] else 1))
    beta = options["beta"]
    assert result.objective <= (beta * size @ size + (1 - beta) * size.sum()) * (1 + 1e-6)


@pytest.mark.parametrize("direction", ["out", "in"])
def test_a_weight_may_fall_by_more_digits_than_its_change_has(direction):
    weights = np.array([[0, 1e12, 0.5], [0, 0, 1], [0, 0, 0]])
    turn = np.asarray if direction == "out" else np.transpose
    result = enforce_katz(turn(weights), {0: 1.1}, alpha=0.5, direction=direction)
    assert turn(result.matrix.toarray())[0] == pytest.approx([0, 0.2 / 1.5, 0], rel=1e-12)
    assert result.delta.toarray() == pytest.approx(result.matrix.toarray() - turn(weights), 1e-15)


@pytest.mark.parametrize("factor", [1e-12, 1e12])
@pytest.mark.parametrize("seed", range(8))
def test_the_unit_of_the_weights_only_scales_the_answer(tools, seed, factor):
    symmetric = seed % 4 == 0
    rng, weights, options = wide_matrix(tools, seed, directed=not symmetric)
    factors = rng.uniform(0.5, 1, weights.shape)
    alpha, tau = options["alpha"], weights.mean() * (seed % 3)
    target = katz(weights * np.minimum(factors, factors.T), alpha)
    plain, scaled = (
        enforce_katz(
            weights * unit,
            target,
            alpha=alpha / unit,
            beta=1 / (1 + tau * unit),
            symmetric=symmetric,
        ).delta.toarray()
        / unit
        for unit in (1, factor)
    )
    assert scaled == pytest.approx(plain, abs=1e-6 * np.abs(plain).max())


@pytest.mark.parametrize("name", ["eco-everglades.edges", "foodweb-baydry.konect"])
def test_a_swap_in_a_food_web_is_refused_only_at_a_node_without_edges(shared, name):
    matrix = read_network(shared / "networks" / name).matrix
    scores, rng = katz(matrix), np.random.default_rng(4)
    sinks = set(np.flatnonzero(np.diff(matrix.indptr) == 0))
    pairs = [rng.choice(scores.size, 2, replace=False) for _ in range(10)]
    for number, (i, j) in enumerate([*pairs, (scores.argmax(), min(sinks))]):
        target = scores.copy()
        target[[i, j]] = scores[[j, i]]
        if len(stuck := sinks & {i, j}) == 1:
            with pytest.raises(InfeasibleTarget, match="can only score 1,") as refusal:
                enforce_katz(matrix, target)
            assert set(refusal.value.nodes) == stuck
        else:
            result = enforce_katz(matrix, target, beta=(1, 0.5)[number % 2])
            system = np.eye(scores.size) - result.alpha * result.matrix.toarray()
            assert np.linalg.solve(system, np.ones(scores.size)) == pytest.approx(target, rel=1e-8)


@pytest.mark.parametrize("method", ["exact", "ps-ipm"])
def test_a_miss_says_how_close_it_came_and_names_a_tol_that_works(tools, method):
    weights = tools.random_matrix(1)
    target = 1.1 * katz(weights)
    with pytest.raises(NotConverged, match=r"the best had error \S+ and gap") as miss:
        enforce_katz(weights, target, tol=1e-18, method=method)
    tol = float(str(miss.value).partition("ask for tol = ")[2].partition(";")[0])
    assert enforce_katz(weights, target, tol=tol, method=method).error <= tol


@pytest.mark.parametrize("unit", [1e-60, 1e60])
def test_the_1_norm_may_dwarf_the_squares_or_vanish_beside_them(tools, unit):
    weights = tools.random_matrix(2)
    target = katz(weights * np.linspace(0.5, 1.2, len(weights)), 0.05)
    result = enforce_katz(weights * unit, target, alpha=0.05 / unit, beta=0.5)
    limit = enforce_katz(weights, target, alpha=0.05, beta=1e-9 if unit < 1 else 1)
    assert result.delta.toarray() / unit == pytest.approx(limit.delta.toarray(), abs=1e-9)


def test_digits_that_delta_cannot_hold_survive_storing(tmp_path):
    result = enforce_katz([[0, 1e12], [0, 0]], {0: 1.1}, alpha=0.5)
    result.save(tmp_path / "result")
    assert verify(tmp_path / "result").matrix[0, 1] == pytest.approx(0.2, rel=1e-12)
