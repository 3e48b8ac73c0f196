"""PageRank beside the target stationary distribution problem (Gillis and Van Dooren, 2024)."""

from dataclasses import replace
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csc_array, hstack

from enforce_centrality.api.scores import pagerank
from enforce_centrality.api.targets import solve_model
from enforce_centrality.enforce.pagerank import pagerank_model
from enforce_centrality.errors import InputError, NotConverged
from enforce_centrality.results.weights import TargetResult
from enforce_centrality.support.arrays import Vector

from ..launch.job import run
from ..storage.store import load_matrix, save_record
from .nodes import positions


def main(inputs: list[Path], settings: dict[str, Any], output: Path) -> None:
    """Solve the set-up that the paper's text describes, and the one behind its figures."""
    matrix = load_matrix(inputs[0]).toarray()
    if not matrix.any(axis=1).all():
        raise InputError("config key 'tsdp.network': TSDP needs out-edges at every node")
    size, scores = len(matrix), np.asarray(pagerank(matrix, settings["alpha"]))
    nodes = positions(settings["nodes"], size, "tsdp.nodes")
    text, published = scores.copy(), scores.copy()
    text[nodes] *= settings["factor"]
    published[nodes] = scores[nodes[-1]] * settings["factor"]
    first_row = np.eye(size, 1, dtype=bool)
    setups = {
        "text": compare(matrix, text / text.sum(), np.eye(size, dtype=bool), settings),
        "published": compare(matrix, published / published.sum(), first_row, settings),
    }
    save_record(output, setups)


def compare(
    matrix: Vector, wanted: Vector, extra: np.ndarray, settings: dict[str, Any]
) -> list[dict[str, Any]]:
    """Our change of A, and TSDP's two changes of G. The sparse pattern is A's with `extra`."""
    alpha, pattern = settings["alpha"], (matrix > 0) | extra
    before = google(matrix, alpha)
    result = _ours(matrix, wanted, pattern, settings)
    after, delta = result.matrix.toarray(), result.delta.toarray()
    found: list[dict[str, Any]] = [
        {"method": "PS-IPM", "objective": result.objective, "gap": result.gap, "delta": delta}
        | {"weights": after, "chain": google(after, result.alpha)}
        | {"walk_norm": np.linalg.norm(google(after, 1) - before)}
    ]
    for name, support in (("TSDP, full", before > 0), ("TSDP, sparse", pattern)):
        delta, gap = least_change(before, wanted, support)
        weights = matrix + delta * matrix.sum(axis=1, keepdims=True) / alpha
        found.append(
            {"method": name, "objective": np.abs(delta).sum(), "gap": gap, "delta": delta}
            | {"weights": weights, "chain": before + delta}
        )
    for row in found:
        chain = row.pop("chain")
        row["errors"] = np.abs(stationary(chain) - wanted) / wanted
        row["chain_norm"] = np.linalg.norm(chain - before)
        if max(row["errors"].max(), row["gap"]) > settings["tol"]:
            raise NotConverged(f"{row['method']} missed the certificate")
    return found


def _ours(
    matrix: Vector, wanted: Vector, pattern: np.ndarray, settings: dict[str, Any]
) -> TargetResult:
    """The paper's problem, in which only the self-loops in the pattern are free.

    No value of `loops` says that, so those loops get a weight of next to nothing and no bound.
    """
    looped = matrix + np.diag(pattern.diagonal() * np.finfo(float).tiny)
    options = {key: settings[key] for key in ("alpha", "beta")}
    model = pagerank_model(looped, wanted, loops="none", pattern=pattern, **options)
    on_diagonal = model.entries.rows == model.entries.current.indices
    problem = replace(model.problem, lower=np.where(on_diagonal, -np.inf, model.problem.lower))
    return solve_model(replace(model, problem=problem), "ps-ipm", settings["tol"], perf_counter())


def google(matrix: Vector, alpha: float) -> Vector:
    """G = αD⁻¹A + (1 − α)11ᵀ/n."""
    return alpha * matrix / matrix.sum(axis=1, keepdims=True) + (1 - alpha) / len(matrix)


def stationary(chain: Vector) -> Vector:
    """The π with πᵀG = πᵀ that sums to 1."""
    return np.linalg.solve(np.eye(len(chain)) - chain.T + 1, np.ones(len(chain))).astype(float)


def least_change(chain: Vector, wanted: Vector, support: np.ndarray) -> tuple[Vector, float]:
    """Minimise Σ|Δ| with Δ1 = 0, π̂ᵀ(G + Δ) = π̂ᵀ and G + Δ ≥ 0. Returns Δ and the duality gap."""
    rows, columns = np.nonzero(support)
    size, count, room = len(chain), rows.size, chain[rows, columns]
    places = np.append(rows, size + columns), np.tile(np.arange(count), 2)
    sums = csc_array((np.append(np.ones(count), wanted[rows]), places), shape=(2 * size, count))
    rhs = np.append(np.zeros(size), wanted - wanted @ chain)
    bounds = np.column_stack((np.zeros(2 * count), np.append(np.full(count, np.inf), room)))
    found = linprog(np.ones(2 * count), A_eq=hstack((sums, -sums)), b_eq=rhs, bounds=bounds)
    if not found.success:
        raise NotConverged(f"TSDP has no solution on this pattern: {found.message}")
    delta = np.zeros_like(chain)
    delta[rows, columns] = found.x[:count] - found.x[count:]
    # Scaled so that no rise is worth more than its cost, the multipliers give a lower bound.
    multipliers = found.eqlin.marginals / max((sums.T @ found.eqlin.marginals).max(), 1)
    bound = rhs @ multipliers + room @ np.minimum(1 + sums.T @ multipliers, 0)
    return delta, abs(found.fun - bound) / (found.fun or 1)


if __name__ == "__main__":
    run(main)
