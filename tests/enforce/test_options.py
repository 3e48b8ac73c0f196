"""Random networks under every option: networkx confirms the scores, and PIQP the optimum."""

import networkx as nx
import numpy as np
import pytest

from enforce_centrality import InfeasibleTarget, enforce_katz, enforce_pagerank, katz, pagerank
from enforce_centrality.cli.wording import worded
from enforce_centrality.support.messages import message_of

SEEDS = range(120)


def draw_request(tools, seed):
    rng = np.random.default_rng([1, seed])
    size, directed = int(rng.integers(2, 13)), rng.random() < 0.6
    weights = tools.random_matrix(
        seed, size, rng.choice([0.15, 0.4]), directed, rng.random() < 0.5, rng.random() < 0.6
    )
    if rng.random() < 0.3:
        weights = np.ceil(weights / 3)
    graph = nx.from_numpy_array(weights, create_using=nx.DiGraph if directed else nx.Graph)
    options = {
        "beta": rng.choice([1, 0.5, 1 / 101]),
        "symmetric": not directed and rng.random() < 0.6,
        "method": rng.choice(["auto", "ps-ipm"]),
    }
    mask = None
    if rng.random() < 0.4:
        mask = rng.random((size, size)) < np.where(weights > 0, 0.8, 0.2)
        options["pattern"] = [tuple(pair) for pair in np.argwhere(mask).tolist()]
        mask = mask if directed else mask | mask.T
    named = rng.choice(size, rng.integers(1, size), replace=False).tolist()
    factors = np.exp(rng.normal(0, rng.choice([0.02, 0.4]), size))
    return rng, weights, graph, options, mask, named, factors


def in_order(scores):
    return np.array([scores[node] for node in range(len(scores))])


@pytest.mark.parametrize("seed", SEEDS)
def test_katz(tools, seed):
    rng, weights, graph, options, mask, named, factors = draw_request(tools, seed)
    direction = rng.choice(["out", "in"])
    alpha = rng.uniform(0.2, 0.9) / max(np.abs(np.linalg.eigvals(weights)).max(), 1)
    target = in_order(katz(graph, alpha, direction=direction))
    target[named] = np.maximum(1 + (target[named] - 1) * factors[named] - 0.05, 1)
    turn = (lambda m: m) if direction == "out" else (lambda m: None if m is None else m.T)
    optimum = tools.katz_optimum(
        turn(weights), target, alpha, options["beta"], turn(mask), options["symmetric"]
    )
    request = graph, {node: target[node] for node in named}
    options |= {"alpha": alpha, "direction": direction}
    if optimum is None:
        with pytest.raises(InfeasibleTarget):
            enforce_katz(*request, **options)
        return
    result = enforce_katz(*request, **options)
    assert result.objective == pytest.approx(optimum, rel=1e-6, abs=1e-9)
    reached = tools.networkx_katz(result.to_networkx(), alpha, direction)
    assert in_order(reached) == pytest.approx(target, rel=1e-8)


@pytest.mark.parametrize("seed", SEEDS)
def test_pagerank(tools, seed):
    rng, weights, graph, options, mask, named, factors = draw_request(tools, seed)
    size, alpha = len(weights), rng.choice([0.5, 0.85, 0.95])
    dangling = not weights.sum(axis=1).all()
    loops = rng.choice(["nonnegative", "none"] + ["free"] * 2 * (not dangling))
    jump = np.ones(size) if rng.random() < 0.5 else rng.random(size) * (rng.random(size) < 0.8)
    jump[0] = 1
    teleport = dict(enumerate(jump))
    target = in_order(pagerank(graph, alpha, teleport=teleport))
    target[named] *= factors[named]
    target /= target.sum()
    optimum = tools.pagerank_optimum(
        weights,
        target,
        alpha,
        options["beta"],
        mask,
        options["symmetric"],
        loops,
        jump / jump.sum(),
    )
    request = graph, dict(enumerate(target))
    options |= {"alpha": alpha, "teleport": teleport, "loops": loops}
    if optimum is None:
        with pytest.raises(InfeasibleTarget):
            enforce_pagerank(*request, **options)
        return
    result = enforce_pagerank(*request, **options)
    assert result.objective == pytest.approx(optimum, rel=1e-6, abs=1e-9)
    assert result.alpha == alpha or loops == "free"
    if result.r_hat < 100:
        reached = tools.networkx_pagerank(result.to_networkx(), result.alpha, teleport)
        assert in_order(reached) == pytest.approx(target, rel=1e-8, abs=1e-11)


def test_a_target_that_only_the_shift_can_give_is_refused_by_default():
    """Node 2 is asked for less than the jumps alone bring it at this α."""
    triangle, target = np.ones((3, 3)) - np.eye(3), [0.48, 0.48, 0.04]
    with pytest.raises(InfeasibleTarget, match="loops='free'") as refusal:
        enforce_pagerank(triangle, target)
    assert "--loops free" in worded(message_of(refusal.value))
    assert enforce_pagerank(triangle, target, loops="free").alpha > 0.85
