"""Networks whose weights span many orders: a certificate or a proof, and nothing else.

WIDE_RUN=1 runs all the seeds, in a few minutes.
"""

import os
from fractions import Fraction
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from scipy.linalg import block_diag

from enforce_centrality import (
    InfeasibleTarget,
    enforce_katz,
    enforce_pagerank,
    katz,
    pagerank,
    read_network,
)
from enforce_centrality.enforce.pagerank import pagerank_model
from enforce_centrality.enforce.targets import reverse_top
from tests.qp.tuned import FILLS_IN, tuned

LOOPS = ("free", "nonnegative", "none")


def seeds(quick, whole):
    return range(whole if os.environ.get("WIDE_RUN") else quick)


def options(rng):
    return {"beta": rng.choice([1, 0.5, 0.01]), "cost": "relative" if rng.random() < 0.25 else None}


def assert_reached(result, target):
    """The certificate holds, and a dense solve finds the same scores."""
    assert 0 <= result.gap <= max(1e-8, result.gap_floor)
    assert result.optimality == "global"
    weights = result.matrix.toarray()
    assert weights.min() >= 0
    degrees = weights.sum(axis=1, keepdims=True)
    step = np.divide(weights, degrees, out=np.zeros_like(weights), where=degrees > 0)
    visits = np.linalg.solve(np.eye(len(step)) - result.alpha * step.T, np.ones(len(step)))
    assert visits / visits.sum() == pytest.approx(target, rel=1e-8, abs=0)


def unmet_flow(weights, target, loops, alpha=0.85):
    """How much of the inflow that the target needs no edges can carry, by an exact maximum flow."""
    linked = weights.sum(axis=1) > 0
    needed = (target - (1 - alpha + alpha * target[~linked].sum()) / len(target)) / alpha
    graph = nx.DiGraph()
    for node in range(len(target)):
        graph.add_edge("source", ("out", node), capacity=Fraction(target[node] * linked[node]))
        graph.add_edge(("in", node), "sink", capacity=Fraction(max(needed[node], 0)))
    editable = weights + np.diag(linked * (loops != "none"))
    graph.add_edges_from((("out", i), ("in", j)) for i, j in np.argwhere(editable).tolist())
    return np.abs(needed).sum() - float(nx.maximum_flow_value(graph, "source", "sink"))


def random_case(seed):
    """A graph with weights near 1, scales that span 10⁹, factors for its weights, and options."""
    rng = np.random.default_rng(seed)
    size, loops = rng.integers(3, 25), LOOPS[seed % 3]
    weights = rng.uniform(0.1, 1, (size, size)) * (rng.random((size, size)) < rng.uniform(0.1, 0.5))
    np.fill_diagonal(weights, 0)
    weights[0, 1] = 1
    if loops == "free" or rng.random() < 0.5:
        dangling = np.flatnonzero(weights.sum(axis=1) == 0)
        weights[dangling, (dangling + 1) % size] = 1
    scales = 10 ** (rng.permutation([0, 9, *rng.uniform(0, 9, size - 2)]) - rng.uniform(0, 9))
    factors = rng.uniform(0.2, 2, (size, size))
    factors *= rng.random((size, size)) < rng.choice([0.8, 1, 1])
    factors[(rng.random(size) > rng.choice([0.2, 1])) | ~(weights * factors).any(axis=1)] = 1
    return weights, scales, factors, options(rng) | {"loops": loops}


def undirected_case(seed):
    weights, scales, factors, chosen = random_case(seed)
    spread = np.minimum.outer(scales, scales) if seed % 2 else np.sqrt(np.outer(scales, scales))
    return np.maximum(weights, weights.T) * spread, np.minimum(factors, factors.T), chosen


