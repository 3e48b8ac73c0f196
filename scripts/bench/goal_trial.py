"""One timed solve of goals, by us or by IPOPT, in a process of its own."""

import json
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np
import pandas as pd

import enforce_centrality as library
from enforce_centrality.constraints.problem import GoalProblem, goal_problem
from enforce_centrality.constraints.request import tau_of
from enforce_centrality.network.network import Network, as_network
from enforce_centrality.reach.certificate import certify_goals
from enforce_centrality.support.arrays import Indices, Vector

from ..comparison.trial import Record, best_time
from ..launch.job import run
from ..measure.metrics import peak_memory_mb
from ..storage.store import load_matrix
from .ipopt import ipopt

# IPOPT gets the rows that are nearest to binding at our answer, and our choice of whom to pass.
_ROWS = 300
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
        found["scores_seconds"], who = _by_rank(network, cell, who)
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
    print(json.dumps(found | {"peak_memory_mb": peak_memory_mb()}))


def _by_rank(network: Network, cell: Record, rank: int) -> tuple[float, int]:
    """The time of a call for the scores, and the node that has this rank."""
    start = perf_counter()
    scores = getattr(library, cell["measure"])(network, cell["options"].get("alpha"))
    return perf_counter() - start, int(np.argsort(-scores)[rank - 1])


def _peer(result: library.Result, time_limit: float) -> Record:
    """At the loosest tolerance that passes our certificate; if none does, the quickest."""
    request = result._request
    task = goal_problem(request, tau_of(request.beta))
    rows, runs = _nearest_rows(task, result._contents.after), []
    for tol in _TOLERANCES:
        solve = ipopt(task, rows, tol)

        def measure(solve: Any = solve) -> tuple[float, Any]:
            start = perf_counter()
            answer = solve()
            return perf_counter() - start, answer

        seconds, (answer, claim) = best_time(measure, time_limit)
        verdict = certify_goals(task, answer)
        runs.append({"seconds": seconds, "objective": verdict.objective, "peer_tol": tol})
        if verdict.holds(request.tol):
            return runs[-1] | {"status": "certified"}
    reason = f"error {verdict.error:.0e} and gap {verdict.gap:.0e}; it reports {claim}"
    return min(runs, key=lambda run: run["seconds"]) | {"status": "wrong", "reason": reason}


def _nearest_rows(task: GoalProblem, scores: Vector) -> Indices:
    (spare,) = task.constraints.may_violate
    return np.argsort(task.constraints.relative_slack(scores))[spare : spare + _ROWS]


if __name__ == "__main__":
    run(main)
