"""One timed solve by any solver, in a process of its own, and judged by our certificate."""

import json
import os
import signal
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from enforce_centrality.api.targets import enforce_katz, enforce_pagerank
from enforce_centrality.enforce.certificate import certify_target
from enforce_centrality.enforce.katz import katz_model
from enforce_centrality.enforce.pagerank import pagerank_model
from enforce_centrality.errors import InfeasibleTarget
from enforce_centrality.qp.standard_form import standard_form
from enforce_centrality.support.arrays import Vector

from ..launch.job import run
from ..measure.metrics import kendall, peak_memory_mb, sizes
from ..plan.loops import paper_loops
from ..storage.store import load_matrix, load_scores
from .peers import PEERS, Unavailable, ladder

THREAD_LIMITS = ("OMP_NUM_THREADS", "OMP_THREAD_LIMIT", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
# A solve shorter than this counts with the best of three runs.
SHORT = 0.25

Record = dict[str, Any]


def trial(solver: str, matrix: Path, target: Path, cell: Record, time_limit: float) -> Record:
    """`solver` is a peer or one of our methods. A `time_limit` of 0 is none.

    `cell` has the measure, beta and tol. It may set `presolve` to false, so that a peer does not
    get the help of ours; `plain`, so that we do without scikit-sparse; `keeps_alpha`, so that
    PageRank's loops are the library's default and not the paper's; and `threads`.

    The record's `status` is "certified", "infeasible", "wrong", "time limit", "absent" or "failed",
    and `reason` explains all but the first.
    """
    found = launch(["-m", __name__], {}, solver, matrix, target, cell, time_limit)
    return cell | {"solver": solver} | found


def launch(
    script: list[str],
    variables: dict[str, str],
    solver: str,
    matrix: Path,
    target: Path,
    cell: Record,
    time_limit: float,
) -> Record:
    """What a trial's script reports, when Python runs it with these environment variables."""
    arguments = ["--solver", solver, "--matrix", matrix, "--target", target]
    arguments += ["--cell", json.dumps(cell), "--time-limit", time_limit]
    done = subprocess.run(
        [sys.executable, *script, *map(str, arguments)],
        capture_output=True,
        text=True,
        env=os.environ | variables | dict.fromkeys(THREAD_LIMITS, str(cell.get("threads", 1))),
    )
    if done.returncode == 0:
        found = json.loads(done.stdout.splitlines()[-1])
    elif done.returncode == -signal.SIGALRM:
        reason = f"no answer in {time_limit:g} s"
        found = {"status": "time limit", "reason": reason, "seconds": time_limit}
    else:
        last = done.stderr.splitlines()[-1:] or [f"exit status {done.returncode}"]
        found = {"status": "failed", "reason": last[0]}
    return dict(found)


def main(solver: str, matrix: Path, target: Path, cell: Record, time_limit: float) -> None:
    """Print the trial's record as JSON. The alarm's default action ends even compiled code."""
    attempt = _peer if solver in PEERS else _ours
    if cell.get("plain"):
        sys.modules["sksparse"] = None  # type: ignore[assignment]
    try:
        # Late imports and first calls happen here, off the clock.
        attempt(solver, csr_array(1 - np.eye(3)), *_warm_up(cell), cell, 60)
        found = attempt(solver, load_matrix(matrix), *load_scores(target), cell, time_limit)
        found["peak_memory_mb"] = peak_memory_mb()
    except ModuleNotFoundError as error:
        found = {"status": "absent", "reason": f"{error.name} is not installed"}
    except InfeasibleTarget as error:
        found = {"status": "infeasible", "reason": str(error)}
    except Unavailable as error:
        found = {"status": "absent", "reason": str(error)}
    print(json.dumps(found))


def _warm_up(cell: Record) -> tuple[Vector, float]:
    return np.array([3, 3, 4]) / (1 if cell["measure"] == "katz" else 10), 0.25


def best_time(measure: Callable[[], tuple[float, Any]], time_limit: float) -> tuple[float, Any]:
    """The quickest (seconds, answer) of one or three runs."""
    signal.setitimer(signal.ITIMER_REAL, time_limit)
    try:
        best = measure()
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
    for _ in range(2 if best[0] < SHORT else 0):
        best = min(best, measure(), key=lambda timed: timed[0])
    return best


def _ours(
    method: str, matrix: csr_array, wanted: Vector, alpha: float, cell: Record, time_limit: float
) -> Record:
    enforce: Any = enforce_katz if cell["measure"] == "katz" else enforce_pagerank
    options = {"alpha": alpha, "beta": cell["beta"], "tol": cell["tol"], "method": method}
    options |= _loops(cell, matrix)

    solves = []

    def measure() -> tuple[float, Any]:
        start = perf_counter()
        result = enforce(matrix, wanted, **options)
        solves.append(result.info["solve_seconds"])
        return perf_counter() - start, result

    call, result = best_time(measure, time_limit)
    found = {"status": "certified", "seconds": min(solves), "call_seconds": call} | result.info
    return found | _described(result, matrix, result.delta, wanted)


def _peer(
    name: str, matrix: csr_array, wanted: Vector, alpha: float, cell: Record, time_limit: float
) -> Record:
    build: Any = katz_model if cell["measure"] == "katz" else pagerank_model
    model = build(matrix, wanted, alpha=alpha, beta=cell["beta"], **_loops(cell, matrix))
    scaled = standard_form(model.problem, cell.get("presolve", True))
    for rung in ladder(name):

        def measure(rung: dict[str, float] = rung) -> tuple[float, Any]:
            solve = PEERS[name](scaled.program, **rung)
            start = perf_counter()
            answer = solve()
            return perf_counter() - start, answer

        seconds, answer = best_time(measure, time_limit)
        delta = model.delta(model.problem.snap_to_bounds(scaled.primal(answer.x)))
        verdict = certify_target(model, delta, scaled.dual(answer.y), cell["tol"])
        if verdict.holds(cell["tol"]):
            found = {"status": "certified"}
            break
    else:
        found = {"status": "wrong", "reason": f"fails the certificate; it reports {answer.claim}"}
    timed = {"seconds": seconds, "iterations": answer.iterations}
    timed |= {f"peer_{setting}": value for setting, value in rung.items()}
    return found | timed | _described(verdict, matrix, delta, wanted)


def _loops(cell: Record, matrix: csr_array) -> dict[str, str]:
    return {} if cell.get("keeps_alpha") else paper_loops(cell["measure"], matrix)


def _described(verdict: Any, matrix: csr_array, delta: csr_array, wanted: Vector) -> Record:
    found = {name: getattr(verdict, name) for name in ("objective", "error", "gap", "r_hat")}
    return found | sizes(matrix, delta) | {"kendall": kendall(verdict.scores, wanted)}


if __name__ == "__main__":
    run(main)
