"""One timed plan, by us or by HiGHS, in a process of its own."""

import json
from collections.abc import Callable
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np

import enforce_centrality as ec
from enforce_centrality import goals
from enforce_centrality.network.network import as_network
from enforce_centrality.relink.plan import PlanRequest
from enforce_centrality.relink.problem import LinkProblem

from ..comparison.trial import Record, best_time
from ..experiments.rules_of_thumb import RULES, rules_apply, scores_by_rule
from ..launch.job import run
from ..measure.metrics import peak_memory_mb
from ..storage.store import load_matrix
from .plan_cases import PlanCase, plan_case
from .plan_milp import highs_plan

# A rule of thumb is followed for up to this many times the links of our plan.
_RULE_PATIENCE = 10


def main(solver: str, matrix: Path, target: Path, cell: Record, time_limit: float) -> None:
    """Print the trial's record as JSON.

    `cell` is a row of the table of plans in the folder `target`, or names a seeded goal. `solver`
    is "ours", "HiGHS", or "rules" for ours and then the rules of thumb.
    """
    # Late imports and first calls happen here, off the clock.
    ec.relink_pagerank(np.eye(4, k=1), goals.top(0, 2))
    case = _seeded(matrix, cell["goals"]) if matrix.suffix == ".npz" else plan_case(target, cell)
    found: Record = {"nodes": case.network.size, "scores_seconds": _timed(case.score, 0)[0]}
    seconds, result = _timed(case.solve, 0 if solver == "HiGHS" else time_limit)
    found |= {"status": "certified", "seconds": seconds, "edits": len(result.edits)}
    found |= {"objective": result.objective, "bound": result.bound}
    found |= {"optimality": result.optimality, "peak_memory_mb": peak_memory_mb()}
    if solver != "ours":
        assert isinstance(result._request, PlanRequest)
        problem = LinkProblem(result._request)
        if solver == "HiGHS":
            found = _peer(problem, len(result.edits), time_limit)
        elif rules_apply(problem):
            found |= {rule: _by_rule(problem, rule, len(result.edits)) for rule in RULES}
    print(json.dumps(found))


def _timed(call: Callable[[], Any], time_limit: float) -> tuple[float, Any]:
    def measure() -> tuple[float, Any]:
        start = perf_counter()
        answer = call()
        return perf_counter() - start, answer

    return best_time(measure, time_limit)


def _seeded(matrix: Path, goal: str) -> PlanCase:
    """Ask for the 100th node in the top 10, or for the best 20 links for a tenth of the nodes."""
    network = as_network(load_matrix(matrix))
    if goal == "top":
        node = int(np.argsort(-np.asarray(ec.pagerank(network)), kind="stable")[99])
        return PlanCase(network, "pagerank", [goals.top(node, 10)], {"targets": [node]})
    tenth = np.random.default_rng(0).permutation(network.size)[: network.size // 10].tolist()
    return PlanCase(network, "pagerank", [goals.maximize(tenth)], {"budget": 20})


def _peer(problem: LinkProblem, links: int, time_limit: float) -> Record:
    """Return the record of HiGHS. Its plan counts only if it meets the goal by our scores."""
    steps, seconds = highs_plan(problem, links, time_limit)
    found: Record = {"status": "time limit" if seconds >= time_limit else "solved"}
    found["seconds"] = min(seconds, time_limit)
    if steps is not None and (point := problem.scored(steps)) and problem.is_met(point.scores):
        objective = len(steps) if problem.objective is None else problem.value(point.scores)
        return found | {"edits": len(steps), "objective": objective}
    return found if found["status"] == "time limit" else found | {"status": "wrong"}


def _by_rule(problem: LinkProblem, rule: str, links: int) -> float | None:
    """Return the links that a rule needs for the goal, or its score after as many links as ours."""
    if problem.objective is not None:
        return problem.value([*scores_by_rule(problem, rule, links)][-1])
    counted = enumerate(scores_by_rule(problem, rule, _RULE_PATIENCE * links), 1)
    return next((count for count, scores in counted if problem.is_met(scores)), None)


if __name__ == "__main__":
    run(main)
