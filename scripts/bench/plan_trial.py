"""One timed plan, by us or by HiGHS, in a process of its own."""

import json
from collections.abc import Callable
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np
import pandas as pd

import enforce_centrality as ec
from enforce_centrality import goals
from enforce_centrality.network.network import as_network
from enforce_centrality.relink.problem import LinkProblem

from ..comparison.trial import Record, best_time
from ..experiments.rules_of_thumb import RULES, rules_apply, scores_by_rule
from ..launch.job import run
from ..measure.metrics import peak_memory_mb
from ..storage.store import load_matrix
from .campaign_cases import campaign_case, easy_case, seeded_lift
from .plan_cases import PlanCase, plan_case
from .plan_milp import AS_GOOD, highs_plan

# A rule of thumb is followed for up to this many times the links of our plan.
_RULE_PATIENCE = 10


def main(solver: str, matrix: Path, target: Path, cell: Record, time_limit: float) -> None:
    """Print the trial's record as JSON.

    `cell` is a row of a table of plans whose networks are in the folder `target`, or names a seeded
    request. `solver` is "ours", "HiGHS", or "rules" for ours and then the rules of thumb.
    """
    # Late imports and first calls happen here, off the clock.
    ec.relink_pagerank(np.eye(4, k=1), goals.top(0, 2))
    ec.relink_pagerank(np.eye(9, k=1), goals.lift([0, 1]), budget=2)
    if cell.get("table") == "similar":
        print(json.dumps(_similar_pairs(cell["size"], time_limit)))
        return
    case = _case(matrix, target, cell)
    found: Record = {"nodes": case.network.size, "scores_seconds": _timed(case.score, 0)[0]}
    seconds, result = _timed(case.solve, 0 if solver == "HiGHS" else time_limit)
    found |= {"status": "certified", "seconds": seconds, "edits": len(result.edits)}
    found |= {"objective": result.objective, "bound": result.bound}
    found |= {"optimality": result.optimality, "peak_memory_mb": peak_memory_mb()}
    if solver != "ours":
        problem = LinkProblem(result._request)
        if solver == "HiGHS":
            found = _peer(problem, result, time_limit)
        elif rules_apply(problem):
            found |= {rule: _by_rule(problem, rule, len(result.edits)) for rule in RULES}
    print(json.dumps(found))


def _timed(call: Callable[[], Any], time_limit: float) -> tuple[float, Any]:
    def measure() -> tuple[float, Any]:
        start = perf_counter()
        answer = call()
        return perf_counter() - start, answer

    return best_time(measure, time_limit)


def _case(matrix: Path, shared: Path, cell: Record) -> PlanCase:
    if cell.get("table") == "lift":
        return seeded_lift(load_matrix(matrix))
    if "table" in cell:
        return (campaign_case if cell["table"] == "plans" else easy_case)(shared, cell)
    return _seeded(matrix, cell["goals"]) if matrix.suffix == ".npz" else plan_case(shared, cell)


def _similar_pairs(size: int, time_limit: float) -> Record:
    """Return the record for a hundredth of this many random vectors. The memory includes them."""
    vectors = pd.DataFrame(np.random.default_rng(0).standard_normal((size, 384)), copy=False)
    seconds, pairs = _timed(lambda: ec.similar_pairs(vectors, range(size // 100)), time_limit)
    found = {"status": "done", "seconds": seconds, "pairs": len(pairs)}
    return found | {"peak_memory_mb": peak_memory_mb()}


def _seeded(matrix: Path, goal: str) -> PlanCase:
    """Ask for the 100th node in the top 10, or for the best 20 links for a tenth of the nodes."""
    network = as_network(load_matrix(matrix))
    if goal == "top":
        node = int(np.argsort(-np.asarray(ec.pagerank(network)), kind="stable")[99])
        return PlanCase(network, "pagerank", [goals.top(node, 10)], {"targets": [node]})
    tenth = np.random.default_rng(0).permutation(network.size)[: network.size // 10].tolist()
    return PlanCase(network, "pagerank", [goals.maximize(tenth)], {"budget": 20})


def _peer(problem: LinkProblem, ours: ec.PlanResult, time_limit: float) -> Record:
    """Return how long HiGHS takes to match our plan, and to end with a proof if we have one."""
    found = _highs(problem, ours, time_limit, ours.objective)
    if ours.optimality == "global":
        # Without a plan in time, it would have no proof in time either.
        proof = _highs(problem, ours, time_limit, None) if found["status"] == "solved" else found
        found |= {"proof_status": proof["status"], "proof_seconds": proof["seconds"]}
    return found


def _highs(
    problem: LinkProblem, ours: ec.PlanResult, time_limit: float, enough: float | None
) -> Record:
    """Return the record of one run. A plan that it gives counts only if our scores agree."""
    steps, seconds, had_enough = highs_plan(problem, len(ours.edits), time_limit, enough)
    found: Record = {"status": "time limit" if seconds >= time_limit else "wrong"}
    found["seconds"] = min(seconds, time_limit)
    if had_enough and seconds < time_limit:
        return found | {"status": "solved"}
    if steps is not None and (point := problem.scored(steps)) and problem.is_met(point.scores):
        objective = len(steps) if problem.objective is None else problem.value(point.scores)
        found |= {"edits": len(steps), "objective": objective}
        is_as_good = problem.objective is None or objective >= ours.objective * (1 - 2 * AS_GOOD)
        if is_as_good and seconds < time_limit:
            found["status"] = "solved"
    return found


def _by_rule(problem: LinkProblem, rule: str, links: int) -> float | None:
    """Return the links that a rule needs for the goal, or its score after as many links as ours."""
    if problem.objective is not None:
        return problem.value([*scores_by_rule(problem, rule, links)][-1])
    counted = enumerate(scores_by_rule(problem, rule, _RULE_PATIENCE * links), 1)
    return next((count for count, scores in counted if problem.is_met(scores)), None)


if __name__ == "__main__":
    run(main)