@pytest.mark.parametrize("seed", seeds(4, 200))
@pytest.mark.parametrize("file", ["eco-everglades.edges", "foodweb-baydry.konect"])
def test_swaps_and_rescalings_on_food_webs(shared, file, seed):
    weights = read_network(shared / "networks" / file).matrix.toarray()
    rng, target, loops = np.random.default_rng(seed), pagerank(weights), LOOPS[1 + seed // 2 % 2]
    pair = rng.choice(len(target), 2, replace=False)
    if seed % 2:
        target[pair] = target[pair[::-1]]
    else:
        target[pair[0]] *= rng.choice([0.9, 0.99, 1.1, 2])
        target /= target.sum()
    try:
        assert_reached(enforce_pagerank(weights, target, loops=loops, **options(rng)), target)
    except InfeasibleTarget:
        assert unmet_flow(weights, target, loops) > 1e-15


@pytest.mark.parametrize("seed", seeds(12, 1000))
def test_reachable_targets(seed):
    weights, scales, factors, chosen = random_case(seed)
    weights *= scales[:, None]
    target = pagerank(weights * factors)
    assert_reached(enforce_pagerank(weights, target, **chosen), target)


# The last two need the second attempt, and the closest point.
@pytest.mark.parametrize("seed", [*seeds(9, 300), 347, 473])
def test_reachable_symmetric_targets(seed):
    """Weight moves to the loops or, where there may be none, around cycles of four edges."""
    weights, factors, chosen = undirected_case(seed)
    changed, rng = weights * np.minimum(factors, 1), np.random.default_rng(seed)
    changed += np.diag((weights - changed).sum(axis=1))
    if chosen["loops"] == "none":
        changed = weights.copy()
        for cycle in rng.integers(len(weights), size=(300, 4)):
            edges = cycle, np.roll(cycle, 1)
            if len(set(cycle)) == 4:
                changed[edges] += rng.uniform(0, 0.9) * changed[edges].min() * np.tile([1, -1], 2)
                changed[edges[::-1]] = changed[edges]
    target = pagerank(changed)
    result = enforce_pagerank(weights, target, symmetric=True, **chosen)
    assert_reached(result, target)
    if seed == 473:
        # Its residual, though within the tolerance, lets Δ cost less than any exact solution.
        assert result.undercut > 1e-3


@pytest.mark.parametrize("seed", seeds(6, 200))
def test_reachable_katz_targets_by_ps_ipm(seed):
    weights, factors, chosen = undirected_case(seed)
    del chosen["loops"]
    alpha = 0.3 / np.linalg.eigvalsh(weights).max()
    target = katz(weights * factors, alpha)
    result = enforce_katz(
        weights, target, alpha=alpha, symmetric=seed % 4 < 2, method="ps-ipm", **chosen
    )
    system = np.eye(len(weights)) - alpha * result.matrix.toarray()
    assert np.linalg.solve(system, np.ones(len(weights))) == pytest.approx(target, rel=1e-8)


@pytest.mark.parametrize("beta", [1, 0.5])
@pytest.mark.parametrize(
    ("file", "pair"), [("wide_weights.csv", ("fir", "elm")), ("wide_weights6.csv", ("e", "f"))]
)
def test_tiny_networks(file, pair, beta):
    network = read_network(Path(__file__).parent / "inputs" / file)
    target = pagerank(network)
    target[pair[0]], target[pair[1]] = target[pair[1]], target[pair[0]]
    assert_reached(enforce_pagerank(network, target, beta=beta), list(target.values()))


@pytest.mark.parametrize("seed", seeds(3, 60))
@pytest.mark.parametrize("scale", [3e-7, 1e11])
def test_scaling_all_weights_only_scales_the_answer(seed, scale):
    weights, scales, factors, chosen = random_case(seed)
    weights *= scales[:, None]
    target, tau = pagerank(weights * factors), 1 / chosen["beta"] - 1
    plain, scaled = (
        enforce_pagerank(s * weights, target, beta=1 / (1 + s * tau), loops=chosen["loops"]).delta
        for s in (1, scale)
    )
    difference = np.abs((scaled / scale - plain).toarray())
    assert (difference <= 1e-5 * weights.sum(axis=1, keepdims=True)).all()


@pytest.mark.parametrize("loops", LOOPS[:2])
def test_light_edges_are_optimal_though_the_objective_cannot_see_them(tools, loops):
    weights = tools.random_matrix(3)
    target = reverse_top(pagerank(weights), 0.3)
    light = enforce_pagerank(
        block_diag(weights, 1e12 * weights), np.tile(target, 2) / 2, beta=0.5, loops=loops
    ).delta.toarray()[:12, :12]
    objective = ((light**2).sum() + np.abs(light).sum() - np.abs(light.diagonal()).sum()) / 2
    assert objective == pytest.approx(
        tools.pagerank_optimum(weights, target, 0.85, 0.5, loops=loops)
    )


@pytest.mark.parametrize("seed", range(3))
def test_a_network_too_dense_to_factorise(seed):
    weights, scales, factors, chosen = random_case(seed)
    weights *= scales[:, None]
    target = pagerank(weights * factors)
    model = pagerank_model(weights, target, loops=chosen["loops"], beta=0.5)
    result = tuned(model, "ps-ipm", **FILLS_IN)
    assert result.info["linear_solver"] == "cg"
    assert_reached(result, target)
