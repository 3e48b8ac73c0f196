"""Seeded networks, and an independent statement of both problems for PIQP to solve."""

import networkx as nx
import numpy as np
import piqp
from scipy import sparse


def random_matrix(seed, size=12, density=0.3, directed=True, loops=False, connected=True):
    rng = np.random.default_rng(seed)
    weights = rng.uniform(0.2, 3, (size, size)) * (rng.random((size, size)) < density)
    if connected:
        weights[np.arange(size), (np.arange(size) + 1) % size] = rng.uniform(0.2, 3, size)
    if not loops:
        np.fill_diagonal(weights, 0)
    return weights if directed else np.maximum(weights, weights.T)


def reference_optimum(
    weights, mask, rows, rhs, beta, *, symmetric, diagonal=None, cost=None, bounds=(0, np.inf)
):
    """J at the optimum, or None if there is no solution, from the paper's own statement.

    `rows` acts on the flattened Δ. `diagonal` is PageRank's `loops`, or None for Katz.
    """
    from scipy.optimize import linprog

    size, entries = len(weights), np.flatnonzero(mask)
    if symmetric:
        eye = np.eye(size * size).reshape(size, size, -1)
        rows = np.vstack([rows, (eye - eye.transpose(1, 0, 2))[np.triu_indices(size, 1)]])
        rhs = np.append(rhs, np.zeros(len(rows) - len(rhs)))
    rows = rows[:, entries]
    used = np.abs(rows).sum(axis=1) > 0
    if np.abs(rhs[~used]).max(initial=0) > 1e-11:
        return None
    if not used.any():
        return 0.0
    norms = np.linalg.norm(rows[used], axis=1)
    rows, rhs = rows[used] / norms[:, None], rhs[used] / norms
    on_diagonal = (entries % (size + 1) == 0) & (diagonal is not None)
    count, today = entries.size, weights.ravel()[entries]
    lower = np.where(on_diagonal & (diagonal == "free"), -np.inf, (bounds[0] - 1) * today)
    upper = np.array([(bounds[1] - 1) * weight if weight else np.inf for weight in today])
    cost = np.ones(count) if cost is None else cost.ravel()[entries]
    bounds = np.column_stack((lower, upper))
    if linprog(np.zeros(count), A_eq=rows, b_eq=rhs, bounds=bounds).status == 2:
        return None
    # The variables are Δ and t ≥ |Δ|.
    eye, price = sparse.eye(count), np.where(on_diagonal, 0, 1 - beta) * cost
    solver = piqp.SparseSolver()
    solver.settings.eps_abs = solver.settings.eps_duality_gap_abs = 1e-10
    solver.settings.eps_rel = solver.settings.eps_duality_gap_rel = 1e-10
    solver.setup(
        sparse.diags(np.append(2 * beta * cost**2, np.zeros(count)), format="csc"),
        np.append(np.zeros(count), np.where(price > 0, price, 1e-12)),
        sparse.csc_matrix(np.hstack([rows, 0 * rows])),
        rhs,
        sparse.bmat([[eye, -eye], [-eye, -eye]], format="csc")
        .multiply(np.tile(price > 0, 2)[:, None])
        .tocsc(),
        None,
        np.where(np.tile(price > 0, 2), 0.0, 1.0),
        np.append(lower, np.zeros(count)),
        np.append(upper, np.where(price > 0, np.inf, 1.0)),
    )
    assert solver.solve() == piqp.PIQP_SOLVED
    x = solver.result.x[:count]
    return beta * cost**2 @ x**2 + price @ np.abs(x)


def katz_optimum(weights, target, alpha, beta, mask=None, symmetric=False, **rules):
    rows = np.kron(np.eye(len(weights)), target)
    rhs = (target - 1) / alpha - weights @ target
    mask = weights > 0 if mask is None else mask
    return reference_optimum(weights, mask, rows, rhs, beta, symmetric=symmetric, **rules)


def pagerank_optimum(
    weights, target, alpha, beta, mask=None, symmetric=False, loops="free", teleport=None, **rules
):
    size, degrees = len(weights), weights.sum(axis=1)
    eye, linked = np.eye(size), degrees > 0
    teleport = np.full(size, 1 / size) if teleport is None else teleport
    rate = np.where(linked, target, 0) / np.where(linked, degrees, 1)
    rhs = (target - (1 - alpha) * teleport) / alpha - weights.T @ rate
    rhs -= target[~linked].sum() * teleport
    mask = (weights > 0 if mask is None else mask).copy()
    np.fill_diagonal(
        mask, mask.diagonal() & (weights.diagonal() > 0) if loops == "none" else linked
    )
    rows = np.vstack([np.kron(rate, eye), np.kron(eye, np.ones(size))])
    rhs = np.append(rhs, np.zeros(size))
    return reference_optimum(
        weights, mask, rows, rhs, beta, symmetric=symmetric, diagonal=loops, **rules
    )


def networkx_katz(graph, alpha, direction="out"):
    graph = graph.reverse() if direction == "out" and graph.is_directed() else graph
    return nx.katz_centrality(
        graph, alpha, normalized=False, weight="weight", tol=1e-14, max_iter=100_000
    )


def networkx_pagerank(graph, alpha, teleport=None):
    return nx.pagerank(graph, alpha, personalization=teleport, tol=1e-14, max_iter=1_000_000)
