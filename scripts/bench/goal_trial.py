"""One timed solve of goals, by us or by IPOPT, in a process of its own."""

import json
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np
import pandas as pd

import enforce_centrality as library
from enforce_centrality.constraints.request import GoalRequest
from enforce_centrality.network.network import Network, as_network
from enforce_centrality.reach.certificate import Answer, certify_goals, check_first_order
from enforce_centrality.reach.curvature import check_second_order
from enforce_centrality.reach.problem import GoalProblem, goal_problem
from enforce_centrality.support.arrays import Indices, Vector

from ..comparison.trial import Record, best_time
from ..launch.job import run
from ..measure.metrics import peak_memory_mb
from ..storage.store import load_matrix
from .ipopt import ipopt

# IPOPT gets our choice of whom to pass, and the constraints nearest to binding at our answer.
_CONSTRAINTS = 300
_TOLERANCES = (1e-8, 1e-10, 1e-12)


def main(solver: str, matrix: Path, target: Path, cell: Record, time_limit: float) -> None:
    """Print the trial's record as JSON. `target` is the table of groups, if the goal needs one."""
    # Late imports and first calls happen here, off the clock.
    library.reach_pagerank(1 - np.eye(4), library.goals.top(3, 2))
    seeded = matrix.suffix == ".npz"
    network = as_network(load_matrix(matrix)) if seeded else library.read_network(matrix)
    kind, who, keywords = cell["goal"]
    found: Record = {"nodes": network.size}
    if isinstance(who, int):
        found["scores_seconds"], who, score = _by_rank(network, cell, who)
        if kind == "cap":
            who, keywords = None, {"score": score}
    elif isinstance(who, str) and who.startswith("group:"):
        table = pd.read_csv(target, dtype=str).to_numpy()
        who = table[table[:, 1] == who.removeprefix("group:"), 0].tolist()
    goal = getattr(library.goals, kind)(*([] if who is None else [who]), **keywords)
    reach = getattr(library, f"reach_{cell['measure']}")

    def ours() -> tuple[float, Any]:
        start = perf_counter()
        result = reach(network, goal, **cell["options"])
        return perf_counter() - start, result

    seconds, result = best_time(ours, 0 if solver == "IPOPT" else time_limit)
    if solver == "IPOPT":
        found |= _peer(result, time_limit)
    else:
        found |= {"status": "certified", "seconds": seconds, "objective": result.objective}
        found |= {"edits": result.delta.nnz, "iterations": result.info["iterations"]}
        found |= {"binding": result.multipliers.size, "optimality": result.optimality}
    found["peak_memory_mb"] = peak_memory_mb()
    if solver != "IPOPT":
        found["curvature_seconds"] = _curvature_seconds(result, cell, time_limit)
    print(json.dumps(found))


def _curvature_seconds(result: library.GoalResult, cell: Record, time_limit: float) -> float:
    """The part of the call that the check of the curvature took, by timing that check again."""
    request, beta = result._request, cell["options"]["beta"]
    assert isinstance(request, GoalRequest)
    problem = goal_problem(request, default_beta=beta is None)
    _, point = check_first_order(
        problem, Answer(result.delta, result._proof["rows"], result.multipliers)
    )

    def measure() -> tuple[float, None]:
        start = perf_counter()
        if point is not None:
            check_second_order(problem, point)
        return perf_counter() - start, None

    return best_time(measure, time_limit)[0]


def _by_rank(network: Network, cell: Record, rank: int) -> tuple[float, int, float]:
    """The time of a call for the scores, and the node that has this rank, with its score."""
    start = perf_counter()
    scores = getattr(library, cell["measure"])(network, cell["options"].get("alpha"))
    seconds, node = perf_counter() - start, int(np.argsort(-scores)[rank - 1])
    return seconds, node, float(scores[node])


def _peer(result: library.GoalResult, time_limit: float) -> Record:
    """At the loosest tolerance that passes our certificate; if none does, the quickest."""
    request = result._request
    assert isinstance(request, GoalRequest)
    problem = goal_problem(request)
    indices, runs = _nearest_constraints(problem, result._after), []
    for tol in _TOLERANCES:
        solve = ipopt(problem, indices, tol)

        def measure(solve: Any = solve) -> tuple[float, Any]:
            start = perf_counter()
            answer = solve()
            return perf_counter() - start, answer

        seconds, (answer, claim) = best_time(measure, time_limit)
        verdict = certify_goals(problem, answer)
        runs.append({"seconds": seconds, "objective": verdict.objective, "peer_tol": tol})
        if verdict.holds(request.tol):
            return runs[-1] | {"status": "certified"}
    reason = f"error {verdict.error:.0e} and gap {verdict.gap:.0e}; it reports {claim}"
    return min(runs, key=lambda run: run["seconds"]) | {"status": "wrong", "reason": reason}


def _nearest_constraints(problem: GoalProblem, scores: Vector) -> Indices:
    (allowed,) = problem.constraints.may_violate
    return np.argsort(problem.constraints.relative_slack(scores))[allowed : allowed + _CONSTRAINTS]


if __name__ == "__main__":
    run(main)
